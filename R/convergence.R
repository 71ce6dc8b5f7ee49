#' Warn once if any solution misses its certificate
#'
#' @param paths A list of paths or fits, each with `converged`, `gap`,
#'   `infeasibility`, `iterations` and `algorithm`.
#' @param advice A string, or `NULL` for the advice that suits the cause.
#' @param maxit The user's limit on iterations, or `NULL`.
#' @noRd
warn_unconverged <- function(paths, advice = NULL, maxit = NULL) {
  field <- function(name) unlist(lapply(paths, `[[`, name))
  missed <- !field("converged")
  if (!any(missed)) {
    return(invisible())
  }
  worst <- function(name) rough(max(field(name)[missed]))
  if (is.null(advice)) {
    causes <- miss_causes(field("algorithm"), field("iterations"), maxit)
    advice <- paste(convergence_advice[unique(causes[missed])], collapse = " ")
  }
  caution(
    sum(missed), " of ", counted(length(missed), "solution"), " did not ",
    "converge: the certificate is not met, with a duality gap of up to ",
    worst("gap"), " and infeasibility of up to ", worst("infeasibility"), ". ",
    advice,
    class = "ppads_not_converged"
  )
}

#' Why each solution would have missed: a name in `convergence_advice`
#'
#' @param algorithm A character vector.
#' @param iterations An integer vector.
#' @inheritParams warn_unconverged
#' @noRd
miss_causes <- function(algorithm, iterations, maxit) {
  finished <- algorithm == "simplex" & iterations < min(maxit, Inf)
  certified <- algorithm %in% c("simplex", "restarted")
  ifelse(finished, "rounding", ifelse(certified, "maxit", "paper"))
}

convergence_advice <- c(
  maxit = paste(
    "Raise `maxit` or `tol` in `ppads_control()`, end the path at a larger",
    "lambda, or try another `algorithm`."
  ),
  rounding = paste(
    "The cause is rounding error, which more iterations cannot remove: the",
    "selected columns are nearly collinear, or lambda or `tol` is very small.",
    "Centre variables before forming their products or powers, end the path at",
    "a larger lambda, or accept this accuracy by raising `tol` in",
    "`ppads_control()`."
  ),
  paper = paste(
    "The paper's stopping rule (a small step, or `maxit` iterations) usually",
    "does not meet it. For a certified solution, use",
    "`ppads(algorithm = \"auto\")`; to get closer with this algorithm, lower",
    "`tol` and raise `maxit` in `ppads_control()`, and scale `y` up if the",
    "coefficients are far below 1."
  )
)
