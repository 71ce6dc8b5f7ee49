#' The model that debiasing starts from, linearised at its fitted values
#'
#' @param fit A fit.
#' @param s,x,y,data As in `ppads_debias()`.
#' @return A list: the design `x`, the `lambda` and the p coefficients `beta` of
#'   the pilot, its working `residuals` and working `weights`, the `dispersion`,
#'   and `residual_df`, which is `Inf` where the dispersion is known.
#' @noRd
debias_pilot <- function(fit, s, x, y, data) {
  if (length(s) != 1L) refuse("`s` must be one lambda, not ", described(s), ".")
  if (fit$delta > 0) {
    refuse(
      "The intervals do not allow for measurement error, but the fit has ",
      "`delta` = ", fit$delta, ". Use a fit with `delta = 0`."
    )
  }
  data <- original_data(fit, x, y, data)
  if (is.null(data)) refuse_without_data(fit, "An interval")
  check_local(data$x, "Debiasing")
  model <- pilot_model(fit, pilot_lambda(prefer_refit(fit), s), data)
  family <- data$family
  rows <- assess_model(model, data)
  # As in glm(), a fitted value at the edge of its range keeps a tiny variance.
  weights <- pmax(rows$variances, .Machine$double.eps * row_weights(data))
  residuals <- ifelse(weights > 0, rows$residuals / weights, 0)
  pilot <- list(
    x = data$x, lambda = model$lambda,
    beta = replace(numeric(fit$dim[2L]), model$columns, model$beta),
    residuals = residuals, weights = weights,
    dispersion = 1, residual_df = Inf
  )
  if (family$linear) {
    pilot$residual_df <- residual_df(fit, sum(pilot$beta != 0))
    pilot$dispersion <- sum(weights * residuals^2) / pilot$residual_df
  }
  pilot
}

#' @param fit A fit.
#' @param s Any object.
#' @noRd
pilot_lambda <- function(fit, s) {
  # Beyond a path that ends with every variable there is only less shrinkage,
  # which debiasing removes anyway.
  is_full <- fit$df[length(fit$df)] == fit$dim[2L]
  suppressWarnings(
    chosen_lambda(fit, s),
    classes = if (is_full) "ppads_grid_end" else character()
  )
}

#' A fit's model at one lambda, which is solved for unless it is on the path
#'
#' @param fit A fit.
#' @param s A number.
#' @param data A list from `check_data()`.
#' @return A list of one model, with its `lambda`.
#' @noRd
pilot_model <- function(fit, s, data) {
  on_path <- s %in% fit$lambda
  # Solving checks the columns that no model selected, and the top of the path
  # costs least.
  model <- solved_models(fit, if (on_path) fit$lambda[1L] else s, data)
  if (on_path) {
    model <- interpolated_models(prefer_refit(fit), s, nearest = TRUE)
  } else if (!is.null(fit$refit)) {
    model <- refit_models(model, data, fit$settings, fit$refit$threshold)
  }
  c(model, list(lambda = s))
}

#' @param fit A fit.
#' @param df A count: the nonzero coefficients of the pilot.
#' @noRd
residual_df <- function(fit, df) {
  left <- fit$nobs - df - fit$settings$intercept
  if (left < 1L) {
    refuse(
      "The pilot has ", counted(df, "variable"), " for ",
      counted(fit$nobs, "observation"), ", which leaves nothing to estimate ",
      "the noise from. Give a larger `s`."
    )
  }
  left
}
