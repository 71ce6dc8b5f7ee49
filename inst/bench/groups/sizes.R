# The time of a path against the size of its last model.

size_lines <- function(sizes = c(10, 25, 50, 100, 200, 400, 600, 800, 1000)) {
  needs("glmnet")
  data <- ordinary_design(1000, 10000)
  fitters <- list(ppads = ppads, glmnet = glmnet::glmnet)
  line <- function(solver, dfmax) {
    run <- timed(
      function() fitters[[solver]](data$x, data$y, dfmax = dfmax),
      budget = 0.7
    )
    data.frame(
      measure = paste(solver, dfmax), solver, nonzeros = max(run$value$df),
      seconds = run$seconds
    )
  }
  do.call(rbind, Map(line, rep(names(fitters), each = length(sizes)), sizes))
}

list(`model-size` = size_lines)
