skip_if_not_installed("Rglpk")

hard_shapes <- function(seed) {
  list(
    wide = random_data(25, 60, seed, rho = 0.5),
    tall = random_data(70, 20, seed, rho = 0.9),
    deficient_wide = repeated_data(15, 30, seed),
    deficient_tall = repeated_data(50, 8, seed),
    tied = tied_data(12, 30, seed)
  )
}

test_that("the restarted method stops on the certificate", {
  for (data in c(hard_shapes(1), hard_shapes(2))) {
    problem <- reference_problem(data)
    fit <- fit_shares(data, algorithm = "restarted")
    expect_identical(unique(fit$algorithm), "restarted")
    # A point that is slightly infeasible may undercut the optimum by more than
    # its gap: by up to lambda |u| times its infeasibility.
    expect_optimal(fit, problem, tolerance = 1e-4, objective = 1e-3)

    tight <- ppads_control(tol = 1e-9)
    fit <- fit_shares(data, algorithm = "restarted", control = tight)
    expect_optimal(fit, problem)
  }
})

test_that("it takes penalty factors and row weights, scaled or not", {
  tight <- ppads_control(tol = 1e-9)
  for (data in hard_shapes(3)[c("wide", "tall")]) {
    w <- mixed_factors(ncol(data$x), 1)
    weights <- mixed_weights(nrow(data$x), 1)
    for (scaled in c(TRUE, FALSE)) {
      fit <- fit_shares(data,
        penalty.factor = w, weights = weights, standardize = scaled,
        intercept = scaled, algorithm = "restarted", control = tight
      )
      expect_optimal(fit, reference_problem(data, weights, scaled, scaled), w)
    }
  }
})

test_that("it certifies SCAD and MCP on every shape", {
  for (data in hard_shapes(4)) {
    for (penalty in c("scad", "mcp")) {
      fit <- fit_shares(data, penalty = penalty, algorithm = "restarted")
      expect_true(all(fit$converged))
    }
  }
})

test_that("it solves lambda = 0", {
  data <- random_data(50, 12, seed = 1, rho = 0.5)
  fit <- ppads(data$x, data$y,
    lambda = 0, algorithm = "restarted", control = ppads_control(tol = 1e-10)
  )
  expected <- unname(coef(lm(data$y ~ data$x)))
  expect_equal(bare_coef(fit)[, 1], expected, tolerance = 1e-8)
})

test_that("auto is the simplex method on an easy path", {
  data <- random_data(30, 80, seed = 1)
  fit <- ppads(data$x, data$y)
  exact <- ppads(data$x, data$y, algorithm = "simplex")
  expect_identical(unique(fit$algorithm), "simplex")
  expect_identical(solved_part(fit), solved_part(exact))
})

test_that("auto hands a hard path over once, and records where", {
  skip_on_cran()
  data <- random_data(1600, 2400, seed = 1, sd = 10)
  fit <- fit_shares(data,
    shares = c(0.9, 0.01, 0.009), control = ppads_control(tol = 1e-2)
  )
  expect_identical(fit$algorithm, c("simplex", "restarted", "restarted"))
  problem <- reference_problem(data)
  for (k in 1:3) {
    expect_lte(max(reference_certificate(fit, problem, k)), 1e-2)
  }
})
