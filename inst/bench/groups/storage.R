# Sparse and file-backed x.

# 10,000 by 500,000 at 0.1% density, with 20 true features.
sparse_matrix_design <- function(n = 10000, p = 500000) {
  set.seed(1)
  x <- Matrix::rsparsematrix(n, p, density = 0.001, rand.x = stats::rnorm)
  signal <- x[, sample.int(p, 20)] %*% rep(c(3, -3), 10)
  list(x = x, y = as.vector(signal) + stats::rnorm(n))
}

sparse_lines <- function() {
  needs("glmnet")
  data <- sparse_matrix_design()
  ours <- timed(function() ppads(data$x, data$y, dfmax = 100), budget = 4)
  theirs <- timed(function() glmnet::glmnet(data$x, data$y, dfmax = 100), 4)
  rbind(
    target_line(
      "to 100 nonzeros / glmnet", ours$seconds, theirs$seconds, 1,
      quality = own_certificate(ours$value)
    ),
    memory_line(
      "extra memory / x", fit_in_new_process(data, dfmax = 100)$extra,
      as.numeric(utils::object.size(data$x)), NA
    )
  )
}

# The paper's sparse design in a file. What `folder` holds of it is reused.
file_design <- function(folder, n = 1000, p = 1000000, chunk = 10000) {
  descriptor <- file.path(folder, "design.desc")
  if (!file.exists(descriptor)) {
    bigmemory::filebacked.big.matrix(
      n, p,
      backingpath = folder, backingfile = "design.bin",
      descriptorfile = basename(descriptor)
    )
  }
  x <- bigmemory::attach.big.matrix(descriptor)
  for (before in seq(0, p - 1, by = chunk)) {
    if (x[n, before + chunk] != 0) next
    set.seed(before)
    block <- ppads_simulate(n, chunk, rho = 0.5)$x
    if (before > 0) {
      # Restart the chain from the last chunk; 60 columns on, no trace is left.
      change <- 0.5 * x[, before] + (sqrt(0.75) - 1) * block[, 1]
      block[, 1:60] <- block[, 1:60] + outer(change, 0.5^(0:59))
    }
    x[, before + seq_len(chunk)] <- block
  }
  set.seed(1)
  model <- ppads_simulate(n, 8, rho = 0)$beta
  y <- drop(x[, sample.int(p, 8)] %*% model) + stats::rnorm(n)
  list(x = x, y = y, descriptor = descriptor)
}

# Attaches and fits in a new process, and samples its private resident memory.
fit_file <- function(data) {
  process <- callr::r_bg(args = data[-1], function(y, descriptor) {
    ppads::ppads(mpg ~ ., datasets::mtcars)
    x <- bigmemory::attach.big.matrix(descriptor)
    seconds <- system.time(value <- ppads::ppads(x, y))[["elapsed"]]
    list(value = value, seconds = seconds)
  })
  with_private_memory(process)
}

file_lines <- function(folder = settings$scratch) {
  needs("bigmemory")
  if (!file.exists("/proc/self/status")) skip_row("it needs Linux")
  data <- file_design(if (nzchar(folder)) folder else tempdir())
  # The BLAS cannot read the file, so it is timed on a tenth of it in memory.
  pass <- 10 * blas_pass(list(x = data$x[, 1:100000], y = data$y))
  # The first fit may have to bring the file into the system's cache.
  first <- fit_file(data)
  run <- fit_file(data)
  rbind(
    target_line("first path / one pass", first$seconds, pass, NA),
    target_line(
      "path / one pass", run$seconds, pass, 20,
      quality = own_certificate(run$value)
    ),
    memory_line("private memory / 1 GB", run$private, 1e9, 1)
  )
}

list(`sparse-matrix` = sparse_lines, `file-backed` = file_lines)
