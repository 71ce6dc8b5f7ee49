# Whole paths with default settings, against glmnet on the same lambdas.

against_glmnet <- function(data, target, ..., foldid = NULL) {
  needs("glmnet")
  fitters <- if (is.null(foldid)) {
    list(ppads = ppads, glmnet = glmnet::glmnet)
  } else {
    list(
      ppads = function(...) cv.ppads(..., foldid = foldid),
      cv.glmnet = function(...) glmnet::cv.glmnet(..., foldid = foldid)
    )
  }
  run <- function(algorithm = "auto") {
    fitters[[1]](data$x, data$y, ..., algorithm = algorithm)
  }
  ours <- timed(run)
  lambda <- ours$value$lambda
  theirs <- timed(function() fitters[[2]](data$x, data$y, lambda = lambda))
  rbind(
    target_line(
      paste("time /", names(fitters)[2]), ours$seconds, theirs$seconds, target,
      quality = fit_accuracy(data, ours$value)
    ),
    auto_line(run, ours$seconds)
  )
}

list(
  sparse = function() against_glmnet(sparse_design(), 0.1),
  `sparse-scad` = function() {
    against_glmnet(sparse_design(), 1, penalty = "scad")
  },
  `sparse-cv` = function() {
    against_glmnet(sparse_design(), 0.1, foldid = ten_folds(sparse_design()))
  },
  leukemia = function() against_glmnet(leukemia_data(), 1),
  noisy = function() against_glmnet(noisy_design(), 5),
  dense1 = function() against_glmnet(dense_design(1), 5)
)
