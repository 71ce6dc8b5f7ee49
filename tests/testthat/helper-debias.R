estimates <- function(intervals) {
  unname(as.matrix(intervals[c("estimate", "std.error")]))
}

debias_data <- function(n = 40, p = 60, seed = 1) {
  data <- random_data(n, p, seed, rho = 0.3)
  data$x <- sweep(data$x, 2, rep_len(c(1, 10, 0.2), p), "*") + 3
  colnames(data$x) <- paste0("x", seq_len(p))
  data
}

debias_family_data <- function(family, n, p) {
  data <- debias_data(n, p)
  eta <- drop(scale(data$x[, 1:3]) %*% c(0.8, -0.6, 0.4))
  withr::with_seed(2, {
    offset <- runif(n, -0.5, 0.5)
    y <- switch(family,
      binomial = rbinom(n, 1, plogis(eta + offset)),
      poisson = rpois(n, exp(eta + offset))
    )
    list(x = data$x, y = y, offset = offset, weights = sample(0:3, n, TRUE))
  })
}

any_pilot <- function(code) {
  suppressWarnings(code, classes = c("ppads_doubtful_pilot", "ppads_grid_end"))
}

one_step_intervals <- function(...) {
  suppressWarnings(
    any_pilot(ppads_debias(..., method = "one-step")),
    classes = "ppads_one_step"
  )
}

discoveries <- function(intervals) which(intervals$p.adjusted <= 0.05)
