# The least sum(w |b|) subject to |c - A b| <= (lambda + delta sum(w |b|)) w,
# which is one linear program in the positive and negative parts of b.
glpk_mu_objective <- function(problem, lambda, delta, w) {
  kept <- is.finite(w)
  w <- w[kept]
  a <- cbind(problem$a[kept, kept], -problem$a[kept, kept])
  allowance <- delta * outer(w, c(w, w))
  result <- Rglpk::Rglpk_solve_LP(
    c(w, w), as_triplets(rbind(a - allowance, a + allowance)),
    rep(c("<=", ">="), each = length(w)),
    c(problem$c[kept] + lambda * w, problem$c[kept] - lambda * w)
  )
  stopifnot(result$status == 0)
  result$optimum
}

expect_mu_optimal <- function(fit, problem, w = rep(1, length(problem$c)),
                              steps = seq_along(fit$lambda), tolerance = 1e-8) {
  expect_true(all(fit$converged))
  for (k in steps) {
    b <- scaled_beta(fit, problem, k)
    level <- fit$lambda[k] + fit$delta * weighted_l1(b, w)
    excess <- abs(problem$c - problem$a %*% b) - level * w
    expect_lte(max(excess) / level, tolerance)
    expect_equal(
      weighted_l1(b, w),
      glpk_mu_objective(problem, fit$lambda[k], fit$delta, w),
      tolerance = 10 * tolerance
    )
  }
}

test_that("delta gives the optimum of the MU selector's own program", {
  skip_if_not_installed("Rglpk")
  designs <- list(
    random_data(30, 50, 1, rho = 0.4), random_data(60, 20, 2),
    repeated_data(25, 30, 3), tied_data(20, 40, 4)
  )
  for (data in designs) {
    for (delta in c(1e-4, 0.05, 3)) {
      fit <- fit_shares(data, delta = delta, shares = c(1.2, 0.6, 0.1, 0))
      expect_mu_optimal(fit, reference_problem(data))
    }
  }
})

test_that("delta works along a default path, with weights and factors", {
  skip_if_not_installed("Rglpk")
  data <- random_data(40, 60, 5, rho = 0.3)
  weights <- mixed_weights(40, 5)
  w <- mixed_factors(60, 5)
  fit <- ppads(
    data$x, data$y,
    delta = 0.01, weights = weights, penalty.factor = w, standardize = FALSE
  )
  problem <- reference_problem(data, weights, standardize = FALSE)
  expect_mu_optimal(fit, problem, w, steps = seq(2, length(fit$lambda), 14))
})

test_that("each LLA step with delta solves the program of its weights", {
  skip_if_not_installed("Rglpk")
  data <- random_data(40, 60, 6)
  problem <- reference_problem(data)
  l1 <- fit_shares(data, delta = 0.02)
  scad <- fit_shares(
    data,
    delta = 0.02, penalty = "scad", control = ppads_control(lla.steps = 1)
  )
  for (k in seq_along(l1$lambda)) {
    w <- lla_weights(scaled_beta(l1, problem, k), l1$lambda[k], "scad")
    expect_mu_optimal(scad, problem, w, steps = k)
  }
})

test_that("the restarted method and a cluster take delta", {
  skip_if_not_installed("Rglpk")
  data <- random_data(30, 50, 7)
  problem <- reference_problem(data)
  restarted <- fit_shares(data, delta = 0.03, algorithm = "restarted")
  expect_mu_optimal(restarted, problem, tolerance = 1e-4)
  remote <- ppads(
    as_distributed(data$x), data$y,
    delta = 0.03, lambda = restarted$lambda
  )
  expect_mu_optimal(remote, problem)
})
