test_that("HBIC follows its formula, with any constant", {
  d <- toy_data(100, 30)
  fit <- ppads(d$x, d$y)
  rss <- unname(colSums((d$y - predict(fit, d$x))^2))
  hbic <- function(constant) {
    log(rss) + fit$df * constant * log(log(100)) * log(30) / 100
  }
  expect_equal(fit$hbic, hbic(1))
  expect_equal(update(fit, hbic.constant = 3)$hbic, hbic(3))
  for (constant in c(0.5, 1, 40)) {
    expect_equal(
      coef(fit, "hbic", hbic.constant = constant),
      coef(fit, fit$lambda[which.min(hbic(constant))])
    )
  }
})

test_that("HBIC is not drawn to the saturated end", {
  for (seed in 1:5) {
    d <- toy_data(50, 200, seed)
    fit <- ppads(d$x, d$y, lambda = exp(seq(1, -12, length.out = 80)))
    expect_gt(fit$df[which.min(fit$hbic)], 40)
    selected <- predict(fit, s = "hbic", type = "nonzero")[[1]]
    expect_true(all(1:3 %in% selected))
    expect_lte(length(selected), 50 / log(50))
  }
})

test_that("HBIC still finds a true model of more than n / log(n) variables", {
  d <- toy_data(60, 30)
  y <- d$y + 2 * rowSums(d$x[, 4:25])
  fit <- ppads(d$x, y, "mcp")
  expect_true(all(1:25 %in% predict(fit, s = "hbic", type = "nonzero")[[1]]))
})

test_that("on pure noise the empty model wins, and print says so", {
  d <- toy_data(100, 200)
  fit <- ppads(d$x, withr::with_seed(2, rnorm(100)))
  expect_silent(model <- summary(fit))
  expect_identical(nrow(model$coefficients), 0L)
  expect_match(printed(fit), "empty model")
  expect_match(printed(model), "empty model")
  expect_null(model$note)
})

test_that("a choice that is plainly too small names the remedies", {
  skip_if_not_installed("multtest")
  golub <- new.env()
  utils::data("golub", package = "multtest", envir = golub)
  x <- t(golub$golub)
  for (family in c("gaussian", "binomial")) {
    fit <- ppads(x, golub$golub.cl, family = family)
    expect_lte(nrow(summary(fit)$coefficients), 1)
    for (text in c(printed(fit), printed(summary(fit)))) {
      expect_match(text, "too small.*`cv.ppads.*`refit = +TRUE`")
    }
    expect_null(summary(fit, s = fit$lambda[1])$note)
  }
  refitted <- summary(ppads(x, golub$golub.cl, refit = TRUE))
  expect_gt(nrow(refitted$coefficients), 1)
  expect_null(refitted$note)
})

test_that("a sound choice is not doubted", {
  for (seed in 1:5) {
    d <- toy_data(100, 200, seed)
    expect_null(summary(ppads(d$x, d$y))$note)
  }
  expect_null(any_grid_end(summary(ppads(mpg ~ ., mtcars)))$note)
})

test_that("an empty SCAD model points to cross-validation", {
  d <- toy_data(100, 200)
  fit <- ppads(d$x, withr::with_seed(2, rnorm(100)), "scad", dfmax = 10)
  expect_match(summary(fit)$note, "many small effects")
})

test_that("the scale of the weights is blamed, and not the grid", {
  d <- toy_data(200, 30)
  chance <- plogis(d$x[, 1] - d$x[, 2])
  y <- withr::with_seed(3, rbinom(200, 1, chance))
  fit <- function(y, weight) {
    ppads(
      d$x, y,
      family = "binomial", weights = rep(weight, 200), lambda.min.ratio = 0.1
    )
  }
  advice <- function(fit) {
    conditionMessage(expect_warning(coef(fit, "hbic"), "end of the grid"))
  }
  large <- fit(y, 1000)
  expect_match(advice(large), "average 1000, so it favours large models")
  expect_false(grepl("beyond|lambda.min.ratio", advice(large)))
  expect_match(summary(fit(y, 1 / 200))$note, "favours +small")
  expect_null(summary(fit(y, 1))$note)
  expect_null(summary(ppads(d$x, d$y, weights = rep(1000, 200)))$note)

  # True numbers of trials do call for a longer grid.
  shares <- withr::with_seed(3, rbinom(200, 20, plogis(d$x[, 1] / 2))) / 20
  trials <- ppads(
    d$x, shares,
    family = "binomial", weights = rep(20, 200), lambda.min.ratio = 0.3
  )
  expect_match(advice(trials), "Lower `lambda.min.ratio`.$")
})

test_that("counts that vary too much are named at the end of the grid", {
  d <- toy_data(100, 30)
  y <- withr::with_seed(1, rnbinom(100, mu = 200, size = 1))
  fit <- ppads(d$x, y, family = "poisson", lambda.min.ratio = 0.1)
  expect_warning(coef(fit, "hbic"), "vary more than the family allows")
})

test_that("a choice at either end of the grid warns", {
  d <- toy_data()
  chosen <- function(...) coef(ppads(d$x, d$y, ...), "hbic")
  expect_warning(chosen(lambda.min.ratio = 0.5), "Lower `lambda.min.ratio`")
  expect_warning(chosen(dfmax = 2), "Raise `dfmax`")
  expect_warning(chosen(lambda = c(2, 1)), "smaller", class = "ppads_grid_end")
  expect_warning(chosen(lambda = c(0.15, 1e-3)), "larger")
  expect_silent(chosen())
})

test_that("a single column is not free", {
  noise <- qr.resid(qr(cbind(1, 1:200)), sin(1:200)) + 1e-5 * (1:200)
  fit <- ppads(1:200, noise)
  expect_gt(max(fit$df), 0)
  expect_length(predict(fit, s = "hbic", type = "nonzero")[[1]], 0)
})
