#' Cross-validate a Dantzig selector
#'
#' Fits a path to all the data, and estimates the prediction error at each of
#' its lambdas by k-fold cross-validation.
#'
#' Each fold is centred and standardised on its own training rows. The folds
#' are solved in parallel, as views of `x` and not as copies. Random folds
#' follow [set.seed()], and are stratified if the response has two values. With
#' `refit = TRUE`, each fold refits too, so that the errors are those of the
#' Gauss-Dantzig selector.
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
#' @param type.measure A string: `"mse"` for squared error, `"mae"` for absolute
#'   error, or `"class"` for the misclassification of two classes.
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
#'   \item{fit}{The fit to all the data, from [ppads()].}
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
cv.ppads <- function(x, ...) UseMethod("cv.ppads", if (missing(x)) ~1 else x)

#' @rdname cv.ppads
#' @order 2
#' @export
cv.ppads.default <- function(x, y, ..., nfolds = 10, foldid = NULL,
                             type.measure = c("mse", "mae", "class"),
                             weights = NULL, control = ppads_control()) {
  data <- check_data(x, y, weights)
  control <- check_control(control)
  measure <- check_choice(type.measure, "type.measure", names(cv_measures))
  if (measure == "class") check_two_classes(data$classes, "type.measure")
  if (missing(nfolds)) nfolds <- min(nfolds, data$nobs)
  weights <- weights_or_ones(data$weights, length(data$y))
  foldid <- check_folds(foldid, nfolds, data$y, weights)

  # One warning will cover this fit and the folds.
  fit <- suppressWarnings(
    ppads.default(
      x = data$x, y = y, ..., weights = data$weights, control = control
    ),
    classes = "ppads_not_converged"
  )
  errors <- fold_errors(fit, data, weights, foldid, control, measure)
  cv <- new_cv(fit, errors, foldid, measure)
  cv$call <- light_call(match.call(), "cv.ppads")
  cv$fit$call <- path_call(cv$call)
  warn_grid_end(fit, cv$index[["min"]], "Cross-validation")
  cv
}

cv_measures <- list(
  mse = list(
    name = "Mean squared error",
    loss = function(y, predicted) (y - predicted)^2
  ),
  mae = list(
    name = "Mean absolute error",
    loss = function(y, predicted) abs(y - predicted)
  ),
  class = list(
    name = "Misclassification error",
    loss = function(y, predicted) (predicted > 0.5) != y
  )
)

#' Check the user's folds, or draw them
#'
#' @param foldid,nfolds Any objects.
#' @param y,weights Double vectors.
#' @noRd
check_folds <- function(foldid, nfolds, y, weights) {
  n <- length(y)
  used <- weights > 0
  if (sum(used) < 3L) refuse("Cross-validation needs at least 3 rows.")
  if (is.null(foldid)) {
    nfolds <- check_count(nfolds, "nfolds", 2L, sum(used))
    stratum <- if (length(unique(y)) == 2L) y else numeric(n)
    # Dealing the shuffled rows, class by class, balances sizes and classes.
    foldid <- integer(n)
    foldid[order(!used, stratum, sample.int(n))] <- rep_len(seq_len(nfolds), n)
  } else {
    foldid <- check_labels(foldid, "foldid", n, "row")
  }
  if (sum(used) - max(tabulate(foldid[used])) < 2L) {
    refuse(
      "Every fold must leave at least 2 rows to fit to: use more folds in ",
      "`nfolds` or `foldid`."
    )
  }
  check_memory(8 * n * max(foldid), "the folds")
  foldid
}

#' Solve the folds, and measure each on the rows that it held out
#'
#' @param fit The fit to all the data.
#' @param data A list from `check_data()`.
#' @param weights A double vector.
#' @param foldid An integer vector.
#' @param control A list from `ppads_control()`.
#' @param measure A name in `cv_measures`.
#' @return A list: `mean`, a matrix with a row for each lambda and a column for
#'   each fold, and the `weight` of each fold.
#' @noRd
fold_errors <- function(fit, data, weights, foldid, control, measure) {
  held_out <- unname(split(which(weights > 0), foldid[weights > 0]))
  training <- lapply(held_out, function(rows) replace(weights, rows, 0))
  settings <- fit$settings
  settings[c("lambda", "dfmax")] <- list(fit$lambda, NULL)
  paths <- solve_paths(data$x, data$y, settings, control, training)
  warn_unconverged(c(list(fit), paths))

  errors <- Map(function(path, rows, training) {
    models <- path_models(path)
    if (!is.null(fit$refit)) {
      data$weights <- training
      models <- refit_models(
        models, data, settings, path$scale, fit$refit$threshold
      )
    }
    predicted <- model_predictions(models, data$x, rows)
    loss <- cv_measures[[measure]]$loss(data$y[rows], predicted)
    colSums(loss * weights[rows]) / sum(weights[rows])
  }, paths, held_out, training)
  list(
    mean = do.call(cbind, errors),
    weight = vapply(held_out, function(rows) sum(weights[rows]), 1)
  )
}

#' @param errors A list from `fold_errors()`.
#' @inheritParams fold_errors
#' @noRd
new_cv <- function(fit, errors, foldid, measure) {
  share <- errors$weight / sum(errors$weight)
  cvm <- drop(errors$mean %*% share)
  cvsd <- sqrt(drop((errors$mean - cvm)^2 %*% share) / (length(share) - 1L))
  # Among errors that differ only by rounding, the largest lambda wins.
  first_within <- function(limit) which(cvm <= limit * (1 + 1e-10))[1L]
  best <- first_within(min(cvm))
  index <- c(min = best, "1se" = first_within(cvm[best] + cvsd[best]))
  structure(
    list(
      lambda = fit$lambda, cvm = cvm, cvsd = cvsd, cvlo = cvm - cvsd,
      cvup = cvm + cvsd, nzero = reported(fit)$df,
      lambda.min = fit$lambda[best], lambda.1se = fit$lambda[index[["1se"]]],
      index = index,
      name = stats::setNames(cv_measures[[measure]]$name, measure),
      foldid = foldid, fit = fit, format_version = 1L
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
  call[!names(call) %in% c("nfolds", "foldid", "type.measure")]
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
