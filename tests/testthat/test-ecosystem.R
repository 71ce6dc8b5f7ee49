d <- toy_data()
# Loading caret asks the system for its time zone unless one is set.
withr::local_envvar(TZ = "UTC")

test_that("tidy() and glance() have broom's glmnet columns", {
  cv <- cv.ppads(d$x, d$y, nlambda = 8, foldid = rep(1:4, 10))
  fit <- cv$fit
  table <- tidy(fit)
  expect_named(table, c("term", "step", "estimate", "lambda", "dev.ratio"))
  expect_identical(nrow(table), sum(fit$df + 1L))
  rows <- match(table$term, rownames(coef(fit)))
  expect_equal(table$estimate, bare_coef(fit)[cbind(rows, table$step)])
  expect_identical(table$lambda, fit$lambda[table$step])
  expect_equal(tidy(fit, return_zeros = TRUE)$estimate, c(t(bare_coef(fit))))
  empty <- ppads(unname(d$x), d$y, lambda = 99)
  expect_identical(tidy(empty)$term, "(Intercept)")
  expect_named(glance(fit), c("nulldev", "npasses", "nobs"))
  expect_equal(glance(fit)$nulldev, 39 * var(d$y))
  expect_identical(as.list(tidy(cv)), list(
    lambda = cv$lambda, estimate = cv$cvm, std.error = cv$cvsd,
    conf.low = cv$cvm - cv$cvsd, conf.high = cv$cvm + cv$cvsd, nzero = cv$nzero
  ))
  expect_identical(
    as.list(glance(cv)), c(cv[c("lambda.min", "lambda.1se")], nobs = 40L)
  )
})

test_that("caret tunes a regression", {
  skip_if_not_installed("caret")
  held_in <- list(a = 1:30, b = 11:40)
  trained <- caret::train(
    d$x, d$y,
    method = ppads_caret(), tuneLength = 4, refit = TRUE,
    trControl = caret::trainControl("cv", index = held_in)
  )
  lambda <- trained$bestTune$lambda
  errors <- sapply(held_in, function(rows) {
    fit <- ppads(d$x[rows, ], d$y[rows], lambda = lambda, refit = TRUE)
    sqrt(mean((d$y[-rows] - predict(fit, d$x[-rows, ]))^2))
  })
  expect_equal(min(trained$results$RMSE), mean(errors))
  direct <- ppads(d$x, d$y, lambda = lambda, refit = TRUE)
  expect_equal(unname(predict(trained, d$x)), predict(direct, d$x)[, 1])
  expect_identical(caret::predictors(trained)[1:3], c("x1", "x2", "x3"))
  expect_identical(caret::varImp(trained)$importance["x1", 1], 100)
})

test_that("caret has fitted values, and a grid that follows the settings", {
  skip_if_not_installed("caret")
  x <- 1000 * d$x
  weights <- rep(c(1, 9), 20)
  trained <- caret::train(
    x, d$y,
    method = ppads_caret(), tuneLength = 2, standardize = FALSE,
    weights = weights, trControl = caret::trainControl("cv", index = list(1:30))
  )
  moments <- cov.wt(cbind(d$y, x), weights, method = "ML")$cov
  expect_equal(trained$results$lambda, max(abs(moments[-1, 1])) * c(0.01, 0.1))
  expect_equal(unname(fitted(trained)), unname(predict(trained, x)))
  expect_equal(unname(residuals(trained)), d$y - unname(predict(trained, x)))
  expect_refusal(
    caret::train(x, d$y, method = ppads_caret(), offset = d$y), "`offset`"
  )
})

test_that("caret tunes a classifier, with a formula and any penalty", {
  skip_if_not_installed("caret")
  frame <- transform(toy_frame(), y = factor(ifelse(y > 1, "high", "low")))
  trained <- withr::with_seed(1, caret::train(
    y ~ ., frame,
    method = ppads_caret(),
    tuneGrid = expand.grid(lambda = c(0.1, 0.02), penalty = c("l1", "mcp")),
    trControl = caret::trainControl("cv", 3, classProbs = TRUE)
  ))
  best <- trained$bestTune
  direct <- ppads(y ~ ., frame, best$penalty, best$lambda)
  classes <- predict(direct, frame, type = "class")[, 1]
  expect_identical(as.character(predict(trained, frame)), classes)
  expect_identical(as.character(fitted(trained)), classes)
  probabilities <- predict(trained, frame, type = "prob")
  expect_identical(probabilities$low > 0.5, classes == "low")
})

test_that("the sparse coefficients work in a script, as glmnet's do", {
  script <- new.env(parent = globalenv())
  script$b <- coef(ppads(mpg ~ wt + drat, mtcars, lambda = 4))
  expect_identical(evalq(which(b != 0), script), 1:2)
  expect_equal(evalq(colSums(b != 0), script), c(s0 = 2))
})
