# Expects the coefficients of `reference`, by name, and its predictions.
expect_as_reference <- function(fit, reference, newdata, tolerance = 1e-6) {
  coefficients <- coef(fit, s = 0)[, 1]
  if (!"(Intercept)" %in% names(coef(reference))) {
    coefficients <- coefficients[-1]
  }
  by_name <- function(values) values[order(names(values))]
  testthat::expect_equal(
    by_name(coefficients), by_name(coef(reference)),
    tolerance = tolerance
  )
  testthat::expect_equal(
    unname(predict(fit, newdata, s = 0, type = "response")[, 1]),
    unname(predict(reference, newdata, type = "response")),
    tolerance = tolerance
  )
}

expect_as_lm <- function(formula, data, newdata = data[c(7, 2, 3), ]) {
  expect_as_reference(
    ppads(formula, data, lambda = 0), lm(formula, data), newdata
  )
}

reopened <- function(object) unserialize(serialize(object, NULL))
