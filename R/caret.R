#' The Dantzig selector as a caret model
#'
#' A model for the `method` argument of `caret::train()`, for regression and for
#' two classes. It tunes `lambda` and `penalty`; the default grid has the l1
#' penalty alone. Other arguments of `train()`, such as `refit`, go to
#' [ppads()].
#'
#' For two classes, give `train()` the argument `family = "binomial"`. Without
#' it the model is linear, and the class probabilities are its fitted values,
#' cut to lie between 0 and 1.
#'
#' Variable importance is the absolute standardised coefficient.
#'
#' @return A list in caret's format for a custom model.
#' @examplesIf requireNamespace("caret", quietly = TRUE)
#' \donttest{
#' set.seed(1)
#' caret::train(mpg ~ ., mtcars,
#'   method = ppads_caret(),
#'   trControl = caret::trainControl("cv", number = 3)
#' )
#' }
#' @export
ppads_caret <- function() {
  list(
    label = "Dantzig Selector",
    library = "ppads",
    type = c("Regression", "Classification"),
    tags = c("Linear Regression", "Implicit Feature Selection"),
    parameters = data.frame(
      parameter = c("lambda", "penalty"), class = c("numeric", "character"),
      label = c("Bound", "Penalty")
    ),
    grid = function(x, y, len = 3L, search = "grid") {
      caret_grid(x, y, len, search, train_settings(parent.frame()))
    },
    # caret passes its arguments by name, some of them in camel case.
    # nolint start: object_name_linter.
    fit = function(x, y, wts, param, lev, last, classProbs, ...) {
      check_caret_arguments(...names())
      fit <- ppads(
        x, y, ...,
        lambda = param$lambda, penalty = param$penalty, weights = wts
      )
      if (last) with_fitted_values(fit, x, y) else fit
    },
    predict = function(modelFit, newdata, submodels = NULL) {
      caret_predictions(modelFit, newdata)
    },
    prob = function(modelFit, newdata, submodels = NULL) {
      second <- predict(modelFit, newdata, type = "response")[, 1L]
      second <- pmin(pmax(second, 0), 1)
      stats::setNames(data.frame(1 - second, second), modelFit$classes)
    },
    # nolint end
    predictors = function(x, ...) names(predict(x, type = "nonzero")[[1L]]),
    varImp = function(object, ...) {
      data.frame(Overall = abs(coef(object)[-1L, 1L]) * object$scale)
    },
    levels = function(x) if (is.character(x$classes)) x$classes,
    sort = function(x) x[order(-x$lambda), , drop = FALSE]
  )
}

#' @param x,y The training data.
#' @param len A count: the number of candidates.
#' @param search `"grid"` or `"random"`.
#' @param settings A list of arguments for `ppads()`.
#' @noRd
caret_grid <- function(x, y, len = 3L, search = "grid", settings = list()) {
  check_caret_arguments(names(settings))
  random <- search == "random"
  depth <- if (random) stats::runif(len) else seq_len(len) / len
  settings[c("nlambda", "refit", "threshold")] <- list(1L, FALSE, 0)
  first_model <- function(...) ppads(x, y, ...)
  top <- do.call(first_model, settings, quote = TRUE)$lambda.max
  data.frame(
    lambda = top * 0.01^depth,
    penalty = if (random) sample(c("l1", "scad", "mcp"), len, TRUE) else "l1"
  )
}

#' The weights and the arguments for `ppads()` that `train()` was given
#'
#' They set the scale of lambda, but caret does not pass them to a grid.
#'
#' @param frame The environment that asked for the grid.
#' @noRd
train_settings <- function(frame) {
  if (!all(c("...", "tuneLength") %in% names(frame))) {
    return(list())
  }
  dots <- eval(quote(list(...)), frame)
  c(dots, list(weights = frame[["weights"]]))
}

#' @param names A character vector: the arguments that `train()` passes on.
#' @noRd
check_caret_arguments <- function(names) {
  if (any(c("lambda", "penalty") %in% names)) {
    refuse("caret tunes `lambda` and `penalty`: give them in `tuneGrid`.")
  }
  if ("offset" %in% names) {
    refuse("caret cannot resample an `offset`. Use `cv.ppads()`.")
  }
}

#' @param fit A fit with one lambda.
#' @param x Predictors.
#' @noRd
caret_predictions <- function(fit, x) {
  type <- if (is.character(fit$classes)) "class" else "response"
  predict(fit, x, type = type)[, 1L]
}

#' Keep the values that `fitted()` and `residuals()` of a `train` object need
#'
#' @inheritParams caret_predictions
#' @param y The response.
#' @noRd
with_fitted_values <- function(fit, x, y) {
  fitted <- caret_predictions(fit, x)
  if (is.character(fitted)) {
    fit$fitted.values <- factor(fitted, fit$classes)
  } else {
    fit[c("fitted.values", "residuals")] <- list(fitted, y - fitted)
  }
  fit
}
