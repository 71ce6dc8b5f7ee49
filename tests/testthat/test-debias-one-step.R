# The estimate and standard error of column j, by GLPK and plain R. `weights`
# and `residuals` are the working ones of the pilot `beta`.
plain_debias <- function(j, x, beta, residuals, weights, lambda, sigma = 1,
                         intercept = TRUE, factors = rep(1, ncol(x))) {
  problem <- reference_problem(
    list(x = x, y = residuals), weights,
    intercept = intercept
  )
  node <- list(a = problem$a[-j, -j], c = problem$a[-j, j])
  m <- append(-glpk_solution(node, lambda, factors[-j]), 1, j - 1)
  centred <- sweep(x, 2, problem$centre)
  z <- drop(centred %*% (m / problem$scale))
  slope <- sum(weights * z * centred[, j])
  c(
    beta[j] + sum(weights * z * residuals) / slope,
    sigma * sqrt(sum(weights * z^2)) / slope
  )
}

test_that("with p > n, the intervals are those of GLPK and plain R", {
  skip_if_not_installed("Rglpk")
  data <- debias_data()
  factors <- replace(rep(1, 60), c(4, 9), c(0, Inf))
  cases <- list(
    list(), list(weights = mixed_weights(40, 1)), list(intercept = FALSE),
    list(standardize = FALSE, penalty = "scad"), list(refit = TRUE),
    list(penalty.factor = factors)
  )
  for (case in cases) {
    fit <- do.call(ppads, c(data, case))
    s <- fit$lambda[30]
    weights <- if (is.null(case$weights)) rep(1, 40) else case$weights
    intercept <- !isFALSE(case$intercept)
    beta <- as.vector(coef(fit, s))[-1]
    residuals <- data$y - drop(predict(fit, data$x, s))
    df <- sum(weights > 0) - intercept - sum(beta != 0)
    expected <- sapply(
      c(2, 4, 50), plain_debias, data$x, beta, residuals, weights,
      lambda = 0.5 * sqrt(log(60) / sum(weights > 0)),
      sigma = sqrt(sum(weights * residuals^2) / df), intercept = intercept,
      factors = if (is.null(case$penalty.factor)) rep(1, 60) else factors
    )
    intervals <- one_step_intervals(fit, data$x, data$y, c(2, 4, 50), s = s)
    expect_equal(estimates(intervals), t(expected), tolerance = 1e-6)
  }
})

test_that("both lambdas at 0 give lm()'s table", {
  cars <- transform(mtcars, w = c(0, seq(1, 4, length.out = 31)))
  model <- mpg ~ wt * hp + factor(cyl)
  linear <- lm(model, cars, weights = w)
  fit <- ppads(model, cars, weights = w)
  intervals <- one_step_intervals(fit, data = cars, s = 0, lambda = 0)
  table <- coef(summary(linear))[-1, ]
  expect_named(intervals, c(
    "term", "estimate", "std.error", "statistic", "p.value", "conf.low",
    "conf.high", "p.adjusted"
  ))
  expect_identical(intervals$term, rownames(table))
  expect_equal(unname(as.matrix(intervals[2:5])), unname(table))
  expect_equal(intervals$p.adjusted, unname(p.adjust(table[, 4], "holm")))
  expect_equal(
    confint(fit, level = 0.9, data = cars, s = 0, lambda = 0),
    confint(linear, level = 0.9)[-1, ]
  )
  # A lambda just above 0 goes through the linear programs.
  near <- one_step_intervals(fit, data = cars, s = 0, lambda = 1e-6)
  expect_equal(estimates(near), unname(table[, 1:2]), tolerance = 1e-3)
  alone <- one_step_intervals(ppads(mpg ~ wt, cars), data = cars, s = 0)
  expect_equal(alone$std.error, coef(summary(lm(mpg ~ wt, cars)))[2, 2])
})

for (family in c("binomial", "poisson")) {
  test_that(paste("both lambdas at 0 give glm()'s table:", family), {
    data <- debias_family_data(family, 120, 5)
    reference <- glm(
      y ~ x, family, data,
      weights = weights, offset = offset, control = list(epsilon = 1e-14)
    )
    fit <- do.call(ppads, c(data, family = family, nlambda = 10))
    intervals <- one_step_intervals(fit, data$x, data$y, s = 0, lambda = 0)
    expect_equal(
      unname(as.matrix(intervals[2:5])), unname(coef(summary(reference))[-1, ]),
      tolerance = 1e-6
    )
    expect_equal(
      intervals$conf.low, unname(confint.default(reference)[-1, 1]),
      tolerance = 1e-6
    )
  })

  test_that(paste("with p > n, the working weights are used:", family), {
    skip_if_not_installed("Rglpk")
    data <- debias_family_data(family, 50, 60)
    fit <- do.call(ppads, c(
      data, list(family = family, nlambda = 5, lambda.min.ratio = 0.3)
    ))
    s <- fit$lambda[4]
    beta <- as.vector(coef(fit, s))
    link <- get(family)()
    mean <- link$linkinv(drop(cbind(1, data$x) %*% beta) + data$offset)
    variance <- link$variance(mean)
    expected <- sapply(
      c(1, 40), plain_debias, data$x, beta[-1], (data$y - mean) / variance,
      data$weights * variance,
      lambda = 0.2
    )
    intervals <- one_step_intervals(
      fit, data$x, data$y, c(1, 40),
      s = s, lambda = 0.2
    )
    expect_equal(estimates(intervals), t(expected), tolerance = 1e-6)
  })
}

test_that("giving lambda means the one-step method", {
  data <- debias_data()
  at <- function(...) ppads_debias(ppads(data$x, data$y), data$x, data$y, ...)
  expect_identical(attr(at(1, lambda = 0.1), "method"), "one-step")
  expect_identical(attr(at(1), "method"), "double")
  expect_error(at(1, lambda = 0.1, method = "double"), "`lambda`")
  expect_error(at(1, method = "triple"), "`method`")
})

test_that("the one-step method warns where it misleads, and only there", {
  at <- function(x, y, ...) {
    any_pilot(ppads_debias(ppads(x, y, ...), x, y, method = "one-step"))
  }
  doubts <- function(code, text) {
    expect_warning(code, text, class = "ppads_one_step")
  }
  doubts(at(as.matrix(longley[-7]), longley$Employed), "bias may be large")
  withr::local_seed(11)
  x <- matrix(rnorm(600), 100)
  y <- rbinom(100, 1, plogis(6 * x[, 1]))
  doubts(at(x, y, family = "binomial"), "nearly separates")
  doubts(at(x, rnbinom(100, size = 1, mu = 9), family = "poisson"), "vary")
  x <- matrix(rnorm(4000), 400)
  expect_silent(at(x, x[, 1] + rnorm(400)))
  expect_silent(at(x, rbinom(400, 1, plogis(x[, 1])), family = "binomial"))
  expect_silent(at(x, rpois(400, exp(x[, 1] / 2)), family = "poisson"))
})

test_that("vanishing working weights are not reported as dependence", {
  withr::local_seed(5)
  x <- matrix(rnorm(106 * 100), 106)
  y <- as.numeric(x[, 1] > 0)
  fit <- ppads(
    x, y, "mcp", c(0.1, 0.01, 1e-5),
    family = "binomial", weights = sample(3, 106, TRUE)
  )
  for (method in c("one-step", "double")) {
    intervals <- suppressWarnings(
      ppads_debias(fit, x, y, 1:20, s = 1e-5, method = method)
    )
    expect_false(any(grepl("determined", attr(intervals, "reasons"))))
  }
})
