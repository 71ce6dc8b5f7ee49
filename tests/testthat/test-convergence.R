missed <- function(code) {
  conditionMessage(expect_warning(code, class = "ppads_not_converged"))
}

test_that("the warning tells rounding error from too few iterations", {
  z <- withr::with_seed(1, as.data.frame(matrix(rnorm(800, 10, 0.5), 100)))
  x <- model.matrix(~ .^3, z)[, -1]
  y <- z$V1 * z$V2 + withr::with_seed(2, rnorm(100))
  strict <- ppads_control(tol = 1e-12)
  text <- missed(ppads(x, y, lambda.min.ratio = 1e-6, control = strict))
  expect_match(text, "rounding error")
  expect_no_match(text, "maxit")

  d <- toy_data()
  for (algorithm in c("simplex", "restarted")) {
    text <- missed(ppads(
      d$x, d$y,
      lambda = 0.01, algorithm = algorithm, control = ppads_control(maxit = 2)
    ))
    expect_match(text, "Raise `maxit`")
    expect_no_match(text, "rounding")
  }
})

test_that("a huge gap is printed with an exponent", {
  withr::local_options(scipen = 10)
  fit <- ppads(mpg ~ ., mtcars)
  fit$gap[2] <- 11234567
  fit$converged[2] <- FALSE
  expect_match(printed(fit), "gap 1.1e+07", fixed = TRUE)
  expect_match(missed(warn_unconverged(list(fit))), "1.1e+07", fixed = TRUE)
})
