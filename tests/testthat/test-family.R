families <- c("gaussian", "binomial", "poisson")

for (family in families) {
  d <- family_data(family)
  theirs <- get(family)()
  fit_to <- function(...) {
    ppads(d$x, d$y, ...,
      family = family, weights = d$weights, offset = d$offset
    )
  }
  glm_on <- function(kept) {
    used <- d$weights > 0
    exact_glm(
      d$x[used, kept, drop = FALSE], d$y[used], family, d$weights[used],
      d$offset[used]
    )
  }

  test_that(paste("at lambda 0 the", family, "methods agree with glm()"), {
    fit <- fit_to(lambda = 0)
    reference <- glm_on(1:6)
    expect_equal(bare_coef(fit)[, 1], unname(coef(reference)), tolerance = 1e-6)
    expect_equal(deviance(fit), deviance(reference))
    expect_equal(fit$nulldev, reference$null.deviance)
    expect_equal(AIC(fit), AIC(reference))
    expect_equal(BIC(fit), BIC(reference))
    for (type in c("link", "response")) {
      expect_equal(
        predict(fit, d$x, type = type, newoffset = d$offset)[-1, 1],
        unname(predict(reference, type = type)),
        tolerance = 1e-6
      )
    }
  })

  test_that(paste("a", family, "path has its deviance and HBIC"), {
    fit <- fit_to(nlambda = 12, lambda.min.ratio = 0.01)
    eta <- d$offset + cbind(1, d$x) %*% bare_coef(fit)
    expect_equal(unname(predict(fit, d$x, newoffset = d$offset)), eta)
    deviances <- apply(eta, 2, function(one) {
      sum(theirs$dev.resids(d$y, theirs$linkinv(one), d$weights))
    })
    expect_equal(deviance(fit), deviances)
    expect_equal(fit$dev.ratio, 1 - deviances / deviances[1])
    misfit <- if (family == "gaussian") log(deviances) else deviances / 119
    hbic <- misfit + fit$df * log(log(119)) * log(6) / 119
    expect_equal(fit$hbic, hbic)
    expect_identical(
      any_grid_end(summary(fit))$lambda, fit$lambda[which.min(hbic)]
    )
    expect_equal(tidy(fit, TRUE)$estimate, c(t(bare_coef(fit))))
    expect_equal(
      coef(fit, 0.07, exact = TRUE, x = d$x, y = d$y, offset = d$offset),
      coef(fit_to(lambda = 0.07))
    )
    expect_refusal(coef(fit, 1, exact = TRUE, x = d$x, y = rev(d$y)), "values")
  })

  test_that(paste("the", family, "refit is glm() on the selected variables"), {
    fit <- fit_to(nlambda = 6, lambda.min.ratio = 0.02, refit = TRUE)
    expect_gt(length(unique(fit$df)), 2)
    for (k in 1:6) {
      kept <- fit$beta[, k] != 0
      reference <- glm_on(kept)
      expect_equal(bare_coef(fit)[c(TRUE, kept), k], unname(coef(reference)))
      expect_equal(logLik(fit)[k], c(logLik(reference)))
    }
    origin <- fit_to(lambda = 0.01, intercept = FALSE, refit = TRUE)
    kept <- origin$beta[, 1] != 0
    reference <- glm(
      d$y ~ 0 + d$x[, kept], family,
      weights = d$weights, offset = d$offset, epsilon = 1e-13
    )
    expect_equal(bare_coef(origin)[-1, 1][kept], unname(coef(reference)))
  })
}

for (family in families) {
  d <- family_data(family)
  theirs <- get(family)()

  test_that(paste("cross-validation of a", family, "model is fold by fold"), {
    folds <- rep_len(1:3, 120)
    lambda <- c(0.3, 0.1, 0.03)
    measures <- list(
      deviance = function(y, mu, w) sum(theirs$dev.resids(y, mu, w)) / sum(w),
      mse = function(y, mu, w) weighted.mean((y - mu)^2, w),
      mae = function(y, mu, w) weighted.mean(abs(y - mu), w),
      class = function(y, mu, w) weighted.mean(y != (mu > 0.5), w),
      auc = function(y, mu, w) {
        wins <- (sign(outer(mu, mu, `-`)) + 1) / 2
        weighted.mean(wins, outer(w * y, w * (1 - y)))
      }
    )[seq_len(if (family == "binomial") 5 else 3)]
    for (refit in c(FALSE, TRUE)) {
      means <- lapply(1:3, function(k) {
        rows <- folds != k
        fit <- ppads(
          d$x[rows, ], d$y[rows],
          lambda = lambda, family = family, weights = d$weights[rows],
          offset = d$offset[rows], refit = refit
        )
        theirs$linkinv(d$offset + cbind(1, d$x) %*% bare_coef(fit))[!rows, ]
      })
      for (name in names(measures)) {
        scores <- sapply(1:3, function(k) {
          out <- folds == k
          apply(means[[k]], 2, measures[[name]], y = d$y[out], d$weights[out])
        })
        cv <- any_grid_end(cv.ppads(
          d$x, d$y,
          lambda = lambda, family = family, weights = d$weights,
          offset = d$offset, refit = refit, foldid = folds, type.measure = name
        ))
        cvm <- apply(scores, 1, weighted.mean, tapply(d$weights, folds, sum))
        expect_equal(cv$cvm, cvm, tolerance = 1e-6)
        best <- if (name == "auc") max(cvm) else min(cvm)
        expect_identical(cv$lambda.min, max(lambda[abs(cvm - best) < 1e-9]))
        near <- abs(cvm - best) <= cv$cvsd[cv$index[["min"]]]
        expect_identical(cv$lambda.1se, max(lambda[near]))
      }
    }
  })
}

classes <- family_data("binomial")
counts <- family_data("poisson")
x <- classes$x

test_that("two classes may come in any coding, and come back as labels", {
  reference <- ppads(x, classes$y, family = binomial, nlambda = 5)
  above <- predict(reference, x)[, 5] > 0
  for (labels in list(c("no", "yes"), c(FALSE, TRUE), c(-1, 1), c(1, 2))) {
    fit <- ppads(x, labels[classes$y + 1], family = "binomial", nlambda = 5)
    expect_same_path(fit, reference)
    expect_identical(predict(fit, x, type = "class")[, 5], labels[above + 1])
  }
  expect_match(printed(reference), "for\\s+logistic\\s+regression")
  cv <- any_grid_end(cv.ppads(x, classes$y, family = binomial(), nlambda = 5))
  expect_named(cv$name, "deviance")
  withr::local_pdf(NULL)
  for (type in c("cv", "coefficients", "hbic")) expect_silent(plot(cv, type))
})

test_that("successes and failures are read as glm() reads them", {
  trials <- c(0, counts$y[-1] + 1)
  wins <- withr::with_seed(3, rbinom(120, trials, plogis(x[, 1])))
  y <- cbind(wins, trials - wins)
  for (weights in list(NULL, rep(1:2, 60))) {
    fit <- ppads(x, y, family = "binomial", lambda = 0, weights = weights)
    reference <- exact_glm(x, y, "binomial", weights)
    expect_equal(bare_coef(fit)[, 1], unname(coef(reference)), tolerance = 1e-6)
    expect_equal(deviance(fit), deviance(reference))
    expect_equal(AIC(fit), AIC(reference))
    expect_identical(nobs(fit), nobs(reference))
    expect_equal(coef(fit, exact = TRUE, x = x, y = y), coef(fit))
  }
  fit <- ppads(x, as.data.frame(y), family = "binomial", nlambda = 5)
  shares <- ppads(
    x, wins / pmax(trials, 1),
    family = "binomial", nlambda = 5, weights = trials
  )
  expect_same_path(shares, fit)
  expect_equal(logLik(shares), logLik(fit))
})

test_that("counts may be fractions", {
  y <- counts$y / 3
  expect_silent(fit <- ppads(x, y, family = poisson, lambda = 0, refit = TRUE))
  reference <- exact_glm(x, y, "quasipoisson")
  expect_equal(bare_coef(fit)[, 1], unname(coef(reference)))
  mu <- fitted(reference)
  expect_equal(c(logLik(fit)), sum(y * log(mu) - mu - lgamma(y + 1)))
})

test_that("a formula's offset() and two-column response reach the model", {
  frame <- data.frame(y = counts$y, time = exp(counts$offset), x)
  for (case in list(
    list(y ~ x1 + x2 + offset(log(time)), "poisson"),
    list(cbind(y, 2) ~ x1 + x2 + offset(x3), "binomial")
  )) {
    fit <- ppads(case[[1]], frame, family = case[[2]], lambda = 0)
    reference <- glm(case[[1]], case[[2]], frame)
    expect_equal(
      predict(fit, frame[1:9, -1], type = "response")[, 1],
      fitted(reference)[1:9],
      tolerance = 1e-6
    )
    expect_equal(
      bare_coef(fit, refit = TRUE, data = frame)[, 1], unname(coef(reference)),
      tolerance = 1e-6
    )
  }
})

test_that("huge linear predictors do not overflow", {
  far <- rbind(1e6 * x[1:3, ], -1e6 * x[1:3, ])
  for (family in c("binomial", "poisson")) {
    y <- family_data(family)$y
    fit <- ppads(x, y, family = family, lambda = 0.05)
    expect_true(all(is.finite(predict(fit, far, type = "response"))))
    data <- check_data(far, rep(0:1, 3), NULL, family = family)
    expect_true(is.finite(assess_model(path_models(fit), data)$deviance))
    outlying <- replace(x, cbind(1, 1), 1e5)
    cv <- any_grid_end(cv.ppads(
      outlying, y,
      family = family, lambda = c(1, 0.05), foldid = rep(1:3, 40)
    ))
    expect_true(all(is.finite(c(cv$cvm, cv$cvsd))))
  }
  data <- check_data(cbind(1:2), 0:1, NULL, family = "binomial")
  expect_equal(assess_model(list(a0 = 1e5), data)$deviance, 2e5)
})

test_that("a refit that separates the classes warns, and stays finite", {
  y <- x[, 1] > 0
  expect_warning(
    fit <- ppads(x, y, family = "binomial", lambda = c(1, 0.2), refit = TRUE),
    "at 1 of 2 lambdas",
    class = "ppads_separation"
  )
  expect_lt(deviance(fit)[2], 1e-4)
  expect_identical(predict(fit, x, type = "class")[, 2], y)
  zero_group <- cbind(counts$y == 0 & x[, 4] > 0)
  expect_warning(
    ppads(zero_group, counts$y, family = poisson, lambda = 0.1, refit = TRUE),
    class = "ppads_separation"
  )
})

test_that("separation ends a path before lambda 0, with a warning", {
  y <- x[, 1] > 0
  expect_warning(
    fit <- ppads(x, y, family = "binomial", lambda = c(0.1, 0.01, 0)),
    "separate the classes",
    class = "ppads_separation"
  )
  expect_identical(fit$lambda, c(0.1, 0.01))
  expect_identical(fit$stopped, "separated")
  expect_match(printed(fit), "no finite solution")
  expect_refusal(ppads(x, y, family = "binomial", lambda = 0), "separate")
  expect_refusal(coef(fit, c(0.1, 0), exact = TRUE, x = x, y = y), "`s` = 0")
})

test_that("a response that the family cannot have is refused with the cause", {
  fit <- function(y, family, ...) ppads(x, y, family = family, ...)
  expect_refusal(fit(replace(counts$y, 4, -2), "poisson"), "row 4 is -2")
  expect_refusal(fit(numeric(120), "poisson"), "only zeros")
  expect_refusal(fit(factor(classes$y), "poisson"), "must hold counts")
  expect_refusal(fit(numeric(120), "binomial"), "only one class")
  expect_refusal(
    fit(classes$y, "binomial", weights = classes$y), "with positive weight"
  )
  expect_refusal(fit(counts$y, "binomial"), "cbind(successes, failures)")
  expect_refusal(fit(gl(3, 40), "binomial"), "has 3")
  expect_refusal(fit(cbind(counts$y, -1), "binomial"), "negative")
  expect_refusal(fit(cbind(numeric(120), 0), "binomial"), "trials")
  expect_refusal(fit(cbind(counts$y, 1), "poisson"), "one column")
})

test_that("other families, links and algorithms are refused at once", {
  bad <- list("gamma", quasibinomial(), Gamma, mean, 1, NULL, c("a", "b"))
  for (family in bad) {
    expect_refusal(ppads(x, classes$y, family = family), "`family`")
  }
  expect_refusal(ppads(x, classes$y, family = binomial("probit")), "logit")
  for (algorithm in c("simplex", "restarted", "ppa", "pppa", "ipppa")) {
    expect_refusal(
      ppads(x, counts$y, family = "poisson", algorithm = algorithm),
      "linear model only"
    )
  }
  expect_refusal(
    cv.ppads(x, classes$y, family = "poisson", type.measure = "auc"),
    "Poisson model"
  )
})

test_that("offsets are checked, and are needed again to predict", {
  for (bad in list(1:3, c(NA, 1:119), letters, x, rep(1e200, 120))) {
    expect_refusal(ppads(x, counts$y, offset = bad), "`offset`")
  }
  fit <- ppads(x, counts$y, offset = counts$offset)
  expect_refusal(predict(fit, x), "need `newoffset`")
  expect_refusal(predict(fit, x, newoffset = 1:3), "`newoffset` has 3")
  expect_identical(
    is.na(predict(fit, x[1:2, ], 0.1, newoffset = c(NA, 1))[, 1]),
    c(TRUE, FALSE)
  )
  expect_refusal(predict(ppads(x, counts$y), x, newoffset = x[, 1]), "only for")
})

test_that("a fold that takes a whole class away is named", {
  rare <- seq_len(120) <= 3
  folds <- rep(c("a", "b", "c"), each = 40)
  for (family in c("binomial", "poisson")) {
    expect_refusal(
      cv.ppads(x, rare, family = family, foldid = folds), "Without fold a"
    )
  }
  expect_refusal(
    cv.ppads(x, rare, family = "binomial", type.measure = "auc"),
    "both classes in every fold"
  )
  data <- check_data(x, rare * 1:120, NULL, family = "poisson")
  expect_setequal(check_folds(NULL, 3, data, "deviance")$id[rare], 1:3)
})

test_that("caret tunes a logistic model", {
  withr::local_envvar(TZ = "UTC")
  skip_if_not_installed("caret")
  y <- factor(classes$y, labels = c("no", "yes"))
  trained <- caret::train(
    x, y,
    method = ppads_caret(), family = "binomial", tuneLength = 2,
    trControl = caret::trainControl("cv", index = list(1:80), classProbs = TRUE)
  )
  direct <- ppads(x, y, family = "binomial", lambda = trained$bestTune$lambda)
  expect_equal(
    predict(trained, x, type = "prob")$yes,
    plogis(drop(cbind(1, x) %*% bare_coef(direct)))
  )
})

test_that("a logistic fit that misses its certificate blames Newton's method", {
  expect_warning(
    ppads(
      am ~ wt + hp + qsec, mtcars,
      family = "binomial", lambda = 0.05, control = ppads_control(tol = 1e-30)
    ),
    "Newton's method did not settle"
  )
})
