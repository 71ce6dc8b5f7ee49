# The work is counted, so these tests read no clock.

problems <- new.env()
sys.source(system.file("awkward", "problems.R", package = "ppads"), problems)

counted_path <- function(problem, tuning = list(), ...) {
  problem <- utils::modifyList(problem, list(...))
  counted_work(suppressWarnings(do.call(ppads, problem)), tuning)
}

test_that("small problems take the branches of large ones, and are certified", {
  runs <- lapply(1:120, function(seed) {
    counted_path(problems$awkward_problem(seed), problems$lowered_thresholds)
  })
  expect_true(all(unlist(lapply(runs, function(run) run$value$converged))))
  totals <- rowSums(sapply(runs, function(run) unlist(run[-1])))
  reached <- c(
    "waypoints", "mendings", "prunings", "reinversions", "linear_scouts",
    "curved_scouts", "lost_scouts", "renewals", "damped_multipliers",
    "projections"
  )
  expect_identical(names(which(totals[reached] == 0)), character())
})

test_that("the rare fallbacks are reached, and end with a certificate", {
  skip_on_cran()
  seeds <- c(lasso_restarts = 189, second_starts = 189, saddles = 1033)
  for (count in names(seeds)) {
    run <- counted_path(problems$awkward_problem(seeds[[count]]))
    expect_gt(run[[count]], 0)
    expect_true(all(run$value$converged))
  }
})

test_that("on singular columns, an earlier point replaces a worse one", {
  skip_on_cran()
  runs <- lapply(1:25, function(seed) {
    set.seed(seed)
    sites <- runif(35, -1, 1)
    x <- outer(sites + 1, 0:59 / 30, function(a, b) exp(-40 * (a - b)^2))
    y <- sites + rnorm(35)
    counted_path(list(x = x, y = y, lambda = 0, algorithm = "simplex"))
  })
  expect_gt(sum(vapply(runs, `[[`, 1, "earlier_points")), 0)
  expect_lt(max(vapply(runs, function(run) run$value$infeasibility, 1)), 1e-3)
})

test_that("no tuning changes the optimum of a linear path", {
  skip_if_not_installed("Rglpk")
  data <- random_data(30, 80, seed = 3)
  problem <- c(data[c("x", "y")], lambda = 0.02)
  fit <- counted_path(problem, problems$lowered_thresholds)$value
  program <- reference_problem(data)
  expect_equal(
    unname(fit$beta[, 1] * fit$scale), glpk_solution(program, 0.02),
    tolerance = 1e-7
  )
})

test_that("one lambda or a coarse grid costs no more than the path to it", {
  set.seed(1)
  x <- problems$awkward_columns(200, 1500, "counts")
  # Neighbours share most of their values, as linked variants do.
  for (j in 2:1500) x[, j] <- ifelse(runif(200) < 0.85, x[, j - 1], x[, j])
  link <- drop(scale(x[, seq(5, 1500, 50)]) %*% rnorm(30, sd = 0.25))
  for (family in c("gaussian", "binomial", "poisson", "cox")) {
    y <- problems$awkward_response(link, family)
    for (penalty in c("l1", "scad")) {
      problem <- list(x = x, y = y, family = family, penalty = penalty)
      top <- counted_path(problem, nlambda = 1)$value$lambda
      grid <- top * 0.01^(0:40 / 99)
      work <- function(at) counted_path(problem, lambda = grid[at])$work
      coarse <- vapply(list(41, c(1, 21, 41), seq(1, 41, 4)), work, 1)
      expect_lte(max(coarse), 1.2 * work(1:41))
    }
  }
})

# Every path is certified, and none takes three times the work of the first.
expect_cheap_twins <- function(gaps, n, p, family = "gaussian", ...) {
  runs <- lapply(gaps, function(gap) {
    set.seed(1)
    x <- problems$medium_columns(n, p, "twins", gap)
    y <- problems$awkward_response(x[, 1], family)
    problem <- list(x = x, y = y, family = family, nlambda = 25)
    # A fault then shows as a missing certificate, and not as an endless test.
    counted_path(problem, control = ppads_control(maxit = 5000), ...)
  })
  converged <- unlist(lapply(runs, function(run) run$value$converged))
  testthat::expect_true(all(converged))
  work <- vapply(runs, `[[`, 1, "work")
  testthat::expect_lt(max(work), 3 * work[1])
}

test_that("columns that agree to any number of digits cost little more", {
  for (penalty in c("l1", "scad")) {
    expect_cheap_twins(10^-(1:13), 150, 400, penalty = penalty)
  }
})

test_that("a rounded copy of each column leaves the optimum as it was", {
  skip_if_not_installed("Rglpk")
  data <- random_data(60, 100, seed = 3)
  optimum <- glpk_solution(reference_problem(data), 0.02)
  for (digits in 8:12) {
    fit <- ppads(cbind(data$x, signif(data$x, digits)), data$y, lambda = 0.02)
    pairs <- matrix(fit$beta[, 1] * fit$scale, ncol = 2)
    expect_true(fit$converged)
    expect_equal(rowSums(pairs), optimum, tolerance = 1e-5)
  }
})

test_that("nearly equal columns do not stall Newton's method", {
  skip_on_cran()
  for (family in c("binomial", "poisson", "cox")) {
    expect_cheap_twins(10^-c(1, 6, 8, 10), 100, 240, family)
  }
})

test_that("a projection among twins does not stall a Cox path", {
  skip_on_cran()
  problem <- problems$close_twins_problem(13)
  run <- counted_path(problem, control = ppads_control(maxit = 5000))
  expect_true(all(run$value$converged))
  expect_gt(run$projections, 0)
  # With both twins in the basis, two projections alone took 7e9.
  expect_lt(run$work, 1e10)
})

test_that("SCAD is certified near saturation", {
  skip_on_cran()
  # In the first, rare columns lose all their variance. In the second, two
  # unpenalised twins have huge coefficients.
  for (seed in c(73, 87)) {
    fit <- suppressMessages(counted_path(problems$medium_problem(seed)))$value
    expect_true(all(fit$converged))
  }
})

test_that("a Cox path on rare columns has no lambda that stalls", {
  skip_on_cran()
  set.seed(1)
  x <- matrix(rbinom(150 * 450, 1, 0.03), 150)
  y <- cbind(time = rexp(150, exp(x[, 1])), status = rbinom(150, 1, 0.8))
  run <- counted_path(list(x = x, y = y, family = "cox"))
  expect_true(all(run$value$converged))
  expect_gt(run$projections, 0)
  expect_gt(run$damped_descents, 0)
  # Cutting a long restoration short took 1e11.
  expect_lt(run$work, 1e10)
})

test_that("a higher limit on memory never makes a fit fail", {
  set.seed(1)
  counts <- matrix(rbinom(4000 * 120, 2, 0.3), 4000)
  y <- counts[, 1] + rnorm(4000)
  colnames(counts) <- paste0("rs", 1:120)
  x <- ppads_bed(write_plink(counts))
  for (threads in 1:2) {
    fits <- vapply(seq(2e5, 9e5, by = 2e4), function(limit) {
      withr::local_options(ppads.memory = limit)
      control <- ppads_control(threads = threads)
      fit <- try(ppads(x, y, nlambda = 8, dfmax = 15, control = control), TRUE)
      inherits(fit, "ppads")
    }, NA)
    expect_identical(fits, sort(fits))
    expect_setequal(fits, c(FALSE, TRUE))
  }
})
