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

test_that("only a small miss comes with the offer to raise tol", {
  fit <- ppads(am ~ wt + hp, mtcars, family = "binomial")
  fit$converged[2] <- FALSE
  fit$infeasibility[2] <- 1e-5
  expect_match(missed(warn_unconverged(list(fit))), "raise `tol`")
  fit$infeasibility[2] <- 0.9
  text <- missed(warn_unconverged(list(fit)))
  expect_match(text, "Do not use those solutions")
  expect_no_match(text, "raise `tol`")
})

test_that("awkward paths end with a certificate", {
  skip_on_cran()
  skip_if_not_installed("survival")
  skip_if_not_installed("Rglpk")
  source(system.file("awkward", "problems.R", package = "ppads"), local = TRUE)
  fit <- function(seed) {
    withr::with_preserve_seed(do.call(ppads, awkward_problem(seed)))
  }
  # Newton's method loses the constraints in the first three, the widened lambda
  # jumps in the next five, and free coefficients run off in the next two. In
  # the last, an error that looks like rounding is removed by one more step.
  seeds <- c(452, 512, 2343, 106, 569, 1410, 3555, 4803, 5172, 8848, 3446)
  for (seed in seeds) expect_true(all(fit(seed)$converged), label = seed)
  data <- withr::with_preserve_seed(awkward_problem(1207))
  data$y <- survival::Surv(data$y[, "time"], data$y[, "status"])
  data$ties <- "efron"
  expect_cox_stationary(fit(1207), data)
})
