# Scripts give `penalty.factor` and `blocks` by position, so these orders, which
# are those of version 0.1.0, must never change.
frame <- toy_frame()

coded_names <- function(formula, data = frame) {
  rownames(ppads(formula, data, lambda = 100)$beta)
}

test_that("the columns of `.` come first, in the order of the data", {
  dot <- c("x1", "x2", "gb", "gc", "x3", "x4")
  expect_identical(coded_names(y ~ x3 + .), dot)
  expect_identical(coded_names(y ~ exp(x2) + .), c(dot, "exp(x2)"))
  expect_identical(
    coded_names(y ~ x4:x1 + I(x3^2) + g + . - x2 + abs(x1)),
    c("x1", "gb", "gc", "x3", "x4", "I(x3^2)", "abs(x1)", "x4:x1")
  )
  expect_identical(
    coded_names(y ~ x4 + . - 1), c("x1", "x2", "ga", "gb", "gc", "x3", "x4")
  )
  expect_identical(
    coded_names(y ~ exp(x1) + x2 * ., frame[1:3]),
    c("x1", "x2", "exp(x1)", "x2:x1")
  )
})

test_that("a wide dot has the same order", {
  wide <- with(toy_data(30, 600), data.frame(y, x))
  wide$x2 <- gl(3, 10)
  expect_identical(
    coded_names(y ~ x9:x1 + exp(x5) + x7 + ., wide),
    c("x1", "x22", "x23", paste0("x", 3:600), "exp(x5)", "x9:x1")
  )
})

test_that("a name that is not syntactic stays as it is in the data", {
  data <- data.frame(frame[c("y", "g")], `a b` = gl(2, 20), check.names = FALSE)
  expect_identical(coded_names(y ~ . - 1, data), c("ga", "gb", "gc", "a b2"))
})

test_that("without an intercept, a constant is not the first factor", {
  for (p in c(3, max_narrow_columns + 1)) {
    data <- with(toy_data(40, p), data.frame(y, same = "a", g = frame$g, x))
    expect_identical(
      coded_names(y ~ . - 1, data)[1:5], c("same", "ga", "gb", "gc", "x1")
    )
  }
})

test_that("without a dot, terms come by degree, and then as they are written", {
  expect_identical(coded_names(y ~ x4 + g + x1), c("x4", "gb", "gc", "x1"))
  formula <- y ~ x2:x1 + exp(x4) + x3
  expected <- c("exp(x4)", "x3", "x2:x1")
  expect_identical(coded_names(formula), expected)
  expect_identical(coded_names(terms(formula, keep.order = TRUE)), expected)
})

test_that("a penalty factor of 0 frees the column at its position", {
  fit <- ppads(y ~ x4 + ., frame, lambda = 100, penalty.factor = c(0, 1:5))
  expect_equal(coef(fit)[1:2, 1], coef(lm(y ~ x1, frame)))
})
