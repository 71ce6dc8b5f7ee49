# How time and memory grow with the data, and time falls with the threads.

# The default grid goes a hundred times deeper once n reaches p. To compare like
# paths, every size gets the grid of the base size.
path_cost <- function(data, ratio = 0.01) {
  remembered(paste("cost", toString(dim(data$x))), {
    run <- function(...) ppads(data$x, data$y, lambda.min.ratio = ratio, ...)
    extra <- fit_in_new_process(data, lambda.min.ratio = ratio)$extra
    c(timed(run), run = run, extra = extra)
  })
}

ten_times <- function(data) {
  base <- path_cost(sparse_design())
  ours <- path_cost(data)
  rbind(
    target_line(
      "time / base size", ours$seconds, base$seconds, 12,
      quality = fit_accuracy(data, ours$value)
    ),
    memory_line("extra memory / base size", ours$extra, base$extra, 12),
    auto_line(ours$run, ours$seconds)
  )
}

automatic_end_line <- function(data) {
  run <- function(data) {
    timed(function() ppads(data$x, data$y, lambda.min.ratio = "auto"))
  }
  ours <- run(data)
  target_line(
    "time / base size, automatic end", ours$seconds,
    run(sparse_design())$seconds, 12,
    quality = fit_accuracy(data, ours$value)
  )
}

two_threads <- function(data, fitter, ..., gain = 1.6) {
  runs <- timed_in_turn(lapply(1:2, function(threads) {
    control <- ppads_control(threads = threads)
    function() fitter(data$x, data$y, ..., control = control)
  }))
  target_line(
    "two threads / one", runs[[2]]$seconds, runs[[1]]$seconds, 1 / gain,
    quality = fit_accuracy(data, runs[[2]]$value)
  )
}

list(
  `sparse-memory` = function() {
    data <- sparse_design()
    extra <- path_cost(data)$extra
    memory_line("extra memory / X", extra, bytes_of_x(data), 0.5)
  },
  columns10 = function() ten_times(sparse_design(p = 100000)),
  rows10 = function() {
    data <- sparse_design(n = 10000)
    rbind(ten_times(data), automatic_end_line(data))
  },
  `threads-cv` = function() {
    two_threads(noisy_design(), cv.ppads, foldid = ten_folds(noisy_design()))
  },
  `threads-path` = function() {
    two_threads(ordinary_design(1000, 10000), ppads, gain = 1.5)
  },
  `threads-restarted` = function() {
    data <- dense_design(1)
    lambda <- universal_lambda(data)
    two_threads(data, ppads, lambda = lambda, algorithm = "restarted")
  }
)
