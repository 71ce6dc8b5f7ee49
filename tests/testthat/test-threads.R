# Wide enough for the columns to be shared among threads.
wide <- random_data(100, 3000, seed = 1, rho = 0.3, sd = 2)

solve_with <- function(threads, ..., maxit = NULL) {
  control <- ppads_control(threads = threads, maxit = maxit)
  solved_part(allow_inexact(ppads(wide$x, wide$y, ..., control = control)))
}

test_that("the paper's algorithms do not depend on the threads", {
  for (algorithm in c("ppa", "pppa", "ipppa")) {
    run <- function(threads) {
      solve_with(threads,
        lambda = c(1, 0.5), algorithm = algorithm, blocks = 7, maxit = 30
      )
    }
    expected <- run(1)
    expect_identical(run(2), expected)
    expect_identical(run(3), expected)
  }
})

test_that("the restarted method does not depend on the threads", {
  run <- function(threads) {
    solve_with(threads, lambda = 0.4, algorithm = "restarted", maxit = 250)
  }
  expected <- run(1)
  expect_identical(run(2), expected)
  expect_identical(run(3), expected)
})

test_that("the simplex path does not depend on the threads", {
  for (penalty in c("l1", "scad")) {
    run <- function(threads) {
      solve_with(threads, penalty, algorithm = "simplex", dfmax = 60)
    }
    expected <- run(1)
    expect_identical(run(2), expected)
    expect_identical(run(5), expected)
  }
})

test_that("curved families do not depend on the threads", {
  x <- as_sparse(wide$x * (abs(wide$x) > 1))
  responses <- list(binomial = wide$y > 0, poisson = round(abs(wide$y)))
  for (family in names(responses)) {
    run <- function(threads) {
      cv <- cv.ppads(
        x, responses[[family]],
        family = family, dfmax = 30, foldid = rep(1:4, 25),
        control = ppads_control(threads = threads)
      )
      c(solved_part(cv$fit), cv["cvm"])
    }
    expect_identical(any_grid_end(run(3)), any_grid_end(run(1)))
  }
})

test_that("the environment limits the default threads, and only those", {
  withr::local_options(ppads.threads = NULL)
  threads <- function(rayon, omp, ...) {
    withr::local_envvar(
      RAYON_NUM_THREADS = rayon, OMP_THREAD_LIMIT = omp,
      `_R_CHECK_LIMIT_CORES_` = NA
    )
    ppads_control(...)$threads
  }
  expect_equal(threads("7", NA), 7)
  expect_equal(threads("7", "3"), 3)
  expect_equal(threads(NA, "1"), 1)
  expect_equal(threads("7", "1", threads = 5), 5)
  for (nonsense in c("0", "-2", "many", "1.5", "")) {
    expect_equal(threads(nonsense, nonsense), threads(NA, NA))
  }
})

test_that("small fits take one thread", {
  # The stand-in for the engine starts none.
  withr::local_envvar(`_R_CHECK_LIMIT_CORES_` = NA)
  threads <- function(n, p) {
    control <- ppads_control(threads = 64)
    with_host(control, 1, n * p, function(host) c(host, status = "ok"))$threads
  }
  expect_equal(threads(60, 40), 1)
  expect_gt(threads(1000, 10000), 2)
})
