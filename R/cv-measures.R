# The measures of cross-validation. Each `score` takes a fold's response, its
# linear predictors with a column for each lambda, its weights and the family.

#' A score that is the weighted mean of each row's loss
#'
#' @param loss A function of the response, the linear predictors and the family.
#' @noRd
mean_loss <- function(loss) {
  function(y, eta, weights, family) {
    # The limit keeps the square in the standard error finite.
    losses <- pmin(loss(y, eta, family), if (family$linear) Inf else 1e150)
    colSums(losses * (weights / sum(weights)))
  }
}

#' The chance that a success is ranked above a failure, with ties as a half
#'
#' @param eta,successes,failures Double vectors: each row's prediction, and the
#'   weight of each class in it.
#' @noRd
area_under_curve <- function(eta, successes, failures) {
  tied <- rowsum(cbind(successes, failures), match(eta, sort(unique(eta))))
  below <- cumsum(tied[, 2L]) - tied[, 2L] / 2
  sum(tied[, 1L] / sum(successes) * below / sum(failures))
}

cv_measures <- list(
  mse = list(
    name = "Mean squared error",
    score = mean_loss(function(y, eta, family) (y - family$mean(eta))^2)
  ),
  mae = list(
    name = "Mean absolute error",
    score = mean_loss(function(y, eta, family) abs(y - family$mean(eta)))
  ),
  class = list(
    name = "Misclassification error",
    score = mean_loss(function(y, eta, family) {
      abs(y - (family$mean(eta) > 0.5))
    })
  ),
  deviance = list(
    name = "Mean deviance",
    score = mean_loss(function(y, eta, family) family$deviance(y, eta))
  ),
  auc = list(
    name = "Area under the ROC curve",
    score = function(y, eta, weights, family) {
      apply(eta, 2L, area_under_curve, weights * y, weights * (1 - y))
    }
  )
)

#' The name in `cv_measures` that `type.measure` stands for
#'
#' @param measure Any object.
#' @param data A list from `check_data()`.
#' @noRd
check_measure <- function(measure, data) {
  family <- data$family
  choices <- c("default", names(cv_measures))
  released <- c("mse", "mae", "class")
  measure <- check_choice(measure, "type.measure", choices, released)
  if (measure %in% c("default", "deviance")) {
    return(family$measures[1L])
  }
  if (!measure %in% family$measures) {
    refuse(
      "`type.measure` must be one of ", quoted(family$measures), " for a ",
      family$label, " model, not \"", measure, "\"."
    )
  }
  if (measure %in% c("class", "auc")) {
    check_two_classes(data$classes, "type.measure", measure)
  }
  measure
}
