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
