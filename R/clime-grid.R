# Carrying the default grid of CLIME on until a lambda can be chosen.
#
# A "tuner" is a way to choose, as a list of functions:
#
# score       function(fit, resample): a matrix with a row for each lambda of
#             the fit, of NA where some resample has no solution. `resample` is
#             `over_resamples()`, given its `samples` and `summarise`.
# is_settled  function(fit, scores, at_zero): whether smaller lambdas would not
#             matter. `at_zero` is the row of scores at lambda 0, or `NULL`.
# is_spoilt   function(fit, scores): whether the grid ended in the rise that
#             `is_loss_settled()` describes, which leaves only the empty graph.
# choose      function(fit, scores): the elements of the result.

# A rise of the loss is clear once lambda has fallen by this factor.
clear_ratio <- 1.25

# Up to this many variables, even lambda 0 takes only a moment.
few_variables <- 100L

#' Score a fit's lambdas, and smaller ones if its grid is the default
#'
#' @param fit A `"ppads_clime"`.
#' @param x A design.
#' @param tuner A tuner.
#' @param control A list from `ppads_control()`.
#' @return A list: the `fit`, which may be longer, its `scores`, and the reason
#'   for its `end`: `"given"`, `"settled"`, `"infeasible"` or `"uncertified"`.
#' @noRd
score_grid <- function(fit, x, tuner, control) {
  input <- list(
    x = x, names = names(fit$scale), p = length(fit$scale), nobs = fit$nobs
  )
  report <- resample_progress(control)
  score <- function(part) {
    certificates <- NULL
    scores <- tuner$score(part, function(samples, summarise) {
      solved <- over_resamples(part, input, samples, control, summarise, report)
      certificates <<- solved$certificates
      solved$summaries
    })
    list(scores = scores, certificates = certificates)
  }
  first <- score(fit)
  scores <- first$scores
  if (anyNA(scores[1L, ])) {
    refuse(
      "No value of `lambda` is feasible on every resample, since each has ",
      "fewer rows. Use larger lambdas, or a positive `perturb`."
    )
  }
  warn_unconverged(first$certificates, clime_advice)
  is_default <- is.null(fit$settings$lambda) &&
    !is.null(fit$settings$grid_end) && fit$settings$nlambda > 1L
  if (!is_default) {
    return(list(fit = fit, scores = scores, end = "given"))
  }
  stretch <- function(lambda) score_stretch(fit, lambda, input, control, score)
  extend_grid(
    fit, scores, tuner, stretch,
    at_zero = if (input$p <= few_variables) stretch(0)$scores
  )
}

#' @param scores A matrix: those of the fit.
#' @param stretch A function of lambdas, which calls `score_stretch()`.
#' @param at_zero For the tuner. It is computed only if that asks for it.
#' @inherit score_grid params return
#' @noRd
extend_grid <- function(fit, scores, tuner, stretch, at_zero) {
  ended <- function(end) list(fit = fit, scores = scores, end = end)
  while (!tuner$is_settled(fit, scores, at_zero)) {
    if (anyNA(scores) || !is.na(fit$lambda.infeasible)) {
      return(ended("infeasible"))
    }
    more <- stretch(next_lambdas(fit$lambda, length(fit$scale)))
    if (is.null(more)) {
      return(ended("uncertified"))
    }
    fit <- joined_clime(fit, more$fit)
    scores <- rbind(scores, more$scores)
  }
  ended("settled")
}

#' The `fit` and `scores` of more lambdas, or `NULL` if they are too small
#'
#' @param lambda A decreasing double vector, or `NULL`.
#' @param input A list as from `clime_input()`.
#' @param score A function of a fit, which returns its `scores` and the
#'   `certificates` of all that was solved.
#' @inheritParams score_grid
#' @noRd
score_stretch <- function(fit, lambda, input, control, score) {
  if (is.null(lambda)) {
    return(NULL)
  }
  settings <- fit$settings
  settings$lambda <- lambda
  more <- new_clime(solve_clime(input, settings, control), input, settings)
  scored <- if (length(more$lambda)) score(more)
  if (all(unlist(lapply(scored$certificates, `[[`, "converged")))) {
    list(fit = more, scores = scored$scores)
  }
}

#' The next stretch of a grid, or `NULL` once it is as good as 0
#'
#' Small lambdas cost the most, so with many variables a stretch is just long
#' enough to show a rise. The steps of a fine grid widen, lest it take hundreds
#' to get anywhere.
#'
#' @param lambda A decreasing double vector of two or more.
#' @param p A count: the number of variables.
#' @noRd
next_lambdas <- function(lambda, p) {
  last <- lambda[length(lambda)]
  if (last < 1e-6 * lambda[1L]) {
    return(NULL)
  }
  step <- log(lambda[length(lambda) - 1L] / last)
  step <- max(step, min(1.5 * step, log(2) / 5))
  ratio <- if (p <= few_variables) 1.9 else clear_ratio
  last * exp(-step * seq_len(min(5, ceiling(log(ratio) / step))))
}

#' @param fit,more Fits of one problem, the second at smaller lambdas.
#' @noRd
joined_clime <- function(fit, more) {
  along <- c("lambda", "edges", "positive.definite", "log.det", "beta", "dual")
  for (name in along) fit[[name]] <- c(fit[[name]], more[[name]])
  for (name in c("gap", "infeasibility", "converged")) {
    fit[[name]] <- cbind(fit[[name]], more[[name]])
    colnames(fit[[name]]) <- step_names(fit$lambda)
  }
  fit$lambda.infeasible <- more$lambda.infeasible
  fit
}

#' Solve a fit's lambdas on resamples, one resample in memory at a time
#'
#' @param input A list as from `clime_input()`.
#' @param samples A list of logical vectors that mark the rows of each.
#' @param summarise A function of a path from `solve_clime()` and its rows,
#'   which returns a vector or list with an element for each lambda of the path.
#' @param report A function from `resample_progress()`.
#' @inheritParams score_grid
#' @return A list: those `summaries`, cut to the lambdas that are feasible for
#'   all, and the `certificates` of the fit and of the resamples.
#' @noRd
over_resamples <- function(fit, input, samples, control, summarise, report) {
  settings <- fit$settings
  settings$lambda <- fit$lambda
  certified <- c("converged", "gap", "infeasibility")
  certificates <- list(fit[certified])
  summaries <- vector("list", length(samples))
  for (k in seq_along(samples)) {
    report(min(settings$lambda), k, length(samples))
    path <- solve_clime(input, settings, control, samples[[k]])
    # What is infeasible here cannot be chosen, so the others need not try it.
    settings$lambda <- path$lambda
    if (length(path$lambda) == 0L) break
    certificates[[k + 1L]] <- path[certified]
    summaries[[k]] <- summarise(path, samples[[k]])
  }
  list(
    summaries = lapply(summaries, `[`, seq_along(settings$lambda)),
    certificates = certificates
  )
}

#' Start a progress bar over all resamples, which ends with the caller
#'
#' The bar of a single path shows only if that path takes seconds by itself.
#'
#' @inheritParams score_grid
#' @param frame The environment of the caller.
#' @return A function of the last `lambda`, and of resample `k` of `count`.
#' @noRd
resample_progress <- function(control, frame = parent.frame()) {
  if (!isTRUE(control$progress)) {
    return(function(lambda, k, count) NULL)
  }
  bar <- cli::cli_progress_bar(
    format = "{cli::pb_spin} {cli::pb_status} | {cli::pb_elapsed}",
    .envir = frame
  )
  function(lambda, k, count) {
    cli::cli_progress_update(id = bar, status = paste0(
      "Down to lambda ", rough(lambda), ": resample ", k, " of ", count
    ))
  }
}
