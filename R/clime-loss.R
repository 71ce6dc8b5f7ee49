# Choosing the lambda of CLIME by cross-validation.

# Each loss takes a fold's entries with their `scale`, the centred held-out
# rows `z` divided by the `units` that the loss is measured in, and those units.
clime_losses <- list(
  likelihood = list(
    name = "Likelihood loss",
    loss = function(entries, scale, z, units) {
      log_det <- log_determinant(entries, scale)
      if (is.na(log_det)) {
        return(Inf)
      }
      image <- as.matrix(z %*% symmetric_matrix(entries, scale / units))
      sum(z * image) / nrow(z) - log_det
    }
  ),
  trace = list(
    name = "Trace loss",
    loss = function(entries, scale, z, units) {
      omega <- symmetric_matrix(entries, scale / units)
      sum(as.matrix(z %*% omega)^2) / (2 * nrow(z)) - sum(Matrix::diag(omega))
    }
  )
)

#' The tuner of cross-validation, whose scores are the losses of the folds
#'
#' @param x A design.
#' @param foldid An integer vector.
#' @param measure A name in `clime_losses`.
#' @noRd
loss_tuner <- function(x, foldid, measure) {
  list(
    score = function(fit, resample) {
      held_out_losses(fit, x, foldid, measure, resample)
    },
    is_settled = function(fit, losses, at_zero) {
      is_loss_settled(
        fit$lambda, mean_losses(losses, foldid),
        training = function(at) training_losses(fit, at, x, foldid, measure),
        limit = if (!is.null(at_zero)) mean_losses(at_zero, foldid)$cvm
      )
    },
    is_spoilt = function(fit, losses) {
      cvm <- mean_losses(losses, foldid)$cvm
      steps <- c(which.min(cvm), sum(!is.na(cvm)))
      fit$edges[steps[1L]] == 0L && (
        is.infinite(cvm[steps[2L]]) ||
          diff(training_losses(fit, steps, x, foldid, measure)) > 0
      )
    },
    choose = function(fit, losses) choose_by_loss(fit, losses, foldid, measure)
  )
}

#' @param fit A `"ppads_clime"`.
#' @param resample A function, as tuners are given.
#' @inheritParams loss_tuner
#' @noRd
held_out_losses <- function(fit, x, foldid, measure, resample) {
  units <- unname(fit$scale)
  held_out_loss <- function(path, training) {
    z <- design_columns(x, seq_along(units), which(!training))
    z <- t(z) - path$centre
    # A column that is constant in training has its spread in the other rows.
    spread <- sqrt(rowSums(z[path$constant, , drop = FALSE]^2) / fit$nobs)
    scale <- replace(path$scale, path$constant, spread)
    path_losses(path$beta, scale, t(z / units), units, measure)
  }
  losses <- resample(lapply(seq_len(max(foldid)), `!=`, foldid), held_out_loss)
  losses <- do.call(cbind, lapply(losses, function(fold) {
    as.double(fold)[seq_along(fit$lambda)]
  }))
  if (measure == "likelihood") {
    losses[!fit$positive.definite & !is.na(losses)] <- Inf
  }
  losses
}

#' The losses of a fit on its own rows, which are read a fold at a time
#'
#' @param steps An integer vector of positions in the path.
#' @inheritParams held_out_losses
#' @noRd
training_losses <- function(fit, steps, x, foldid, measure) {
  units <- unname(fit$scale)
  average <- function(of_rows) {
    Reduce(`+`, lapply(split(seq_along(foldid), foldid), function(rows) {
      length(rows) * of_rows(design_columns(x, seq_along(units), rows))
    })) / length(foldid)
  }
  centre <- average(colMeans)
  average(function(z) {
    z <- t((t(z) - centre) / units)
    path_losses(fit$beta[steps], units, z, units, measure)
  })
}

#' @param betas A list of CLIME's solutions.
#' @param scale,z,units As the losses take them.
#' @inheritParams loss_tuner
#' @noRd
path_losses <- function(betas, scale, z, units, measure) {
  vapply(betas, function(beta) {
    clime_losses[[measure]]$loss(smaller_of_pairs(beta), scale, z, units)
  }, 1)
}

#' The mean loss `cvm` at each lambda, and its standard error `cvsd`
#'
#' @param losses A matrix from `held_out_losses()`.
#' @inheritParams loss_tuner
#' @noRd
mean_losses <- function(losses, foldid) {
  share <- tabulate(foldid) / length(foldid)
  cvm <- drop(losses %*% share)
  cvsd <- sqrt(drop((losses - cvm)^2 %*% share) / (length(share) - 1L))
  list(cvm = cvm, cvsd = replace(cvsd, !is.finite(cvm), NA))
}

#' Whether the loss has clearly passed its minimum, or has levelled off
#'
#' Among strongly correlated variables, keeping the smaller of each pair of
#' entries spoils the first estimates, and the loss rises before it falls. That
#' rise shows on the training rows too, where one from overfitting does not.
#'
#' @param lambda A decreasing double vector.
#' @param curve A list from `mean_losses()`.
#' @param training A function that gives the training losses at some positions.
#' @param limit The mean loss at lambda 0: a number, `NA` or `NULL`.
#' @noRd
is_loss_settled <- function(lambda, curve, training, limit) {
  finite <- which(is.finite(curve$cvm))
  last <- max(0L, finite)
  best <- which.min(curve$cvm)
  # The nearest position whose lambda is `times` the last, or else the first.
  back <- function(times) {
    max(finite[1L], finite[lambda[finite] >= times * lambda[last]])
  }
  if (length(finite) < 2L || lambda[finite[1L]] < clear_ratio * lambda[last]) {
    return(FALSE)
  }
  recent <- curve$cvm[finite[finite >= back(2)]]
  if (diff(range(recent)) <= curve$cvsd[best] / 20) {
    return(diff(training(c(best, last))) <= 0)
  }
  steps <- c(best, back(clear_ratio), last)
  best <= back(clear_ratio) && which.max(curve$cvm[steps]) == 3L &&
    which.min(training(steps)) == 3L && !isTRUE(limit < curve$cvm[best])
}

#' @inheritParams mean_losses
#' @inheritParams held_out_losses
#' @noRd
choose_by_loss <- function(fit, losses, foldid, measure) {
  curve <- mean_losses(losses, foldid)
  cvm <- curve$cvm
  cvsd <- curve$cvsd
  if (!any(is.finite(cvm))) {
    refuse(
      "At no lambda is the estimate positive definite in every fold, so the ",
      "likelihood cannot choose. Use larger lambdas, or ",
      "`type.measure = \"trace\"`."
    )
  }
  best <- which.min(cvm)
  index <- c(min = best, "1se" = which(cvm <= cvm[best] + cvsd[best])[1L])
  list(
    cvm = cvm, cvsd = cvsd, cvlo = cvm - cvsd, cvup = cvm + cvsd,
    lambda.min = fit$lambda[best], lambda.1se = fit$lambda[index[["1se"]]],
    index = index,
    name = stats::setNames(clime_losses[[measure]]$name, measure),
    foldid = foldid
  )
}
