#' Fit a Dantzig selector path
#'
#' Fits the Dantzig selector, or its SCAD or MCP version, for a sequence of
#' lambdas, and certifies each solution.
#'
#' With the predictors \eqn{X} and the response \eqn{y} centred and scaled as
#' asked, each solution minimises \eqn{\sum_j w_j |b_j|} subject to
#' \eqn{|x_j'(y - Xb)| / n \le \lambda w_j} for every \eqn{j}, where \eqn{w} is
#' `penalty.factor`. A larger lambda gives a sparser model. SCAD and MCP start
#' from that solution and solve it again with smaller \eqn{w_j} for the large
#' coefficients (the local linear approximation), which removes their bias.
#'
#' Constant columns get the coefficient 0, except with `intercept = FALSE`,
#' where they are predictors like any other. The default path stops early once
#' it explains 99.9% of what both the mean and its first model leave
#' unexplained. A `lambda` that you give is always solved, unless `dfmax` cuts
#' the path.
#'
#' @section The certificate:
#' Every solution is checked against all the constraints and against the dual
#' problem. `infeasibility` is the largest violation of a constraint, relative
#' to lambda, and `gap` is the relative difference between the primal and dual
#' objectives. `converged` says that both are within the `tol` of
#' [ppads_control()]. If any solution is not, there is one warning, of class
#' `"ppads_not_converged"`. For SCAD and MCP the certificate is that of the last
#' weighted problem.
#'
#' `"ppa"`, `"pppa"` and `"ipppa"` use the stopping rule of Wu et al. (2025),
#' which usually does not meet the certificate.
#'
#' @section HBIC:
#' `s = "hbic"` in [coef()][predict.ppads] and [predict()][predict.ppads] picks
#' the lambda that minimises
#' \deqn{\log(RSS) + C \, df \log(\log n) \log(p) / n,}{
#'   log(RSS) + C df log(log n) log(p) / n,}
#' where \eqn{C} is `hbic.constant`, and \eqn{p} counts as at least 2.
#'
#' As a model nears \eqn{n} variables its RSS goes to 0, and this criterion
#' falls without bound whatever the data. So the search covers models of up to
#' \eqn{n / \log n} variables. It goes further only as far as the minimum of the
#' same criterion with the residual degrees of freedom in place of the divisor
#' \eqn{n}, which has no such fall.
#'
#' Unshrunken estimates gain more from a spurious variable. So with `refit`, or
#' with SCAD or MCP on a few dozen rows, \eqn{C = 1} often admits some noise:
#' raise `hbic.constant`, set a `threshold`, or cross-validate.
#'
#' @param x The predictors, with a row for each observation: a numeric or
#'   logical matrix, a data frame of such columns, any matrix of the Matrix
#'   package, a `big.matrix` of the bigmemory package, or a matrix from
#'   [ppads_distribute()]. Sparse matrices stay sparse, and a `big.matrix` is
#'   read in place. Missing and infinite values are errors.
#' @param y The response: a numeric vector, or a matrix or data frame with one
#'   column. Two classes (a factor, text or logical) are fitted as 0 and 1.
#' @param penalty `"l1"`, `"scad"` or `"mcp"`.
#' @param lambda A numeric vector of values of at least 0, or `NULL` for a grid
#'   that is even on the log scale. It is sorted, largest first, and repeats are
#'   dropped.
#' @param nlambda A count, at most 10000: the length of the default grid.
#' @param lambda.min.ratio A number between 0 and 1: the end of the default
#'   grid, relative to its start, the smallest lambda that selects nothing.
#' @param a A number: the concavity of SCAD (above 2, by default 3.7) or of MCP
#'   (above 1, by default 3).
#' @param penalty.factor A numeric vector with a value for each column: 0 keeps
#'   it in every model, and `Inf` leaves it out. It is not rescaled.
#' @param weights A numeric vector of row weights, each at least 0. With a
#'   formula it may name a column of `data`.
#' @param standardize `TRUE` or `FALSE`: whether to divide each column by its
#'   standard deviation (with divisor n), or by its root mean square if there is
#'   no intercept. Coefficients are always returned on the original scale.
#' @param intercept `TRUE` or `FALSE`: whether to fit an intercept. With a
#'   formula, the default follows the formula.
#' @param dfmax A count: the path ends before the first model with more nonzero
#'   coefficients than this.
#' @param algorithm A string. `"simplex"` follows the exact path.
#'   `"restarted"` is a proximal method for models with very many nonzeros.
#'   `"auto"` chooses between them along the path. `"ppa"`, `"pppa"` and
#'   `"ipppa"` are Algorithms 1, 2 and 3 of Wu et al. (2025).
#' @param blocks How the proximal algorithms split the columns: a number of
#'   blocks, from 1 to the number of columns, or a label for each column.
#' @param control A list from [ppads_control()].
#' @param refit `TRUE` or `FALSE`: whether to add the Gauss-Dantzig selector,
#'   which is least squares on the variables selected at each lambda. The
#'   methods, HBIC and cross-validation then use the refitted models.
#' @param threshold A number, at least 0: the refit leaves out the penalised
#'   variables whose coefficients are no larger than this in absolute value, on
#'   the standardised scale.
#' @param hbic.constant A number, at least 0. A larger one makes HBIC choose a
#'   smaller model.
#' @param ... For a formula, the arguments of the default method. Any other
#'   argument is an error.
#' @return A list of class `"ppads"`, which holds no copy of `x`:
#'   \item{lambda}{The lambdas solved, in decreasing order.}
#'   \item{a0, beta}{The intercepts, and a sparse matrix of coefficients with a
#'     column for each lambda.}
#'   \item{df, rss, dev.ratio, hbic}{For each lambda: the number of nonzero
#'     coefficients, the weighted residual sum of squares, the share of the null
#'     deviance `nulldev` that is explained, and HBIC.}
#'   \item{dual}{A sparse matrix of dual solutions, on the standardised scale.}
#'   \item{gap, infeasibility, converged}{The certificate of each solution.}
#'   \item{iterations, algorithm}{The work done for each lambda, and by which
#'     algorithm.}
#'   \item{lambda.max}{The smallest lambda that selects nothing.}
#'   \item{stopped}{Why the path ended: `"complete"`, `"dfmax"` or
#'     `"saturated"`.}
#'   \item{mu, eta}{The values that `"ppa"`, `"pppa"` or `"ipppa"` used.}
#'   \item{refit}{With `refit = TRUE`, a list of `a0`, `beta`, `df`, `rss`,
#'     `dev.ratio` and `hbic` for the refitted models.}
#'
#'   Its other elements serve the methods.
#' @inherit ppads-package references
#' @seealso [predict.ppads()], [plot.ppads()], [summary.ppads()], [cv.ppads()].
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(100 * 500), 100)
#' y <- 3 * x[, 1] - 2 * x[, 2] + rnorm(100)
#' fit <- ppads(x, y, penalty = "scad", dfmax = 30)
#' fit
#' summary(fit)
#' predict(fit, x[1:3, ], s = "hbic")
#'
#' cars <- ppads(mpg ~ wt * hp + factor(cyl), mtcars)
#' coef(cars, s = 0.5)
#' coef(update(cars, . ~ . - wt:hp, penalty = "mcp"), s = 0.5)
#' @order 1
#' @export
ppads <- function(x, ...) {
  UseMethod("ppads", if (missing(x) || "formula" %in% ...names()) ~1 else x)
}

#' @rdname ppads
#' @order 2
#' @export
ppads.default <- function(x, y, penalty = c("l1", "scad", "mcp"),
                          lambda = NULL, nlambda = 100,
                          lambda.min.ratio = if (n < p) 0.01 else 1e-4,
                          a = NULL, penalty.factor = NULL, weights = NULL,
                          standardize = TRUE, intercept = TRUE, dfmax = NULL,
                          algorithm = c(
                            "auto", "simplex", "restarted", "ppa", "pppa",
                            "ipppa"
                          ),
                          blocks = 1, control = ppads_control(), ...,
                          refit = FALSE, threshold = 0, hbic.constant = 1,
                          family = c("gaussian", "binomial", "poisson"),
                          offset = NULL, delta = 0, exclude = NULL) {
  check_no_dots(...)
  data <- check_data(x, y, weights, offset, family)
  n <- data$nobs
  p <- design_dim(data$x)[2L]
  plan <- plan_fit(
    data, control, penalty, lambda, nlambda, lambda.min.ratio, a,
    penalty.factor, standardize, intercept, dfmax, algorithm, blocks,
    refit = refit, threshold = threshold, hbic.constant = hbic.constant,
    delta = delta, exclude = exclude
  )
  fit <- fit_path(data, plan)
  fit$call <- light_call(match.call(), "ppads")
  fit
}
