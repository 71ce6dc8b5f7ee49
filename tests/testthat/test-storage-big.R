data <- count_data()
# Where the type "char" has no sign, it takes a zero for a missing value.
data$x <- data$x + 1
reference <- ppads(data$x, data$y, nlambda = 10)

test_that("every element type and layout is read", {
  for (type in c("char", "short", "integer", "float", "double", "raw")) {
    x <- as_big_matrix(data$x, type, shared = FALSE)
    expect_same_path(ppads(x, data$y, nlambda = 10), reference)
    expect_equal(predict(reference, x), predict(reference, data$x))
  }
  apart <- as_sub_big_matrix(data$x, separated = TRUE, on_disk = TRUE)
  expect_same_path(ppads(apart, data$y, nlambda = 10), reference)
})

test_that("each type's missing value is found", {
  for (type in c("char", "short", "integer", "float", "double")) {
    x <- as_big_matrix(data$x, type)
    suppressWarnings(x[2, 9] <- NA)
    expect_refusal(ppads(x, data$y), "in column 9 (\"x9\")")
  }
})

test_that("a char is read with the sign that bigmemory gives it", {
  # Out of its range, bigmemory stores a missing value.
  for (values in list(c(-127, -1, 0, 127), c(1, 127, 128, 255))) {
    x <- suppressWarnings(as_big_matrix(cbind(values), "char"))
    if (anyNA(x[, 1])) {
      expect_refusal(ppads(x, 1:4), "missing or infinite value")
    } else {
      expect_equal(c(bare_coef(ppads(x, 3 + 2 * values, lambda = 0))), c(3, 2))
    }
  }
})

test_that("the bytes of an unsigned char are read as on ARM Linux", {
  skip_if_not_installed("bigmemory")
  before <- has_unsigned_char()
  withr::defer(assign("unsigned_char", before, bigmemory_facts))
  assign("unsigned_char", TRUE, bigmemory_facts)
  from_bytes <- function(bytes) {
    x <- as_big_matrix(cbind(bytes * 0 + 1), "char", on_disk = TRUE)
    path <- file.path(tempdir(), bigmemory::file.name(x))
    writeBin(as.raw(bytes), withr::local_connection(file(path, "r+b")))
    x
  }
  bytes <- c(1, 127, 128, 255)
  fit <- ppads(from_bytes(bytes), 3 + 2 * bytes, lambda = 0)
  expect_equal(c(bare_coef(fit)), c(3, 2))
  expect_refusal(ppads(from_bytes(0:3), 1:4), "missing or infinite value")
})

test_that("a dead pointer is refused", {
  dead <- unserialize(serialize(as_big_matrix(data$x), NULL))
  expect_refusal(ppads(dead, data$y), "`x` is a big.matrix with a dead pointer")
  expect_refusal(cv.ppads(dead, data$y), "dead pointer")
  expect_refusal(predict(reference, dead), "`newx` is a big.matrix with a dead")
})

test_that("a file that was cut short is refused", {
  # Windows does not let a mapped file change its size.
  skip_on_os("windows")
  x <- as_big_matrix(data$x, on_disk = TRUE)
  writeBin(raw(8), file.path(tempdir(), bigmemory::file.name(x)))
  expect_refusal(ppads(x, data$y), "it should have 25,920 bytes")
})

test_that("entries beyond 2^32 are reached", {
  # The file has holes, so it takes no room where the file system allows them.
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  skip_if_not_installed("bigmemory")
  whole <- bigmemory::filebacked.big.matrix(
    2^16, 2^16 + 90, "char",
    backingfile = "holes", descriptorfile = "holes.desc",
    backingpath = withr::local_tempdir()
  )
  withr::local_options(bigmemory.typecast.warning = FALSE)
  whole[1:36, 2^16 + 1:90] <- data$x
  x <- bigmemory::sub.big.matrix(whole, lastRow = 36, firstCol = 2^16 + 1)
  expect_same_path(ppads(x, data$y, nlambda = 10), reference)
})
