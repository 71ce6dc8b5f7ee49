cases <- withr::with_seed(3, transform(
  toy_frame(80)[-1],
  time = runif(80, 1, 20), trials = rpois(80, 6) + 1, w = runif(80, 0.5, 2)
))
cases <- withr::with_seed(4, transform(
  cases,
  count = rpois(80, time * exp(0.4 * x1 - 1)),
  hits = rbinom(80, trials, plogis(x1 - x2))
))
cases$x2[7] <- NA
new <- transform(cases[1:5, ], time = 3 * time)

test_that("counts with an exposure give the fit of glm()", {
  reference <- glm(count ~ x1 * g + x2 + offset(log(time)), poisson, cases)
  fits <- list(
    ppads(formula(reference), cases, family = poisson, lambda = 0),
    ppads(
      count ~ x1 * g + x2, cases,
      family = "poisson", offset = log(time), lambda = 0
    )
  )
  for (fit in fits) expect_as_reference(fit, reference, new)
})

test_that("successes and failures give the fit of glm()", {
  formula <- cbind(hits, trials - hits) ~ x1 + x2 + g + offset(x3 / 4)
  fit <- ppads(
    formula, cases,
    family = binomial(), weights = w, subset = x4 < 1, lambda = 0
  )
  reference <- glm(formula, binomial, cases, weights = w, subset = x4 < 1)
  expect_as_reference(fit, reference, new)
  expect_refusal(ppads(formula, cases), "one column")
})

test_that("the data of every family is known again, and other data is not", {
  formulas <- list(
    poisson = count ~ x1 + x2 + offset(log(time)),
    binomial = cbind(hits, trials - hits) ~ x1 + x2 + offset(x3),
    binomial = factor(hits > 3) ~ x1 + x2
  )
  for (k in seq_along(formulas)) {
    fit_at <- function(lambda) {
      ppads(formulas[[k]], cases, family = names(formulas)[k], lambda = lambda)
    }
    solve_on <- function(data) {
      coef(fit_at(c(0.1, 0.01)), 0.04, exact = TRUE, data = data)
    }
    expect_equal(solve_on(cases), coef(fit_at(0.04)), tolerance = 1e-5)
    expect_refusal(solve_on(transform(cases, x1 = rev(x1))), "its values")
  }
})

test_that("cross-validation holds out the offset with its rows", {
  folds <- rep(1:4, 20)
  formula <- count ~ x1 + x2 + offset(log(time))
  cv <- cv.ppads(formula, cases, family = "poisson", lambda = 0, foldid = folds)
  means <- numeric(80)
  for (k in 1:4) {
    trained <- glm(formula, poisson, cases[folds != k, ])
    means[folds == k] <- predict(trained, cases[folds == k, ], "response")
  }
  deviances <- poisson()$dev.resids(cases$count[-7], means[-7], 1)
  expect_equal(cv$cvm, mean(deviances), tolerance = 1e-5)
})

test_that("an error says which row it means, although others were dropped", {
  cases$time[20] <- 0
  fit <- function(formula) ppads(formula, cases, family = "poisson")
  expect_refusal(fit(count ~ x2 + offset(log(time))), "row 20 is -Inf")
  expect_refusal(fit(1 / time ~ x2), "only the rows that are used")
})
