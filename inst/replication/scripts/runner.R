# Runs an experiment one fit at a time, and saves each fit as it ends.
#
# An experiment is a list of:
#   cases       a data frame, with a row for each kind of data set
#   fits        a data frame, with a row for each fit to a data set: `method`,
#               and optionally `penalty`, `blocks`, `mu` or `step` (mu as a
#               multiple of a unit), `tol` and `maxit`
#   replicates  the default number of data sets for each case
#   seed        replicate r of case i is drawn after set.seed(seed + 1e4 i + r)
#   draw        a function of a case. It returns a list of `x`, `y`, `lambda` (a
#               function of the penalty), `score` (a function of the estimate),
#               and optionally `groups` (labels to use as the blocks) and `unit`
#               (of `step`)
#   lacks       NULL, or a sentence that says why it cannot run
#
# One that is no table of fits has only `lacks` and `measure`, a function that
# returns its results as a data frame.

# nolint start: object_usage_linter. run.R sources these files together.

parse_options <- function(arguments) {
  options <- list(
    replicates = NULL, seconds = Inf, threads = NULL, workers = 1, timed = Inf,
    out = "ppads-replication", skip = "", refresh = NULL, leukemia = NULL,
    supermarket = NULL
  )
  for (argument in arguments) {
    name <- sub("^--([^=]*)=.*", "\\1", argument)
    if (!name %in% names(options)) {
      stop("Unknown option ", argument, ". See README.md.", call. = FALSE)
    }
    value <- sub("^[^=]*=", "", argument)
    if (name %in% c("replicates", "seconds", "threads", "workers", "timed")) {
      least <- if (name == "timed") 0 else 1
      if (!grepl("^[0-9]+$", value) || as.numeric(value) < least) {
        stop(
          "--", name, " must be a whole number of at least ", least, ".",
          call. = FALSE
        )
      }
      value <- as.numeric(value)
    }
    options[[name]] <- value
  }
  options
}

run_experiment <- function(name, experiment, options) {
  if (!is.null(experiment$lacks)) stop(experiment$lacks, call. = FALSE)
  results <- if (is.null(experiment$measure)) {
    folder <- file.path(options$out, "fits", name)
    message(name, ": ", run_fits(experiment, folder, options), " fits left")
    summarise_fits(experiment, folder, options$timed)
  } else {
    experiment$measure()
  }
  if (!is.null(results)) {
    dir.create(options$out, recursive = TRUE, showWarnings = FALSE)
    write_summary(results, file.path(options$out, paste0(name, ".csv")))
  }
}

write_summary <- function(results, file) {
  utils::write.csv(results, file, row.names = FALSE, na = "")
}

# Makes the fits that `folder` lacks, and returns how many are still left.
run_fits <- function(experiment, folder, options) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  tasks <- expand.grid(
    case = seq_len(nrow(experiment$cases)),
    replicate = seq_len(c(options$replicates, experiment$replicates)[1L])
  )
  left <- parallel::mclapply(
    seq_len(nrow(tasks)),
    function(at) run_data_set(experiment, tasks[at, ], folder, options),
    mc.cores = options$workers
  )
  if (!all(vapply(left, is.numeric, NA))) {
    stop("A worker failed: ", Find(Negate(is.numeric), left), call. = FALSE)
  }
  sum(unlist(left))
}

row_keys <- function(rows) do.call(paste, c(rows, sep = "-"))

data_seed <- function(experiment, case, replicate) {
  experiment$seed + 1e4 * case + replicate
}

draw_data <- function(experiment, case, seed) {
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  experiment$draw(experiment$cases[case, , drop = FALSE])
}

# Makes the missing fits of one data set, and returns how many are still left.
run_data_set <- function(experiment, task, folder, options) {
  fits <- experiment$fits
  stems <- paste(task$case, task$replicate, row_keys(fits), sep = "-")
  files <- file.path(folder, paste0(stems, ".rds"))
  wanted <- !fits$method %in% strsplit(options$skip, ",", fixed = TRUE)[[1L]]
  case <- experiment$cases[task$case, , drop = FALSE]
  seed <- data_seed(experiment, task$case, task$replicate)
  data <- NULL
  for (at in which(wanted & !file.exists(files))) {
    if (proc.time()[["elapsed"]] > options$seconds) break
    if (is.null(data)) data <- draw_data(experiment, task$case, seed)
    result <- measure_fit(data, fits[at, , drop = FALSE], options)
    result$case <- case
    result$seed <- seed
    # A run that is killed must not leave half a file.
    saveRDS(result, paste0(files[at], ".part"))
    file.rename(paste0(files[at], ".part"), files[at])
  }
  sum(wanted & !file.exists(files))
}

# The paper's model has no intercept and no standardisation.
fit_paper_model <- function(data, method, lambda, ...) {
  solve <- function(fitter, ...) {
    suppressWarnings(classes = "ppads_not_converged", fitter(
      data$x, data$y,
      lambda = lambda, intercept = FALSE, standardize = FALSE, ...
    ))
  }
  if (method %in% eval(formals(ppads_baseline)$method)) {
    solve(ppads_baseline, method = method, ...)
  } else {
    solve(ppads, algorithm = method, ...)
  }
}

# Times one fit.
measure_fit <- function(data, fit, options) {
  penalty <- c(fit$penalty, "l1")[1L]
  blocks <- c(fit$blocks, 1)[1L]
  if (blocks > 1 && !is.null(data$groups)) blocks <- data$groups
  lambda <- data$lambda(penalty)
  control <- fit_control(fit, data$unit, options$threads)
  start <- Sys.time()
  cpu_start <- proc.time()
  model <- fit_paper_model(data, fit$method, lambda,
    penalty = penalty, blocks = blocks, control = control
  )
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  # Against the seconds, this shows whether the fit had its cores to itself.
  cpu_seconds <- sum((proc.time() - cpu_start)[c("user.self", "sys.self")])
  estimate <- as.vector(model$beta)
  list(
    fit = fit,
    estimate = estimate,
    measures = c(
      lambda = lambda, data$score(estimate), nonzeros = model$df,
      iterations = model$iterations, seconds = seconds,
      cpu_seconds = cpu_seconds, gap = model$gap,
      infeasibility = model$infeasibility, certified = model$converged
    ),
    setup = data.frame(
      n = nrow(data$x), p = ncol(data$x), threads = control$threads,
      workers = options$workers, machine = machine_name(),
      version = package_version_of("ppads")
    )
  )
}

# A setting that is absent or missing in the row `fit` takes its default.
fit_control <- function(fit, unit, threads) {
  if (!is.null(fit$step)) fit$mu <- fit$step * unit
  settings <- as.list(fit)[intersect(c("mu", "tol", "maxit"), names(fit))]
  do.call(ppads_control, c(Filter(Negate(is.na), settings), threads = threads))
}

package_version_of <- function(name) format(utils::packageVersion(name))

machine_name <- function() {
  lines <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  models <- sub(".*: *", "", grep("^model name", lines, value = TRUE))
  c(models, Sys.info()[["machine"]])[1L]
}

# The lambda that a rule picks on the exact path, as a function of the penalty.
# Each penalty's path is fitted once.
tuned_lambda <- function(x, y, rule = "hbic", ...) {
  settings <- list(...,
    algorithm = "simplex", intercept = FALSE, standardize = FALSE,
    control = ppads_control(threads = 1)
  )
  # The folds are drawn now, so that a resumed run has the same ones.
  folds <- if (rule == "cv") sample(rep_len(1:10, nrow(x)))
  known <- list()
  function(penalty) {
    if (is.null(known[[penalty]])) {
      arguments <- c(alist(x, y), penalty = penalty, settings)
      known[[penalty]] <<- if (rule == "cv") {
        do.call(cv.ppads, c(arguments, list(foldid = folds)))$lambda.min
      } else {
        summary(do.call(ppads, arguments), s = "hbic")$lambda
      }
    }
    known[[penalty]]
  }
}

# nolint end
