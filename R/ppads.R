#' Fit a Dantzig selector path
#'
#' Fits a sparse linear, logistic, Poisson or Cox model by the Dantzig selector,
#' or by its SCAD or MCP version, for a sequence of lambdas, and certifies each
#' solution.
#'
#' With the predictors \eqn{X} and the response \eqn{y} centred and scaled as
#' asked, each linear model minimises \eqn{\sum_j w_j |b_j|} subject to
#' \eqn{|x_j'(y - Xb)| / n \le \lambda w_j} for every \eqn{j}, where \eqn{w} is
#' `penalty.factor`. A larger lambda gives a sparser model. SCAD (Fan and Li,
#' 2001) and MCP (Zhang, 2010) start from that solution and solve the problem
#' again with smaller \eqn{w_j} for the large coefficients, which removes their
#' bias. This is the local linear approximation of Zou and Li (2008).
#'
#' Constant columns get the coefficient 0, except with `intercept = FALSE`,
#' where they are predictors like any other.
#'
#' A solution need not be unique. Among columns that are equal after centring
#' and scaling, up to sign, and have the same penalty factor, only the first can
#' be selected, except by the algorithms of Wu et al. (2025). When columns
#' depend on one another in other ways, a dense and a sparse `x` may give
#' different solutions of the same l1 norm.
#'
#' Only the linear model with the l1 penalty is convex. Any other fit can have
#' several certified solutions, whose deviances may differ by 15% or more. Which
#' one is found depends on the lambdas before it and on rounding error, and so
#' on how `x` is stored.
#'
#' @section Where the path ends:
#' The default grid runs from the smallest lambda that selects nothing down to
#' `lambda.min.ratio` times that. It stops early once the fit is saturated,
#' which means that its deviance is below a thousandth of both the null deviance
#' and the deviance of the unpenalised variables alone. Every `lambda` that you
#' give is solved, unless the path first reaches `dfmax` or a lambda that has no
#' finite solution.
#'
#' With `lambda.min.ratio = "auto"` the grid has the same start and spacing, but
#' ends once the prediction error has clearly passed its minimum. That may be
#' long before the default end, or after it, down to 1e-4 times the start, so
#' the path may have more than `nlambda` values. [ppads()] estimates the error
#' by generalised cross-validation, in which a column that is nonzero in only a
#' few rows counts for less than one parameter. On word counts that estimate is
#' rough, so with a few thousand rows or fewer, a path may go on far beyond its
#' best model. [cv.ppads()] uses the cross-validated errors instead. If some
#' columns have far smaller penalties than the rest, `"auto"` goes on until the
#' rest have had their turn, and a default grid that ends sooner gives a
#' warning.
#'
#' With more columns than rows, the `"auto"` path of [cv.ppads()] also ends once
#' the models have stopped growing and the error has long stopped falling. With
#' fewer columns than rows, any `"auto"` path also ends once the deviance is
#' within 0.01% of that of the unpenalised fit, and every coefficient is within
#' two standard errors of its unpenalised value.
#'
#' @section Logistic and Poisson models:
#' With `family = "binomial"` or `"poisson"`, the residual \eqn{y - Xb} in the
#' constraints becomes \eqn{y - \mu}, where \eqn{\mu} is the fitted probability
#' or mean count. This is the generalised Dantzig selector of James and
#' Radchenko (2009). At lambda 0 it is the fit of [glm()], which does not exist
#' if the predictors separate the classes. There is a warning, of class
#' `"ppads_separation"`, if a `lambda` that you gave has no solution for that
#' reason, or if the likelihood of a refit has no maximum.
#'
#' An unpenalised column can separate a few rows, as a rare level of a factor
#' does. Its coefficient is then merely large, the others are close to the fit
#' without those rows, and a warning names it.
#'
#' SCAD and MCP leave large coefficients unpenalised, which has no finite
#' solution if those variables separate even a few rows, as a rare word can.
#' From the first lambda at which that happens, each variable keeps at least a
#' tenth of its penalty. The fit records that lambda as `lambda.floored`.
#'
#' A binomial `y` may hold two classes, of which the second is the success, or
#' proportions, with the numbers of trials as `weights`. It may also be a matrix
#' `cbind(successes, failures)`. That is the order of [glm()], and the reverse
#' of glmnet's. A Poisson `y` holds counts, which may be fractions.
#'
#' @section Cox's model:
#' A `y` from [survival::Surv()], right-censored or with start and stop times,
#' gives the Dantzig selector of Antoniadis, Fryzlewicz and Letue (2010). The
#' residuals in the constraints are the martingale residuals, so lambda bounds
#' the score of the partial likelihood, and lambda 0 gives the fit of
#' [survival::coxph()]. There is no intercept. If the partial likelihood has no
#' maximum, the fit behaves as a logistic one does when the classes are
#' separated.
#'
#' @section Measurement error:
#' To allow for errors in the predictors, `delta` widens the bound from
#' \eqn{\lambda} to \eqn{\lambda + \delta \sum_j w_j |b_j|}, on the standardised
#' scale and without the intercept. This is the matrix uncertainty selector of
#' Rosenbaum and Tsybakov (2010). Outside the linear model, `delta` is
#' multiplied by the root mean square of the fitted variances. For logistic and
#' Poisson models that is the generalised matrix uncertainty selector of
#' Sorensen et al. (2018); its use in Cox's model is this package's own
#' extension.
#'
#' `vignette("families")` shows how to choose `delta`.
#'
#' @section The certificate:
#' Every solution is checked against all the constraints and against the dual
#' problem. `infeasibility` is the largest violation of a constraint, relative
#' to lambda, and `gap` is the relative difference between the primal and dual
#' objectives. `converged` says that both are within the `tol` of
#' [ppads_control()]. If any solution is not, there is one warning, of class
#' `"ppads_not_converged"`. For SCAD and MCP the certificate is that of the last
#' weighted problem. With `delta`, `infeasibility` is relative to the widened
#' bound.
#'
#' The constraints of a logistic, Poisson or Cox model are not linear.
#' `infeasibility` refers to these true constraints, and `gap` to the linear
#' program that approximates them at the solution. Together they prove a
#' stationary point, which need not be the global minimum.
#'
#' As in Wu et al. (2025), `"ppa"`, `"pppa"` and `"ipppa"` stop once the
#' coefficients hardly change, or after 500 iterations. That is usually too soon
#' for the certificate.
#'
#' @section HBIC:
#' `s = "hbic"` in [coef()][predict.ppads] and [predict()][predict.ppads] picks
#' the lambda that minimises
#' \deqn{\log(RSS) + C \, df \log(\log n) \log(p) / n,}{
#'   log(RSS) + C df log(log n) log(p) / n,}
#' where \eqn{C} is `hbic.constant`, and \eqn{p} counts as at least 2. This is
#' the high-dimensional BIC of Wang, Kim and Li (2013). In the other families,
#' the deviance divided by \eqn{n} takes the place of \eqn{\log(RSS)}, and in
#' Cox's model \eqn{n} is the number of events. The scale of `weights` then
#' matters, as it does in [glm()]. If counts vary more than a Poisson model
#' allows, the chosen model is too large.
#'
#' As a model nears \eqn{n} variables its RSS goes to 0, and this criterion
#' falls without bound whatever the data. So the search covers models of up to
#' \eqn{n / \log n} variables. A stricter criterion is also computed, which
#' divides by the residual degrees of freedom in place of \eqn{n}, and so does
#' not fall in this way. If that chooses a larger model, the search extends to
#' its size.
#'
#' A variable that is only noise improves the fit more when its estimate is not
#' shrunk. So with `refit`, or with SCAD or MCP on a few dozen rows, \eqn{C = 1}
#' often lets in a few such variables. To keep them out, raise `hbic.constant`,
#' set a `threshold`, or cross-validate.
#'
#' @param x The predictors, with a row for each observation: a numeric or
#'   logical matrix, a data frame of such columns, any matrix of the Matrix
#'   package, a `big.matrix` of the bigmemory package, genotypes from
#'   [ppads_bed()], or a matrix from [ppads_distribute()]. Missing and infinite
#'   values are errors, except for missing genotypes.
#' @param y The response: a numeric vector, or a matrix or data frame with one
#'   column. Two classes (a factor, text or logical) are fitted as 0 and 1. The
#'   help of [ppads()] gives the other forms for logistic and Cox models.
#' @param family `"gaussian"` for a linear model, `"binomial"` for a logistic
#'   one, `"poisson"` or `"cox"`. [gaussian()], [binomial()] and [poisson()]
#'   with their default links mean the same. The default is `"cox"` for a `Surv`
#'   response, and otherwise `"gaussian"`.
#' @param ties For Cox's model, `"efron"` or `"breslow"`: how tied event times
#'   are treated. The default is that of [survival::coxph()]. glmnet 5.0 uses
#'   Breslow's.
#' @param cox.ties glmnet's name for `ties`.
#' @param strata For Cox's model, a vector or factor with a label for each row.
#'   Each stratum has its own baseline hazard.
#' @param cluster A vector or factor with a label for each row, for any family.
#'   Rows with the same label belong together, as the repeated measures of one
#'   person do. The coefficients do not change, but [cv.ppads()] holds out whole
#'   clusters, and [ppads_debias()] allows for dependence within them. HBIC
#'   still takes the rows as independent.
#' @param alpha Only 1 is accepted, so that glmnet scripts run. There is no
#'   elastic net.
#' @param offset A numeric vector with a value for each row, such as the log of
#'   an exposure. It is added to the linear predictor.
#' @param delta A number, at least 0: the allowance for errors in the
#'   predictors.
#' @param exclude A vector with the numbers or names of columns to leave out of
#'   every model, by setting their `penalty.factor` to `Inf`.
#' @param penalty `"l1"` (or `"lasso"`), `"scad"` or `"mcp"`.
#' @param lambda A numeric vector of values of at least 0, or `NULL` for a grid
#'   that is even on the log scale. It is sorted, largest first, and repeats are
#'   dropped.
#' @param nlambda A count, at most 10000: the length of the default grid.
#' @param lambda.min.ratio A number between 0 and 1: the end of the default
#'   grid, relative to its start. Or `"auto"`, to end it where prediction stops
#'   improving.
#' @param a A number: the concavity of SCAD (above 2, by default 3.7) or of MCP
#'   (above 1, by default 3).
#' @param penalty.factor A numeric vector with a value for each column: 0 keeps
#'   it in every model, and `Inf` leaves it out. It is not rescaled. A shorter
#'   vector with names, such as `c(age = 0)`, gives the other columns 1. The
#'   name of a formula's term covers all its columns.
#' @param weights A numeric vector of row weights, each at least 0. See
#'   [ppads_debias()] for their meaning in intervals.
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
#'   `"ipppa"` are Algorithms 1, 2 and 3 of Wu et al. (2025). Logistic,
#'   Poisson and Cox models take only `"auto"`, which is then a Newton method.
#' @param blocks How the columns are split: a number of blocks of neighbouring
#'   columns, from 1 to the number of columns, or a label for each column. Only
#'   `"ipppa"` uses it, to give each block its own step size. `"pppa"` ignores
#'   it, and gives the same result as `"ppa"`. To divide the work, use the
#'   `threads` of [ppads_control()], or [ppads_distribute()].
#' @param control A list from [ppads_control()], or a plain list of its
#'   arguments. As in glmnet, a plain list may also hold `dfmax`.
#' @param refit `TRUE` or `FALSE`: whether to add the Gauss-Dantzig selector,
#'   which is least squares, or maximum likelihood, on the variables selected at
#'   each lambda. The methods, HBIC and cross-validation then use the refitted
#'   models.
#' @param threshold A number, at least 0: the refit leaves out the penalised
#'   variables whose coefficients are no larger than this in absolute value, on
#'   the standardised scale.
#' @param hbic.constant A number, at least 0. A larger one makes HBIC choose a
#'   smaller model.
#' @param ... For a formula, the arguments of the default method. So that
#'   glmnet scripts run, its arguments are accepted where they would not change
#'   the model: `trace.it` shows a progress bar, and `thresh`, `maxit`,
#'   `parallel`, `grouped = TRUE` and `relax = FALSE` have no effect. Any other
#'   argument is an error.
#' @return A list of class `"ppads"`, which holds no copy of `x`, although a
#'   formula's environment may (see the section "Formulas"):
#'   \item{lambda}{The lambdas solved, in decreasing order.}
#'   \item{a0, beta}{The intercepts, and a sparse matrix of coefficients with a
#'     column for each lambda.}
#'   \item{df, resdev, dev.ratio, hbic}{For each lambda: the number of nonzero
#'     coefficients, the deviance, the share of the null deviance `nulldev` that
#'     is explained, and HBIC.}
#'   \item{rss}{For the linear model, the weighted residual sums of squares,
#'     which are its deviances.}
#'   \item{family, delta}{The family's name, and `delta`.}
#'   \item{dual}{A sparse matrix of dual solutions, on the standardised scale.}
#'   \item{gap, infeasibility, converged}{The certificate of each solution.}
#'   \item{iterations, algorithm}{The work done for each lambda, and by which
#'     algorithm.}
#'   \item{lambda.max}{The smallest lambda that selects nothing.}
#'   \item{stopped}{Why the path ended: `"complete"`, `"dfmax"`,
#'     `"saturated"`, `"auto"`, `"unpenalised"` if its last model is practically
#'     the unpenalised fit, or `"separated"` if the next lambda has no finite
#'     solution.}
#'   \item{lambda.floored}{Only if SCAD or MCP met separation: the first lambda
#'     at which each variable keeps a tenth of its penalty.}
#'   \item{ties, strata, nevents}{For Cox's model: the method for ties, the
#'     strata, and the number of events.}
#'   \item{cluster, nclusters}{With `cluster`: the cluster of each row, numbered
#'     from 1, and the number of clusters.}
#'   \item{mu, eta}{The values that `"ppa"`, `"pppa"` or `"ipppa"` used.}
#'   \item{refit}{With `refit = TRUE`, a list of `a0`, `beta`, `df`, `resdev`,
#'     `rss`, `dev.ratio` and `hbic` for the refitted models.}
#'
#'   Its other elements are for the use of `predict()` and the other methods.
#' @references
#' Antoniadis, A., Fryzlewicz, P. and Letue, F. (2010). The Dantzig selector in
#' Cox's proportional hazards model. *Scandinavian Journal of Statistics*, 37,
#' 531-552.
#'
#' Candes, E. and Tao, T. (2007). The Dantzig selector: statistical estimation
#' when p is much larger than n. *Annals of Statistics*, 35, 2313-2351.
#'
#' Fan, J. and Li, R. (2001). Variable selection via nonconcave penalized
#' likelihood and its oracle properties. *Journal of the American Statistical
#' Association*, 96, 1348-1360.
#'
#' James, G. M. and Radchenko, P. (2009). A generalized Dantzig selector with
#' shrinkage tuning. *Biometrika*, 96, 323-337.
#'
#' Rosenbaum, M. and Tsybakov, A. B. (2010). Sparse recovery under matrix
#' uncertainty. *Annals of Statistics*, 38, 2620-2651.
#'
#' Sorensen, O., Hellton, K. H., Frigessi, A. and Thoresen, M. (2018). Covariate
#' selection in high-dimensional generalized linear models with measurement
#' error. *Journal of Computational and Graphical Statistics*, 27, 739-749.
#'
#' Wang, L., Kim, Y. and Li, R. (2013). Calibrating nonconvex penalized
#' regression in ultra-high dimension. *Annals of Statistics*, 41, 2505-2536.
#'
#' Wu, X., Chao, Y., Liang, R., Tang, S. and Zhang, Z. (2025). Feature
#' splitting parallel algorithm for Dantzig selectors. arXiv:2504.02631.
#'
#' Zhang, C.-H. (2010). Nearly unbiased variable selection under minimax concave
#' penalty. *Annals of Statistics*, 38, 894-942.
#'
#' Zou, H. and Li, R. (2008). One-step sparse estimates in nonconcave penalized
#' likelihood models. *Annals of Statistics*, 36, 1509-1533.
#' @seealso [predict.ppads()], [plot.ppads()], [summary.ppads()], [cv.ppads()],
#'   [survfit.ppads()], [ppads_debias()].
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
#'
#' cases <- ppads(case ~ age + parity + induced + spontaneous, infert,
#'   family = "binomial"
#' )
#' coef(cases, s = 0.02)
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
                          family = c("gaussian", "binomial", "poisson", "cox"),
                          offset = NULL, delta = 0, exclude = NULL, alpha = 1,
                          ties = c("efron", "breslow"), strata = NULL,
                          cluster = NULL, cox.ties = NULL) {
  if (!missing(y)) ties <- either_ties(ties, cox.ties, family, y)
  data <- check_data(x, y, weights, offset, family, strata, ties, cluster)
  fit <- fit_path(data, plan_fit(data, environment()))
  fit$call <- light_call(match.call(), "ppads")
  fit
}
