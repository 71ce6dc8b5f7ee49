# The recipes of vignette("extensions"), against GLPK.
skip_if_not_installed("Rglpk")

test_that("the sparse vector autoregression is GLPK's, series by series", {
  series <- scale(Seatbelts[, c("front", "rear", "kms", "PetrolPrice")])
  past <- head(series, -1)
  present <- tail(series, -1)
  transition <- function(lambda) {
    as.matrix(coef(ppads_solve(
      crossprod(past) / nrow(past), crossprod(past, present) / nrow(past),
      lambda = lambda
    )))
  }
  mean_product <- function(lag) {
    products <- lapply(1:191, function(t) series[t, ] %o% series[t + lag, ])
    Reduce(`+`, products) / 191
  }
  reference <- apply(mean_product(1), 2, function(column) {
    glpk_solution(list(a = mean_product(0), c = column), 0.1)
  })
  expect_equal(transition(0.1), reference, ignore_attr = TRUE)
  expect_true(any(reference == 0))
  expect_equal(transition(0), coef(lm(present ~ past - 1)), ignore_attr = TRUE)
})

test_that("the Riesz representer is GLPK's, and corrects the effect", {
  withr::local_seed(1)
  z <- matrix(rnorm(500 * 50), 500)
  treated <- rbinom(500, 1, plogis(z[, 1]))
  outcome <- treated + 2 * z[, 1] + rnorm(500)
  terms_at <- function(d) cbind(1, d, z, d * z)
  terms <- terms_at(treated)
  change <- terms_at(1) - terms_at(0)
  bound <- c(0, 0, rep(1, 100))
  riesz <- ppads_solve(
    crossprod(terms) / 500, colMeans(change),
    lambda = 0.1, bound = bound
  )
  representer <- as.vector(terms %*% coef(riesz))

  gram <- crossprod(terms) / 500
  target <- c(0, 1, numeric(50), colMeans(z))
  parts <- Rglpk::Rglpk_solve_LP(
    rep(1, 204), as_triplets(rbind(cbind(gram, -gram), cbind(gram, -gram))),
    rep(c("<=", ">="), each = 102),
    c(target + 0.1 * bound, target - 0.1 * bound)
  )$solution
  expect_equal(representer, drop(terms %*% (parts[1:102] - parts[103:204])))

  beta <- coef(ppads(terms[, -1], outcome, lambda = 0.1))[, 1]
  effects <- drop(change %*% beta)
  corrected <- effects + representer * drop(outcome - terms %*% beta)
  expect_lt(abs(mean(corrected) - 1), 2 * sd(corrected) / sqrt(500))
  expect_lt(abs(mean(corrected) - 1), abs(mean(effects) - 1))
})
