#' Draw the number of selected variables against delta
#'
#' @param fit A fit, without its refit in place.
#' @param s A number: the lambda.
#' @param parameters A list of the user's graphical parameters.
#' @noRd
plot_delta <- function(fit, s, parameters) {
  curve <- delta_curve(fit, s)
  axis <- list(at = curve$delta, limits = c(0, 0.5), title = expression(delta))
  style <- open_plot(
    axis, c(0, curve$df), "Nonzero coefficients", NULL, parameters
  )
  draw(
    graphics::lines,
    list(curve$delta, curve$df, type = "o", pch = 20, col = accent), style
  )
  if (fit$delta > 0) mark_choices(fit$delta, "fitted")
}

#' The models of a path, as solutions at one lambda for a range of deltas
#'
#' A solution with the bound `b` and the norm `m` solves every problem whose
#' lambda and delta have `lambda + delta * m = b`.
#'
#' @inheritParams plot_delta
#' @return A list of the increasing `delta` and the `df` of each model.
#' @noRd
delta_curve <- function(fit, s) {
  if (fit$penalty != "l1") {
    refuse("`type = \"delta\"` needs a fit with the l1 penalty.")
  }
  bound <- fit$lambda + fit$delta * fit$delta.norm
  above <- rev(which(bound >= s & fit$delta.norm > 0))
  if (length(above) < 2L) {
    refuse(
      "`type = \"delta\"` needs a path that selects variables at several ",
      "lambdas above `s`, which is ", format(s, digits = 4L), ". Fit a whole ",
      "path, or give a smaller `s`."
    )
  }
  list(delta = (bound[above] - s) / fit$delta.norm[above], df = fit$df[above])
}
