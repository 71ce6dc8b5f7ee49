# Ordinary, noisy data, against glmnet's default call.

# `targets` has one for the default grid and one for the automatic end.
default_calls <- function(data, targets, cv = FALSE, ends = 1:2) {
  if (!requireNamespace("glmnet", quietly = TRUE)) skip_row("it needs glmnet")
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
    c(runs[ends], glmnet = call(glmnet::glmnet, glmnet::cv.glmnet))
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

list(
  `ordinary-500` = function() {
    default_calls(ordinary_design(500, 5000), c(1.5, NA))
  },
  `ordinary-500-cv` = function() {
    default_calls(ordinary_design(500, 5000), c(1.5, NA), cv = TRUE)
  },
  `ordinary-1000` = function() {
    default_calls(ordinary_design(1000, 10000), c(3, NA))
  },
  `ordinary-1000-cv` = function() {
    default_calls(ordinary_design(1000, 10000), c(NA, 0.3), cv = TRUE)
  },
  `ordinary-square` = function() {
    default_calls(ordinary_design(1000, 900), c(2, NA))
  },
  `ordinary-tall` = function() {
    default_calls(ordinary_design(20000, 2000), c(1, NA))
  },
  `dense1-default` = function() default_calls(dense_design(1), c(5, NA)),
  text = function() default_calls(text_design(), c(NA, 10), ends = 2)
)
