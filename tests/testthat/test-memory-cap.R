skip_on_cran()
skip_if_not(file.exists("/proc/self/limits"), "Only Linux shows its limits.")

# The value of `task()` in a new R process under `ulimit LIMIT`.
under_ulimit <- function(limit, task) {
  script <- withr::local_tempfile()
  result <- withr::local_tempfile()
  path <- getNamespaceInfo("ppads", "path")
  dput(file = script, bquote({
    .libPaths(.(.libPaths()))
    if (dir.exists(file.path(.(path), "Meta"))) {
      library(ppads, lib.loc = dirname(.(path)))
    } else {
      pkgload::load_all(.(path), compile = FALSE, helpers = FALSE)
    }
    set.seed(1)
    saveRDS(.(body(task)), .(result))
  }))
  # Each thread of the BLAS would take address space too.
  withr::local_envvar(
    R_TESTS = "", OPENBLAS_NUM_THREADS = "1", `_R_CHECK_LIMIT_CORES_` = "false"
  )
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  command <- paste("ulimit", limit, "&& exec", rscript, shQuote(script), "2>&1")
  output <- system2("sh", c("-c", shQuote(command)), TRUE, timeout = 300)
  if (!file.exists(result)) stop(paste(c("R ended:", output), collapse = "\n"))
  readRDS(result)
}

test_that("hashed features fit in 4 GB of address space", {
  found <- under_ulimit("-v 4000000", function() {
    used <- sort(sample(2^26, 100))
    x <- Matrix::sparseMatrix(
      i = sample(500, 100), j = used, x = rnorm(100), dims = c(500, 2^26)
    )
    y <- rnorm(500)
    fit <- ppads(x, y, lambda = 0)
    compact <- as.matrix(x[, used])
    list(fitted = predict(fit, x), least_squares = fitted(lm(y ~ compact)))
  })
  expect_equal(c(found$fitted), unname(found$least_squares))
})

test_that("what a capped process cannot hold is refused, and R goes on", {
  for (limit in c("-v 2000000", "-d 2000000")) {
    found <- under_ulimit(limit, function() {
      # The restarted method needs 2.3 GB for this.
      x <- Matrix::rsparsematrix(12000, 12000, nnz = 60000)
      refusal <- function() {
        tryCatch(
          ppads(x, rnorm(12000), lambda = 1e-3, algorithm = "restarted"),
          ppads_error = conditionMessage
        )
      }
      by_default <- refusal()
      options(ppads.memory = 1e11)
      overridden <- refusal()

      # The stacks of these threads alone would pass the cap.
      many <- ppads_control(threads = 1000)
      line <- ppads(cbind(1:3), c(3, 5, 7), lambda = 0, control = many)
      list(refusals = c(by_default, overridden), slope = line$beta[1, 1])
    })
    expect_match(found$refusals, "^Not enough memory.*ulimit")
    expect_equal(unname(found$slope), 2)
  }
})
