#' Plot a fit
#'
#' Draws the coefficient paths, the HBIC curve, or the cross-validation curve
#' with bars of one standard error. Lambda falls from left to right, on a log
#' scale that leaves out lambda 0. The top axis counts the nonzero coefficients.
#'
#' Dotted lines mark the chosen lambdas. On the HBIC curve, grey points are
#' models too near saturation to be chosen.
#'
#' @param x A fit from [ppads()] or [cv.ppads()].
#' @param type A string: `"coefficients"`, `"hbic"`, or, after cross-validation,
#'   `"cv"`.
#' @param xvar A string: what to draw the coefficients against. `"lambda"`,
#'   their l1 `"norm"`, or `"dev"`, the share of the deviance explained.
#' @param label How many paths to name, from the largest down: a count, `TRUE`
#'   for 10, or `FALSE`.
#' @param hbic.constant A number, as in [ppads()]. The default is the fit's.
#' @param ... Graphical parameters, such as `main`, `col` or `ylim`.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' cv <- cv.ppads(mpg ~ ., mtcars, lambda.min.ratio = 0.01)
#' plot(cv)
#' plot(cv$fit)
#' plot(cv$fit, type = "hbic")
#' @export
plot.ppads <- function(x, type = c("coefficients", "hbic"), ...,
                       xvar = c("lambda", "norm", "dev"), label = TRUE,
                       hbic.constant = NULL) {
  fit <- prefer_refit(with_hbic_constant(current_fit(x), hbic.constant))
  # glmnet has `xvar` in second place.
  if (length(type) == 1L && type %in% c("lambda", "norm", "dev")) {
    xvar <- type
    type <- "coefficients"
  }
  if (check_choice(type, "type", c("coefficients", "hbic")) == "hbic") {
    plot_hbic(fit, list(...))
  } else {
    xvar <- check_choice(xvar, "xvar", c("lambda", "norm", "dev"))
    if (is.logical(label)) label <- 10L * check_flag(label, "label")
    plot_paths(fit, xvar, check_count(label, "label", from = 0L), list(...))
  }
  invisible(x)
}

#' @rdname plot.ppads
#' @export
plot.cv.ppads <- function(x, type = c("cv", "coefficients", "hbic"), ...) {
  type <- check_choice(type, "type", c("cv", "coefficients", "hbic"))
  if (type != "cv") {
    plot(x$fit, type, ...)
    return(invisible(x))
  }
  axis <- lambda_axis(x$lambda)
  style <- open_plot(axis, c(x$cvlo, x$cvup), x$name, x$nzero, list(...))
  graphics::segments(axis$at, x$cvlo, axis$at, x$cvup, col = "grey70")
  draw(graphics::points, list(axis$at, x$cvm, pch = 20, col = accent), style)
  mark_choices(axis$at[x$index], c("lambda.min", "lambda.1se"))
  invisible(x)
}

accent <- "#B2182B"

#' @param fit A fit.
#' @param parameters A list of the user's graphical parameters.
#' @noRd
plot_hbic <- function(fit, parameters) {
  axis <- lambda_axis(fit$lambda)
  search <- hbic_search(fit)
  style <- open_plot(axis, fit$hbic, "HBIC", fit$df, parameters)
  shade <- ifelse(search$searched, accent, "grey70")
  draw(graphics::points, list(axis$at, fit$hbic, pch = 20, col = shade), style)
  mark_choices(axis$at[search$best], "chosen")
}

#' @param xvar `"lambda"`, `"norm"` or `"dev"`.
#' @param label A count: how many paths to name.
#' @inheritParams plot_hbic
#' @noRd
plot_paths <- function(fit, xvar, label, parameters) {
  models <- path_models(fit)
  axis <- switch(xvar,
    lambda = lambda_axis(fit$lambda),
    norm = rising_axis(colSums(abs(models$beta)), "l1 norm"),
    dev = rising_axis(fit$dev.ratio, "Share of deviance explained")
  )
  axis <- zoomed(axis, parameters[["xlim"]])
  parameters[["xlim"]] <- NULL
  drawn <- which(!is.na(axis$at))
  last <- max(drawn)
  ends <- models$beta[, last]
  named <- utils::head(order(-abs(ends)), min(label, sum(ends != 0)))
  labels <- shortened(predictor_names(fit, models$columns[named]), 24L, 10L)
  axis$limits <- with_label_room(axis$limits, labels)
  style <- open_plot(
    axis, c(0, models$beta[, drawn]), "Coefficient", fit$df, parameters
  )
  graphics::abline(h = 0, col = "grey85")
  if (length(ends) == 0L) {
    graphics::legend("top", legend = "No variable is selected", bty = "n")
    return(invisible())
  }
  colours <- rep(if (length(named)) "grey70" else "grey30", length(ends))
  colours[named] <- grDevices::hcl.colors(length(named), "Dark 3")
  if (!is.null(style[["col"]])) colours <- rep_len(style[["col"]], length(ends))
  layers <- c(setdiff(seq_along(ends), named), rev(named))
  style[["col"]] <- colours[layers]
  draw(graphics::matlines, list(
    axis$at, t(models$beta[layers, , drop = FALSE]),
    type = if (length(drawn) > 1L) "l" else "p", lty = 1, lwd = 1.5, pch = 20
  ), style)
  if (length(named)) {
    heights <- spread(ends[named], 1.4 * graphics::strheight("M", cex = 0.8))
    graphics::text(
      axis$at[last], heights, labels,
      pos = 4L, cex = 0.8, col = colours[named], xpd = TRUE
    )
  }
}

#' A horizontal axis: the position `at` of each model, its `limits` and `title`
#'
#' @param lambda A decreasing double vector.
#' @noRd
lambda_axis <- function(lambda) {
  if (lambda[1L] == 0) {
    return(rising_axis(lambda, expression(lambda)))
  }
  at <- log(replace(lambda, lambda == 0, NA))
  axis <- rising_axis(at, expression(log(lambda)))
  axis$limits <- rev(axis$limits)
  axis
}

#' @param at A double vector.
#' @param title A string or an expression.
#' @noRd
rising_axis <- function(at, title) {
  limits <- range(at, na.rm = TRUE)
  if (limits[1L] == limits[2L]) limits <- limits + c(-1, 1)
  list(at = at, limits = limits, title = title)
}

#' Keep the part of an axis between the user's limits, in its own direction
#'
#' @param axis A list from `lambda_axis()` or `rising_axis()`.
#' @param xlim Any object.
#' @noRd
zoomed <- function(axis, xlim) {
  if (is.null(xlim)) {
    return(axis)
  }
  valid <- is.numeric(xlim) && length(xlim) == 2L && all(is.finite(xlim))
  inside <- if (valid) which(axis$at >= min(xlim) & axis$at <= max(xlim))
  if (length(inside) == 0L) {
    refuse("`xlim` must be two numbers with a part of the path between them.")
  }
  axis$at[-inside] <- NA
  axis$limits <- sort(xlim, decreasing = diff(axis$limits) < 0)
  axis
}

#' Widen an axis on its right
#'
#' @param limits Two numbers.
#' @param labels A character vector that must fit there.
#' @noRd
with_label_room <- function(limits, labels) {
  if (length(labels) == 0L) {
    return(limits)
  }
  inches <- max(graphics::strwidth(labels, "inches", cex = 0.8)) + 0.05
  share <- min(inches / graphics::par("pin")[1L], 0.4)
  limits + c(0, diff(limits) * share / (1 - share))
}

#' Move labels apart, keeping their order and staying in the plot
#'
#' @param heights A double vector.
#' @param gap A number: the least distance.
#' @noRd
spread <- function(heights, gap) {
  rank <- rank(heights, ties.method = "first")
  steps <- gap * (seq_along(heights) - 1L)
  base <- stats::isoreg(sort(heights) - steps)$yf
  room <- graphics::par("usr")[3:4] + c(gap, -gap) / 2
  (pmin(pmax(base, room[1L]), room[2L] - max(steps)) + steps)[rank]
}

#' Draw the frame, with the model sizes along its top
#'
#' @param axis A list from `lambda_axis()` or `rising_axis()`.
#' @param values A double vector that the vertical axis must cover.
#' @param title A string for that axis.
#' @param df An integer vector: the size of each model.
#' @param parameters A list of the user's graphical parameters.
#' @return Those of `parameters` that style points and lines.
#' @noRd
open_plot <- function(axis, values, title, df, parameters) {
  values <- values[is.finite(values)]
  is_style <- names(parameters) %in% c("col", "lty", "lwd", "pch", "cex")
  frame <- parameters[!is_style & names(parameters) != "main"]
  draw(graphics::plot.default, list(
    NA, NA,
    xlim = axis$limits, ylim = if (length(values)) range(values) else c(0, 1),
    xlab = axis$title, ylab = title
  ), frame)
  drawn <- which(!is.na(axis$at))
  ticks <- drawn[unique(round(seq(1L, length(drawn), length.out = 8L)))]
  graphics::axis(3L, axis$at[ticks], df[ticks], tick = FALSE, line = -0.7)
  graphics::title(main = parameters[["main"]], line = 2.2)
  parameters[is_style]
}

#' @param fun A graphics function.
#' @param defaults,parameters Lists of its arguments. The second overrides.
#' @noRd
draw <- function(fun, defaults, parameters) {
  do.call(fun, utils::modifyList(defaults, parameters), quote = TRUE)
}

#' @param at A double vector of positions.
#' @param labels A character vector. The first goes right of its line, and the
#'   second left.
#' @noRd
mark_choices <- function(at, labels) {
  graphics::abline(v = at, lty = 3L)
  top <- graphics::grconvertY(0.98, "npc")
  for (k in seq_along(at)) {
    side <- c(1.3, -0.4)[k]
    graphics::text(at[k], top, labels[k], adj = c(1, side), srt = 90, cex = 0.8)
  }
}
