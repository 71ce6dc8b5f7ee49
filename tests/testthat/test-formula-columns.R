frame <- toy_frame()

with_column <- function(values) replace(frame, "x1", list(values))

test_that("dates and times are numbers, as in lm()", {
  days <- round(100 * frame$x1)
  times <- list(
    as.Date("2020-01-01") + days,
    as.POSIXct("2020-01-01", tz = "UTC") + 86400 * days,
    as.difftime(days, units = "days")
  )
  for (time in times) {
    data <- with_column(time)
    expect_as_lm(y ~ ., data)
    expect_as_lm(y ~ x2 + x1:g, data)
    fit <- ppads(y ~ x1, data, lambda = 0)
    expect_refusal(predict(fit, frame), "\"x1\" of `newx` has class")
    expect_refusal(predict(ppads(y ~ x1, frame), data), "\"x1\" of `newx`")
    expect_identical(c(predict(fit, data.frame(x1 = NA))), NA_real_)
  }
  expect_equal(
    coef(ppads(x1 ~ y, data, lambda = 0))[, 1], coef(lm(days ~ y, data))
  )
  dates <- ppads(y ~ x1, with_column(times[[1]]))
  expect_refusal(predict(dates, with_column(times[[2]])), "\"Date\"")
  expect_refusal(ppads(y ~ ., with_column(as.POSIXlt(times[[2]]))), "POSIXlt")
})

test_that("a difference of times is converted to the units of the fit", {
  start <- as.POSIXct("2020-01-01", tz = "UTC")
  days <- 2 + abs(frame$x1)
  fit <- ppads(y ~ I(x1 - start), with_column(start + 86400 * days), lambda = 0)
  expect_equal(
    c(predict(fit, data.frame(x1 = start + 6 * 3600))),
    unname(predict(lm(frame$y ~ days), data.frame(days = 0.25)))
  )
})

test_that("values that is.na() calls missing are missing everywhere", {
  skip_if_not_installed("haven")
  coded <- haven::labelled_spss(replace(frame$x1, 3, -99), na_values = -99)
  data <- with_column(coded)
  plain <- with_column(replace(frame$x1, 3, NA))
  for (formula in c(y ~ ., y ~ I(2 * x1), x1 ~ x2, y ~ x2 + offset(x1))) {
    fit <- ppads(formula, data, lambda = 0)
    expect_as_reference(fit, lm(formula, plain), plain)
    expect_equal(predict(fit, data), predict(fit, plain))
  }
  expect_identical(nobs(ppads(y ~ coded, frame)), 39L)
  expect_identical(nobs(ppads(y ~ x2, data, subset = x1 < 9)), 39L)
  expect_refusal(ppads(data[c("x1", "x2")], frame$y), "x1")
  expect_refusal(ppads(coded, frame$y), "missing")
  expect_refusal(ppads(frame$x2, coded), "row 3")
  fit <- ppads(frame[c("x1", "x2")], frame$y, lambda = 0)
  expect_identical(which(is.na(predict(fit, data))), 3L)
})

test_that("doubtful categories get a warning, and the fit of lm()", {
  doubts <- list(
    "\"n/a\"" = factor(replace(rep(1:4, 10), 5, "n/a")),
    "\"1,200\"" = factor(rep(c("950", "1,200"), 20)),
    "numbers as text" = rep(c("1", "2", "3", "3"), 10),
    "in case" = rep(c("Oslo", "oslo", "Bergen", "Bergen"), 10),
    "spaces" = factor(rep(c("Oslo", "Oslo "), 20)),
    "Unicode form" = rep(c("caf\u00e9", "cafe\u0301"), 20),
    "blank level" = rep(c("", "yes"), 20),
    "blank level" = factor(rep(c(" ", "yes"), 20))
  )
  for (k in seq_along(doubts)) {
    data <- with_column(doubts[[k]])
    expect_warning(
      fit <- ppads(y ~ ., data, lambda = 0),
      paste0("Column \"x1\".*", names(doubts)[k]),
      class = "ppads_doubtful_categories"
    )
    expect_as_reference(fit, lm(y ~ ., data), data)
    expect_silent(ppads(y ~ factor(x1), data))
    expect_silent(ppads(y ~ . - x1, data))
  }
  ids <- with_column(factor(paste0("id", 1:40)))
  expect_warning(ppads(y ~ ., ids), "every row")
})

test_that("categories that were made on purpose get no warning", {
  meant <- list(
    gl(4, 10), cut(frame$x1, 3), factor(rep(c("0", "1-2", "3+", "0"), 10)),
    ordered(rep(c("1", "2", "many", "2"), 10)), addNA(rep(c("a", NA), 20))
  )
  for (column in meant) expect_silent(expect_as_lm(y ~ ., with_column(column)))
})

test_that("many doubtful columns share one warning", {
  digits <- data.frame(y = frame$y, matrix(c("0", "1"), 40, 12))
  warnings <- capture_warnings(ppads(y ~ ., digits))
  expect_length(warnings, 1)
  expect_match(warnings, "\"X9\" and 3 more")
})

test_that("a column of folds or weights that `.` takes in gets a warning", {
  frame$fold <- rep(1:4, 10)
  cross_validate <- function(formula, ...) {
    cv.ppads(formula, frame, lambda = 0.1, ...)
  }
  expect_warning(cross_validate(y ~ ., foldid = fold), "\"fold\".*`foldid`")
  expect_warning(cross_validate(y ~ .^2, foldid = frame$fold), "\"fold\"")
  expect_warning(ppads(y ~ ., frame, weights = fold), "\"fold\".*`weights`")
  expect_silent(cross_validate(y ~ . - fold, foldid = fold))
  expect_silent(cross_validate(y ~ . + fold, foldid = fold))
})

test_that("a sparse vector is one new row, or one predictor", {
  d <- toy_data()
  fit <- ppads(d$x, d$y)
  row <- Matrix::sparseVector(c(2, -1), c(1, 3), 12)
  expect_equal(
    c(predict(fit, row, s = 0.1)),
    sum(coef(fit, 0.1)[c(1, 2, 4)] * c(1, 2, -1))
  )
  expect_refusal(predict(fit, row[-1]), "11 columns")
  column <- methods::as(d$x[, 1], "sparseVector")
  one <- ppads(column, d$y, lambda = 0)
  expect_equal(c(predict(one, column)), unname(fitted(lm(d$y ~ d$x[, 1]))))
})
