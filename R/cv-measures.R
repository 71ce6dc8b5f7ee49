# The names of the measures of cross-validation, which the engine computes.
cv_measures <- c(
  mse = "Mean squared error", mae = "Mean absolute error",
  class = "Misclassification error", deviance = "Mean deviance",
  auc = "Area under the ROC curve", C = "Harrell's C"
)

# Those that are better when larger.
ranking_measures <- c("auc", "C")

#' The name in `cv_measures` that `type.measure` stands for
#'
#' @param measure Any object.
#' @param data A list from `check_data()`.
#' @noRd
check_measure <- function(measure, data) {
  family <- data$family
  choices <- c("default", names(cv_measures))
  released <- list(c("mse", "mae", "class"), setdiff(choices, "C"))
  # In the other families, "C" is short for "class".
  is_c <- is_string(measure) && toupper(measure) == "C"
  measure <- if (is_c && "C" %in% family$measures) {
    "C"
  } else {
    check_choice(measure, "type.measure", choices, released)
  }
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
