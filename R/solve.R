#' Solve a Dantzig problem given as a matrix and a vector
#'
#' For each lambda, minimises \eqn{\sum_j w_j |\beta_j|} subject to
#' \eqn{|A\beta - b|_j \le \lambda \, bound_j} for every \eqn{j}. This is the
#' linear program behind CLIME, sparse discriminant analysis, debiasing and
#' sparse vector autoregression. It is solved exactly, by the simplex method of
#' [ppads()], and has the same certificate. Nothing is centred or scaled.
#'
#' If `A` is singular, small lambdas may have no feasible point. The feasible
#' ones are then returned, with a warning that gives the smallest feasible
#' lambda. It is an error if every lambda is infeasible for every column of `b`.
#' Both conditions have the class `"ppads_infeasible"` and the element
#' `lambda.feasible`.
#'
#' @param A A symmetric numeric matrix, which may be singular or indefinite. A
#'   matrix of the Matrix package is made dense.
#' @param b A numeric vector with a value for each row of `A`, or a matrix of
#'   such columns, which are solved in parallel.
#' @param lambda A numeric vector of values of at least 0. It is sorted, largest
#'   first, and repeats are dropped.
#' @param weights A numeric vector: the weight \eqn{w_j} of each coefficient in
#'   the objective. 0 leaves it unpenalised, and `Inf` fixes it at zero. One
#'   value serves for all.
#' @param bound A numeric vector: each constraint's multiple of lambda. 0 makes
#'   it an equality, and `Inf` drops it. One value serves for all.
#' @param control A list from [ppads_control()], of which `tol`, `maxit`,
#'   `threads` and `progress` apply.
#' @param object,x A result of `ppads_solve()`.
#' @param s A numeric vector of lambdas that were solved, by default all of
#'   them. If `b` was a matrix of several columns, it must be a single lambda.
#' @param ... Not used.
#' @return For a vector `b`, a list of class `"ppads_solution"`:
#'   \item{lambda}{The feasible lambdas, in decreasing order.}
#'   \item{beta, dual}{Sparse matrices of the primal and dual solutions, with a
#'     column for each lambda.}
#'   \item{df}{The number of nonzero coefficients.}
#'   \item{gap, infeasibility, converged, iterations, algorithm}{As in
#'     [ppads()].}
#'   \item{lambda.feasible}{The smallest feasible lambda if some of `lambda` lie
#'     below it, and otherwise `NA`.}
#'
#'   For a matrix `b`, a list of class `"ppads_solutions"` that holds one such
#'   solution for each column of `b`. Use `[[` to get one of them. `$` collects
#'   the same element from all of them, side by side, so with one lambda `$beta`
#'   has a column for each column of `b`. A column has `NA` at a lambda that is
#'   feasible only for other columns.
#'
#'   `coef()` returns a sparse matrix with a column for each of `s`, or for each
#'   column of a matrix `b`.
#' @examples
#' s <- cor(mtcars)
#' path <- ppads_solve(s[-1, -1], s[-1, 1], lambda = c(0.5, 0.2, 0.05))
#' path
#' coef(path)
#'
#' # The columns of CLIME's estimate of a precision matrix
#' columns <- ppads_solve(s, diag(11), lambda = 0.3)
#' coef(columns)
#' @export
ppads_solve <- function(A, b, lambda, # nolint: object_name_linter.
                        weights = 1, bound = 1, control = ppads_control()) {
  a <- check_symmetric(A)
  p <- nrow(a)
  targets <- check_finite_matrix(b, "b")
  if (nrow(targets) != p) {
    refuse(
      "`b` must have a value for each of the ", counted(p, "row"), " of `A`, ",
      "but has ", nrow(targets), "."
    )
  }
  if (missing(lambda)) refuse("`lambda` is missing: give one or more values.")
  labels <- if (is.null(colnames(a))) rownames(a) else colnames(a)
  check_name_order(rownames(targets), labels, "b")
  check_name_order(names(weights), labels, "weights")
  check_name_order(names(bound), labels, "bound")
  settings <- list(
    lambda = check_lambda(lambda),
    weights = check_row_factors(weights, "weights", p),
    bound = check_row_factors(bound, "bound", p),
    algorithm = "simplex"
  )
  paths <- solve_general(a, targets, settings, check_control(control))
  several <- length(dim(b)) == 2L
  report_infeasible(paths, several)
  warn_unconverged(paths, paste(
    "If `maxit` did not stop it, `A` is too ill-conditioned for this lambda:",
    "raise `lambda`, or `tol` in `ppads_control()`."
  ))

  steps <- step_names(settings$lambda)
  solutions <- lapply(paths, function(path) {
    for (name in c("beta", "dual")) {
      path[[name]] <- with_dimnames(
        sparse_columns(path[[name]], p),
        list(labels, steps[seq_along(path$lambda)])
      )
    }
    names(path)[names(path) == "least_lambda"] <- "lambda.feasible"
    structure(path, class = "ppads_solution")
  })
  if (!several) {
    return(solutions[[1L]])
  }
  structure(solutions, names = colnames(targets), class = "ppads_solutions")
}

#' A base double matrix of finite numbers; a vector becomes one column
#'
#' @param value Any object.
#' @param arg A string: the argument's name.
#' @noRd
check_finite_matrix <- function(value, arg) {
  value <- as_design(value, arg)
  size <- design_dim(value)
  if (any(size == 0L)) refuse("`", arg, "` is empty.")
  if (!is.matrix(value) || !is.double(value)) {
    value <- structure(
      design_columns(value, seq_len(size[2L])),
      dimnames = dimnames(value)
    )
  }
  if (!all(is.finite(c(min(value), max(value))))) {
    at <- arrayInd(which(!is.finite(value))[1L], size)
    refuse(
      "`", arg, "` has a missing or infinite value in row ", at[1L],
      if (size[2L] > 1L) paste(", column", at[2L]), "."
    )
  }
  value
}

#' Check `A`, and average away an asymmetry that is only rounding error
#'
#' @param a Any object.
#' @param arg A string: the argument's name.
#' @noRd
check_symmetric <- function(a, arg = "A") {
  a <- check_finite_matrix(a, arg)
  if (nrow(a) != ncol(a)) {
    refuse("`", arg, "` must be square, but is ", nrow(a), " by ", ncol(a), ".")
  }
  skew <- abs(t(a) - a)
  if (max(skew) == 0) {
    return(a)
  }
  # Each entry has its own scale: a large variable must not excuse a small one.
  size <- pmax(abs(a), tcrossprod(sqrt(abs(diag(a)))))
  worst <- which(skew > 1e-10 * size)[1L]
  if (!is.na(worst)) {
    at <- arrayInd(worst, dim(a))
    refuse(
      "`", arg, "` must be symmetric, but ", arg, "[", at[1L], ", ", at[2L],
      "] differs from ", arg, "[", at[2L], ", ", at[1L], "] by ",
      signif(skew[worst], 3L), "."
    )
  }
  a / 2 + t(a) / 2
}

#' @param value Any object.
#' @param arg A string: the argument's name.
#' @param p A count: the rows of `A`.
#' @noRd
check_row_factors <- function(value, arg, p) {
  value <- check_nonnegative(value, arg, infinite = TRUE)
  if (!length(value) %in% c(1L, p)) {
    refuse(
      "`", arg, "` has ", counted(length(value), "value"), ", but `A` has ",
      counted(p, "row"), ": give one for each, or one for all."
    )
  }
  rep_len(value, p)
}

#' Warn of the lambdas that have no feasible point, or stop if none has one
#'
#' @param paths A list from `solve_general()`.
#' @param several A flag: whether `b` is a matrix.
#' @noRd
report_infeasible <- function(paths, several) {
  least <- vapply(paths, `[[`, 1, "least_lambda")
  cut <- which(!is.na(least))
  if (length(cut) == 0L) {
    return(invisible())
  }
  where <- if (several) {
    paste0(
      " for ", counted(length(cut), "column"), " of `b` (", quoted(cut, ""), ")"
    )
  }
  needed <- max(least[cut])
  limit <- if (is.finite(needed)) {
    # Rounded up, so that the number shown can be used.
    unit <- 10^(floor(log10(needed)) - 6)
    paste0(
      "The smallest feasible lambda", if (several) " for all columns at once",
      " is ", format(ceiling(needed / unit) * unit, digits = 7L), "."
    )
  } else {
    "The constraints with `bound` 0 cannot be met at any lambda."
  }
  if (all(lengths(lapply(paths, `[[`, "lambda")) == 0L)) {
    stop(errorCondition(
      paste0("No value of `lambda` is feasible", where, ". ", limit),
      lambda.feasible = least, class = c("ppads_infeasible", "ppads_error")
    ))
  }
  warning(warningCondition(
    paste0("Infeasible values of `lambda` were left out", where, ". ", limit),
    lambda.feasible = least, class = c("ppads_infeasible", "ppads_warning")
  ))
}
