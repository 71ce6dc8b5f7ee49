#' Choose the lambda of CLIME
#'
#' Fits a [ppads_clime()] path to all the data, and chooses among its lambdas by
#' cross-validation or by the stability of the graph.
#'
#' Cross-validation aims at a good precision matrix, and tends to keep many
#' weak, false edges. With \eqn{\Omega} the estimate from the other folds and
#' \eqn{S} the covariance of the held-out rows about the others' means, the
#' losses are:
#'
#' * `"likelihood"`: \eqn{tr(S \Omega) - \log\det\Omega}, which is twice the
#'   negative Gaussian log-likelihood of a row, less a constant. It is `Inf`
#'   where the estimate from any fold, or from all the data, is not positive
#'   definite, so the chosen estimate always is.
#' * `"trace"`: \eqn{tr(\Omega S \Omega) / 2 - tr(\Omega)}, the D-trace loss of
#'   Zhang and Zou (2014). It needs no determinant. With `standardize = TRUE` it
#'   is measured on the standardised variables.
#'
#' `"stars"` (Liu, Roeder and Wasserman, 2010) aims at a reproducible graph. It
#' fits subsamples of \eqn{10 \sqrt{n}} rows, or of 80% of the rows if that is
#' fewer. The instability is the mean of \eqn{2 f (1 - f)} over all pairs of
#' variables, where \eqn{f} is the share of the subsamples that join the pair.
#' It takes the last lambda before the instability passes `instability`. Most
#' pairs of a large graph are never joined, so lower that limit as \eqn{p}
#' grows.
#'
#' Folds and subsamples follow [set.seed()], and each is standardised on its
#' own rows. A column that is constant on those rows gets no edges there. A
#' lambda that is infeasible for any of them has the measure `NA`, and is not
#' chosen. There is a warning, of class `"ppads_grid_end"`, if the choice is the
#' last lambda that could be measured.
#'
#' @inheritParams ppads_clime
#' @param ... Arguments for [ppads_clime()], such as `lambda` or `perturb`.
#' @param nfolds A count, from 2 to the number of rows: the number of folds.
#' @param foldid A vector with the fold of each row, in place of random folds.
#' @param type.measure A string: `"likelihood"`, `"trace"` or `"stars"`.
#' @param subsamples A count, at least 2: the number of subsamples of StARS.
#' @param instability A number between 0 and 0.5: the limit of StARS.
#' @return A list of class `"cv.ppads_clime"`:
#'   \item{lambda, edges}{The lambdas, and the number of edges at each.}
#'   \item{cvm}{The mean loss, or the instability.}
#'   \item{name}{The name of that measure.}
#'   \item{index}{The positions of the chosen lambdas.}
#'   \item{fit}{The fit to all the data, from [ppads_clime()].}
#'
#'   After cross-validation it also has `cvsd`, `cvlo`, `cvup`, `lambda.min`,
#'   `lambda.1se` and `foldid`, as in [cv.ppads()]. After StARS it has the
#'   choice `lambda.stars`, with `subsamples` and `instability`.
#' @references Liu, H., Roeder, K. and Wasserman, L. (2010). Stability approach
#'   to regularization selection (StARS) for high dimensional graphical models.
#'   *Advances in Neural Information Processing Systems*, 23.
#'
#'   Zhang, T. and Zou, H. (2014). Sparse precision matrix estimation via lasso
#'   penalized D-trace loss. *Biometrika*, 101, 103-120.
#' @seealso [coef.cv.ppads_clime()], [plot.cv.ppads_clime()].
#' @examples
#' # A chain: each variable depends on the one before it
#' set.seed(1)
#' x <- ppads_simulate(200, 30, rho = 0.5)$x
#' cv <- cv.ppads_clime(x)
#' cv
#' plot(cv)
#'
#' stable <- cv.ppads_clime(x, type.measure = "stars", instability = 0.02)
#' head(tidy(stable))
#' plot(stable, type = "graph")
#' @export
cv.ppads_clime <- function(x, ..., # nolint: object_name_linter.
                           nfolds = 5, foldid = NULL,
                           type.measure = c("likelihood", "trace", "stars"),
                           subsamples = 20, instability = 0.05,
                           control = ppads_control()) {
  if (missing(x) || "covariance" %in% ...names()) {
    refuse("Resampling needs the rows: give `x`, and no `covariance`.")
  }
  x <- clime_design(x)
  n <- design_dim(x)[1L]
  control <- check_control(control)
  measure <- check_choice(
    type.measure, "type.measure", c(names(clime_losses), "stars")
  )
  check_measure_arguments(measure, names(match.call()))
  if (measure == "stars") {
    subsamples <- check_count(subsamples, "subsamples", from = 2L)
    limit <- check_number(instability, "instability", above = 0, below = 0.5)
    if (n < 3L) refuse("StARS needs at least 3 rows.")
  } else {
    if (missing(nfolds)) nfolds <- min(nfolds, n)
    # With no response to balance, the folds are those of a constant one.
    rows <- check_data(x, numeric(n), NULL)
    foldid <- check_folds(foldid, nfolds, rows, measure)$id
  }

  # One warning will cover this fit and the resamples.
  fit <- suppressWarnings(
    ppads_clime(x, ..., control = control),
    classes = "ppads_not_converged"
  )
  cv <- if (measure == "stars") {
    choose_by_stability(fit, x, subsamples, limit, control)
  } else {
    choose_by_loss(fit, x, foldid, measure, control)
  }
  call <- clime_call(match.call(), "cv.ppads_clime")
  fit$call <- call[!names(call) %in% unlist(measure_arguments)]
  fit$call[[1L]] <- as.name("ppads_clime")
  warn_last_measured(cv$cvm, cv$index[[1L]], fit)
  structure(
    c(
      fit[c("lambda", "edges")], cv,
      list(fit = fit, call = call, format_version = format_version)
    ),
    class = "cv.ppads_clime"
  )
}

measure_arguments <- list(
  both = "type.measure", folds = c("nfolds", "foldid"),
  stars = c("subsamples", "instability")
)

#' Refuse the arguments of the other way to choose
#'
#' @param measure A string.
#' @param given A character vector: the names of the arguments in the call.
#' @noRd
check_measure_arguments <- function(measure, given) {
  other <- measure_arguments[[if (measure == "stars") "folds" else "stars"]]
  idle <- intersect(given, other)
  if (length(idle)) {
    refuse(
      quoted(idle[1L], "`"), " does not apply with `type.measure = \"",
      measure, "\"`."
    )
  }
}

# Each loss takes a fold's entries with their `scale`, the centred held-out
# rows `z` divided by the `units` that the loss is measured in, and those units.
clime_losses <- list(
  likelihood = list(
    name = "Likelihood loss",
    loss = function(entries, scale, z, units) {
      log_det <- log_determinant(entries, scale)
      if (is.na(log_det)) {
        return(Inf)
      }
      image <- as.matrix(z %*% symmetric_matrix(entries, scale / units))
      sum(z * image) / nrow(z) - log_det
    }
  ),
  trace = list(
    name = "Trace loss",
    loss = function(entries, scale, z, units) {
      omega <- symmetric_matrix(entries, scale / units)
      sum(as.matrix(z %*% omega)^2) / (2 * nrow(z)) - sum(Matrix::diag(omega))
    }
  )
)

#' Solve a fit's lambdas on resamples, one resample in memory at a time
#'
#' @param fit A `"ppads_clime"`.
#' @param x A design.
#' @param samples A list of logical vectors that mark the rows of each.
#' @param control A list from `ppads_control()`.
#' @param summarise A function of a path from `solve_clime()` and its rows,
#'   which returns a vector or list with an element for each lambda of the path.
#' @return A list of those, cut to the lambdas that are feasible for all.
#' @noRd
over_resamples <- function(fit, x, samples, control, summarise) {
  input <- list(x = x, names = names(fit$scale), p = length(fit$scale))
  settings <- fit$settings
  settings$lambda <- fit$lambda
  certified <- c("converged", "gap", "infeasibility")
  certificates <- list(fit[certified])
  summaries <- vector("list", length(samples))
  for (k in seq_along(samples)) {
    path <- solve_clime(input, settings, control, samples[[k]])
    if (length(path$lambda) == 0L) {
      refuse(
        "No value of `lambda` is feasible on every resample, since each has ",
        "fewer rows. Use larger lambdas, or a positive `perturb`."
      )
    }
    # What is infeasible here cannot be chosen, so the others need not try it.
    settings$lambda <- path$lambda
    certificates[[k + 1L]] <- path[certified]
    summaries[[k]] <- summarise(path, samples[[k]])
  }
  warn_unconverged(certificates, clime_advice)
  lapply(summaries, `[`, seq_along(settings$lambda))
}

#' @param foldid An integer vector.
#' @param measure A name in `clime_losses`.
#' @inheritParams over_resamples
#' @noRd
choose_by_loss <- function(fit, x, foldid, measure, control) {
  units <- unname(fit$scale)
  held_out_loss <- function(path, training) {
    z <- design_columns(x, seq_along(units), which(!training))
    z <- t(z) - path$centre
    # A column that is constant in training has its spread in the other rows.
    spread <- sqrt(rowSums(z[path$constant, , drop = FALSE]^2) / fit$nobs)
    scale <- replace(path$scale, path$constant, spread)
    z <- t(z / units)
    vapply(path$beta, function(beta) {
      clime_losses[[measure]]$loss(smaller_of_pairs(beta), scale, z, units)
    }, 1)
  }
  training <- lapply(seq_len(max(foldid)), `!=`, foldid)
  losses <- over_resamples(fit, x, training, control, held_out_loss)
  losses <- do.call(cbind, lapply(losses, `[`, seq_along(fit$lambda)))
  if (measure == "likelihood") {
    losses[!fit$positive.definite & !is.na(losses)] <- Inf
  }
  share <- tabulate(foldid) / length(foldid)
  cvm <- drop(losses %*% share)
  if (!any(is.finite(cvm))) {
    refuse(
      "At no lambda is the estimate positive definite in every fold, so the ",
      "likelihood cannot choose. Use larger lambdas, or ",
      "`type.measure = \"trace\"`."
    )
  }
  cvsd <- sqrt(drop((losses - cvm)^2 %*% share) / (length(share) - 1L))
  cvsd[!is.finite(cvm)] <- NA
  best <- which.min(cvm)
  index <- c(min = best, "1se" = which(cvm <= cvm[best] + cvsd[best])[1L])
  list(
    cvm = cvm, cvsd = cvsd, cvlo = cvm - cvsd, cvup = cvm + cvsd,
    lambda.min = fit$lambda[best], lambda.1se = fit$lambda[index[["1se"]]],
    index = index,
    name = stats::setNames(clime_losses[[measure]]$name, measure),
    foldid = foldid
  )
}

#' StARS
#'
#' @param count A count: the number of subsamples.
#' @param limit A number: the most instability.
#' @inheritParams over_resamples
#' @noRd
choose_by_stability <- function(fit, x, count, limit, control) {
  n <- fit$nobs
  p <- as.double(length(fit$scale))
  size <- floor(min(10 * sqrt(n), 0.8 * n))
  check_memory(4 * n * count, "the subsamples")
  samples <- lapply(seq_len(count), function(k) {
    replace(logical(n), sample.int(n, size), TRUE)
  })
  pairs <- over_resamples(fit, x, samples, control, function(path, rows) {
    lapply(lapply(path$beta, smaller_of_pairs), function(entries) {
      (entries$j * p + entries$i)[entries$i != entries$j]
    })
  })
  instability <- vapply(seq_along(pairs[[1L]]), function(step) {
    joined <- unlist(lapply(pairs, `[[`, step))
    share <- tabulate(match(joined, unique(joined))) / count
    sum(2 * share * (1 - share)) / choose(p, 2)
  }, 1)
  # A nearly full graph is stable again, and must not be chosen for that.
  best <- sum(cummax(instability) <= limit)
  if (best == 0L) {
    caution(
      "The instability is above ", limit, " from the first lambda on, which ",
      "is taken. Raise `instability`, or give `lambda` larger values.",
      class = "ppads_grid_end"
    )
    best <- 1L
  }
  list(
    cvm = instability[seq_along(fit$lambda)], lambda.stars = fit$lambda[best],
    index = c(stars = best), name = c(stars = "Instability"),
    subsamples = count, instability = limit
  )
}

#' Warn if a better lambda may lie below the last that could be measured
#'
#' @param measured A double vector with a value, or `NA`, for each lambda.
#' @param best A position in it.
#' @param fit A `"ppads_clime"`.
#' @noRd
warn_last_measured <- function(measured, best, fit) {
  count <- length(measured)
  if (count == 1L || !is.na(measured[best + 1L]) || fit$lambda[best] == 0) {
    return(invisible())
  }
  advice <- if (best < count || !is.na(fit$lambda.infeasible)) {
    "The next is infeasible; a positive `perturb` lets the path go on."
  } else if (is.null(fit$settings$lambda)) {
    "Lower `lambda.min.ratio`."
  } else {
    "Give `lambda` smaller values."
  }
  caution(
    "The choice, lambda = ", signif(fit$lambda[best], 4L), ", is the last ",
    "that was measured, so a better one may lie beyond it. ", advice,
    class = "ppads_grid_end"
  )
}
