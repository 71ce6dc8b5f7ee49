# Turns the saved fits of an experiment into a data frame: a row for each case
# and method, with the mean and standard deviation of each measure.

# nolint start: object_usage_linter. run.R sources these files together.

summarise_fits <- function(experiment, folder, timed) {
  files <- list.files(folder, "[.]rds$", full.names = TRUE)
  if (length(files) == 0L) {
    return(NULL)
  }
  results <- with_distances(lapply(files, readRDS))
  place <- function(field, rows) {
    keys <- vapply(results, function(one) row_keys(one[[field]]), "")
    match(keys, row_keys(rows))
  }
  places <- list(place("fit", experiment$fits), place("case", experiment$cases))
  groups <- split(results, places, drop = TRUE)
  do.call(rbind, lapply(groups, summarise_group, timed))
}

relative_distance <- function(estimate, best) {
  sqrt(sum((estimate - best)^2) / sum(best^2))
}

# Adds each estimate's relative distance from the "auto" one, if that was run.
with_distances <- function(results) {
  keys <- vapply(results, function(one) {
    paste(one$seed, c(one$fit$penalty, "l1")[1L])
  }, "")
  is_auto <- vapply(results, function(one) one$fit$method == "auto", NA)
  references <- results[is_auto][match(keys, keys[is_auto])]
  Map(function(one, reference) {
    best <- if (is.null(reference)) NA else reference$estimate
    one$measures[["distance"]] <- relative_distance(one$estimate, best)
    one
  }, results, references)
}

# Only the first `timed` replicates count towards the times and their machine.
summarise_group <- function(results, timed) {
  measures <- do.call(rbind, lapply(results, `[[`, "measures"))
  seeds <- vapply(results, `[[`, 0, "seed")
  is_timed <- rank(seeds) <= timed
  measures[!is_timed, c("seconds", "cpu_seconds")] <- NA
  setting <- function(name, fits = results[is_timed]) {
    values <- lapply(fits, function(one) one$setup[[name]])
    paste(unique(values), collapse = " or ")
  }
  spread <- apply(measures, 2L, stats::sd, na.rm = TRUE)
  data.frame(
    results[[1L]]$case, results[[1L]]$fit, results[[1L]]$setup[c("n", "p")],
    as.list(vapply(c("threads", "workers", "machine"), setting, "")),
    version = setting("version", results),
    replicates = length(results), timed = sum(is_timed),
    first_seed = min(seeds), last_seed = max(seeds),
    t(signif(colMeans(measures, na.rm = TRUE), 4L)),
    t(stats::setNames(signif(spread, 3L), paste0(names(spread), "_sd"))),
    row.names = NULL
  )
}

# nolint end
