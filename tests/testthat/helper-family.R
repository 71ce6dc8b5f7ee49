# The predictors of toy_data() with a response of a family, and with weights
# and an offset for the tests that want them.
family_data <- function(family, n = 120, p = 6, seed = 1) {
  x <- toy_data(n, p, seed)$x
  withr::with_seed(seed + 1, {
    offset <- runif(n, -0.5, 0.5)
    eta <- offset + drop(0.3 + x[, 1:3] %*% c(0.9, -0.7, 0.5))
    y <- switch(family,
      gaussian = eta + rnorm(n),
      binomial = rbinom(n, 1, plogis(eta)),
      poisson = rpois(n, exp(eta))
    )
    list(x = x, y = y, offset = offset, weights = c(0, sample(3, n - 1, TRUE)))
  })
}

# glm(), run until it is as accurate as the tests need.
exact_glm <- function(x, y, family, weights = NULL, offset = NULL) {
  terms <- if (ncol(x)) y ~ x else y ~ 1
  stats::glm(terms, family, weights = weights, offset = offset, epsilon = 1e-13)
}
