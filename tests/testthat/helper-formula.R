# Expects the coefficients of `reference`, in its order, and its predictions.
expect_as_reference <- function(fit, reference, newdata, tolerance = 1e-6) {
  coefficients <- coef(fit, s = 0)[, 1]
  if (!"(Intercept)" %in% names(coef(reference))) {
    coefficients <- coefficients[-1]
  }
  testthat::expect_equal(coefficients, coef(reference), tolerance = tolerance)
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
