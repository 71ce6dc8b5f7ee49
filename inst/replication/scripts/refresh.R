# Measures the rows of "auto" again in a stored summary. The other methods
# follow printed formulas, so a new version of ppads keeps their iterates, and
# only their times can be measured again.

# nolint start: object_usage_linter. run.R sources these files together.

refresh_experiment <- function(name, experiment, options) {
  if (!is.null(experiment$lacks)) stop(experiment$lacks, call. = FALSE)
  file <- file.path(options$refresh, paste0(name, ".csv"))
  if (is.null(experiment$fits) || !file.exists(file)) {
    stop("--refresh finds no table of fits for ", name, ".", call. = FALSE)
  }
  stored <- utils::read.csv(file)
  is_auto <- stored$method == "auto"
  if (!any(is_auto)) {
    stop("--refresh finds no row of auto in ", file, ".", call. = FALSE)
  }
  folder <- file.path(options$out, "fits", name)
  fit <- function(replicates, skipped) {
    options[c("replicates", "skip")] <- list(
      replicates, paste(skipped, collapse = ",")
    )
    run_fits(experiment, folder, options)
  }
  others <- setdiff(experiment$fits$method, "auto")
  left <- fit(max(stored$replicates[is_auto]), others)
  retimes <- is.finite(options$timed) && options$timed > 0
  if (retimes) left <- left + fit(options$timed, "auto")
  message(name, ": ", left, " fits left")
  if (left == 0) {
    fresh <- summarise_fits(experiment, folder, options$timed)
    keys <- c(names(experiment$cases), names(experiment$fits))
    exact <- fresh$method == "auto"
    stored <- replace_rows(stored, fresh[exact, ], keys)
    if (retimes) stored <- replace_times(stored, fresh[!exact, ], keys)
    write_summary(stored, file)
  }
}

# The rows of auto have shown by then that the problems are the same.
replace_times <- function(stored, fresh, keys) {
  times <- intersect(names(stored), c(
    "threads", "workers", "machine", "version", "timed",
    outer(c("seconds", "cpu_seconds"), c("", "_sd"), paste0)
  ))
  at <- match(row_keys(fresh[keys]), row_keys(stored[keys]))
  stored[at, times] <- utils::type.convert(fresh[times], as.is = TRUE)
  stored
}

# A table compares its rows, so a new row must be of the same problems.
replace_rows <- function(stored, fresh, keys) {
  at <- match(row_keys(fresh[keys]), row_keys(stored[keys]))
  # A summary's mean may be off by one in its fourth digit.
  allowed <- c(n = 0, p = 0, first_seed = 0, last_seed = 0, lambda = 1e-3)
  for (column in names(allowed)) {
    change <- abs(fresh[[column]] - stored[at, column])
    if (!isTRUE(all(change <= allowed[[column]] * stored[at, column]))) {
      stop(
        "--refresh changed nothing: `", column, "` differs between the new ",
        "fits and the stored rows.",
        call. = FALSE
      )
    }
  }
  stored[at, ] <- utils::type.convert(fresh[names(stored)], as.is = TRUE)
  stored
}

# nolint end
