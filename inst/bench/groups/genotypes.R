# Genotypes in PLINK files.

# The bytes of `count` independent variants that share an allele frequency, with
# 1% of their calls missing. For speed, each byte is drawn whole.
random_calls <- function(n, count, frequency) {
  called <- 0.99 * stats::dbinom(2:0, 2, frequency)
  chances <- c(called[1], 0.01, called[2:3])
  chances <- as.vector(chances %o% chances %o% chances %o% chances)
  as.raw(sample.int(256, n / 4 * count, replace = TRUE, prob = chances) - 1L)
}

# `n` is a multiple of 4, and `p` of `chunk`. What `folder` holds is reused.
plink_files <- function(n, p, folder = settings$scratch, chunk = 500) {
  if (!nzchar(folder)) folder <- tempdir()
  stem <- file.path(folder, sprintf("genotypes-%d-%d", n, p))
  if (file.exists(paste0(stem, ".fam"))) {
    return(stem)
  }
  set.seed(1)
  bed <- file(paste0(stem, ".bed"), "wb")
  on.exit(close(bed))
  writeBin(as.raw(c(0x6c, 0x1b, 1)), bed)
  for (frequency in stats::runif(p / chunk, 0.05, 0.5)) {
    writeBin(random_calls(n, chunk, frequency), bed)
  }
  writeLines(sprintf("1 rs%1$d 0 %1$d A G", seq_len(p)), paste0(stem, ".bim"))
  writeLines(sprintf("%1$d %1$d 0 0 0 -9", seq_len(n)), paste0(stem, ".fam"))
  stem
}

# Twenty variants explain half of the variance.
genotype_design <- function(n, p) {
  x <- ppads_bed(plink_files(n, p))
  set.seed(2)
  causal <- scale(as.matrix(x[, sample.int(p, 20)]))
  signal <- drop(causal %*% rep(c(1, -1), 10)) / sqrt(20)
  list(x = x, y = signal + stats::rnorm(n))
}

auto_path <- function(x, y) ppads(x, y, lambda.min.ratio = "auto")

packed_lines <- function(n = 2000, p = 200000) {
  data <- genotype_design(n, p)
  doubles <- as.matrix(data$x)
  runs <- timed_in_turn(list(
    ours = function() auto_path(data$x, data$y),
    doubles = function() auto_path(doubles, data$y)
  ))
  target_line(
    "path from the file / from doubles", runs$ours$seconds,
    runs$doubles$seconds, 1,
    quality = own_certificate(runs$ours$value)
  )
}

packed_cv_lines <- function(n = 2000, p = 200000) {
  data <- genotype_design(n, p)
  cv <- function() {
    cv.ppads(data$x, data$y, lambda.min.ratio = "auto", foldid = 1:n %% 10)
  }
  lambda <- cv()$lambda
  path <- function() ppads(data$x, data$y, lambda = lambda)
  runs <- timed_in_turn(list(cv = cv, path = path), budget = 20)
  rbind(
    target_line(
      "CV / one path to the same lambda", runs$cv$seconds, runs$path$seconds,
      target = 12, quality = own_certificate(runs$cv$value)
    ),
    target_line("passes of CV / of that path", passes(cv), passes(path), 2, "")
  )
}

# Cross-validates in a new process, and samples its private resident memory.
cv_in_new_process <- function(data) {
  process <- callr::r_bg(args = data, stderr = NULL, function(x, y) {
    ppads::ppads(mpg ~ ., datasets::mtcars)
    seconds <- system.time(value <- ppads::cv.ppads(
      x, y,
      lambda.min.ratio = "auto", foldid = seq_along(y) %% 10,
      control = ppads::ppads_control(progress = TRUE)
    ))[["elapsed"]]
    list(value = value, seconds = seconds)
  })
  with_private_memory(process)
}

large_cv_lines <- function(n = 5000, sizes = c(50000, 150000, 500000)) {
  if (!file.exists("/proc/self/status")) skip_row("it needs Linux")
  runs <- lapply(sizes, function(p) cv_in_new_process(genotype_design(n, p)))
  times <- Map(runs, sizes, f = function(run, p) {
    target_line(
      sprintf("CV on %d variants / on %d", p, sizes[1]), run$seconds,
      runs[[1]]$seconds, NA,
      quality = own_certificate(run$value)
    )
  })
  rbind(
    do.call(rbind, times),
    memory_line("private memory / 2 GB", runs[[length(runs)]]$private, 2e9, 1)
  )
}

list(
  packed = packed_lines, `packed-cv` = packed_cv_lines,
  `packed-large` = large_cv_lines
)
