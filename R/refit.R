# The Gauss-Dantzig selector: an ordinary fit to what each model selected.
#
# A family's `refitter` takes a list from refit_problem(). It returns a function
# of `kept`, positions among the problem's columns, and `start`, the intercept
# and those coefficients of a model nearby. That gives a list: `coefficients`,
# with the intercept first; their `deviance`; and whether they are `unbounded`.

#' Check `refit` and its threshold, and return the threshold
#'
#' @param refit,threshold Any objects.
#' @noRd
check_refit <- function(refit, threshold) {
  threshold <- check_number(threshold, "threshold", at_least = 0)
  if (!check_flag(refit, "refit") && threshold > 0) {
    refuse("`threshold` applies only with `refit = TRUE`.")
  }
  threshold
}

#' @param models A list of models.
#' @param data A list from `check_data()`.
#' @param settings A list from `path_settings()`.
#' @param scale A double vector: the scale of each of the models' columns.
#' @param threshold A number.
#' @return A list of models, with their weighted `deviance`.
#' @noRd
refit_models <- function(models, data, settings, scale, threshold) {
  columns <- models$columns
  cutoff <- rep(threshold, length(columns))
  cutoff[settings$penalty_factor[columns] == 0] <- 0
  selected <- abs(models$beta) * scale > cutoff

  problem <- refit_problem(data, columns, settings$intercept)
  refit <- data$family$refitter(problem)
  a0 <- models$a0 + drop(problem$centres %*% models$beta)
  beta <- 0 * models$beta
  deviance <- numeric(length(a0))
  unbounded <- logical(length(a0))
  for (k in seq_along(a0)) {
    kept <- which(selected[, k])
    if (k == 1L || any(selected[, k] != selected[, k - 1L])) {
      solved <- refit(kept, c(a0[k], models$beta[kept, k]))
    }
    a0[k] <- solved$coefficients[1L]
    beta[kept, k] <- solved$coefficients[-1L]
    deviance[k] <- solved$deviance
    unbounded[k] <- solved$unbounded
  }
  warn_unbounded_refit(unbounded)
  list(
    a0 = a0 - drop(problem$centres %*% beta), columns = columns, beta = beta,
    deviance = deviance
  )
}

#' The rows with positive weight, and the columns that any model uses
#'
#' @inheritParams refit_models
#' @param columns An integer vector of positions.
#' @param intercept A flag.
#' @return A list: the base matrix `x`, less its `centres`, and `y`, `weights`,
#'   `offset`, `intercept` and `family`.
#' @noRd
refit_problem <- function(data, columns, intercept) {
  weights <- weights_or_ones(data$weights, length(data$y))
  rows <- which(weights > 0)
  weights <- weights[rows]
  x <- if (length(columns)) {
    design_columns(data$x, columns, rows)
  } else {
    matrix(0, length(rows), 0L)
  }
  # Centring first keeps a column with a large mean from looking constant.
  centres <- intercept * drop(crossprod(x, weights / sum(weights)))
  for (j in seq_along(columns)) x[, j] <- x[, j] - centres[j]
  list(
    x = x, centres = centres, y = data$y[rows], weights = weights,
    offset = if (is.null(data$offset)) 0 else data$offset[rows],
    intercept = intercept, family = data$family
  )
}

#' @param problem A list from `refit_problem()`.
#' @noRd
least_squares_refitter <- function(problem) {
  weights <- problem$weights
  y <- problem$y - problem$offset
  level <- problem$intercept * sum(y * weights) / sum(weights)
  values <- cbind(problem$x, y - level) * sqrt(weights)
  # Rotating the rows changes no least-squares fit. So one QR decomposition,
  # which keeps every column in its place, shortens them for all the models.
  if (nrow(values) > ncol(values)) values <- qr.R(qr(values, tol = 0))
  y <- values[, ncol(values)]
  function(kept, start) {
    solved <- least_squares(values[, kept, drop = FALSE], y)
    list(
      coefficients = c(level, solved$coefficients),
      deviance = sum(solved$residuals^2), unbounded = FALSE
    )
  }
}

#' Like `lm.fit()`, with 0 for a column that those before it explain
#'
#' @param x A double matrix.
#' @param y A double vector.
#' @noRd
least_squares <- function(x, y) {
  solved <- stats::lm.fit(x, y)
  solved$coefficients[is.na(solved$coefficients)] <- 0
  solved
}

#' @inheritParams least_squares_refitter
#' @noRd
likelihood_refitter <- function(problem) {
  function(kept, start) {
    x <- cbind(problem$intercept, problem$x[, kept, drop = FALSE])
    maximum_likelihood(x, start, problem)
  }
}

#' Newton's method, with steps halved until the deviance falls
#'
#' `glm.fit()` takes full steps, and so can leap to a far worse fit when the
#' classes are separated, as they are at the end of most wide paths.
#'
#' @param x A double matrix, with the intercept's column.
#' @param beta A double vector: where to start.
#' @inheritParams least_squares_refitter
#' @noRd
maximum_likelihood <- function(x, beta, problem) {
  family <- problem$family
  predictor <- function(beta) problem$offset + drop(x %*% beta)
  deviance <- function(eta) {
    sum(problem$weights * family$deviance(problem$y, eta))
  }
  eta <- predictor(beta)
  first <- current <- deviance(eta)
  for (iteration in seq_len(100L)) {
    variance <- family$variance(eta)
    variance <- pmax(variance, 1e-15 * max(variance), 1e-290)
    root <- sqrt(problem$weights) * sqrt(variance)
    working <- eta - problem$offset + (problem$y - family$mean(eta)) / variance
    step <- least_squares(x * root, working * root)$coefficients - beta
    move <- drop(x %*% step)
    reach <- max(abs(move))
    size <- if (reach < 1e-3) 1 else downhill(deviance, eta, move, current)
    beta <- beta + size * step
    eta <- predictor(beta)
    gain <- current - (current <- deviance(eta))
    # Steps that stay long while they gain nothing lead to no maximum.
    unbounded <- reach > 0.5 && gain <= 1e-9 * first
    if (reach < 1e-6 || unbounded) break
  }
  list(coefficients = beta, deviance = current, unbounded = unbounded)
}

#' The largest of 1, 1/2, 1/4, ... times `move` that lowers the deviance, or 0
#'
#' @param deviance A function of the linear predictor.
#' @param eta,move Double vectors: that predictor, and its change.
#' @param current A number: the deviance at `eta`.
#' @noRd
downhill <- function(deviance, eta, move, current) {
  lowers <- function(size) isTRUE(deviance(eta + size * move) < current)
  Find(lowers, 2^-(0:60), nomatch = 0)
}

#' @param unbounded A logical vector with a value for each model.
#' @noRd
warn_unbounded_refit <- function(unbounded) {
  if (any(unbounded)) {
    caution(
      "The refit has no finite maximum of the likelihood at ", sum(unbounded),
      " of ", counted(length(unbounded), "lambda"), ", because the selected ",
      "variables separate the classes, or the zero counts from the others. ",
      "The size of those coefficients means nothing: use a larger lambda, or ",
      "`refit = FALSE`.",
      class = "ppads_separation"
    )
  }
}

#' The `refit` element of a fit
#'
#' @param fit A fit.
#' @inheritParams refit_models
#' @noRd
refit_path <- function(fit, data, threshold) {
  models <- path_models(fit)
  models <- refit_models(
    models, data, fit$settings, fit$scale[models$columns], threshold
  )
  df <- as.integer(colSums(models$beta != 0))
  c(
    list(
      a0 = stats::setNames(models$a0, names(fit$a0)),
      beta = models_to_sparse(models, fit$dim[2L], fit$beta@Dimnames),
      df = df, threshold = threshold
    ),
    fit_quality(fit, models$deviance, df)
  )
}

#' The fit with its refitted models, if it has them, in place of the others
#'
#' @param fit A fit.
#' @noRd
prefer_refit <- function(fit) {
  fit[names(fit$refit)] <- fit$refit
  fit
}
