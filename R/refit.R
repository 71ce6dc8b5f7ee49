# The Gauss-Dantzig selector: an ordinary fit to what each model selected. The
# engine refits a path as it goes. These functions refit models afterwards.

#' Check `refit` and its threshold, and return the threshold
#'
#' @param refit,threshold Any objects.
#' @noRd
check_refit <- function(refit, threshold) {
  threshold <- check_number(threshold, "threshold", at_least = 0)
  if (!check_flag(refit, "refit") && threshold > 0) {
    refuse("`threshold` applies only with `refit = TRUE`.")
  }
  threshold
}

#' @param models A list of models.
#' @param data A list from `check_data()`.
#' @param settings A list from `path_settings()`.
#' @param threshold A number.
#' @return A list of models, with their mean `deviance`.
#' @noRd
refit_models <- function(models, data, settings, threshold) {
  # A design needs a column, even if no model has one.
  if (length(models$columns) == 0L) {
    models[c("columns", "beta")] <- list(1L, matrix(0, 1L, length(models$a0)))
  }
  columns <- models$columns
  settings["penalty_factor"] <- list(settings$penalty_factor[columns])
  settings$threshold <- threshold
  data$x <- design_subset(data$x, columns)
  refitted <- solve_refits(data, models$beta, settings)
  warn_unbounded_refit(refitted$unbounded)
  models <- path_models(refitted)
  models$columns <- columns[models$columns]
  c(models, refitted["deviance"])
}

#' @param unbounded A logical vector with a value for each model.
#' @noRd
warn_unbounded_refit <- function(unbounded) {
  if (any(unbounded)) {
    caution(
      "The refit has no finite maximum of the likelihood at ", sum(unbounded),
      " of ", counted(length(unbounded), "lambda"), ", because the selected ",
      "variables separate the outcomes. The size of those coefficients means ",
      "nothing: use a larger lambda, or `refit = FALSE`.",
      class = "ppads_separation"
    )
  }
}

#' The `refit` element of a fit, for a threshold that it was not made with
#'
#' @param fit A fit.
#' @inheritParams refit_models
#' @noRd
refit_path <- function(fit, data, threshold) {
  models <- refit_models(path_models(fit), data, fit$settings, threshold)
  models$beta <- models_to_sparse(models, fit$dim[2L], list(NULL, NULL))
  refit_element(fit, models, data, threshold)
}

#' @param refitted A list of `a0`, the sparse `beta` and the mean `deviance`.
#' @inheritParams refit_path
#' @noRd
refit_element <- function(fit, refitted, data, threshold) {
  df <- diff(refitted$beta@p)
  c(
    list(
      a0 = stats::setNames(refitted$a0, names(fit$a0)),
      beta = with_dimnames(refitted$beta, fit$beta@Dimnames),
      df = df, threshold = threshold
    ),
    fit_quality(fit, refitted$deviance * sum(row_weights(data)), df)
  )
}

#' The fit with its refitted models, if it has them, in place of the others
#'
#' @param fit A fit.
#' @noRd
prefer_refit <- function(fit) {
  fit[names(fit$refit)] <- fit$refit
  fit
}
