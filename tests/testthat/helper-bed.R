# Named counts of an allele, with some missing.
genotypes <- function(n = 61, p = 80, missing = 0.05, seed = 1) {
  withr::with_seed(seed, {
    calls <- rbinom(n * p, 2, rep(runif(p, 0.1, 0.9), each = n))
    calls[runif(n * p) < missing] <- NA
    matrix(calls, n, dimnames = list(paste0("id", 1:n), paste0("rs", 1:p)))
  })
}

with_means <- function(calls) {
  ifelse(is.na(calls), colMeans(calls, na.rm = TRUE)[col(calls)], calls)
}

# Writes PLINK files in plain R, and returns their stem. `...` is for
# write.table().
write_plink <- function(calls, first = "A", second = "G",
                        position = seq_len(ncol(calls)), family = "f",
                        phenotype = -9, stem = tempfile(), ...) {
  codes <- matrix(0, 4 * ceiling(nrow(calls) / 4), ncol(calls))
  codes[seq_len(nrow(calls)), ] <- c(3, 2, 0, 1)[match(calls, c(0:2, NA))]
  bytes <- c(0x6c, 0x1b, 1, colSums(matrix(codes, 4) * 4^(0:3)))
  writeBin(as.raw(bytes), paste0(stem, ".bed"))
  write <- function(table, extension) {
    utils::write.table(
      table, paste0(stem, extension),
      quote = FALSE, row.names = FALSE, col.names = FALSE, ...
    )
  }
  write(data.frame(1, colnames(calls), 0, position, first, second), ".bim")
  ids <- rownames(calls, do.NULL = FALSE)
  write(data.frame(family, ids, 0, 0, 1, phenotype), ".fam")
  stem
}

# Runs PLINK, and returns the stem of its output.
plink <- function(...) {
  testthat::skip_if(!nzchar(Sys.which("plink1.9")), "plink1.9 is not installed")
  out <- tempfile()
  arguments <- c(..., "--out", out, "--memory", 128, "--threads", 1)
  stopifnot(system2("plink1.9", shQuote(arguments), stdout = FALSE) == 0)
  out
}
