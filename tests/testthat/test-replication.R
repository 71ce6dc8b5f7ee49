replication_scripts <- function() {
  scripts <- new.env(parent = parent.frame())
  folder <- system.file("replication", package = "ppads")
  files <- list.files(file.path(folder, "scripts"), full.names = TRUE)
  for (file in files) sys.source(file, scripts)
  scripts
}

replication_report <- function() {
  report <- new.env()
  for (file in c("report.R", "figures.R")) {
    file <- system.file("replication", file, package = "ppads")
    eval(parse(file, encoding = "UTF-8"), report)
  }
  report
}

small_data_set <- function(scripts, rho = 0.5, lambda = 0.5) {
  sim <- ppads_simulate(40, 60, "sparse", rho)
  scripts$with_score(sim, function(penalty) lambda)
}

run_study <- function(scripts, study, out) {
  options <- scripts$parse_options(c(paste0("--out=", out), "--threads=1"))
  suppressMessages(scripts$run_experiment("study", study, options))
  read.csv(file.path(out, "study.csv"))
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

test_that("the rows of a table differ, and those left out would repeat PPPA", {
  scripts <- replication_scripts()
  data <- withr::with_seed(1, small_data_set(scripts))
  estimate <- function(method, blocks) {
    fit <- data.frame(method, blocks, maxit = 30)
    scripts$measure_fit(data, fit, list(threads = 1, workers = 1))$estimate
  }
  fits <- scripts$simulations()$table3$fits
  estimates <- Map(estimate, fits$method, fits$blocks)
  expect_identical(anyDuplicated(estimates), 0L)
  expect_identical(estimate("pppa", 20), estimates$pppa)
  expect_identical(estimate("ipppa", 1), estimates$pppa)
})

test_that("today's solvers reproduce stored rows", {
  scripts <- replication_scripts()
  study <- scripts$step_size_studies()$steps
  study$cases <- study$cases[1, , drop = FALSE]
  study$fits <- scripts$with_exact(step = 10, method = c("tadmm", "ppa"))
  rows <- run_study(scripts, study, withr::local_tempdir())
  stored <- replication_report()$read_results("steps")
  key <- function(rows) paste(rows$design, rows$step, rows$method)
  stored <- stored[match(key(rows), key(stored)), ]
  expect_identical(stored$method, c("tadmm", "ppa", "auto"))
  # A summary keeps four digits.
  for (measure in c("lambda", "l1_error", "l2_error", "fp", "distance")) {
    expect_equal(rows[[measure]], stored[[measure]], tolerance = 1e-3)
  }
})

test_that("a refresh replaces the rows of auto, for the same problems only", {
  scripts <- replication_scripts()
  folder <- withr::local_tempdir()
  study <- scripts$vary(scripts$simulations()$table1,
    cases = data.frame(rho = c(0.1, 0.5)), replicates = 2,
    fits = data.frame(method = c("ppa", "auto")),
    draw = function(case) small_data_set(scripts, case$rho)
  )
  old <- run_study(scripts, study, folder)
  old[c("version", "iterations")] <- list("0.0.1", -1)
  old$lambda <- 0.5001
  file <- file.path(folder, "study.csv")
  scripts$write_summary(old, file)
  refresh <- function(..., timed = NULL) {
    out <- withr::local_tempdir()
    options <- scripts$parse_options(c(
      paste0(c("--out=", "--refresh=", "--threads="), c(out, folder, 1)), timed
    ))
    changed <- scripts$vary(study, ...)
    suppressMessages(scripts$refresh_experiment("study", changed, options))
    list.files(out, "ppa", recursive = TRUE)
  }
  expect_error(refresh(seed = 1), "`first_seed` differs")
  other_data <- function(case) small_data_set(scripts, case$rho, lambda = 0.51)
  expect_error(refresh(draw = other_data), "`lambda` differs")
  expect_equal(read.csv(file), old)

  expect_length(refresh(replicates = 3), 0)
  new <- read.csv(file)
  is_auto <- old$method == "auto"
  expect_equal(new[!is_auto, ], old[!is_auto, ])
  expect_equal(new$l1_error, old$l1_error)
  expect_true(all(new$iterations[is_auto] > 0))
  expect_match(
    replication_report()$describe_times(new),
    paste0("of auto .* ppads ", packageVersion("ppads"), ",.*other .* 0.0.1,")
  )

  old$seconds <- -1
  scripts$write_summary(old, file)
  expect_length(refresh(timed = "--timed=1"), 2)
  new <- read.csv(file)
  expect_true(all(new$seconds >= 0 & new$timed == 1 & new$version != "0.0.1"))
  kept <- c("replicates", "l1_error", "iterations", "distance")
  expect_equal(new[!is_auto, kept], old[!is_auto, kept])
})

test_that("Figures 1 and 2 draw a point for each measured row, and no other", {
  report <- replication_report()
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  report$plot_blocks("table3")
  calls <- lapply(grDevices::recordPlot()[[1]], function(one) as.list(one[[2]]))
  is_ours <- function(call) {
    identical(call[[1]]$name, "C_plotXY") &&
      identical(call[[6]], report$colours[["ours"]])
  }
  points <- lapply(Filter(is_ours, calls), `[[`, 2)
  rows <- report$read_results("table3")
  rows <- rows[rows$method != "auto", ]
  expect_equal(unlist(lapply(points, `[[`, "x")), rep(rows$blocks, 2))
  # Times are relative to one block, where IPPPA is PPPA.
  single <- rows$seconds[rows$blocks == 1][1 + (rows$method != "tadmm")]
  expect_equal(
    unlist(lapply(points, `[[`, "y")), c(rows$ae, rows$seconds / single)
  )
})

test_that("the steps of PPA and IPPPA shrink as Theorems 2 and 3 prove", {
  scripts <- replication_scripts()
  data <- withr::with_seed(1, small_data_set(scripts))
  traces <- scripts$trace_convergence(data, c(1, 3, 10, 30, 100, 300))
  for (method in c("ppa", "ipppa")) {
    rows <- traces[traces$method == method, ]
    expect_true(all(rows$step <= 1 / sqrt(rows$iterations + 1)))
    expect_identical(order(rows$step), 6:1)
  }
})

test_that("the limit of recovery is that of Donoho and Tanner", {
  figures <- replication_report()
  # Their curve for signed coefficients passes through (0.5, 0.385).
  expect_equal(figures$recovery_threshold(0.5), 0.385, tolerance = 0.005)
})

test_that("bad options are refused", {
  scripts <- replication_scripts()
  expect_error(scripts$parse_options("--replicate=3"), "Unknown option")
  expect_error(scripts$parse_options("--replicates=0"), "--replicates")
})
