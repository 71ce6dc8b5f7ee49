rare_data <- function(seed) {
  withr::with_seed(seed, {
    list(x = matrix(rbinom(18000, 1, 0.02), 60), y = rnorm(60))
  })
}

ever_selected <- function(fit) sort(unique(fit$beta@i)) + 1L

test_that("among duplicate columns the first wins, in every storage", {
  converters <- c(identity, storages[c("a compressed matrix", "a cluster")])
  for (seed in 1:3) {
    data <- rare_data(seed)
    copies <- which(duplicated(t(data$x)))
    for (convert in converters) {
      fit <- ppads(convert(data$x), data$y, nlambda = 20)
      expect_true(all(fit$converged))
      expect_length(intersect(ever_selected(fit), copies), 0)
    }
  }
})

test_that("a column in other units, or negated, is a duplicate too", {
  skip_if_not_installed("Rglpk")
  data <- random_data(30, 12, 1)
  data$x <- cbind(32 + 1.8 * data$x[, 1:3], -data$x, data$x)
  for (algorithm in c("simplex", "restarted")) {
    fit <- fit_shares(data, algorithm = algorithm)
    expect_length(setdiff(ever_selected(fit), c(1:3, 7:15)), 0)
    expect_optimal(fit, reference_problem(data), rep(1, 27), 1e-4, 1e-3)
    expect_equal(unname(fit$scale), unname(reference_problem(data)$scale))
  }
})

test_that("a later copy wins if it is cheaper, or differs at all", {
  skip_if_not_installed("Rglpk")
  data <- random_data(30, 5, 2)
  x <- data$x
  data$x <- cbind(x, x)
  w <- rep(c(1, 0.5), each = 5)
  fit <- fit_shares(data, penalty.factor = w)
  expect_optimal(fit, reference_problem(data), w)
  data$x <- cbind(x, 2 * x)
  fit <- fit_shares(data, standardize = FALSE)
  expect_optimal(fit, reference_problem(data, standardize = FALSE))
  # These have the same mean, spread and product with y, in other rows.
  data <- list(x = diag(8)[, 1:4], y = c(3, 3, 3, 3, 0, 1, 0, 1))
  expect_optimal(fit_shares(data), reference_problem(data))
})

spread_out <- function(x, places, p) {
  x <- methods::as(as_sparse(x), "TsparseMatrix")
  size <- c(nrow(x), p)
  Matrix::sparseMatrix(x@i + 1L, places[x@j + 1L], x = x@x, dims = size)
}

test_that("empty columns change nothing but the numbers of the others", {
  data <- random_data(40, 12, 3)
  data$x <- data$x * rep(1:12, each = 40)
  places <- 7 * (1:12)^2
  x <- spread_out(data$x, places, 2000)
  w <- mixed_factors(12, 3)
  fit <- function(x, w) {
    cv.ppads(
      x, data$y,
      penalty.factor = w, penalty = "mcp", refit = TRUE, threshold = 0.3,
      foldid = rep(1:4, 10), lambda = c(20, 1, 0.3, 0.1, 0)
    )
  }
  expected <- fit(data$x, w)
  wide <- fit(x, replace(numeric(2000), places, w))
  expect_equal(wide$cvm, expected$cvm)
  expect_equal(wide$fit$beta[places, ], expected$fit$beta)
  expect_equal(wide$fit$dual[places, ], expected$fit$dual)
  scale <- replace(rep(1, 2000), places, expected$fit$scale)
  expect_equal(wide$fit$scale, scale)
  x[3, places[5]] <- NA
  expect_error(ppads(x, data$y), "column 175", fixed = TRUE)
})

test_that("empty columns take no memory in the solver or in the folds", {
  data <- random_data(40, 12, 4)
  x <- spread_out(data$x, 1:12 * 1e4, 2^18)
  withr::local_options(ppads.memory = 10 * 2^18)
  cv <- cv.ppads(x, data$y, lambda.min.ratio = "auto", nfolds = 4)
  expect_equal(ever_selected(cv$fit)[1:3], 1:3 * 1e4)
  expect_identical(ppads(0 * x[, 1:9], data$y, lambda = 1)$df, 0L)
})

test_that("the memory limit counts what all the folds hold together", {
  data <- random_data(20, 20000, 5)
  fit <- function(...) {
    cv.ppads(
      data$x, data$y, ...,
      nlambda = 5, foldid = rep(1:10, 2), control = ppads_control(threads = 1)
    )
  }
  withr::local_options(ppads.memory = 1.2e7)
  expect_length(suppressWarnings(fit(), classes = "ppads_grid_end")$cvm, 5)
  expect_error(fit(lambda.min.ratio = "auto"), "Not enough memory")
})
