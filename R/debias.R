#' Confidence intervals and p-values for single coefficients
#'
#' Removes the shrinkage from the coefficients of a fit, so that each has a
#' standard error, also when there are more predictors than rows. Every
#' predictor gets an interval, whether or not the fit selected it.
#'
#' The method is that of Zhang and Zhang (2014) and van de Geer et al. (2014),
#' with the Dantzig selector in place of the lasso. The fit at `s` is the pilot,
#' with coefficients \eqn{b} and residuals \eqn{r}. Column \eqn{x_j} is
#' regressed on all the others by the Dantzig selector at `lambda`, which leaves
#' the residuals \eqn{z}. The estimate is \eqn{b_j + z'r / z'x_j}, and its
#' standard error is \eqn{\sigma \|z\| / z'x_j}. These regressions run in
#' parallel, read `x` in place, and each has a certificate.
#'
#' In the linear model, \eqn{\sigma^2} is the residual sum of squares over the
#' residual degrees of freedom: \eqn{n} less the pilot's nonzero coefficients,
#' with the intercept. The t distribution has the same degrees of freedom, and
#' `weights` are read as by [lm()]. For logistic and Poisson fits, the rows have
#' the working weights of the pilot, \eqn{\sigma} is 1 and the distribution is
#' normal. With more rows than predictors, `s = 0` and `lambda = 0` give the
#' estimates and standard errors of [lm()] and [glm()].
#'
#' The intervals rest on few true variables: their number should be small beside
#' \eqn{\sqrt{n} / \log p}. With many, or with strongly correlated predictors,
#' they can cover less often than `level`, and so do those of large logistic
#' coefficients. `vignette("inference")` shows by how much.
#'
#' @section Columns with no interval:
#' A column gets `NA` if it is constant, if its `penalty.factor` is `Inf`, or if
#' other columns determine it, as its duplicate does. A warning of class
#' `"ppads_no_interval"` gives the reasons. With more rows than columns, and at
#' most 1,000 columns, every exact dependence is found. Otherwise the search
#' covers the columns that a regression selects and a few more, so it finds
#' duplicates and short sums, and can miss a long sum, or a column with a small
#' part in one. With more columns than rows, `lambda = 0` fits every column
#' exactly.
#'
#' A column with a `penalty.factor` of 0 is not penalised in these regressions
#' either.
#'
#' @param fit,object A fit from [ppads()] or [cv.ppads()], with `delta = 0`.
#' @param x,y The data that the model was fitted to, which is checked. The fit
#'   remembers its weights and offset.
#' @param parm A character vector of column names, or a numeric vector of
#'   positions among the predictors, which do not count the intercept. Negative
#'   positions leave columns out. The default is all of them.
#' @param level A number between 0 and 1: the confidence level.
#' @param s The lambda of the pilot: a number, `"hbic"`, or for a fit from
#'   [cv.ppads()] `"lambda.min"` or `"lambda.1se"`. The default is
#'   `"lambda.min"` for such a fit, and `"hbic"` for any other. A number that is
#'   not on the path is solved for.
#' @param ... For `confint()`, the arguments of `ppads_debias()`, such as `x`
#'   and `y`. In `ppads_debias()`, any argument is an error.
#' @param data The data frame of a formula's fit, in place of `x` and `y`.
#' @param lambda A number, at least 0: the lambda at which each standardised
#'   column is regressed on the others. A smaller one gives less bias and wider
#'   intervals, and takes longer. The default is \eqn{0.5 \sqrt{\log(p) / n}}.
#' @param control A list from [ppads_control()], of which `tol`, `maxit`,
#'   `threads` and `progress` apply to those regressions.
#' @return `ppads_debias()` returns a data frame of class `"ppads_intervals"`,
#'   with a row for each of `parm`, on the scale of `x`. Its columns are `term`,
#'   `estimate`, `std.error`, `statistic`, `p.value`, `conf.low`, `conf.high`
#'   and `p.adjusted`, which is Holm's adjustment over the rows that have a
#'   p-value. Its attributes are the `level`, the two lambdas `s` and `lambda`,
#'   and `reasons`, a character vector named after the terms that got `NA`.
#'
#'   `confint()` returns a matrix of the lower and upper limits.
#' @references Zhang, C.-H. and Zhang, S. S. (2014). Confidence intervals for
#'   low dimensional parameters in high dimensional linear models. *Journal of
#'   the Royal Statistical Society B*, 76, 217-242.
#'
#'   van de Geer, S., Buehlmann, P., Ritov, Y. and Dezeure, R. (2014). On
#'   asymptotically optimal confidence regions and tests for high-dimensional
#'   models. *Annals of Statistics*, 42, 1166-1202.
#' @seealso [plot.ppads_intervals()].
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 200), 100)
#' y <- x[, 1] - 0.5 * x[, 2] + rnorm(100)
#' fit <- ppads(x, y)
#' intervals <- ppads_debias(fit, x, y)
#' head(intervals)
#' subset(intervals, p.adjusted < 0.05)
#' plot(intervals)
#'
#' cars <- ppads(mpg ~ ., mtcars)
#' confint(cars, c("wt", "hp"), data = mtcars)
#' @export
ppads_debias <- function(fit, x = NULL, y = NULL, parm = NULL, level = 0.95,
                         s = NULL, ..., data = NULL, lambda = NULL,
                         control = ppads_control()) {
  check_no_dots(...)
  if (inherits(fit, "cv.ppads")) {
    s <- cv_lambda(fit, if (is.null(s)) "lambda.min" else s)
    fit <- fit$fit
  }
  if (!inherits(fit, "ppads")) {
    refuse(
      "`fit` must come from `ppads()` or `cv.ppads()`, not be ",
      described(fit), "."
    )
  }
  fit <- current_fit(fit)
  columns <- check_parm(parm, predictor_names(fit))
  level <- check_number(level, "level", above = 0, below = 1)
  if (is.null(lambda)) lambda <- 0.5 * sqrt(log(fit$dim[2L]) / fit$nobs)
  lambda <- check_number(lambda, "lambda", at_least = 0)
  control <- check_control(control)

  pilot <- debias_pilot(fit, if (is.null(s)) "hbic" else s, x, y, data)
  found <- solve_nodewise(pilot, columns, lambda, fit$settings, control)
  terms <- predictor_names(fit, columns)
  structure(
    interval_table(terms, pilot$beta[columns], found, pilot, level),
    level = level, s = pilot$lambda, lambda = lambda,
    reasons = report_no_interval(found$status, terms),
    class = c("ppads_intervals", "data.frame")
  )
}

#' @rdname ppads_debias
#' @importFrom stats confint
#' @export
confint.ppads <- function(object, parm, level = 0.95, ...) {
  intervals <- ppads_debias(
    object, ...,
    parm = if (!missing(parm)) parm, level = level
  )
  tails <- 50 * (1 + c(-1, 1) * attr(intervals, "level"))
  tails <- format(tails, trim = TRUE, scientific = FALSE, digits = 3L)
  matrix(
    c(intervals$conf.low, intervals$conf.high),
    ncol = 2L, dimnames = list(intervals$term, paste(tails, "%"))
  )
}

#' @rdname ppads_debias
#' @export
confint.cv.ppads <- confint.ppads

#' The positions of the columns that `parm` asks for
#'
#' @param parm Any object.
#' @param names A character vector: those of all predictors.
#' @noRd
check_parm <- function(parm, names) {
  if (is.null(parm)) {
    return(seq_along(names))
  }
  if (is.factor(parm)) parm <- as.character(parm)
  if (!(is.character(parm) || is.numeric(parm)) || length(parm) == 0L) {
    refuse(
      "`parm` must hold names or positions of predictors, not ",
      described(parm), "."
    )
  }
  columns <- if (is.character(parm)) {
    named_columns(parm, names)
  } else {
    numbered_columns(plain_numbers(parm), length(names))
  }
  again <- anyDuplicated(columns)
  if (again) refuse("`parm` asks twice for ", quoted(parm[again]), ".")
  columns
}

#' @param parm A double vector of positions, or of their negatives.
#' @param p A count: the number of predictors.
#' @noRd
numbered_columns <- function(parm, p) {
  left_out <- isTRUE(all(parm < 0))
  if (left_out) parm <- -parm
  columns <- vapply(parm, check_count, 1L, "parm", to = p)
  if (left_out) columns <- seq_len(p)[-columns]
  if (length(columns) == 0L) refuse("`parm` leaves out every predictor.")
  columns
}

#' @param parm,names Character vectors.
#' @noRd
named_columns <- function(parm, names) {
  columns <- match(parm, names)
  unknown <- parm[is.na(columns)]
  if (length(unknown)) {
    refuse(
      "`parm` names no predictor of the fit: ", quoted(unknown), ".",
      if ("(Intercept)" %in% unknown) " The intercept has no interval."
    )
  }
  shared <- intersect(parm, names[duplicated(names)])
  if (length(shared)) {
    refuse(
      "`parm` is ambiguous: several columns are named ", quoted(shared),
      ". Give positions."
    )
  }
  columns
}

#' Regress columns on the others, under the pilot's working weights
#'
#' @param pilot A list from `debias_pilot()`.
#' @param columns An integer vector of positions.
#' @param lambda A number.
#' @param settings The `settings` of a fit.
#' @param control A list from `ppads_control()`.
#' @return A list with, for each column, its `status`, the `correction` of its
#'   coefficient, and the standard error `spread` for a total weight and a
#'   dispersion of 1.
#' @noRd
solve_nodewise <- function(pilot, columns, lambda, settings, control) {
  settings <- list(
    columns = columns, lambda = lambda, intercept = settings$intercept,
    penalty_factor = settings$penalty_factor, algorithm = "simplex"
  )
  entries <- prod(design_dim(pilot$x), length(columns))
  outcome <- with_host(control, length(columns), entries, function(host) {
    rust_nodewise(
      design_parts(pilot$x), pilot$residuals, pilot$weights,
      c(settings, control), host
    )
  })
  if (outcome$status != "ok") {
    refuse_status(outcome, design_names(pilot$x), "simplex")
  }
  warn_unconverged(list(outcome$value), paste(
    "These are the regressions of single columns on the others. If `maxit` did",
    "not stop them, the columns are nearly dependent: raise `lambda`."
  ))
  outcome$value
}

#' @param terms A character vector.
#' @param beta A double vector: the pilot's coefficients of those terms.
#' @param found A list from `solve_nodewise()`.
#' @param pilot A list from `debias_pilot()`.
#' @param level A number.
#' @noRd
interval_table <- function(terms, beta, found, pilot, level) {
  usable <- found$status == "estimated"
  estimate <- ifelse(usable, beta + found$correction, NA_real_)
  unit <- sqrt(pilot$dispersion / sum(pilot$weights))
  error <- ifelse(usable, unit * found$spread, NA_real_)
  p_value <- 2 * stats::pt(-abs(estimate / error), pilot$residual_df)
  margin <- error *
    stats::qt((1 - level) / 2, pilot$residual_df, lower.tail = FALSE)
  data.frame(
    term = terms, estimate, std.error = error, statistic = estimate / error,
    p.value = p_value, conf.low = estimate - margin,
    conf.high = estimate + margin,
    p.adjusted = stats::p.adjust(p_value, "holm"), row.names = NULL
  )
}

no_interval_reasons <- c(
  constant = "constant",
  excluded = "left out by `penalty.factor`",
  determined = "determined by other columns"
)

#' Warn of the terms that get `NA`, and return the reason for each
#'
#' @param status,terms Character vectors with an element for each term.
#' @noRd
report_no_interval <- function(status, terms) {
  lacking <- status != "estimated"
  reasons <- stats::setNames(
    no_interval_reasons[status[lacking]], terms[lacking]
  )
  if (length(reasons)) {
    groups <- vapply(split(names(reasons), reasons), quoted, "")
    caution(
      "No interval for ", counted(length(reasons), "column"), ": ",
      paste0(groups, " (", names(groups), ")", collapse = "; "), ".",
      class = "ppads_no_interval"
    )
  }
  reasons
}
