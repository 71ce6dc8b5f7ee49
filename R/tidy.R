#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' Tidy a fit
#'
#' Tables of a fit, with the column names that broom uses for glmnet.
#'
#' @param x A fit from [ppads()] or [cv.ppads()].
#' @param return_zeros `TRUE` or `FALSE`: whether to list the coefficients that
#'   are 0.
#' @param ... Unused. Any argument is an error.
#' @return A tibble.
#'
#'   For a path, `tidy()` has the columns `term`, `step`, `estimate`, `lambda`
#'   and `dev.ratio`. `glance()` has `nulldev`, `npasses` (all pivots and
#'   iterations) and `nobs`. For genotypes from [ppads_bed()], `tidy()` also has
#'   each variant's `chromosome`, `position`, counted `allele` and
#'   `other.allele`, which are `NA` for the intercept and the covariates.
#'
#'   After cross-validation, `tidy()` has `lambda`, `estimate`, `std.error`,
#'   `conf.low`, `conf.high` and `nzero`. `glance()` has `lambda.min`,
#'   `lambda.1se` and `nobs`.
#' @examples
#' set.seed(1)
#' cv <- cv.ppads(mpg ~ ., mtcars, nlambda = 10)
#' tidy(cv)
#' glance(cv)
#' head(tidy(cv$fit))
#' @export
tidy.ppads <- function(x, return_zeros = FALSE, ...) {
  check_no_dots(...)
  fit <- prefer_refit(current_fit(x))
  models <- with_intercept_row(path_models(fit), fit)
  first <- length(intercept_name(fit))
  if (check_flag(return_zeros, "return_zeros")) {
    size <- c(fit$dim[2L] + first, length(fit$lambda))
    check_memory(48 * prod(size), "the table with `return_zeros = TRUE`")
    beta <- array(0, size)
    beta[models$columns, ] <- models$beta
    models <- list(columns = seq_len(size[1L]), beta = beta)
  }
  by_step <- t(models$beta)
  entries <- unname(which(by_step != 0 | return_zeros, arr.ind = TRUE))
  columns <- models$columns[models$columns > first] - first
  terms <- c(intercept_name(fit), predictor_names(fit, columns))
  step <- entries[, 1L]
  table <- new_tibble(
    term = terms[entries[, 2L]], step = step, estimate = by_step[entries],
    lambda = fit$lambda[step], dev.ratio = fit$dev.ratio[step]
  )
  columns <- c(rep(NA, first), columns)[entries[, 2L]]
  for (field in setdiff(names(fit$variants), "mean")) {
    table[[field]] <- as.vector(fit$variants[[field]][columns])
  }
  table
}

#' @rdname tidy.ppads
#' @export
glance.ppads <- function(x, ...) {
  check_no_dots(...)
  new_tibble(nulldev = x$nulldev, npasses = sum(x$iterations), nobs = x$nobs)
}

#' @rdname tidy.ppads
#' @export
tidy.cv.ppads <- function(x, ...) {
  check_no_dots(...)
  new_tibble(
    lambda = x$lambda, estimate = x$cvm, std.error = x$cvsd,
    conf.low = x$cvlo, conf.high = x$cvup, nzero = x$nzero
  )
}

#' @rdname tidy.ppads
#' @export
glance.cv.ppads <- function(x, ...) {
  check_no_dots(...)
  new_tibble(
    lambda.min = x$lambda.min, lambda.1se = x$lambda.1se, nobs = x$fit$nobs
  )
}

#' A tibble, which acts as a data frame where that package is not loaded
#'
#' @param ... Named vectors of one length.
#' @noRd
new_tibble <- function(...) {
  structure(data.frame(...), class = c("tbl_df", "tbl", "data.frame"))
}
