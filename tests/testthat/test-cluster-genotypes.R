calls <- withr::with_seed(1, matrix(
  rbinom(80 * 20, 2, 0.3), 80,
  dimnames = list(paste0("i", 1:80), paste0("snp", 1:20))
))
trait <- calls[, 1] - calls[, 15] + withr::with_seed(2, rnorm(80, sd = 0.3))
stem <- write_plink(calls)

as_blocks <- function(...) {
  blocks <- list(...)
  ppads_distribute(
    shared_cluster(), length(blocks),
    portable(function(k, blocks) blocks[[k]]), blocks
  )
}

in_halves <- function(x) as_blocks(x[, 1:10], x[, 11:ncol(x)])

by_hand <- function(fit, values) drop(cbind(1, values) %*% coef(fit)[, 1])

test_that("alleles are matched when either cohort is on a cluster", {
  local <- ppads_bed(stem)
  swapped <- ppads_bed(write_plink(2 - calls[, 20:1], "G", "A", 20:1))
  for (x in list(local, in_halves(local))) {
    fit <- ppads(x, trait, lambda = 0.1)
    expect_identical(tidy(fit)$allele, c(NA, "A", "A"))
    for (newx in list(swapped, in_halves(swapped))) {
      expect_equal(predict(fit, newx)[, 1], by_hand(fit, calls))
    }
  }
})

test_that("a few people on a cluster get the means of the fit", {
  fit <- ppads(ppads_bed(stem), trait, lambda = 0.1)
  few <- calls[1:5, ]
  few[2, 15] <- NA
  newx <- in_halves(ppads_bed(write_plink(2 - few, "G", "A")))
  few[2, 15] <- mean(calls[, 15])
  expect_equal(predict(fit, newx)[, 1], by_hand(fit, few))
})

test_that("a block of plain numbers beside genotypes holds covariates", {
  age <- cbind(age = seq(40, 70, length.out = 80))
  x <- as_blocks(age, ppads_bed(stem))
  fit <- ppads(x, trait + age[, 1] / 10, lambda = 0.1)
  expect_gt(coef(fit)["age", 1], 0)
  expect_equal(predict(fit, x)[, 1], by_hand(fit, cbind(age, calls)))
  expect_equal(
    predict(fit, x, covariates = FALSE)[, 1],
    drop(calls %*% coef(fit)[colnames(calls), 1])
  )
})

test_that("people out of order are refused on a cluster", {
  x <- ppads_bed(stem)
  expect_error(
    as_blocks(x[, 1:10], x[80:1, 11:20]),
    "row 1 is \"i80\" in block 2 and \"i1\" in block 1"
  )
  expect_error(
    as_blocks(calls[80:1, 1:10], x[, 11:20]), "load\\(1\\).*not the samples"
  )
  expect_error(ppads(in_halves(x), rev(trait)), "`y` has names that are not")
})

test_that("categories on a cluster must have the levels of the fit", {
  cohort <- function(sites) {
    ppads_bed(stem, data.frame(site = rep_len(sites, 80)))
  }
  x <- in_halves(cohort(c("b", "c")))
  fit <- ppads(x, trait + 0:1, lambda = 0.1)
  expect_equal(predict(fit, x)[, 1], by_hand(fit, cbind(0:1, calls)))
  expect_equal(
    predict(fit, cohort("c"))[, 1], by_hand(fit, cbind(1, calls))
  )
  expect_error(predict(fit, in_halves(cohort(c("a", "c")))), "not fitted with")
  expect_error(
    predict(fit, in_halves(cohort(factor(c("b", "c"), c("c", "b"))))),
    "must have the levels of the fit"
  )
})
