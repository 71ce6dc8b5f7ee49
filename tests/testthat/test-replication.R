replication_scripts <- function() {
  scripts <- new.env(parent = parent.frame())
  folder <- system.file("replication", package = "ppads")
  files <- list.files(file.path(folder, "scripts"), full.names = TRUE)
  for (file in files) sys.source(file, scripts)
  scripts
}

test_that("a study runs in parts, and its summary matches a direct fit", {
  skip_if_not_installed("withr")
  scripts <- replication_scripts()
  out <- withr::local_tempdir()
  file <- file.path(out, "sales.csv")
  set.seed(1)
  sim <- ppads_simulate(320, 10)
  write.csv(cbind(sim$y, sim$x), file, row.names = FALSE)
  run <- function(...) {
    options <- scripts$parse_options(
      c(paste0(c("--out=", "--supermarket="), c(out, file)), "--threads=1", ...)
    )
    study <- scripts$real_data(options)$table6
    suppressWarnings(classes = "ppads_grid_end", expect_message(
      scripts$run_experiment("table6", study, options), "0 fits left"
    ))
    read.csv(file.path(out, "table6.csv"))
  }
  part <- run("--skip=auto,tadmm")
  expect_true(all(is.na(part$distance)))
  whole <- run()
  expect_identical(nrow(whole), 24L)
  expect_identical(
    whole$seconds[whole$method == "pppa"], part$seconds[part$method == "pppa"]
  )

  row <- whole[whole$method == "auto" & whole$penalty == "l1", ][1, ]
  days <- scale(cbind(sim$y, sim$x))
  fit <- ppads(days[1:300, -1], days[1:300, 1],
    lambda = row$lambda, intercept = FALSE, standardize = FALSE
  )
  errors <- predict(fit, days[-(1:300), -1]) - days[-(1:300), 1]
  # The summary keeps four digits.
  expect_equal(row$test_error / mean(errors^2), 1, tolerance = 1e-3)
})

test_that("a row's settings reach its fit, and only some fits are timed", {
  scripts <- replication_scripts()
  out <- withr::local_tempdir()
  study <- scripts$vary(scripts$step_size_studies()$iterations,
    cases = data.frame(rho = 0.5), replicates = 3,
    fits = scripts$with_exact(step = 30, method = "ppa", maxit = 25),
    draw = function(case) scripts$with_unit(scripts$sparse_data(99, 200, 0.5))
  )
  options <- scripts$parse_options(c(paste0("--out=", out), "--timed=1"))
  expect_message(scripts$run_experiment("few", study, options), "0 fits left")
  row <- read.csv(file.path(out, "few.csv"))[1, ]

  errors <- vapply(1010001:1010003, function(seed) {
    sim <- withr::with_seed(seed, ppads_simulate(99, 200))
    fit <- function(...) {
      ppads(sim$x, sim$y, ..., intercept = FALSE, standardize = FALSE)
    }
    path <- fit(lambda.min.ratio = 0.001, dfmax = 21)
    mu <- 30 / max(abs(crossprod(sim$x, sim$y))) / svd(sim$x)$d[1]^2
    short <- allow_inexact(fit(
      lambda = summary(path, s = "hbic")$lambda, algorithm = "ppa",
      control = ppads_control(mu = mu, maxit = 25)
    ))
    sum(abs(short$beta - sim$beta))
  }, 0)
  expect_equal(row$l1_error, mean(errors), tolerance = 1e-3)
  expect_equal(row$l1_error_sd, sd(errors), tolerance = 1e-2)
  expect_identical(c(row$replicates, row$timed), c(3L, 1L))
  first <- readRDS(file.path(out, "fits", "few", "1-1-30-ppa-25.rds"))
  expect_equal(row$seconds, signif(first$measures[["seconds"]], 4))
})

test_that("no table repeats the computation of PPPA", {
  fits <- replication_scripts()$simulations()$table3$fits
  expect_identical(fits$blocks[fits$method == "pppa"], 1)
  expect_identical(fits$blocks[fits$method == "ipppa"], c(5, 10, 20))
})

test_that("the limit of recovery is that of Donoho and Tanner", {
  figures <- new.env()
  sys.source(system.file("replication/figures.R", package = "ppads"), figures)
  # Their curve for signed coefficients passes through (0.5, 0.385).
  expect_equal(figures$recovery_threshold(0.5), 0.385, tolerance = 0.005)
})

test_that("bad options are refused", {
  scripts <- replication_scripts()
  expect_error(scripts$parse_options("--replicate=3"), "Unknown option")
  expect_error(scripts$parse_options("--replicates=0"), "--replicates")
})
