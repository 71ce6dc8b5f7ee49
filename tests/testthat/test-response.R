d <- toy_data()

test_that("text with three classes is told that it has three", {
  expect_refusal(ppads(d$x, rep_len(c("a", "b", "c"), 40)), "has 3: \"a\"")
  numbers <- replace(as.character(d$y), 7, "n/a")
  for (y in list(numbers, factor(numbers))) {
    expect_refusal(ppads(d$x, y), "row 7 holds \"n/a\"")
  }
})

test_that("values that is.na() calls missing are not fitted", {
  skip_if_not_installed("haven")
  coded <- function(values, code = 99) {
    haven::labelled_spss(replace(values, 1, code), na_values = code)
  }
  bad <- list(
    y = coded(d$y), y = coded(rep(c("a", "b"), 20), "refused"),
    y = coded(rep("a", 40), "refused"), weights = coded(rep(1, 40)),
    offset = coded(d$y), foldid = coded(rep(1:4, 10)),
    penalty.factor = coded(rep(1, 12)), lambda = coded(1:3), delta = coded(1),
    nlambda = coded(1), exclude = coded(1, 2)
  )
  for (k in seq_along(bad)) {
    expect_refusal(
      do.call(cv.ppads, replace(d, names(bad)[k], bad[k])),
      paste0("`", names(bad)[k], "`")
    )
  }
  complete <- haven::labelled_spss(d$y, na_values = 99)
  expect_same_path(ppads(d$x, complete), ppads(d$x, d$y))
})

test_that("a sparse vector serves as the response or the weights", {
  weights <- rep(0:3, 10)
  expect_same_path(
    ppads(
      d$x, methods::as(d$y, "sparseVector"),
      weights = methods::as(weights, "sparseVector")
    ),
    ppads(d$x, d$y, weights = weights)
  )
})
