# Fits that version 0.1.0 made from `cars`, with the `predictions` that they
# gave then, and their coefficients when `resolved` at lambda 0.1.
saved <- readRDS(test_path("fixtures", "formulas-format-1.rds"))
cars <- transform(
  mtcars,
  cyl = factor(cyl), gear = c("three", "four", "five")[gear - 2], am = am == 1
)
cars$hp[3] <- NA

for (name in names(saved$fits)) {
  test_that(paste("the formula", name, "of format 1 codes data as it did"), {
    fit <- saved$fits[[name]]
    expect_equal(predict(fit, cars), saved$predictions[[name]])
    expect_equal(
      as.matrix(coef(fit, 0.1, exact = TRUE, data = cars)),
      saved$resolved[[name]]
    )
    expect_refusal(predict(fit, cars[names(cars) != "wt"]), "\"wt\"")
    again <- update(fit, formula(fit), subset = carb < 8)
    expect_equal(predict(again, cars), predict(fit, cars))
  })
}
