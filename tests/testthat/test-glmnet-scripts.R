d <- toy_data()
folds <- rep_len(1:4, 40)

test_that("`glmnet.fit` is the fit, and is not stored twice", {
  cv <- cv.ppads(d$x, d$y, foldid = folds)
  best <- cv$glmnet.fit$beta[, cv$glmnet.fit$lambda == cv$lambda.1se]
  expect_true(all(c("x1", "x2", "x3") %in% names(which(best != 0))))
  expect_identical(cv[["glmnet.fit"]], unclass(cv)$fit)
  expect_length(Filter(function(part) inherits(part, "ppads"), unclass(cv)), 1)
  expect_identical(cv$lambda.m, unclass(cv)$lambda.min)
  expect_identical(cv[[2]], unclass(cv)$cvm)
  expect_null(cv$fit.preval)
})

test_that("glmnet's words for the defaults are accepted", {
  plain <- cv.ppads(d$x, d$y, foldid = folds)
  words <- list(
    family = "gaussian", family = gaussian, family = gaussian(),
    penalty = "lasso", penalty = "l", type.measure = "deviance",
    type.measure = "default", type.measure = "mse", exclude = integer()
  )
  for (k in seq_along(words)) {
    cv <- do.call(cv.ppads, c(d, list(foldid = folds), words[k]))
    expect_identical(cv[c("cvm", "name")], plain[c("cvm", "name")])
  }
  expected <- cbind(1, d$x) %*% bare_coef(plain)
  expect_equal(unname(predict(plain, d$x, type = "link")), expected)
  expect_equal(unname(predict(plain, d$x, type = "response")), expected)
})

test_that("cv.ppads() has the defaults and the positions of ppads()", {
  shared <- c("settings", "control", "hbic.constant", "refit")
  in_order <- list("mcp", NULL, 7, 0.1, 2, 1:12, FALSE, FALSE, 9, "simplex", 2)
  cv <- any_grid_end(do.call(cv.ppads, c(d, in_order)))
  fit <- do.call(ppads, c(d, in_order, list(weights = NULL)))
  expect_identical(cv$fit[shared], fit[shared])
  for (data in list(d, toy_data(10, 12))) {
    cv <- any_grid_end(cv.ppads(data$x, data$y))
    expect_identical(cv$fit[shared], ppads(data$x, data$y)[shared])
  }
})

test_that("`exclude` leaves columns out", {
  fit <- ppads(d$x, d$y, exclude = c(2, 5), penalty.factor = 1:12)
  without <- ppads(d$x[, -c(2, 5)], d$y, penalty.factor = (1:12)[-c(2, 5)])
  expect_equal(bare_coef(fit)[-c(3, 6), ], bare_coef(without))
  expect_true(all(fit$beta[c(2, 5), ] == 0))
  again <- function(exclude) {
    bare_coef(fit, 0.1,
      exact = TRUE, x = d$x, y = d$y, exclude = exclude, penalty.factor = 1:12
    )
  }
  expect_equal(again(c(2, 5)), bare_coef(update(fit, lambda = 0.1)))
  expect_refusal(again(3), "differs")
  for (bad in list(0, 13, 1.5, NA, "x1", TRUE, mean)) {
    expect_refusal(ppads(d$x, d$y, exclude = bad), "`exclude`")
  }
})

test_that("`keep` gives each row's prediction from the other folds", {
  weights <- c(0, 1:39)
  cv <- cv.ppads(d$x, d$y, foldid = folds, weights = weights, keep = TRUE)
  for (k in 1:4) {
    out <- folds == k
    fit <- ppads(
      d$x[!out, ], d$y[!out],
      lambda = cv$lambda, weights = weights[!out]
    )
    expect_equal(cv$fit.preval[out, ], predict(fit, d$x[out, ]))
  }
  expect_same_path(update(cv$fit), cv$fit)
})

test_that("each other argument of glmnet gets a counterpart, or none", {
  advice <- c(
    relax = "`refit = TRUE`", pmax = "`dfmax`", thresh = "tol =",
    parallel = "threads =", maxit = "ppads_control",
    lower.limits = "no counterpart of `lower.limits`"
  )
  for (name in names(advice)) {
    argument <- stats::setNames(list(1), name)
    expect_refusal(do.call(cv.ppads, c(d, argument)), advice[[name]])
  }
  expect_refusal(ppads(d$x, d$y, "binomial"), "`family = \"binomial\"`")

  skip_if_not_installed("glmnet")
  theirs <- names(c(formals(glmnet::glmnet), formals(glmnet::cv.glmnet)))
  ours <- names(c(formals(ppads.default), formals(cv.ppads.default)))
  for (name in setdiff(theirs, ours)) {
    argument <- stats::setNames(list(1), name)
    expect_error(do.call(cv.ppads, c(d, argument)), "^Unknown [^.]*.*`[.] \\w")
  }
})

test_that("data may be piped into a named formula", {
  x <- as.matrix(mtcars[-1])
  fit <- mtcars |> ppads(formula = mpg ~ .)
  expect_same_path(fit, ppads(x, mtcars$mpg))
  expect_same_path(update(fit, . ~ wt), ppads(x[, "wt"], mtcars$mpg))
  cv <- mtcars |> cv.ppads(formula = mpg ~ ., foldid = rep(1:4, 8))
  expect_equal(cv$cvm, cv.ppads(x, mtcars$mpg, foldid = rep(1:4, 8))$cvm)
  expect_refusal(mtcars |> ppads(mpg ~ .), "formula = y ~ .")
})

test_that("alpha = 1 is accepted, and other families get advice", {
  expect_same_path(ppads(d$x, d$y, alpha = 1), ppads(d$x, d$y))
  expect_refusal(cv.ppads(d$x, d$y, alpha = 0.5), "`alpha` must be 1")
  expect_refusal(ppads(d$x, d$y, family = "multinomial"), "each class against")
  for (family in list("quasipoisson", quasipoisson())) {
    expect_refusal(ppads(d$x, d$y, family = family), "`family = \"poisson\"`")
  }
})
