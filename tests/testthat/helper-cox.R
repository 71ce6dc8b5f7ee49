# Cox's model by survival and by plain R, which share nothing with the solver.

# Times on a grid of `steps`, so that few steps give heavy ties.
cox_data <- function(n, p, seed, steps = 12, late = FALSE, strata = FALSE,
                     weights = FALSE, ties = "efron") {
  x <- random_data(n, p, seed, rho = 0.3)$x
  colnames(x) <- paste0("x", seq_len(p))
  withr::with_seed(seed + 1, {
    risk <- exp(drop(x %*% rep_len(c(0.8, -0.6, 0.4, numeric(p)), p)))
    stop <- ceiling(steps * pexp(rexp(n, risk)))
    status <- replace(rbinom(n, 1, 0.7), 1:2, 1)
    start <- floor(stop * runif(n) * (runif(n) < 0.6))
    list(
      x = x, ties = ties,
      y = if (late) {
        survival::Surv(start, stop, status)
      } else {
        survival::Surv(stop, status)
      },
      strata = if (strata) sample(c("a", "b", "c"), n, TRUE),
      weights = if (weights) runif(n, 0.2, 3),
      offset = if (weights) rnorm(n, sd = 0.5)
    )
  })
}

fit_cox <- function(data, ..., fitter = ppads) {
  fitter(
    data$x, data$y, ...,
    strata = data$strata, weights = data$weights, offset = data$offset,
    ties = data$ties
  )
}

# coxph() on the columns of `data$x`, or at the linear predictors `eta`.
reference_cox <- function(data, eta = NULL, rows = TRUE, ...) {
  n <- nrow(data$x)
  frame <- data.frame(
    g = if (is.null(data$strata)) "all" else data$strata,
    w = if (is.null(data$weights)) rep(1, n) else data$weights,
    shift = (if (is.null(data$offset)) 0 else data$offset) +
      (if (is.null(eta)) 0 else eta)
  )
  frame[c("y", "x")] <- list(data$y, data$x)
  model <- y ~ x + offset(shift) + strata(g)
  if (!is.null(eta)) model <- y ~ offset(shift) + strata(g)
  environment(model) <- asNamespace("survival")
  do.call(survival::coxph, list(
    model, frame[rows, ],
    weights = quote(w), ties = data$ties, robust = FALSE, eps = 1e-11,
    toler.chol = 1e-13, model = TRUE, ...
  ))
}

# The information matrix of the columns `z`, one risk set at a time.
cox_information <- function(z, data, eta, w) {
  y <- unclass(data$y)
  stop <- y[, ncol(y) - 1]
  start <- if (ncol(y) == 3) y[, 1] else -Inf
  group <- if (is.null(data$strata)) 0 * stop else data$strata
  event <- y[, ncol(y)] == 1
  total <- 0
  for (tie in split(which(event), paste(group, stop)[event])) {
    time <- stop[tie[1]]
    at_risk <- group == group[tie[1]] & start < time & stop >= time
    for (part in seq_along(tie) - 1) {
      risk <- w * at_risk * exp(pmin(eta - max(eta[at_risk]), 0))
      risk[tie] <- risk[tie] * (1 - (data$ties == "efron") * part / length(tie))
      spread <- cov.wt(z, risk / sum(risk), method = "ML")$cov
      total <- total + mean(w[tie]) * spread
    }
  }
  total
}

# Every solution must be certified, must meet the constraints by the residuals
# of coxph(), and must have GLPK's objective for the program linearised there.
expect_cox_stationary <- function(fit, data, w = rep(1, ncol(data$x))) {
  testthat::expect_true(all(fit$converged))
  share <- if (is.null(data$weights)) rep(1, nrow(data$x)) else data$weights
  share <- share / sum(share)
  plain <- reference_problem(list(x = data$x, y = share), share)
  z <- scale(data$x, plain$centre, plain$scale)
  errors <- vapply(seq_along(fit$lambda), function(k) {
    if (is.function(w)) w <- w(k)
    b <- scaled_beta(fit, plain, k)
    eta <- drop(z %*% b)
    score <- drop(crossprod(z, share * resid(reference_cox(data, eta))))
    if (!is.null(data$offset)) eta <- eta + data$offset
    a <- cox_information(z, data, eta, share)
    program <- list(a = a, c = drop(score + a %*% b))
    best <- weighted_l1(glpk_solution(program, fit$lambda[k], w), w)
    ours <- weighted_l1(b, w)
    c(
      max(abs(score) / fit$lambda[k] - w),
      if (ours == 0) 0 else abs(ours - best) / ours
    )
  }, numeric(2))
  testthat::expect_lte(max(errors[1, ]), 1e-6, label = "the infeasibility")
  testthat::expect_lte(max(errors[2, ]), 1e-6, label = "the objective")
}
