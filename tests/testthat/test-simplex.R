skip_if_not_installed("Rglpk")

expect_exact <- function(data) {
  fit <- fit_shares(data, algorithm = "simplex")
  expect_optimal(fit, reference_problem(data))
}

test_that("wide, square and tall problems have GLPK's objective", {
  for (seed in 1:3) {
    for (rho in c(0, 0.5, 0.9, 0.99)) {
      expect_exact(random_data(20, 50, seed, rho))
      expect_exact(random_data(20, 20, seed, rho))
      expect_exact(random_data(60, 15, seed, rho))
    }
  }
})

test_that("duplicate and negated columns have GLPK's objective", {
  for (seed in 1:5) {
    expect_exact(repeated_data(15, 30, seed))
    expect_exact(repeated_data(40, 8, seed))
  }
})

test_that("two-level designs with tied responses have GLPK's objective", {
  for (seed in 1:10) {
    expect_exact(tied_data(8, 30, seed))
    expect_exact(tied_data(12, 40, seed))
  }
  factorial <- as.matrix(expand.grid(rep(list(c(-1, 1)), 4)))
  expect_exact(list(x = factorial, y = rowSums(factorial)))
})

test_that("constraints outside the first working set are found", {
  expect_exact(random_data(12, 300, seed = 1, rho = 0.5, sd = 3))
})

test_that("penalty factors may be zero or infinite", {
  for (seed in 1:5) {
    for (data in list(random_data(20, 40, seed, 0.5), random_data(40, 9, 1))) {
      w <- mixed_factors(ncol(data$x), seed)
      fit <- fit_shares(data, penalty.factor = w, algorithm = "simplex")
      expect_optimal(fit, reference_problem(data), w)
      expect_true(all(fit$beta[w == 0, ] != 0))
      expect_true(all(fit$beta[w == Inf, ] == 0))
    }
  }
})

test_that("row weights, scaling and the intercept define the problem", {
  data <- random_data(25, 40, seed = 2, rho = 0.3)
  data$x <- sweep(data$x + 1, 2, rep_len(c(0.2, 1, 5), 40), "*")
  for (weights in list(NULL, mixed_weights(25, 1))) {
    for (standardize in c(TRUE, FALSE)) {
      for (intercept in c(TRUE, FALSE)) {
        problem <- reference_problem(data, weights, standardize, intercept)
        fit <- fit_shares(data,
          weights = weights, standardize = standardize, intercept = intercept,
          algorithm = "simplex"
        )
        expect_optimal(fit, problem)
        explained <- as.vector(problem$centre %*% fit$beta)
        expect_equal(unname(fit$a0), problem$level - explained)
      }
    }
  }
})

test_that("column scales from 1e-8 to 1e8 have GLPK's objective", {
  for (seed in 1:3) {
    data <- random_data(20, 34, seed, rho = 0.5)
    scales <- withr::with_seed(seed, sample(rep(10^(-8:8), 2)))
    data$x <- sweep(data$x, 2, scales, "*")
    expect_exact(data)
  }
})

test_that("the units of x and y only rescale an unstandardised solution", {
  data <- random_data(20, 40, seed = 1)
  plain <- fit_shares(data, standardize = FALSE, algorithm = "simplex")
  for (x_unit in c(1e-8, 1e8)) {
    for (y_unit in c(1e-8, 1, 1e8)) {
      scaled <- list(x = x_unit * data$x, y = y_unit * data$y)
      fit <- fit_shares(scaled, standardize = FALSE, algorithm = "simplex")
      expect_true(all(fit$converged))
      expect_equal(fit$beta * x_unit / y_unit, plain$beta, tolerance = 1e-8)
    }
  }
})

test_that("lambda = 0 with more rows than columns is least squares", {
  for (rho in c(0, 0.99)) {
    data <- random_data(50, 12, seed = 3, rho)
    for (weights in list(NULL, mixed_weights(50, 1))) {
      fit <- ppads(data$x, data$y, lambda = 0, weights = weights)
      expected <- coef(lm(data$y ~ data$x, weights = weights))
      expect_true(fit$converged)
      expect_equal(bare_coef(fit)[, 1], unname(expected), tolerance = 1e-8)
    }
  }
})

test_that("lambda = 0 with more columns than rows is basis pursuit", {
  data <- random_data(15, 40, seed = 1)
  problem <- reference_problem(data)
  fit <- ppads(data$x, data$y, lambda = 0)
  expect_true(fit$converged)
  expect_equal(as.vector(predict(fit, data$x)), data$y, tolerance = 1e-8)
  expect_equal(
    sum(abs(scaled_beta(fit, problem))), sum(abs(glpk_solution(problem, 0))),
    tolerance = 1e-8
  )
})

test_that("the default path starts where the first variable enters", {
  data <- random_data(30, 45, seed = 1, sd = 3)
  problem <- reference_problem(data)
  fit <- ppads(data$x, data$y, nlambda = 12, lambda.min.ratio = 0.1)
  grid <- max(abs(problem$c)) * 0.1^seq(0, 1, length.out = 12)
  expect_equal(fit$lambda, grid)
  expect_equal(fit$df[1], 0)
  expect_true(all(fit$df[-1] > 0))
  expect_equal(fit$df, unname(colSums(as.matrix(fit$beta) != 0)))
  expect_equal(fit$rss, unname(colSums((data$y - predict(fit, data$x))^2)))
  expect_optimal(ppads(data$x, data$y, lambda = grid[-1]), problem)

  short <- ppads(data$x, data$y, lambda = grid, dfmax = 5)
  expect_equal(short$lambda, grid[cummax(fit$df) <= 5])
})

test_that("spectra, with neighbouring columns nearly equal, are certified", {
  skip_if_not_installed("pls")
  data <- list(x = unclass(pls::gasoline$NIR), y = pls::gasoline$octane)
  problem <- reference_problem(data)
  fit <- ppads(data$x, data$y)
  expect_true(all(fit$converged))
  for (k in seq(2, length(fit$lambda), by = 7)) {
    expect_lte(max(reference_certificate(fit, problem, k)), 1e-8)
  }
})

test_that("a huge lambda leaves the unpenalised coefficients in", {
  data <- random_data(50, 6, seed = 1)
  fit <- ppads(data$x, data$y, lambda = 1e12, penalty.factor = c(0, rep(1, 5)))
  expected <- c(coef(lm(data$y ~ data$x[, 1])), numeric(5))
  expect_equal(bare_coef(fit)[, 1], unname(expected))
})

test_that("one huge column does not hide the constraints of the others", {
  data <- random_data(300, 100, seed = 3)
  data$x[, 1] <- 1e12 * data$x[, 1]
  # The dual constraint of that column is lost in rounding error.
  fit <- allow_inexact(ppads(data$x, data$y, lambda = 0, standardize = FALSE))
  expected <- unname(fitted(lm(data$y ~ data$x)))
  expect_equal(as.vector(predict(fit, data$x)), expected, tolerance = 1e-8)
})

test_that("tiny bounds are met as exactly as ordinary ones", {
  problem <- withr::with_seed(2, {
    x <- matrix(rnorm(400 * 300), 400)
    list(a = crossprod(x) / 400, c = drop(crossprod(x, rnorm(400))) / 400)
  })
  lambda <- 0.1 * max(abs(problem$c))
  fit <- ppads_solve(problem$a, problem$c, 1e10 * lambda, bound = 1e-10)
  residuals <- problem$c - problem$a %*% as.vector(fit$beta)
  expect_lte(max(abs(residuals)), (1 + 1e-8) * lambda)
})

test_that("a maxit that is never reached changes nothing", {
  time <- seq(0, 1, length.out = 200)
  x <- exp(-50 * outer(time, time, "-")^2)
  y <- withr::with_seed(1, sin(6 * time) + rnorm(200))
  fit <- function(...) {
    control <- ppads_control(...)
    allow_inexact(
      ppads(x, y, lambda = 0, algorithm = "simplex", control = control)
    )
  }
  limited <- fit(maxit = 1e6)
  expect_lt(limited$iterations, 1e6)
  expect_identical(limited$beta, fit()$beta)
})

test_that("a subnormal right-hand side is solved", {
  fit <- ppads_solve(diag(2), c(1e-320, 0), 0)
  expect_identical(as.vector(fit$beta), c(1e-320, 0))
})
