# Measures the rows of "auto" again in a stored summary. The other methods
# follow printed formulas, so a new version of ppads keeps their iterates.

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
  options$replicates <- max(stored$replicates[is_auto])
  options$skip <- paste(setdiff(experiment$fits$method, "auto"), collapse = ",")
  folder <- file.path(options$out, "fits", name)
  left <- run_fits(experiment, folder, options)
  message(name, ": ", left, " fits left")
  if (left == 0) {
    fresh <- summarise_fits(experiment, folder, options$timed)
    keys <- c(names(experiment$cases), names(experiment$fits))
    fresh <- fresh[fresh$method == "auto", ]
    write_summary(replace_rows(stored, fresh, keys), file)
  }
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
