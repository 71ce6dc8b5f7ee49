# Intervals by double selection.

# With more degrees of freedom, the t distribution is as good as unchanged.
max_t_df <- 10000L

#' @param pilot A list from `debias_pilot()`.
#' @param columns An integer vector of positions.
#' @param level A number.
#' @param control A list from `ppads_control()`.
#' @return A list: each column's `status`, the `lambda` of the regressions, and
#'   the `values` for `interval_table()`.
#' @noRd
double_selection <- function(pilot, columns, level, control) {
  data <- pilot$data
  # A column that the pilot left out takes one more.
  check_pilot_size(pilot, 1L + !all(columns %in% pilot$model$columns))
  rows <- inference_weights(data)
  n <- if (rows$repeated) sum(rows$weights) else data$nobs
  overdispersed <- data$family$name == "poisson"
  # Only an estimated dispersion calls for the t distribution.
  df <- if (data$family$linear || overdispersed) {
    seq_len(min(n, max_t_df))
  } else {
    Inf
  }
  settings <- list(
    lambda = sqrt(log(design_dim(data$x)[2L]) / n),
    selected = pilot$model$columns, repeated = rows$repeated,
    overdispersed = overdispersed, quantiles = critical_value(level, df)
  )
  found <- solve_nodewise(pilot, columns, settings, control, function(x, ...) {
    rust_double_selection(x, engine_response(data), rows$weights, ...)
  })
  found$values$df <- df[found$values$df]
  c(found, settings["lambda"])
}

#' What the weights of a fit say about the amount of data
#'
#' @param data A list from `check_data()`.
#' @return A list: the `weights` on the scale of counts, and whether a row is
#'   `repeated` so many times, or is one unit.
#' @noRd
inference_weights <- function(data) {
  weights <- row_weights(data)
  given <- weights_or_ones(data$given_weights, length(weights))
  if (data$family$linear || any(given != round(given))) {
    scale <- mean(given[weights > 0])
    return(list(weights = weights / scale, repeated = FALSE))
  }
  # The trials behind one proportion may vary together.
  grouped <- !is.null(data$trials) ||
    (data$family$name == "binomial" && !all(data$y[weights > 0] %in% 0:1))
  if (!grouped && mean(given[given > 0]) > 20) {
    caution(
      "`weights` are whole numbers, so the intervals take them as counts of ",
      "rows: ", counted(sum(given), "row"), " in all. If they are sampling ",
      "weights, the intervals are far too narrow: fit with ",
      "`weights / mean(weights)`.",
      class = "ppads_counted_weights"
    )
  }
  list(weights = weights, repeated = !grouped)
}
