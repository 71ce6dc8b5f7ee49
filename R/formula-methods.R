#' @section Formulas:
#' Factors, interactions and transformations are coded as in [lm()], and
#' `- 1` removes the intercept. `y ~ .` works for any number of columns. Text
#' columns are taken as factors; it is an error if they look like numbers, have
#' another value in every row, or have values that differ only in spaces.
#' `penalty.factor` and `blocks` refer to the coded columns.
#'
#' @param formula A formula with a response.
#' @param data A data frame that holds the formula's variables.
#' @param subset A logical or numeric vector: the rows to use. It may refer to
#'   the columns of `data`.
#' @param na.action A function, or its name: what to do with rows that have
#'   missing values. The default drops them, with their weights.
#' @rdname ppads
#' @order 3
#' @export
ppads.formula <- function(formula, data = NULL, ..., weights = NULL,
                          subset = NULL,
                          na.action = getOption("na.action", "na.omit"),
                          intercept = NULL) {
  model <- model_data(
    formula, data, na.action, intercept,
    row_arguments(c("weights", "subset"), data, parent.frame())
  )
  fit <- ppads.default(
    x = model$x, y = model$y, ...,
    weights = model$weights, intercept = model$intercept
  )
  with_formula(fit, model, light_call(match.call(), "ppads"))
}

#' @rdname cv.ppads
#' @order 3
#' @export
cv.ppads.formula <- function(formula, data = NULL, ..., foldid = NULL,
                             weights = NULL, subset = NULL,
                             na.action = getOption("na.action", "na.omit"),
                             intercept = NULL) {
  model <- model_data(
    formula, data, na.action, intercept,
    row_arguments(c("weights", "subset", "foldid"), data, parent.frame())
  )
  cv <- cv.ppads.default(
    x = model$x, y = model$y, ...,
    foldid = model$foldid, weights = model$weights, intercept = model$intercept
  )
  cv$call <- light_call(match.call(), "cv.ppads")
  cv$fit <- with_formula(cv$fit, model, path_call(cv$call))
  cv
}
