# Ordinary, noisy data, against glmnet's default call.

# `targets` has one for the default grid and one for the automatic end.
default_calls <- function(data, targets, cv = FALSE, ends = 1:2) {
  needs("glmnet")
  call <- function(path, folds, ...) {
    function() {
      if (cv) {
        folds(data$x, data$y, ..., foldid = ten_folds(data))
      } else {
        path(data$x, data$y, ...)
      }
    }
  }
  runs <- list(
    "default grid" = call(ppads, cv.ppads),
    "automatic end" = call(ppads, cv.ppads, lambda.min.ratio = "auto")
  )
  times <- timed_in_turn(
    c(runs[ends], glmnet = call(glmnet::glmnet, glmnet::cv.glmnet)),
    budget = 2
  )
  line <- function(at) {
    ours <- times[[names(runs)[at]]]
    quality <- if (is.matrix(data$x)) {
      fit_accuracy(data, ours$value)
    } else {
      own_certificate(ours$value)
    }
    cbind(
      target_line(
        names(runs)[at], ours$seconds, times$glmnet$seconds, targets[at],
        quality = quality
      ),
      nonzeros = max(path_of(ours$value)$df)
    )
  }
  do.call(rbind, lapply(ends, line))
}

# The work on one simulated data set can be a third of that on the next, so each
# line is the one with the median ratio over the seeds.
over_seeds <- function(design, ..., seeds = 1:3) {
  function() {
    lines <- lapply(seeds, function(seed) default_calls(design(seed), ...))
    lines <- do.call(rbind, lines)
    middle <- function(lines) {
      lines[order(lines$ratio)[ceiling(nrow(lines) / 2)], ]
    }
    measures <- factor(lines$measure, unique(lines$measure))
    do.call(rbind, unname(lapply(split(lines, measures), middle)))
  }
}

ordinary <- function(n, p) function(seed) ordinary_design(n, p, seed)

dense <- function(seed) {
  set.seed(seed)
  ppads_simulate(720, 2560, "dense")[c("x", "y")]
}

list(
  `ordinary-500` = over_seeds(ordinary(500, 5000), c(1.5, NA)),
  `ordinary-500-cv` = over_seeds(ordinary(500, 5000), c(1.5, NA), cv = TRUE),
  `ordinary-1000` = over_seeds(ordinary(1000, 10000), c(3, NA)),
  `ordinary-1000-cv` = over_seeds(
    ordinary(1000, 10000), c(NA, 0.3),
    cv = TRUE
  ),
  `ordinary-square` = over_seeds(ordinary(1000, 900), c(2, NA)),
  `ordinary-tall` = over_seeds(ordinary(20000, 2000), c(1, NA)),
  `dense1-default` = over_seeds(dense, c(5, NA)),
  text = over_seeds(text_design, c(NA, 10), ends = 2)
)
