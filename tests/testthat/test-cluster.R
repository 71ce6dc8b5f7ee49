data <- count_data()
x <- data$x
y <- data$y
reference <- ppads(x, y, nlambda = 10)

expect_right_fit <- function(spread) {
  expect_same_path(ppads(spread, y, nlambda = 10), reference)
}

traffic_of <- function(spread, code) {
  before <- unlist(summary(spread)[-1])
  force(code)
  unlist(summary(spread)[-1]) - before
}

test_that("the answer is the same for any blocks and workers", {
  skip_on_cran()
  for (workers in 1:2) {
    for (blocks in c(1, 2, 7, 90)) {
      spread <- as_distributed(x, blocks, shared_cluster()[seq_len(workers)])
      expect_identical(as.matrix(spread), x)
      expect_right_fit(spread)
    }
  }
  expect_match(printed(spread), "90 columns, in 90 blocks on 2 workers")
})

test_that("ties between copies of a column are broken as on one machine", {
  twice <- unname(cbind(x, x))
  expect_same_path(ppads(as_distributed(twice, 2), y), ppads(twice, y))
})

test_that("tall data and the paper's interface work", {
  tall <- toy_data(200, 8)
  spread <- as_distributed(tall$x)
  expect_same_path(ppads(spread, tall$y), ppads(tall$x, tall$y))
  paper <- function(x) {
    suppressWarnings(
      IPPADS("scad", 0.2, x, crossprod(tall$x, tall$y), 3)[c("beta", "ite")],
      classes = "ppads_not_converged"
    )
  }
  expect_equal(paper(spread), paper(tall$x), tolerance = 1e-8)
})

test_that("a wide path takes few rounds, and moves little of x", {
  wide <- toy_data(100, 30000)
  spread <- as_distributed(wide$x, 4)
  traffic <- traffic_of(spread, fit <- ppads(spread, wide$y, dfmax = 10))
  expect_same_path(fit, ppads(wide$x, wide$y, dfmax = 10))
  expect_lt(traffic[["rounds"]], 30)
  expect_lt(traffic[["received"]], 0.2 * 8 * length(wide$x))
})

test_that("a dense iterate leaves x on the workers, on any grid", {
  skip_on_cran()
  wide <- toy_data(200, 3000)
  spread <- as_distributed(wide$x)
  one_step <- function(...) {
    suppressWarnings(ppads(
      spread, wide$y, ...,
      algorithm = "pppa",
      control = ppads_control(tol = 0, maxit = 1, mu = 1, eta = 1e9)
    ))
  }
  grids <- list(
    list(lambda = 0.01),
    list(nlambda = 3),
    list(nlambda = 3, lambda.min.ratio = "auto")
  )
  for (grid in grids) {
    traffic <- traffic_of(spread, fit <- do.call(one_step, grid))
    expect_gt(max(fit$df), 2000)
    per_lambda <- traffic[["received"]] / length(fit$lambda)
    expect_lt(per_lambda, 0.1 * 8 * length(wide$x))
  }
})

test_that("rare columns on the workers put off the end of auto", {
  skip_on_cran()
  withr::local_seed(3)
  rare <- matrix(rbinom(60 * 200, 1, 0.04) * rnorm(60 * 200), 60)
  response <- rowSums(2 * rare[, 1:10]) + rnorm(60)
  n_lambdas <- function(x) {
    length(suppressWarnings(ppads(
      x, response,
      nlambda = 30, lambda.min.ratio = "auto", algorithm = "pppa",
      control = ppads_control(maxit = 5)
    ))$lambda)
  }
  expect_identical(n_lambdas(as_distributed(rare)), n_lambdas(rare))
  # A shift changes no model, but leaves no column rare.
  expect_lt(n_lambdas(as_distributed(rare + 1)), n_lambdas(rare))
})

test_that("an iteration of the paper's algorithms moves only n-vectors", {
  skip_on_cran()
  spread <- as_distributed(toy_data(40, 3000)$x)
  for (algorithm in c("pppa", "ipppa")) {
    run <- function(maxit) {
      traffic_of(spread, suppressWarnings(ppads(
        spread, toy_data(40, 3000)$y,
        lambda = 0.01, algorithm = algorithm, blocks = 3,
        control = ppads_control(tol = 0, maxit = maxit)
      )))
    }
    each <- (run(140) - run(40)) / 100
    expect_equal(each[["rounds"]], 2)
    # Two messages each way for each of two workers, with their wrapping.
    expect_lt(max(each[c("sent", "received")]), 4 * (8 * 40 + 1500))
  }
})

test_that("an algorithm that needs all of x says so at once", {
  spread <- as_distributed(x)
  traffic <- traffic_of(spread, expect_refusal(
    ppads(spread, y, algorithm = "restarted"), "Use `algorithm = \"simplex\"`"
  ))
  expect_equal(traffic[["rounds"]], 1)
  expect_refusal(ppads_baseline(spread, y, 1, "ladmm"), "\"simplex\"")
})

test_that("a faulty block is named, and leaves the cluster in order", {
  cl <- shared_cluster()
  kept <- as_distributed(x)
  faults <- list(
    "`load` failed for block 3, on worker 2: 100% gone" =
      function(block, k) if (k == 3) stop("100% gone") else block,
    "block 2 has 35 rows and block 1 has 36" =
      function(block, k) if (k == 2) block[-1, ] else block,
    "`load(4)` must be a numeric matrix" =
      function(block, k) if (k < 4) block,
    "block 1, on worker 1: the block is empty" = function(block, k) block[, 0]
  )
  for (text in names(faults)) {
    expect_refusal(as_distributed(x, 4, convert = faults[[text]]), text)
    expect_identical(parallel::clusterEvalQ(cl, 7), list(7, 7))
  }
  holed <- as_distributed(replace(x, cbind(1, 61), Inf))
  expect_refusal(ppads(holed, y), "column 61 (\"x61\"), in block 3")
  expect_right_fit(kept)
})

test_that("bad arguments are refused", {
  cl <- shared_cluster()
  expect_refusal(ppads_distribute(2, 2, identity), "`cl` must be a cluster")
  expect_refusal(ppads_distribute(cl, 0, identity), "`blocks` must be")
  expect_refusal(ppads_distribute(cl, 2), "`load` must be a function")
  expect_refusal(ppads_distribute(cl, 2, identity, threads = 0), "`threads`")
  expect_refusal(ppads_release(x), "must come from `ppads_distribute()`")
})

test_that("releasing frees the workers' memory", {
  cl <- shared_cluster()
  used <- function() unlist(parallel::clusterEvalQ(cl, gc()[2, 2]))
  large <- portable(function(k) matrix(0, 1000, 5000))
  spread <- ppads_distribute(cl, load = large)
  before <- used()
  ppads_release(spread)
  expect_gt(min(before - used()), 35)
  expect_refusal(ppads(spread, 1:1000), "`x` was released")
  expect_null(ppads_release(spread))
})

test_that("a copy in another process, or from a file, is refused", {
  spread <- as_distributed(x)
  restored <- unserialize(serialize(spread, NULL))
  expect_refusal(ppads(restored, y), "another session")
  skip_on_os("windows")
  job <- parallel::mcparallel(tryCatch(ppads(spread, y), error = identity))
  expect_refusal(stop(parallel::mccollect(job)[[1]]), "another R process")
  expect_right_fit(spread)
})

endless <- function(spread) {
  ppads(spread, y,
    lambda = 1, algorithm = "pppa",
    control = ppads_control(tol = 0, maxit = 1e7)
  )
}

test_that("after an interrupt, the next fit is right", {
  skip_on_os("windows")
  skip_on_cran()
  cl <- local_cluster()
  spread <- as_distributed(x, cl = cl)
  system(paste("(sleep 1; kill -INT", Sys.getpid(), ") &"))
  expect_true(tryCatch(endless(spread), interrupt = function(condition) TRUE))
  expect_identical(parallel::clusterEvalQ(cl, 7), list(7, 7))
  expect_right_fit(spread)

  # These workers are still busy when the wait is given up.
  slow <- portable(function(k, coordinator) {
    if (k == 1) tools::pskill(coordinator, tools::SIGINT)
    Sys.sleep(2)
    diag(3)
  })
  expect_true(tryCatch(
    ppads_distribute(cl, 2, slow, Sys.getpid()),
    interrupt = function(condition) TRUE
  ))
  expect_right_fit(spread)
})

test_that("after a time limit, the next fit is right or says why not", {
  skip_on_cran()
  spread <- as_distributed(x, cl = local_cluster())
  limited <- function() {
    setTimeLimit(elapsed = 0.3, transient = TRUE)
    on.exit(setTimeLimit())
    endless(spread)
  }
  expect_error(limited(), "time limit")
  # R may raise that error in the middle of a message, which nothing can mend.
  fit <- tryCatch(ppads(spread, y, nlambda = 10), ppads_error = identity)
  if (inherits(fit, "error")) {
    expect_match(conditionMessage(fit), "block.*connection broke")
  } else {
    expect_same_path(fit, reference)
  }
})

test_that("a lost worker is named", {
  skip_on_cran()
  cl <- local_cluster(no_delay = FALSE)
  spread <- as_distributed(x, 4, cl)
  expect_right_fit(spread)
  dying <- function(block, k) if (k == 2) quit("no") else block
  expect_refusal(as_distributed(x, 2, cl, dying), "Worker 2 (block 2) cannot")
  expect_refusal(ppads(spread, y), "Worker 2 (block 3, block 4) cannot be")
  expect_refusal(predict(reference, spread), "Worker 2")
  expect_null(ppads_release(spread))

  alone <- as_distributed(x, 1, cl)
  expect_right_fit(alone)
  parallel::stopCluster(cl[1])
  # This connection takes the number that the worker's had.
  bystander <- withr::local_connection(rawConnection(raw(), "wb"))
  expect_refusal(ppads(alone, y), "the cluster was stopped")
  expect_length(rawConnectionValue(bystander), 0)
})

test_that("a worker without the package is named", {
  cl <- local_cluster()
  parallel::clusterEvalQ(cl[2], {
    unloadNamespace("ppads")
    assign(".lib.loc", tempdir(), environment(.libPaths))
  })
  expect_refusal(
    as_distributed(x, 2, cl), "Worker 2 (block 2) cannot load the ppads package"
  )
})
