# Models large enough for waiting pivots, a pruned working set and a stored X'X.

# Ordinary data: neighbouring columns are correlated, and the noise is heavy.
ordinary_data <- function(n, p, seed) {
  withr::with_seed(seed, {
    beta <- replace(numeric(p), sample(p, 20), 0.5)
    ppads_simulate(n, p, rho = 0.5, sd = 2.2, beta = beta)[c("x", "y")]
  })
}

worst_certificate <- function(fit, problem, steps = seq_along(fit$lambda)) {
  errors <- function(k) reference_certificate(fit, problem, k)
  max(vapply(steps, errors, numeric(2)))
}

# The mean squared errors of folds that are fitted to copies of their rows.
copied_fold_errors <- function(data, foldid, lambda, weights, ...) {
  errors <- matrix(0, length(foldid), length(lambda))
  for (rows in split(seq_along(foldid), foldid)) {
    fit <- ppads(
      data$x[-rows, ], data$y[-rows],
      lambda = lambda, weights = weights[-rows], ...
    )
    errors[rows, ] <- (data$y[rows] - predict(fit, data$x[rows, ]))^2
  }
  colSums(weights * errors) / sum(weights)
}

test_that("a path that runs on to min(n, p) variables is optimal throughout", {
  for (size in list(c(200, 1500), c(300, 280), c(1500, 560))) {
    data <- ordinary_data(size[1], size[2], seed = 1)
    fit <- ppads(data$x, data$y)
    expect_gt(max(fit$df), 0.9 * min(size))
    expect_true(all(fit$converged))
    steps <- seq(2, length(fit$lambda), by = 3)
    expect_lte(worst_certificate(fit, reference_problem(data), steps), 1e-8)
  }
})

test_that("a deep model has GLPK's objective, from the path or at once", {
  skip_if_not_installed("Rglpk")
  data <- ordinary_data(90, 200, seed = 2)
  problem <- reference_problem(data)
  path <- ppads(data$x, data$y, lambda.min.ratio = 0.03)
  last <- length(path$lambda)
  alone <- ppads(data$x, data$y, lambda = path$lambda[last])
  best <- sum(abs(glpk_solution(problem, alone$lambda)))
  expect_gt(alone$df, 70)
  expect_equal(sum(abs(scaled_beta(alone, problem))), best, tolerance = 1e-8)
  expect_equal(
    sum(abs(scaled_beta(path, problem, last))), best,
    tolerance = 1e-8
  )
})

test_that("deep paths on tied data are optimal", {
  for (seed in 1:3) {
    rare <- withr::with_seed(seed, {
      x <- matrix(rbinom(120 * 700, 1, 0.03), 120)
      list(x = x[, colSums(x) > 0], y = rpois(120, 2))
    })
    for (data in list(tied_data(96, 400, seed), rare)) {
      fit <- ppads(data$x, data$y, nlambda = 30, lambda.min.ratio = 0.001)
      expect_true(all(fit$converged))
      expect_lte(worst_certificate(fit, reference_problem(data)), 1e-8)
    }
  }
})

test_that("a deep path has the same bits on one thread and on two", {
  for (size in list(c(350, 1200), c(900, 600))) {
    data <- ordinary_data(size[1], size[2], seed = 3)
    fits <- lapply(1:2, function(threads) {
      control <- ppads_control(threads = threads)
      solved_part(ppads(data$x, data$y, nlambda = 30, control = control))
    })
    expect_identical(fits[[1]], fits[[2]])
  }
})

test_that("folds that share X'X equal fits to copies of their rows", {
  skip_on_cran()
  for (p in c(40, 530)) {
    data <- ordinary_data(1200, p, seed = 4)
    # An outlier, a huge mean and a column that one fold finds constant would
    # each lose their digits in the subtraction.
    data$x[1, 1] <- 1e7
    data$x[, 2] <- data$x[, 2] + 1e7
    data$x[, 3] <- as.double(seq_len(1200) %in% c(2, 5))
    data$y <- data$y + data$x[, 2] - 1e7
    foldid <- rep_len(1:3, 1200)
    weights <- mixed_weights(1200, seed = 1)
    lambda <- c(0.3, 0.03, 0.003)
    for (x in list(data$x, as_sparse(data$x))) {
      cv <- suppressWarnings(classes = "ppads_grid_end", cv.ppads(
        x, data$y,
        lambda = lambda, foldid = foldid, weights = weights
      ))
      expected <- copied_fold_errors(data, foldid, lambda, weights)
      expect_equal(cv$cvm, expected, tolerance = 1e-7)
    }
  }
})

test_that("folds of ordinary tall data share X'X without an intercept too", {
  data <- ordinary_data(400, 60, seed = 5)
  data$x <- data$x + 0.5
  foldid <- rep_len(1:4, 400)
  for (intercept in c(TRUE, FALSE)) {
    cv <- cv.ppads(data$x, data$y, foldid = foldid, intercept = intercept)
    expected <- copied_fold_errors(
      data, foldid, cv$lambda, rep(1, 400),
      intercept = intercept
    )
    expect_equal(cv$cvm, expected, tolerance = 1e-9)
  }
})
