noisy_problem <- function(beta, sd = 1, n = 100, seed = 1) {
  withr::with_seed(seed, {
    x <- matrix(rnorm(n * length(beta)), n)
    x[, -1] <- x[, -1] + 0.5 * x[, -ncol(x)]
    list(x = x, y = drop(x %*% beta) + rnorm(n, sd = sd))
  })
}

# The default grid's start and spacing, down to 1e-4 of its start.
deep_grid <- function(data) {
  top <- max(abs(reference_problem(data)$c))
  steps <- if (nrow(data$x) < ncol(data$x)) 198 else 99
  top * 1e-4^(0:steps / steps)
}

quiet_cv <- function(data, ...) {
  suppressWarnings(
    cv.ppads(data$x, data$y, ..., foldid = rep_len(1:4, nrow(data$x))),
    classes = "ppads_grid_end"
  )
}

hbic_choice <- function(fit) {
  suppressWarnings(as.matrix(coef(fit, s = "hbic")), classes = "ppads_grid_end")
}

expect_as_good_as_deep <- function(data, ...) {
  deep <- quiet_cv(data, ..., lambda = deep_grid(data))
  auto <- quiet_cv(data, ..., lambda.min.ratio = "auto")
  alone <- ppads(data$x, data$y, ..., lambda.min.ratio = "auto")
  steps <- seq_along(auto$lambda)
  expect_equal(auto$lambda, deep$lambda[steps])
  expect_equal(auto$cvm, deep$cvm[steps], tolerance = 1e-6)
  expect_lte(min(auto$cvm), 1.02 * min(deep$cvm))
  expect_lte(min(deep$cvm[seq_along(alone$lambda)]), 1.02 * min(deep$cvm))
  expect_equal(hbic_choice(auto$fit), hbic_choice(deep$fit), tolerance = 1e-6)
  expect_equal(hbic_choice(alone), hbic_choice(deep$fit), tolerance = 1e-6)
  list(auto$fit, alone)
}

noisy <- noisy_problem(rep(c(1, numeric(29)), 5), sd = 2, n = 140)

test_that("auto ends early, and loses nothing, where few variables matter", {
  sparse <- noisy_problem(c(3, -2, 2, numeric(147)), n = 140)
  pure_noise <- noisy_problem(numeric(150), n = 140)
  for (data in list(sparse, noisy, pure_noise)) {
    for (fit in expect_as_good_as_deep(data)) {
      expect_identical(fit$stopped, "auto")
      expect_lt(length(fit$lambda), 100)
    }
  }
})

test_that("auto loses nothing on dense and tall data, or with SCAD and MCP", {
  expect_as_good_as_deep(noisy_problem(sin(1:80), n = 60))
  expect_as_good_as_deep(noisy_problem(sin(1:30) / 4, n = 200))
  few <- noisy_problem(c(2, -2, 1, numeric(77)), n = 70)
  expect_as_good_as_deep(few, penalty = "scad")
  expect_as_good_as_deep(few, penalty = "mcp")
})

test_that("auto runs past the default end when the best model lies there", {
  skip_if_not_installed("pls")
  data <- list(x = unclass(pls::gasoline$NIR), y = pls::gasoline$octane)
  for (fit in expect_as_good_as_deep(data)) {
    expect_gt(length(fit$lambda), 100)
  }
})

test_that("cross-validation ends where its own errors have clearly risen", {
  weights <- mixed_weights(140, 2)
  offset <- 3 * cos(1:140)
  data <- list(x = noisy$x + 5, y = noisy$y + offset)
  cv <- quiet_cv(
    data,
    lambda.min.ratio = "auto", weights = weights, offset = offset
  )
  risen <- vapply(seq_along(cv$lambda), function(k) {
    best <- which.min(cv$cvm[1:k])
    cv$lambda[k] <= 0.75 * cv$lambda[best] &&
      cv$nzero[k] >= cv$nzero[best] + 25 &&
      sum(weights > 0) * log(cv$cvm[k] / cv$cvm[best]) > 30
  }, NA)
  expect_identical(which(risen), length(cv$lambda))
})

test_that("auto waits for the measure that the user chose", {
  data <- list(x = noisy$x, y = as.numeric(noisy$y > 0))
  for (measure in c("mae", "class", "auc")) {
    cv <- quiet_cv(data, lambda.min.ratio = "auto", type.measure = measure)
    expect_identical(cv$fit$stopped, "auto")
    expect_lte(min(cv$lambda), 0.75 * cv$lambda.min)
  }
})

test_that("auto ends alike in every storage, and with any threads", {
  skip_on_cran()
  data <- count_data(n = 70, p = 90)
  data$y <- data$y + withr::with_seed(1, rnorm(70, sd = 10))
  fit <- function(x, threads = 2) {
    quiet_cv(
      list(x = x, y = data$y),
      lambda.min.ratio = "auto", control = ppads_control(threads = threads)
    )
  }
  expected <- fit(data$x)
  expect_identical(expected$fit$stopped, "auto")
  expect_identical(fit(data$x, threads = 1)$cvm, expected$cvm)
  for (name in c("a compressed matrix", "a file of bytes", "a cluster")) {
    expect_equal(fit(storages[[name]](data$x))$cvm, expected$cvm, label = name)
  }
})

test_that("dfmax ends an automatic path and its folds", {
  cv <- quiet_cv(noisy, lambda.min.ratio = "auto", dfmax = 8)
  expect_identical(cv$fit$stopped, "dfmax")
  expect_equal(cv$cvm, quiet_cv(noisy, dfmax = 8)$cvm)
  expect_error(
    quiet_cv(
      noisy,
      lambda.min.ratio = "auto", dfmax = 0, penalty.factor = c(0, rep(1, 149))
    ),
    "dfmax"
  )
})

test_that("a long default path says once that auto would end it", {
  expect_silent(expected <- ppads(noisy$x, noisy$y))
  withr::local_options(ppads.long_work = 1e5)
  said <- capture_messages(fit <- ppads(noisy$x, noisy$y))
  expect_length(said, 1)
  expect_match(said, "`lambda.min.ratio = \"auto\"`", fixed = TRUE)
  expect_identical(solved_part(fit), solved_part(expected))
  expect_length(capture_messages(quiet_cv(noisy)), 1)
  expect_silent(ppads(noisy$x, noisy$y, lambda.min.ratio = "auto"))
  expect_silent(ppads(noisy$x, noisy$y, lambda = expected$lambda))
  expect_silent(ppads(noisy$x, noisy$y, lambda.min.ratio = 0.3))
})

test_that("time spent beyond that end brings the same message", {
  withr::local_options(ppads.long_seconds = 0)
  expect_message(ppads(noisy$x, noisy$y), class = "ppads_long_path")
  expect_silent(ppads(noisy$x, noisy$y, lambda.min.ratio = "auto"))
})

test_that("spectra are certified, and never get opposite advice", {
  skip_if_not_installed("modeldata")
  meats <- modeldata::meats
  warnings <- function(...) {
    capture_warnings(
      cv.ppads(meats[1:100], meats$fat, foldid = 1:215 %% 5, ...)
    )
  }
  expect_match(warnings(), "Lower `lambda.min.ratio`")
  strained <- warnings(control = ppads_control(tol = 1e-14))
  expect_match(strained[1], "end the path at a larger lambda")
  expect_match(strained[2], "do not go lower")
})

test_that("paths on samples of spectra are certified to their ends", {
  skip_if_not_installed("modeldata")
  meats <- modeldata::meats
  converged <- lapply(1:20, function(seed) {
    set.seed(seed)
    rows <- sample(215, 172)
    ppads(meats[rows, 1:100], meats$protein[rows])$converged
  })
  expect_true(all(unlist(converged)))
})

test_that("a handler may leave the fit on seeing that message", {
  withr::local_options(ppads.long_work = 1e5)
  caught <- tryCatch(ppads(noisy$x, noisy$y), message = identity)
  expect_s3_class(caught, "ppads_long_path")
  caught <- tryCatch(
    withCallingHandlers(quiet_cv(noisy), message = function(m) stop("enough")),
    error = conditionMessage
  )
  expect_identical(caught, "enough")
})

test_that("the jump of such a handler runs it once, and keeps its value", {
  withr::local_options(ppads.long_work = 1e5)
  seen <- 0
  left <- withRestarts(
    withCallingHandlers(ppads(noisy$x, noisy$y), message = function(m) {
      seen <<- seen + 1
      invokeRestart("leave", list(seen, 1:1000 + 0))
    }),
    leave = identity
  )
  expect_identical(left, list(1, 1:1000 + 0))
  expect_identical(seen, 1)
})

test_that("auto follows the errors of the refits, with their threshold", {
  data <- withr::with_seed(3, {
    x <- matrix(rnorm(4e5), 400)
    list(x = x, y = drop(x[, 1:10] %*% rep(0.7, 10)) + 2 * rnorm(400))
  })
  cv <- any_grid_end(cv.ppads(
    data$x, data$y,
    lambda.min.ratio = "auto", foldid = rep(1:5, 80), refit = TRUE,
    threshold = 0.5
  ))
  # The least error on the whole default grid.
  expect_equal(min(cv$cvm), 5.23, tolerance = 1e-3)
})

test_that("auto ends a small problem once its models have stopped growing", {
  data <- noisy_problem(c(1, -1, 1, numeric(57)), sd = 2, n = 30, seed = 2)
  auto <- expect_as_good_as_deep(data)[[1]]
  expect_identical(auto$stopped, "auto")
  expect_lt(length(auto$lambda), 130)
})

test_that("auto ends on narrow data once it has reached the unpenalised fit", {
  skip_if_not_installed("MASS")
  fit <- ppads(
    type ~ ., MASS::Pima.tr,
    family = "binomial", lambda.min.ratio = "auto"
  )
  least <- deviance(glm(type ~ ., binomial, MASS::Pima.tr))
  excess <- fit$resdev / least - 1
  expect_identical(fit$stopped, "unpenalised")
  expect_lt(excess[length(excess)], 1e-4)
  expect_gt(excess[length(excess) - 2], 1e-4)
  expect_match(printed(fit), "nearly the unpenalised fit")
})

test_that("auto goes on past a rest before collinear columns part", {
  data <- withr::with_seed(1, {
    z <- matrix(rnorm(1500), 500)
    list(x = cbind(z[, 1], z[, 1] + 0.001 * z[, 2]), y = drop(z %*% c(1, 1, 1)))
  })
  fit <- ppads(data$x, data$y, lambda.min.ratio = "auto")
  expect_lt(min(-diff(log(fit$rss))), 1e-5)
  expect_lt(min(fit$rss), 0.6 * fit$rss[60])
})

test_that("a grid that reaches the unpenalised fit has nothing beyond it", {
  data <- noisy_problem(c(3, -2, 2), n = 300)
  # Each fold validates on a copy of its own rows, so the last lambda is best.
  tune <- function(...) {
    cv.ppads(
      rbind(data$x, data$x), c(data$y, data$y), ...,
      foldid = rep(1:2, each = 300)
    )
  }
  for (end in list("auto", 1e-4)) {
    expect_no_warning(cv <- tune(lambda.min.ratio = end))
    expect_identical(cv$lambda.min, min(cv$lambda))
  }
  expect_identical(cv$fit$stopped, "complete")
  expect_warning(tune(lambda.min.ratio = 0.1), class = "ppads_grid_end")
})

test_that("without folds, auto holds the best model of rare words", {
  skip_on_cran()
  skip_if_not_installed("janeaustenr")
  source(system.file("bench", "real-data.R", package = "ppads"), local = TRUE)
  books <- list(janeaustenr::northangerabbey, janeaustenr::persuasion)
  passages <- lapply(books, function(lines) {
    lines <- lines[nzchar(lines)]
    tapply(lines, seq_along(lines) %/% 6, paste, collapse = " ")
  })
  x <- word_counts(unlist(passages))
  y <- rep(0:1, lengths(passages))
  excess <- vapply(1:4, function(seed) {
    rows <- withr::with_seed(seed, sample(nrow(x), 800))
    best <- function(end) {
      fit <- ppads(
        x[rows, ], y[rows],
        family = "binomial", lambda.min.ratio = end
      )
      link <- predict(fit, x[-rows, ])
      min(colMeans(log1p(exp(link)) - y[-rows] * link))
    }
    best("auto") / best(0.005) - 1
  }, 0)
  expect_lt(mean(excess), 0.02)
})

test_that("without folds, auto holds the best model of a few short texts", {
  skip_on_cran()
  skip_if_not_installed("modeldata")
  source(system.file("bench", "real-data.R", package = "ppads"), local = TRUE)
  works <- modeldata::tate_text
  x <- word_counts(paste(works$title, works$medium))
  y <- as.numeric(works$year > median(works$year))
  rows <- withr::with_seed(4, sample(nrow(x), 300))
  best <- function(end) {
    fit <- ppads(
      x[rows, ], y[rows],
      family = "binomial", lambda.min.ratio = end
    )
    link <- predict(fit, x[-rows, ])
    min(colMeans(log1p(exp(link)) - y[-rows] * link))
  }
  expect_lt(best("auto") / best(0.01), 1.02)
})

test_that("auto ends near the best model of one set of held-out rows", {
  data <- noisy_problem(rep(c(1, numeric(29)), 10), sd = 2, n = 280)
  tune <- function(...) {
    any_grid_end(cv.ppads(data$x, data$y, ..., validation = 1:70))
  }
  auto <- tune(lambda.min.ratio = "auto")
  expect_identical(auto$fit$stopped, "auto")
  expect_lte(min(auto$cvm), 1.02 * min(tune()$cvm))
})
