frame <- toy_frame()

test_that("generated formulas give the fit of lm(), with local objects too", {
  withr::local_seed(2)
  data <- transform(
    toy_frame(90),
    x5 = rnorm(90), text = sample(c("u", "v"), 90, TRUE),
    flag = runif(90) > 0.5,
    day = as.Date("2020-01-01") + sample(900, 90), id = sample(12, 90, TRUE)
  )
  data$x2[5] <- data$g[9] <- NA
  # One choice from each group keeps the model of full rank.
  groups <- list(
    c("x1", "poly(x1, degree)", "centred(x1)", "x1 * flag", "scale(x1)"),
    c("g", "g * x2", "g / x2", "x2:g", "relevel(g, base)", "C(g, sum)"),
    c("splines::ns(x3, knots = quantile(data$x3, c(0.3, 0.7)))", "x3 - x3"),
    c("lookup[id]", "cut(id, breaks)", "sapply(id, function(x4) x4^degree)"),
    c("day", "I(day - start)", "text", "offset(x5)", "I(x5 * get('degree'))"),
    c("1", "0", "I(x4 - settings$shift)")
  )
  objects <- list(
    data = data, degree = 2, base = "b", lookup = rnorm(12),
    breaks = c(0, 4, 12), start = as.Date("2021-01-01"),
    settings = list2env(list(shift = 3), parent = emptyenv())
  )
  for (k in 1:40) {
    env <- list2env(objects, parent = globalenv())
    env$z0 <- data$x1
    env$centred <- local(function(v) v - mean(z0), env)
    if (k %% 2 == 0) env <- new.env(parent = env)
    formula <- reformulate(
      sample(vapply(groups, sample, "", 1)), sample(c("y", "exp(y / 9)"), 1),
      env = env
    )
    fit <- reopened(ppads(formula, data, lambda = 0))
    # predict.lm() warns that it sets the contrasts of C() anew.
    suppressWarnings(
      expect_as_reference(fit, lm(formula, data), data[c(9, 20, 1, 40), ]),
      classes = "simpleWarning"
    )
    expect_equal(coef(fit, 0, exact = TRUE, data = data), coef(fit))
  }
})

test_that("a function's objects serve its formula after it has returned", {
  z0 <- 100
  fit_with <- function(fitter, d, ...) {
    z0 <- d$x2
    centred <- function(v) v - mean(z0)
    one_per_row <- sqrt(seq_len(nrow(d)))
    fitter(y ~ x1 + centred(x2) + one_per_row[g], d, ...)
  }
  fit <- reopened(fit_with(ppads, frame, lambda = 0))
  expect_as_reference(fit, fit_with(lm, frame), frame[3:4, ])
})

test_that("a formula at the top level finds its objects there", {
  formula <- mpg ~ splines::ns(wt, knots = quantile(mtcars$wt, c(0.3, 0.7)))
  environment(formula) <- globalenv()
  expect_as_lm(formula, mtcars, data.frame(wt = 2:3))
})

test_that("a formula of plain columns leaves its function's data behind", {
  fits <- utils::removeSource(function(d) {
    list(
      ppads(y ~ x1 * x2, d, lambda = 1),
      ppads(y ~ . - x1, d, lambda = 1, offset = x1),
      do.call(ppads, list(y ~ ., d, lambda = 1))
    )
  })
  big <- with(toy_data(500, 100), data.frame(y, x))
  two_cells <- utils::tail(serialize(big$x50[7:8], NULL), 16)
  for (fit in fits(big)) {
    bytes <- serialize(fit, NULL)
    expect_length(grepRaw(two_cells, bytes, fixed = TRUE), 0)
    expect_lt(length(bytes), object.size(big) / 5)
  }
})

test_that("update() finds a function's objects", {
  extra <- rev(frame$x3)
  inside <- function(extra) {
    power <- 3
    plain <- ppads(y ~ x1, frame, lambda = 0)
    built <- do.call(ppads, list(y ~ I(x1^power), frame, lambda = 1))
    list(added = update(plain, . ~ . + extra), built = built)
  }
  fits <- inside(frame$x2)
  expect_equal(bare_coef(fits$added)[, 1], unname(coef(lm(y ~ x1 + x2, frame))))
  power <- 2
  expect_equal(
    bare_coef(update(fits$built, lambda = 0, data = frame))[, 1],
    unname(coef(lm(y ~ I(x1^3), frame)))
  )
})

test_that("arguments that came through dots are read where they were written", {
  k <- 5
  inner <- function(f, ...) ppads(f, mtcars, ...)
  outer <- function(...) inner(mpg ~ hp, lambda = 0, ...)
  rows <- function(k) nobs(inner(mpg ~ hp, subset = wt < k))
  expect_identical(rows(3), 12L)
  weighted <- function(k) outer(weights = wt^k, offset = k * qsec)
  expect_as_reference(
    weighted(2), lm(mpg ~ hp, mtcars, weights = wt^2, offset = 2 * qsec), mtcars
  )
  folded <- function(k, ...) cv.ppads(mpg ~ hp, mtcars, lambda = 1, ...)
  folds <- function(k) folded(7, foldid = 1 + (wt > k))$foldid
  expect_equal(folds(3), 1 + (mtcars$wt > 3))
  manual <- outer(subset = !!am)
  expect_identical(nobs(manual), 13L)
  expect_refusal(outer(subset = typo > 1), "`subset` cannot be evaluated")
})

test_that("other forms that lm() takes give its fit", {
  rows <- c("Fiat 128", "Valiant", "Merc 230", "Volvo 142E")
  expect_as_reference(
    ppads(mpg ~ wt, mtcars, lambda = 0, subset = rows),
    lm(mpg ~ wt, mtcars, subset = rows), mtcars
  )
  expect_identical(nobs(ppads(mpg ~ wt, mtcars, subset = TRUE)), 32L)
  expect_as_lm(terms(y ~ x1:x2 + x3, keep.order = TRUE), frame)
  expect_as_lm(y ~ x1 + g, list2env(frame), frame)
  expect_as_lm(Freq ~ Hair + Eye, HairEyeColor, as.data.frame(HairEyeColor))
  expect_as_lm(y ~ x1 + I(scale(x2) > 0), frame, frame)
  . <- frame
  expect_equal(
    coef(ppads(.$y ~ .$x1, lambda = 0))[, 1], coef(lm(.$y ~ .$x1))
  )
  expect_warning(fit <- ppads(y ~ y + x1, frame, lambda = 0), "response")
  expect_as_reference(fit, lm(y ~ x1, frame), frame)
  expect_refusal(ppads(y ~ y:x1, frame), "response in an interaction")
})

test_that("a removed column costs the same rows as in lm(), with a warning", {
  frame$notes <- replace(rep("seen", 40), 4:6, NA)
  expect_warning(fit <- ppads(y ~ . - notes, frame, lambda = 0), "3 rows")
  expect_equal(coef(fit)[, 1], coef(lm(y ~ ., frame[-4:-6, 1:6])))
  expect_identical(nrow(predict(fit, frame[2:6])), 40L)
  frame$notes <- NA
  expect_identical(nobs(ppads(y ~ . - notes, frame)), 40L)
})

test_that("a variable that new data lacks is never replaced in silence", {
  x2 <- frame$x2
  fit <- ppads(y ~ x1 + I(x1 * x2), frame, lambda = 0)
  expect_refusal(predict(fit, frame["x1"]), "missing columns")

  outside <- frame$x3
  for (formula in c(y ~ x1 + outside, y ~ I(x1 * outside))) {
    fit <- ppads(formula, frame, lambda = 0)
    expect_refusal(predict(fit, frame[40:1, ]), "outside")
    expect_refusal(predict(fit, frame[1:3, ]), "missing columns")
    expect_as_lm(formula, frame, cbind(frame, outside = 1:40))
  }
  x <- as.matrix(frame[2:3])
  expect_refusal(predict(ppads(frame$y ~ x), x[40:1, ]), "missing columns")
  expect_refusal(predict(ppads(frame$y ~ frame$x1), frame), "\"frame$x1\"")
  n <- 40
  expect_as_lm(y ~ x1 + seq_len(n), frame, frame)
})

test_that("fits from a function's loop keep their own settings", {
  in_loop <- function() {
    raised <- function(v) if (anyNA(v)) raised(0) else v^k
    fits <- list()
    for (k in 1:3) {
      fits[[k]] <- ppads(y ~ I(x1^k) + raised(x2), frame, lambda = 0)
    }
    fits
  }
  fits <- reopened(in_loop())
  for (power in 1:3) {
    expect_equal(
      predict(fits[[power]], frame)[, 1],
      unname(fitted(lm(y ~ I(x1^power) + I(x2^power), frame)))
    )
  }
})

test_that("a wide dot is coded as lm() codes it", {
  wide <- with(toy_data(30, max_narrow_columns + 9), data.frame(y, x))
  wide$x4 <- rep(c("u", "v", "w"), 10)
  wide$x5 <- wide$x5 > 0
  wide$x6 <- as.Date("2020-01-01") + 1:30
  wide$x7 <- ordered(rep(1:5, each = 6))
  wide$x8 <- cbind(a = wide$x8, b = wide$x9^2)
  formulas <- c(
    y ~ x20 + exp(x1) + . + I(x2^2) + x3:x4, y ~ . - 1, y ~ x7 + . - x2 + 0,
    y ~ x9:x2 + x9 + . + offset(x1)
  )
  for (formula in formulas) {
    fit <- ppads(formula, wide, nlambda = 3, lambda.min.ratio = 0.3)
    expect_gt(length(fit$coding$direct), max_narrow_columns - 1)
    x <- model.matrix(formula, wide)
    reference <- ppads(
      x[, attr(x, "assign") > 0], wide$y,
      offset = model.offset(model.frame(formula, wide)),
      lambda = fit$lambda, intercept = fit$settings$intercept
    )
    expect_setequal(rownames(fit$beta), rownames(reference$beta))
    expect_equal(coef(fit), coef(reference)[rownames(coef(fit)), ])
  }
})

test_that("an offset gives the fit and predictions of lm()", {
  frame$x4[6] <- NA
  new <- transform(frame[1:7, ], x3 = x3 + 5, x4 = -x4)
  expect_as_lm(y ~ x1 + offset(x3) + offset(2 * x4), frame, new)
  expect_as_lm(y ~ . - x3 - x2 + offset(x3), frame, new)
  fit <- ppads(y ~ g + offset(x3), frame, lambda = c(1, 0), offset = exp(x4))
  expect_as_reference(fit, lm(y ~ g + offset(x3), frame, offset = exp(x4)), new)
  expect_refusal(predict(fit, new[c("g", "x3")]), "\"x4\"")

  shifted <- y - x3 - exp(x4) ~ g
  expect_equal(
    coef(fit, 0.2, exact = TRUE, data = frame),
    coef(ppads(shifted, frame, lambda = 0.2))
  )
  folds <- rep(1:4, 10)
  any_grid_end(expect_equal(
    cv.ppads(y ~ g + offset(x3), frame, offset = exp(x4), foldid = folds)$cvm,
    cv.ppads(shifted, frame, foldid = folds)$cvm
  ))
  expect_refusal(ppads(y ~ x1 + offset(g), frame), "`offset(g)` must be")
  expect_refusal(ppads(y ~ x1, frame, offset = 1:3), "`offset` has 3 values")
})

test_that("an offset from outside the data needs `newoffset`", {
  reference <- lm(y ~ x1, frame, offset = x3)
  fits <- list(
    ppads(y ~ x1, frame, lambda = 0, offset = frame$x3),
    ppads(y ~ x1, frame, lambda = 0, offset = with(frame, x3))
  )
  new <- frame[40:1, ]
  for (fit in fits) {
    expect_refusal(predict(fit, new), "`newoffset`")
    expect_equal(
      predict(fit, new, newoffset = new$x3)[, 1], predict(reference, new)
    )
  }
})
