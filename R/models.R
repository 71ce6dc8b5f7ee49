# Methods work on "models": a list of the intercepts `a0`, the positions
# `columns` of the predictors that any model uses, and a base matrix `beta` with
# a row for each of those and a column for each model.

#' @param path A fit, or a path from `solve_paths()`.
#' @noRd
path_models <- function(path) {
  sparse <- path$beta
  rows <- sparse@i + 1L
  columns <- sort.int(unique(rows))
  steps <- seq_along(path$a0)
  beta <- matrix(0, length(columns), length(steps))
  beta[cbind(match(rows, columns), rep(steps, diff(sparse@p)))] <- sparse@x
  list(a0 = unname(path$a0), columns = columns, beta = beta)
}

#' Mix pairs of models, and drop the predictors that none then uses
#'
#' @param models A list of models.
#' @param left,right Integer vectors of positions among them.
#' @param share A numeric vector: the weight of each `right`.
#' @noRd
mixed_models <- function(models, left, right = left, share = 0) {
  both <- rbind(models$a0, models$beta)
  share <- rep(share, each = nrow(both))
  both <- both[, left, drop = FALSE] * (1 - share) +
    both[, right, drop = FALSE] * share
  used <- which(rowSums(both != 0)[-1L] > 0)
  list(
    a0 = both[1L, ], columns = models$columns[used],
    beta = both[used + 1L, , drop = FALSE]
  )
}

#' The models of a fit at any lambdas
#'
#' @param fit A fit.
#' @param s A double vector of lambdas.
#' @param nearest A flag: take the nearest model instead of interpolating.
#' @noRd
interpolated_models <- function(fit, s, nearest = FALSE) {
  lambda <- fit$lambda
  last <- length(lambda)
  warn_outside_path(fit, s)
  s <- pmin(pmax(s, lambda[last]), lambda[1L])
  left <- findInterval(-s, -lambda)
  right <- pmin(left + 1L, last)
  share <- (lambda[left] - s) / (lambda[left] - lambda[right])
  share[left == right] <- 0
  if (nearest) share <- round(share)
  mixed_models(path_models(fit), left, right, share)
}

#' @inheritParams interpolated_models
#' @noRd
warn_outside_path <- function(fit, s) {
  ends <- range(fit$lambda)
  below <- s < ends[1L] * (1 - 1e-10)
  outside <- below | (s > ends[2L] * (1 + 1e-10) & !starts_empty(fit))
  if (any(outside)) {
    caution(
      "`s` = ", quoted(signif(s[outside], 4L), ""), " lies ",
      if (all(below[outside])) "below" else "outside", " the path, which runs ",
      "from lambda ", signif(ends[2L], 4L), " to ", signif(ends[1L], 4L),
      ", so the model at its nearer end is used. To solve for `s`, give ",
      "`exact = TRUE` and the data.",
      class = "ppads_outside_path"
    )
  }
}

#' The coefficients as a `dgCMatrix` with a row for every predictor
#'
#' @param models A list of models.
#' @param p A count: the number of predictors.
#' @param labels A list of row names and column names.
#' @noRd
models_to_sparse <- function(models, p, labels) {
  entries <- which(models$beta != 0, arr.ind = TRUE)
  sparse <- sparseMatrix(
    i = models$columns[entries[, 1L]], j = entries[, 2L],
    x = models$beta[entries], dims = c(p, ncol(models$beta))
  )
  with_dimnames(sparse, labels)
}

#' The name of the intercept, or nothing in a family that has none
#'
#' @param fit A fit.
#' @noRd
intercept_name <- function(fit) {
  if (model_family(fit$family)$has_intercept) "(Intercept)"
}

#' Put any intercept before the predictors, as predictor 1
#'
#' @param models A list of models.
#' @param fit Their fit.
#' @noRd
with_intercept_row <- function(models, fit) {
  if (is.null(intercept_name(fit))) {
    return(models)
  }
  list(
    columns = c(1L, models$columns + 1L), beta = rbind(models$a0, models$beta)
  )
}

#' A matrix of predictions, with a column for each model
#'
#' @param models A list of models.
#' @param x A design.
#' @param rows An integer vector of positions, or `NULL` for all rows.
#' @noRd
model_predictions <- function(models, x, rows = NULL) {
  n <- if (is.null(rows)) design_dim(x)[1L] else length(rows)
  check_memory(16 * n * length(models$a0), "the predictions")
  predictions <- matrix(rep(models$a0, each = n), n, length(models$a0))
  if (length(models$columns) == 0L || n == 0L) {
    return(predictions)
  }
  predictions + design_product(x, models$columns, models$beta, rows)
}

#' The predictions for the data of a fit, with its offset
#'
#' @param data A list from `check_data()`.
#' @inheritParams model_predictions
#' @noRd
linear_predictors <- function(models, data, rows = NULL) {
  eta <- model_predictions(models, data$x, rows)
  offset <- if (is.null(rows)) data$offset else data$offset[rows]
  if (is.null(offset)) eta else eta + offset
}
