# The generalised Dantzig selector in plain R, which shares nothing with the
# solver.

# Correlated columns, and classes or counts that depend on the first three.
curved_data <- function(family, n, p, seed, level = 0, rho = 0.3) {
  x <- random_data(n, p, seed, rho)$x
  link <- level + drop(x %*% rep_len(c(0.8, -0.6, 0.4, numeric(p)), p))
  y <- withr::with_seed(seed + 1, switch(family,
    binomial = rbinom(n, 1, plogis(link)),
    poisson = rpois(n, exp(link))
  ))
  list(x = x, y = y, family = family)
}

fit_curved <- function(data, ...) {
  ppads(
    data$x, data$y, ...,
    family = data$family, weights = data$weights, offset = data$offset
  )
}

# The linear program at a fit's k-th solution, with the intercept eliminated.
# Also the true `score`, the intercept's score `balance`, and the coefficients.
linearised_problem <- function(fit, data, k, standardize = TRUE,
                               intercept = TRUE) {
  share <- if (is.null(data$weights)) rep(1, nrow(data$x)) else data$weights
  share <- share / sum(share)
  plain <- reference_problem(data, share, standardize, intercept)
  z <- scale(data$x, plain$centre, plain$scale)
  link <- fit$a0[[k]] + drop(data$x %*% fit$beta[, k])
  if (!is.null(data$offset)) link <- link + data$offset
  mean <- if (data$family == "binomial") plogis(link) else exp(link)
  variance <- if (data$family == "binomial") dlogis(link) else mean
  working <- share * variance
  centred <- sweep(z, 2, intercept * colSums(working * z) / sum(working))
  a <- crossprod(sqrt(working) * centred)
  residual <- share * (data$y - mean)
  b <- scaled_beta(fit, plain, k)
  list(
    a = a, c = drop(crossprod(centred, residual) + a %*% b), b = b,
    score = drop(crossprod(z, residual)), balance = intercept * sum(residual),
    scale = plain$scale, rms_variance = sqrt(sum(share * variance^2))
  )
}

# Every solution must be certified, must meet the true constraints, and must
# have GLPK's objective for the program linearised there. `w` is the weights, or
# a function that gives those of the k-th solution.
expect_stationary <- function(fit, data, w = rep(1, ncol(data$x)), delta = 0,
                              ...) {
  testthat::expect_true(all(fit$converged))
  errors <- vapply(seq_along(fit$lambda), function(k) {
    if (is.function(w)) w <- w(k)
    problem <- linearised_problem(fit, data, k, ...)
    ours <- weighted_l1(problem$b, w)
    level <- fit$lambda[k] + delta * problem$rms_variance * ours
    excess <- c(abs(problem$score) - level * w, abs(problem$balance))
    best <- weighted_l1(glpk_solution(problem, level, w), w)
    c(max(excess) / level, if (ours == 0) 0 else abs(ours - best) / ours)
  }, numeric(2))
  testthat::expect_lte(max(errors[1, ]), 1e-6, label = "the infeasibility")
  testthat::expect_lte(max(errors[2, ]), 1e-6, label = "the objective")
}

# The nonzeros of each solution less its tight constraints: 0 at a vertex.
spare_nonzeros <- function(fit, data) {
  vapply(seq_along(fit$lambda), function(k) {
    problem <- linearised_problem(fit, data, k)
    sum(problem$b != 0) - sum(abs(problem$score) > (1 - 1e-5) * fit$lambda[k])
  }, numeric(1))
}

# Whether the likelihood rises for ever along some direction.
is_separated <- function(data) {
  x <- cbind(1, data$x)
  way <- if (data$family == "binomial") 2 * data$y - 1 else -(data$y == 0)
  box <- function(side) list(ind = seq_len(ncol(x)), val = rep(side, ncol(x)))
  Rglpk::Rglpk_solve_LP(
    colSums(way * x), as_triplets(ifelse(way == 0, 1, way) * x),
    ifelse(way == 0, "==", ">="), numeric(nrow(x)),
    bounds = list(lower = box(-1), upper = box(1)), max = TRUE
  )$optimum > 1e-6
}
