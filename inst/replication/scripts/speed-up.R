# What splitting the columns saves in an iteration of PPPA, at the size of
# Table 3. It needs two idle cores.

# nolint start: object_usage_linter. run.R sources these files together.

speed_up_study <- function() list(speedup = list(measure = measure_speed_up))

measure_speed_up <- function(size = 5, iterations = 30, repeats = 7) {
  set.seed(3010001, "Mersenne-Twister", "Inversion", "Rejection")
  data <- dense_data(size)
  run <- function(x, maxit, ...) {
    suppressWarnings(classes = "ppads_not_converged", ppads(
      x, data$y,
      lambda = data$lambda("l1"), intercept = FALSE, standardize = FALSE,
      algorithm = "pppa",
      control = ppads_control(tol = 0, maxit = maxit, threads = 1, ...)
    ))
  }
  whole <- run(data$x, iterations + 1)
  # Taking away a fit of one iteration leaves out the start and the certificate.
  time <- function(x) {
    seconds <- function(maxit) {
      start <- Sys.time()
      fit <<- run(x, maxit, mu = whole$mu, eta = whole$eta)
      as.numeric(Sys.time() - start, units = "secs")
    }
    fit <- NULL
    each <- replicate(repeats, -seconds(1) + seconds(iterations + 1))
    list(seconds = stats::median(each) / iterations, beta = fit$beta)
  }
  on_workers <- function(count) {
    timed <- with_workers(data$x, count, time)
    data.frame(
      kind = "workers", blocks = count, seconds = timed$seconds,
      difference = max(abs(timed$beta - whole$beta)) / max(abs(whole$beta))
    )
  }
  # The first block stands for all, since they have the same size.
  alone <- function(count) {
    block <- data$x[, seq_len(ncol(data$x) / count)]
    data.frame(
      kind = "block", blocks = count, seconds = time(block)$seconds,
      difference = NA
    )
  }
  rows <- do.call(
    rbind, c(lapply(1:2, on_workers), lapply(c(1, 2, 5, 10, 20), alone))
  )
  rows[3:4] <- signif(rows[3:4], 3L)
  data.frame(rows,
    n = nrow(data$x), p = ncol(data$x), iterations, repeats,
    machine = machine_name(), version = package_version_of("ppads")
  )
}

# Calls `use` on the matrix `x`, spread over workers of one thread each.
with_workers <- function(x, count, use) {
  old <- options(socketOptions = "no-delay")
  on.exit(options(old))
  cl <- parallel::makeCluster(count,
    master = "localhost",
    rscript_args = c("-e", shQuote("options(socketOptions = 'no-delay')"))
  )
  on.exit(parallel::stopCluster(cl), add = TRUE)
  columns <- parallel::splitIndices(ncol(x), count)
  files <- tempfile(rep("block", count))
  on.exit(unlink(files), add = TRUE)
  for (k in seq_len(count)) writeBin(c(x[, columns[[k]]]), files[k])
  load <- function(k, files, n) {
    matrix(readBin(files[k], "double", file.size(files[k]) / 8), n)
  }
  # The function would otherwise take x along to every worker.
  environment(load) <- baseenv()
  parallel::clusterCall(cl, base::eval, call(".libPaths", .libPaths()))
  use(ppads_distribute(cl, count, load, files, nrow(x), threads = 1))
}

# nolint end
