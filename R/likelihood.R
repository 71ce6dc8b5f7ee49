#' Likelihood, deviance and number of observations
#'
#' These treat each model of the path, and its weights, as [lm()] or [glm()]
#' does. For a cross-validated fit they describe the fit to all the data.
#'
#' @param object A fit from [ppads()] or [cv.ppads()].
#' @param use.fallback Unused: some functions of stats pass it to [nobs()].
#' @param ... For `AIC()` and `BIC()`, other models to compare with, if each has
#'   one lambda. Otherwise any argument is an error.
#' @param k A number: what [AIC()] charges for each degree of freedom.
#' @return `deviance()` gives the deviance at each lambda, which for the linear
#'   model is the residual sum of squares. `logLik()` gives the log-likelihood
#'   at each lambda, so that [AIC()] and [BIC()] work; its degrees of freedom
#'   count the nonzero coefficients, the intercept and a linear model's
#'   variance. For counts that are fractions, the gamma function takes the place
#'   of the factorial. `nobs()` gives the number of rows with positive weight.
#'   For Cox's model the likelihood is the partial one, and `nobs()` counts the
#'   events, as it does for `coxph()`.
#' @examples
#' fit <- ppads(mpg ~ ., mtcars, lambda = c(2, 1, 0.5))
#' deviance(fit)
#' BIC(fit)
#' nobs(fit)
#' @export
logLik.ppads <- function(object, ...) {
  check_no_dots(...)
  fit <- prefer_refit(current_fit(object))
  family <- model_family(fit$family)
  structure(
    fit$loglik.constant + family$log_lik(fit$resdev, fit$nobs),
    df = fit$df + fit$settings$intercept + family$dispersions,
    nobs = sample_size(fit),
    class = c(if (length(fit$lambda) > 1L) "ppads_logLik", "logLik")
  )
}

# The method of stats would run the degrees of freedom together.
#' @export
print.ppads_logLik <- function(x, ...) {
  print(data.frame(logLik = c(x), df = attr(x, "df")), ...)
  invisible(x)
}

#' @rdname logLik.ppads
#' @export
AIC.ppads <- function(object, ..., k = 2) {
  check_one_model_each(list(object, ...))
  NextMethod()
}

#' @rdname logLik.ppads
#' @export
BIC.ppads <- function(object, ...) {
  check_one_model_each(list(object, ...))
  NextMethod()
}

#' @export
AIC.cv.ppads <- AIC.ppads

#' @export
BIC.cv.ppads <- BIC.ppads

#' Refuse paths in a table of models, which stats would fill with wrong numbers
#'
#' @param models A list.
#' @noRd
check_one_model_each <- function(models) {
  paths <- Filter(function(one) inherits(one, c("ppads", "cv.ppads")), models)
  if (length(models) > 1L && any(lengths(lapply(paths, `[[`, "lambda")) > 1L)) {
    refuse(
      "A path has a value for each lambda, so it cannot stand in a table of ",
      "models. Give one fit at a time, or fits with one `lambda`."
    )
  }
}

#' @rdname logLik.ppads
#' @export
deviance.ppads <- function(object, ...) {
  check_no_dots(...)
  prefer_refit(current_fit(object))$resdev
}

#' @rdname logLik.ppads
#' @export
nobs.ppads <- function(object, use.fallback = FALSE, ...) {
  check_no_dots(...)
  sample_size(object)
}

#' @rdname logLik.ppads
#' @export
logLik.cv.ppads <- function(object, ...) logLik(object$fit, ...)

#' @rdname logLik.ppads
#' @export
deviance.cv.ppads <- function(object, ...) deviance(object$fit, ...)

#' @rdname logLik.ppads
#' @export
nobs.cv.ppads <- function(object, ...) nobs(object$fit, ...)
