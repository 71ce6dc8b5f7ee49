cars <- mtcars[c("mpg", "wt", "hp")]

# The table, written with one separator and read with another.
misread <- function(sep, read = utils::read.csv, ...) {
  file <- withr::local_tempfile()
  utils::write.table(cars, file, sep = sep, row.names = FALSE, quote = FALSE)
  read(file, ...)
}

test_that("a file read with the wrong separator is named as the cause", {
  wrong <- list(
    "`sep = \";\"`" = misread(";"), "`read.delim()`" = misread("\t"),
    "`sep = \"|\"`" = misread("|", stringsAsFactors = TRUE),
    "`read.table(header = TRUE)`" = misread(" "),
    "`read.csv()`" = misread(",", utils::read.delim)
  )
  fit <- ppads(mpg ~ ., cars)
  for (advice in names(wrong)) {
    data <- wrong[[advice]]
    expect_refusal(ppads(mpg ~ ., data), advice)
    expect_refusal(ppads(reformulate(".", names(data)), data), advice)
    expect_refusal(cv.ppads(mpg ~ wt, data, weights = hp), advice)
    expect_refusal(predict(fit, data), advice)
    expect_refusal(coef(fit, 1, exact = TRUE, data = data), advice)
  }
  expect_refusal(ppads(cars$mpg ~ ., misread(";")), "semicolons")
})

test_that("a lone column of categories is fitted, and no other is blamed", {
  y <- cars$mpg
  data <- data.frame(tags = c("a;b", "a;c")[mtcars$am + 1])
  expect_equal(
    drop(bare_coef(ppads(y ~ ., data, lambda = 0))),
    unname(coef(lm(y ~ ., data)))
  )
  expect_error(ppads(mpg ~ ., cars["mpg"]), "has no predictors[.]$")
})
