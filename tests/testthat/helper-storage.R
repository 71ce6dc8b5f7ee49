# Small counts, mostly zero, which every storage can hold exactly.
count_data <- function(n = 36, p = 90, seed = 1) {
  withr::with_seed(seed, {
    x <- matrix(as.double(rbinom(n * p, 9, 0.5) * (runif(n * p) < 0.4)), n)
    x[, 5] <- 0
    x[, 6] <- 3
    x[, 7] <- 100 + x[, 7]
    colnames(x) <- paste0("x", seq_len(p))
    signal <- x[, c(1, 7, p %/% 2, p)] %*% c(2, -1.5, 1, -2)
    list(x = x, y = drop(1 + signal) + rnorm(n))
  })
}

as_big_matrix <- function(x, type = "double", on_disk = FALSE, ...) {
  testthat::skip_if_not_installed("bigmemory")
  withr::local_options(bigmemory.typecast.warning = FALSE)
  if (type == "raw") storage.mode(x) <- "raw"
  name <- if (on_disk) basename(tempfile())
  bigmemory::as.big.matrix(
    x,
    type = type, backingfile = name, backingpath = if (on_disk) tempdir(),
    descriptorfile = if (on_disk) paste0(name, ".desc"), ...
  )
}

# `x` as the inside of a larger big.matrix, whose border is missing.
as_sub_big_matrix <- function(x, ...) {
  whole <- rbind(NA, NA, cbind(a = NA, x, z = NA), NA)
  bigmemory::sub.big.matrix(
    as_big_matrix(whole, ...),
    firstRow = 3, lastRow = nrow(x) + 2, firstCol = 2, lastCol = ncol(x) + 1
  )
}

as_sparse <- function(x, form = "CsparseMatrix") methods::as(x, form)

# Two bits hold only 0, 1 and 2, so any other column becomes a covariate.
as_plink <- function(x) {
  fits <- apply(x, 2, function(column) all(column %in% 0:2))
  files <- write_plink(x[, fits, drop = FALSE])
  joined <- ppads_bed(files, x[, !fits])[, colnames(x)]
  joined["row_names"] <- list(NULL)
  joined
}

# Each turns a base matrix into another storage of the same numbers.
storages <- list(
  "a compressed matrix" = as_sparse,
  "a triplet matrix" = function(x) as_sparse(x, "TsparseMatrix"),
  "a row-compressed matrix" = function(x) as_sparse(x, "RsparseMatrix"),
  "a dense Matrix" = function(x) Matrix::Matrix(x, sparse = FALSE),
  "a file of doubles" = function(x) as_big_matrix(x, on_disk = TRUE),
  "a file of bytes" = function(x) {
    # An unsigned char cannot hold these data: its zero is the missing value.
    as_big_matrix(
      x, if (has_unsigned_char()) "short" else "char",
      on_disk = TRUE
    )
  },
  "part of a big.matrix" = function(x) as_sub_big_matrix(x, "short"),
  "a PLINK file with covariates" = as_plink,
  "a cluster" = function(x) as_distributed(x),
  "a cluster of mixed blocks" = function(x) {
    testthat::skip_if_not_installed("bigmemory")
    as_distributed(x, 4, convert = function(block, k) {
      switch(k,
        Matrix::Matrix(block, sparse = TRUE),
        `storage.mode<-`(block, "integer"),
        as.data.frame(block),
        bigmemory::as.big.matrix(block, shared = FALSE)
      )
    })
  }
)
