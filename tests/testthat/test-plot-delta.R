test_that("each point of the curve is the fit with that delta", {
  for (family in c("gaussian", "binomial", "poisson")) {
    d <- family_data(family, p = 15)
    fit <- function(...) {
      ppads(d$x, d$y, ..., family = family, penalty.factor = c(1:14 / 7, 0))
    }
    for (delta in c(0, 0.02)) {
      path <- fit(nlambda = 20, lambda.min.ratio = 0.01, delta = delta)
      s <- path$lambda[19]
      curve <- delta_curve(path, s)
      expect_gt(length(unique(curve$df)), 3)
      refitted <- vapply(curve$delta, function(one) {
        fit(lambda = s, delta = one)$df
      }, 1L)
      expect_identical(curve$df, refitted)
    }
  }
})

test_that("the plot is drawn from a path, and says when it cannot be", {
  d <- toy_data()
  withr::local_pdf(NULL)
  cv <- any_grid_end(cv.ppads(d$x, d$y, foldid = rep(1:4, 10), delta = 0.01))
  expect_silent(plot(cv, "delta", xlim = c(0, 2), col = 3))
  expect_gt(par("usr")[2], 2)
  expect_match(printed(cv), "delta = 0.01")
  expect_refusal(plot(ppads(d$x, d$y, "mcp"), "delta"), "l1 penalty")
  expect_refusal(plot(ppads(d$x, d$y, lambda = 1), "delta"), "whole path")
})

test_that("delta is checked", {
  d <- toy_data()
  for (bad in list(-1, NA, Inf, c(0, 0.1), "a")) {
    expect_refusal(ppads(d$x, d$y, delta = bad), "`delta`")
  }
  expect_refusal(ppads(d$x, d$y, delta = 0.1, algorithm = "ppa"), "`delta`")
})
