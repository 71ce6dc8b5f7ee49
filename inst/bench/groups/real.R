# Public data, against glmnet's default call.

path_lines <- function(data, family, target, end = "auto") {
  times <- timed_paths(data, family, budget = 15, lambda.min.ratio = end)
  fit <- times$ours$value
  line <- target_line(
    "path", times$ours$seconds, times$glmnet$seconds, target,
    quality = own_certificate(fit)
  )
  cbind(line, described_run(data, family, fit, NA, NA))
}

# Both sides have the same ten folds. Each seed draws them anew, and the figures
# are medians over the seeds.
tuned_lines <- function(data, family, target, seeds = 1:5, ...) {
  needs("glmnet")
  runs <- lapply(seeds, function(seed) {
    set.seed(seed)
    foldid <- sample(ten_folds(data))
    tune <- function(cv, ...) {
      cv(data$x, data$y, family = family, foldid = foldid, ...)
    }
    timed_in_turn(budget = 2, list(
      ours = function() tune(cv.ppads, lambda.min.ratio = "auto", ...),
      glmnet = function() tune(glmnet::cv.glmnet, ...)
    ))
  })
  middle <- function(side, part) {
    stats::median(vapply(runs, function(run) part(run[[side]]), 0))
  }
  seconds <- function(run) run$seconds
  error <- function(run) run$value$cvm[run$value$lambda == run$value$lambda.min]
  fits <- lapply(runs, function(run) run$ours$value)
  line <- target_line(
    "tuned model", middle("ours", seconds), middle("glmnet", seconds), target,
    quality = worst_of(lapply(fits, own_certificate))
  )
  errors <- c(middle("ours", error), middle("glmnet", error))
  cbind(line, described_run(data, family, fits[[1]]$fit, errors[1], errors[2]))
}

described_run <- function(data, family, fit, error, glmnet_error) {
  data.frame(
    family,
    n = nrow(data$x), p = ncol(data$x), nonzeros = max(fit$df), error,
    glmnet_error
  )
}

public <- function(name) remembered(name, real_data(name, settings$data))

heavy_mice <- function() {
  mice <- public("mice")
  list(x = mice$x, y = as.numeric(mice$y > stats::median(mice$y)))
}

list(
  riboflavin = function() tuned_lines(public("riboflavin"), "gaussian", 0.5),
  prostate = function() tuned_lines(public("prostate"), "binomial", 0.5),
  wheat = function() tuned_lines(public("wheat"), "gaussian", 0.16),
  sorlie = function() {
    tuned_lines(public("sorlie"), "cox", 0.5, type.measure = "C")
  },
  mice = function() tuned_lines(public("mice"), "gaussian", 0.15, seeds = 1),
  reviews = function() tuned_lines(public("reviews"), "binomial", 8, seeds = 1),
  `mice-default` = function() path_lines(public("mice"), "gaussian", 5, 0.01),
  `mice-logistic` = function() path_lines(heavy_mice(), "binomial", 0.3),
  `reviews-linear` = function() path_lines(public("reviews"), "gaussian", 1.5),
  `reviews-logistic` = function() path_lines(public("reviews"), "binomial", 10),
  `reviews-poisson` = function() path_lines(public("reviews"), "poisson", NA)
)
