#' Cross-validate a Dantzig selector
#'
#' Fits a path to all the data, and estimates the prediction error at each of
#' its lambdas by k-fold cross-validation.
#'
#' Each fold is centred and standardised on its own training rows. The folds
#' are solved in parallel and share their passes over `x`. Random folds
#' follow [set.seed()]. They share out two classes evenly, and likewise the zero
#' counts of a Poisson model and the events of Cox's. With `refit = TRUE`, each
#' fold refits too, so that the errors are those of the Gauss-Dantzig selector.
#'
#' With `lambda.min.ratio = "auto"`, the grid ends once the error of the
#' held-out rows has clearly passed its minimum. On noisy data this saves most
#' of the time.
#'
#' There is a warning, of class `"ppads_grid_end"`, if the smallest error lies
#' at an end of the grid beyond which there are other models.
#'
#' @inheritParams ppads
#' @param ... Arguments for [ppads()], such as `penalty`, `lambda` or `refit`.
#' @param nfolds A count, from 2 to the number of rows: the number of folds.
#' @param foldid A vector with the fold of each row, in place of random folds.
#'   With a formula it follows the rows that are dropped, and may name a column
#'   of `data`.
#' @param type.measure A string. `"deviance"`, the default, is the mean deviance
#'   of a row, which for the linear model is `"mse"`. `"mse"` and `"mae"` are
#'   the mean squared and absolute error of the fitted mean or probability; for
#'   a logistic model, glmnet reports twice these. For two classes, `"class"` is
#'   the share that is misclassified, and `"auc"` the area under the ROC curve,
#'   which is computed within each fold and maximised. For Cox's model, the
#'   deviance of a fold is that of all rows less that of its training rows
#'   (Verweij and van Houwelingen, 1993), divided by its rows. `"C"` is
#'   Harrell's concordance within each fold, which is maximised.
#' @param keep `TRUE` or `FALSE`: whether to return `fit.preval`.
#' @return A list of class `"cv.ppads"`:
#'   \item{lambda, nzero}{The lambdas, and the number of nonzero coefficients at
#'     each.}
#'   \item{cvm, cvsd}{The mean error and its standard error.}
#'   \item{cvlo, cvup}{`cvm - cvsd` and `cvm + cvsd`.}
#'   \item{lambda.min}{The lambda with the smallest error.}
#'   \item{lambda.1se}{The largest lambda whose error is within one standard
#'     error of that.}
#'   \item{index}{The positions of those two in `lambda`.}
#'   \item{name}{The name of the measure.}
#'   \item{foldid}{The fold of each row, numbered from 1.}
#'   \item{fit}{The fit to all the data, from [ppads()]. `$glmnet.fit` gives it
#'     too.}
#'   \item{fit.preval}{With `keep = TRUE`, a matrix with a column for each
#'     lambda: each row's linear predictor, from the fold that held it out.}
#' @references Verweij, P. J. M. and van Houwelingen, H. C. (1993).
#'   Cross-validation in survival analysis. *Statistics in Medicine*, 12,
#'   2305-2314.
#' @seealso [predict.cv.ppads()], [plot.cv.ppads()], [summary.cv.ppads()].
#' @examples
#' set.seed(1)
#' cv <- cv.ppads(mpg ~ ., mtcars, nfolds = 5)
#' cv
#' plot(cv)
#' coef(cv, s = "lambda.min")
#' predict(cv, mtcars[1:3, ])
#' @order 1
#' @export
cv.ppads <- function(x, ...) {
  UseMethod("cv.ppads", if (missing(x) || "formula" %in% ...names()) ~1 else x)
}

#' @rdname cv.ppads
#' @order 2
#' @export
cv.ppads.default <- function(x, y, ..., nfolds = 10, foldid = NULL,
                             type.measure = c(
                               "default", "mse", "mae", "class", "deviance",
                               "auc", "C"
                             ),
                             weights = NULL, control = ppads_control(),
                             family = c(
                               "gaussian", "binomial", "poisson", "cox"
                             ),
                             offset = NULL, keep = FALSE,
                             ties = c("efron", "breslow"), strata = NULL) {
  data <- check_data(x, y, weights, offset, family, strata, ties)
  check_row_names(data$x, foldid = foldid)
  measure <- check_measure(type.measure, data)
  keep <- check_flag(keep, "keep")
  if (missing(nfolds)) nfolds <- min(nfolds, data$nobs)
  folds <- check_folds(foldid, nfolds, data, measure)
  plan <- plan_fit(.data = data, .control = control, ...)

  row_weights <- c(list(data$weights), folds$training)
  paths <- solve_data(data, plan, row_weights, cv = measure)
  fit <- new_fit(paths[[1L]], data, plan)
  cv <- new_cv(fit, paths[-1L], folds, measure)
  if (keep) cv$fit.preval <- prevalidated(paths[-1L], data, folds)
  cv$call <- light_call(match.call(), "cv.ppads")
  cv$fit$call <- path_call(cv$call)
  warn_grid_end(fit, cv$index[["min"]], "Cross-validation")
  cv
}

#' Each row's linear predictors, from the fold that left it out
#'
#' @param paths A list with the path of each fold.
#' @param data A list from `check_data()`.
#' @param folds A list from `check_folds()`.
#' @noRd
prevalidated <- function(paths, data, folds) {
  lambda <- paths[[1L]]$lambda
  size <- c(length(folds$id), length(lambda))
  check_memory(8 * prod(size), "`keep = TRUE`")
  eta <- array(NA_real_, size, list(NULL, step_names(lambda)))
  for (k in seq_along(paths)) {
    models <- path_models(prefer_refit(paths[[k]]))
    eta[folds$rows[[k]], ] <- linear_predictors(models, data, folds$rows[[k]])
  }
  eta
}

#' @param fit The fit to all the data.
#' @param measure A name in `cv_measures`.
#' @inheritParams prevalidated
#' @noRd
new_cv <- function(fit, paths, folds, measure) {
  scores <- do.call(cbind, lapply(paths, `[[`, "score"))
  # The engine gives the share of pairs that are ranked wrongly.
  is_ranking <- measure %in% ranking_measures
  if (is_ranking) scores <- 1 - scores
  share <- folds$weight / sum(folds$weight)
  cvm <- drop(scores %*% share)
  cvsd <- sqrt(drop((scores - cvm)^2 %*% share) / (length(share) - 1L))
  error <- if (is_ranking) -cvm else cvm
  # Among errors that differ only by rounding, the largest lambda wins.
  first_within <- function(limit) which(error <= limit + 1e-10 * abs(limit))[1L]
  best <- first_within(min(error))
  index <- c(min = best, "1se" = first_within(error[best] + cvsd[best]))
  structure(
    list(
      lambda = fit$lambda, cvm = cvm, cvsd = cvsd, cvlo = cvm - cvsd,
      cvup = cvm + cvsd, nzero = prefer_refit(fit)$df,
      lambda.min = fit$lambda[best], lambda.1se = fit$lambda[index[["1se"]]],
      index = index,
      name = stats::setNames(cv_measures[[measure]], measure),
      foldid = folds$id, fit = fit, format_version = format_version
    ),
    class = "cv.ppads"
  )
}

#' The call of `ppads()` within a call of `cv.ppads()`
#'
#' @param call A matched call.
#' @noRd
path_call <- function(call) {
  call[[1L]] <- as.name("ppads")
  call[!names(call) %in% c("nfolds", "foldid", "type.measure", "keep")]
}

#' Turn the name of a cross-validated lambda into its value
#'
#' @param cv A cross-validated fit.
#' @param s Any object. Other values pass through.
#' @noRd
cv_lambda <- function(cv, s) {
  named <- is.character(s) && all(s %in% c("lambda.min", "lambda.1se"))
  if (named) unlist(cv[s], use.names = FALSE) else s
}
