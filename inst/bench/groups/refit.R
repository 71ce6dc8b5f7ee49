# The refit of every model on a tall path, against one fit of all the columns.

tall_refit_lines <- function(n = 50000, p = 50) {
  set.seed(1)
  x <- matrix(stats::rnorm(n * p), n)
  y <- drop(x %*% stats::rnorm(p)) + stats::rnorm(n)
  ours <- timed(function() ppads(x, y, refit = TRUE))
  with_ones <- cbind(1, x)
  whole <- timed(function() stats::lm.fit(with_ones, y))

  last <- coef(ours$value)[, length(ours$value$lambda)]
  exact <- stats::lm.fit(with_ones[, last != 0], y)$coefficients
  rbind(
    target_line("path and refit / lm.fit()", ours$seconds, whole$seconds, 3),
    target_line(
      "error of the last refit / its largest coefficient",
      max(abs(last[last != 0] - exact)), max(abs(exact)), 1e-12,
      unit = ""
    )
  )
}

list("refit-tall" = tall_refit_lines)
