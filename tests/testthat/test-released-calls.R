test_that("a wrapper may pass on the whole default of version 0.1.0", {
  d <- toy_data()
  fit <- ppads(d$x, d$y, lambda = 0)
  types <- c("response", "class", "coefficients", "nonzero")
  expect_equal(c(predict(fit, d$x, 0, types)), unname(fitted(lm(d$y ~ d$x))))
  expect_refusal(predict(fit, d$x, 0, types[-1]), "`type`")

  cv <- any_grid_end(
    cv.ppads(d$x, d$y, nfolds = 2, type.measure = c("mse", "mae", "class"))
  )
  expect_named(cv$name, "mse")
  withr::local_pdf(NULL)
  expect_silent(plot(cv, c("cv", "coefficients", "hbic")))
  expect_silent(plot(cv$fit, c("coefficients", "hbic")))
})
