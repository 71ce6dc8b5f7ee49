# Choosing the lambda of CLIME by the stability of the graph.

#' The tuner of StARS, whose one column of scores is the instability
#'
#' @param n A count: the number of rows.
#' @param count A count: the number of subsamples.
#' @param limit A number: the most instability.
#' @noRd
stability_tuner <- function(n, count, limit) {
  size <- floor(min(10 * sqrt(n), 0.8 * n))
  check_memory(4 * n * count, "the subsamples")
  samples <- lapply(seq_len(count), function(k) {
    replace(logical(n), sample.int(n, size), TRUE)
  })
  list(
    score = function(fit, resample) cbind(instability(fit, samples, resample)),
    is_settled = function(fit, scores, at_zero) {
      any(scores > limit, na.rm = TRUE) ||
        max(fit$edges) == choose(length(fit$scale), 2)
    },
    is_spoilt = function(fit, scores) FALSE,
    choose = function(fit, scores) {
      choose_by_stability(fit, scores[, 1L], count, limit)
    }
  )
}

#' @param fit A `"ppads_clime"`.
#' @param samples A list of logical vectors that mark the rows of each.
#' @param resample A function, as tuners are given.
#' @noRd
instability <- function(fit, samples, resample) {
  p <- as.double(length(fit$scale))
  pairs <- resample(samples, function(path, rows) {
    lapply(lapply(path$beta, smaller_of_pairs), function(entries) {
      (entries$j * p + entries$i)[entries$i != entries$j]
    })
  })
  feasible <- vapply(seq_along(pairs[[1L]]), function(step) {
    joined <- unlist(lapply(pairs, `[[`, step))
    share <- tabulate(match(joined, unique(joined))) / length(samples)
    sum(2 * share * (1 - share)) / choose(p, 2)
  }, 1)
  feasible[seq_along(fit$lambda)]
}

#' @param measured A double vector from `instability()`.
#' @inheritParams stability_tuner
#' @inheritParams instability
#' @noRd
choose_by_stability <- function(fit, measured, count, limit) {
  # A nearly full graph is stable again, and must not be chosen for that.
  best <- sum(cummax(measured) <= limit, na.rm = TRUE)
  if (best == 0L) {
    caution(
      "The instability is above ", limit, " from the first lambda on, which ",
      "is taken. Raise `instability`, or give `lambda` larger values.",
      class = "ppads_grid_end"
    )
    best <- 1L
  }
  list(
    cvm = measured, lambda.stars = fit$lambda[best],
    index = c(stars = best), name = c(stars = "Instability"),
    subsamples = count, instability = limit
  )
}
