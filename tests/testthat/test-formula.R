frame <- toy_frame()

test_that("formulas are coded as lm() codes them", {
  frame$o <- ordered(rep(1:4, 10))
  frame$flag <- frame$x4 > 0
  frame$text <- rep(c("u", "v"), each = 20)
  formulas <- list(
    y ~ ., y ~ . - 1, y ~ 0 + ., y ~ . - g - o, y ~ . + x1:g, y ~ g * x1,
    y ~ o + x1 + g, y ~ g + x1 + 0, y ~ x1:g + o,
    exp(y / 9) ~ ., y ~ poly(x1, 2) + scale(x2) + flag,
    y ~ (. - g - o - text - flag)^2, y ~ factor(x1 > 0) + I(x2^2)
  )
  for (formula in formulas) {
    fit <- ppads(formula, frame, lambda = 0)
    reference <- lm(formula, frame)
    coefficients <- coef(fit)[, 1]
    expect_equal(coefficients[coefficients != 0], coef(reference))
    rows <- frame[2:3, ]
    expect_equal(predict(fit, rows)[, 1], predict(reference, rows))
  }
})

test_that("a formula gives the fit of its model matrix", {
  reference <- ppads(model.matrix(y ~ ., frame)[, -1], frame$y, "mcp")
  expect_same_path(ppads(y ~ ., frame, "mcp"), reference)
  expect_same_path(
    ppads(data = frame, formula = y ~ ., penalty = "mcp"), reference
  )
  expect_same_path(
    ppads(y ~ ., frame, intercept = FALSE), ppads(y ~ . - 1, frame)
  )
  x <- toy_data()$x
  y <- frame$y
  fit <- ppads(y ~ x)
  expect_same_path(fit, ppads(x, y))
  expect_equal(predict(fit, list(x = x)), predict(ppads(x, y), x))
})

test_that("a factor's own contrasts are used", {
  contrasts(frame$g) <- contr.sum(3)
  fit <- ppads(y ~ ., frame, lambda = 0)
  expect_equal(coef(fit)[, 1], coef(lm(y ~ ., frame)))
})

test_that("weights and folds follow the rows that are dropped", {
  w <- seq_len(40)
  folds <- rep(1:4, 10)
  gaps <- frame
  gaps$x1[3] <- gaps$y[8] <- gaps$g[20] <- NA
  kept <- -c(3, 8, 20)
  reference <- ppads(y ~ ., frame[kept, ], weights = w[kept])
  fit <- ppads(y ~ ., gaps, weights = w)
  expect_same_path(fit, reference)
  expect_identical(nobs(fit), 37L)
  expect_match(printed(fit), "3 rows")
  expect_identical(which(is.na(predict(fit, gaps, 0.01))), c(3L, 20L))
  expect_same_path(ppads(y ~ . - u, cbind(gaps, u = w), weights = u), reference)
  expect_same_path(ppads(y ~ ., frame, weights = w, subset = kept), reference)
  expect_equal(
    any_grid_end(cv.ppads(y ~ ., gaps, weights = w, foldid = folds))$cvm,
    any_grid_end(
      cv.ppads(y ~ ., frame[kept, ], weights = w[kept], foldid = folds[kept])
    )$cvm
  )
  expect_equal(
    bare_coef(fit, 0.3, exact = TRUE, data = gaps),
    bare_coef(update(reference, lambda = 0.3))
  )
  expect_refusal(ppads(y ~ ., gaps, na.action = na.fail), "\"x1\"")
  expect_refusal(ppads(y ~ ., gaps, weights = w[kept]), "`weights`")
  expect_refusal(ppads(y ~ ., cbind(frame, blank = NA)), "\"blank\"")
})

test_that("arguments pass through a user's wrapper", {
  wrapper <- function(...) ppads(y ~ ., frame, ...)
  caller <- function(mine) wrapper(weights = mine)
  expect_same_path(caller(1:40), ppads(y ~ ., frame, weights = 1:40))
})

test_that("levels that no row has are dropped, and one level is a constant", {
  fit <- ppads(y ~ ., frame, subset = g != "c", lambda = 0)
  expect_equal(coef(fit)[, 1], coef(lm(y ~ ., frame, subset = g != "c")))
  expect_equal(coef(fit, 0, exact = TRUE, data = frame), coef(fit))
  for (formula in c(y ~ ., y ~ log(x1^2) + g)) {
    single <- ppads(formula, frame, subset = g == "a")
    expect_true(all(single$beta["g", ] == 0))
  }
})

test_that("new data must have the fit's columns, types and levels", {
  for (formula in c(y ~ ., y ~ x1 * g)) {
    fit <- ppads(formula, frame)
    row <- data.frame(x4 = 0, x3 = 0, x2 = 0, x1 = 1, g = "c")
    same <- transform(row, g = factor("c", levels(frame$g)))
    expect_equal(predict(fit, row), predict(fit, same))
    expect_identical(nrow(predict(fit, row[0, ])), 0L)
    expect_refusal(predict(fit, transform(row, g = "z")), "\"g\" of `newx`")
    expect_refusal(predict(fit, transform(row, g = "z")), "new level")
    expect_refusal(predict(fit, transform(row, x1 = "1")), "\"x1\"")
    x1 <- 5
    expect_refusal(predict(fit, row[-4]), "\"x1\"")
  }
})

test_that("y ~ . works on very many columns", {
  d <- toy_data(20, 20000)
  wide <- data.frame(y = d$y, d$x)
  reference <- ppads(d$x, d$y, dfmax = 3)
  fit <- ppads(y ~ ., wide, dfmax = 3)
  expect_same_path(fit, reference)
  expect_equal(predict(fit, wide), predict(reference, d$x))

  spelled <- reformulate(colnames(d$x)[1:4000], "y")
  expect_same_path(
    ppads(spelled, wide, dfmax = 3), ppads(d$x[, 1:4000], d$y, dfmax = 3)
  )

  wide$id <- letters[1:20]
  wide$g <- gl(2, 10)
  fit <- ppads(y ~ . - id + x1:g, wide, dfmax = 3)
  expect_identical(rownames(fit$beta), c(colnames(d$x), "g2", "x1:g2"))
  expect_refusal(ppads(y ~ .^2, wide), "limit")
})

test_that("text that is no category is refused, not coded", {
  spoil <- function(x1) ppads(y ~ ., replace(frame, "x1", list(x1)))
  expect_refusal(spoil(replace(frame$x1, 5, "n/a")), "row 5 holds \"n/a\"")
  expect_refusal(spoil(rep(c("1,5", "2,5"), 20)), "\"x1\" of `data`")
  expect_refusal(spoil(rep(c("$1,000", "12%"), 20)), "\"x1\" of `data`")
  expect_refusal(spoil(paste0("id", 1:40)), "\"x1\" of `data`")
  expect_refusal(spoil(rep(c("Oslo", "Oslo "), 20)), "only in spaces")
  garbled <- rep(c("K\xf6ln", "Oslo"), 20)
  Encoding(garbled) <- "UTF-8"
  expect_refusal(spoil(garbled), "encoding")
  ages <- spoil(rep(c("18-34", "35-64", "65+", "65+"), 10))
  expect_identical(rownames(ages$beta)[1:2], c("x135-64", "x165+"))
})

test_that("formulas that cannot be fitted say why", {
  expect_refusal(ppads(~x1, frame), "response")
  expect_refusal(ppads(y ~ 1, frame), "no predictors")
  expect_refusal(ppads(y ~ .), "`data`")
  expect_refusal(ppads(y ~ ., 1:3), "`data`")
  expect_refusal(ppads(frame, y ~ .), "first")
  expect_refusal(ppads(y ~ . - typo, frame), "\"typo\"")
  expect_refusal(ppads(y ~ "x1", frame), "`formula` cannot be read")
  expect_refusal(ppads(y ~ log(.), frame), "inside a function")
  expect_refusal(ppads(g ~ ., frame), "response \"g\"")
  expect_refusal(ppads(y ~ x1 - 1, frame, intercept = TRUE), "`intercept`")
  expect_refusal(ppads(y ~ ., cbind(frame, x1 = 0)), "duplicate")
  expect_refusal(ppads(y ~ ., frame, subset = 99), "`subset`")
})

test_that("columns with spaces in their names keep the order of lm()", {
  frame <- stats::setNames(toy_frame(), c("y", "a b", "c", "g", "d", "5%"))
  formula <- y ~ . + `a b`:d
  expect_equal(
    bare_coef(ppads(formula, frame, lambda = 0))[, 1],
    unname(coef(lm(formula, frame)))
  )
})

test_that("a formula's data, given again as `x`, gets a pointer to `data`", {
  fit <- ppads(y ~ ., frame)
  expect_refusal(coef(fit, 1, exact = TRUE, x = frame), "`data`, by name")
})
