# Logistic, Poisson and Cox paths, and one lambda against hdme.

# AR(0.5) columns, of which 20 at random places have an effect.
family_design <- function(family, n, p) {
  remembered(paste(family, n, p), {
    x <- sparse_design(n, p)$x
    set.seed(1)
    effect <- c(binomial = 0.5, poisson = 0.2)[[family]]
    link <- effect * rowSums(scale(x[, sample(p, 20)]))
    y <- switch(family,
      binomial = stats::rbinom(n, 1, stats::plogis(link)),
      poisson = stats::rpois(n, exp(link))
    )
    list(x = x, y = y)
  })
}

# As `accuracy()`, for a `path` that has intercepts `a0` too. The gap is that of
# the program linearised at each solution.
family_accuracy <- function(data, path, family) {
  family <- getExportedValue("stats", family)()
  scale <- column_scales(data$x)
  by_column <- function(values) rep(values, each = nrow(data$x))
  largest_correlation <- function(v) {
    v <- base::scale(v, scale = FALSE)
    apply(abs(crossprod(data$x, v)) / scale, 2, max) / nrow(v)
  }
  link <- as.matrix(data$x %*% path$beta) + by_column(path$a0)
  residual <- data$y - family$linkinv(link)
  score <- largest_correlation(residual) - path$lambda
  excess <- pmax(score, abs(colMeans(residual)))
  primal <- Matrix::colSums(abs(path$beta * scale))
  gap <- NA_real_
  if (!is.null(path$dual)) {
    variance <- family$mu.eta(link)
    image <- as.matrix(data$x %*% (path$dual / scale))
    image <- image - by_column(colSums(variance * image) / colSums(variance))
    dual <- colMeans(image * (residual + variance * link)) -
      path$lambda * Matrix::colSums(abs(path$dual))
    dual <- dual / pmax(1, largest_correlation(variance * image))
    gap <- max(0, (abs(primal - dual) / primal)[primal > 0])
  }
  data.frame(
    infeasibility = max(0, excess / path$lambda), gap = gap,
    objective = primal[[length(primal)]], converged = all(path$converged)
  )
}

# glmnet has its default call. The other arguments go to ppads().
path_line <- function(data, family, target, ...) {
  times <- timed_paths(data, family, budget = 12, ...)
  target_line(
    "time / glmnet", times$ours$seconds, times$glmnet$seconds, target,
    quality = family_accuracy(data, times$ours$value, family)
  )
}

automatic_line <- function(family, n, p) {
  path_line(family_design(family, n, p), family, 3, lambda.min.ratio = "auto")
}

tall_line <- function(n = 50000, p = 200) {
  set.seed(1)
  x <- matrix(stats::rnorm(n * p), n)
  y <- stats::rbinom(n, 1, stats::plogis(0.15 * rowSums(x[, 1:50])))
  path_line(list(x = x, y = y), "binomial", 1.5, lambda.min.ratio = "auto")
}

# Ten of 200 columns have an effect, and the grid ends before any other enters.
cox_rows_line <- function(rows = c(5000, 50000)) {
  needs("survival")
  fit_of <- function(n) {
    set.seed(1)
    x <- matrix(stats::rnorm(n * 200), n)
    time <- stats::rexp(n, exp(0.3 * rowSums(x[, 1:10])))
    end <- stats::rexp(n, 0.5)
    y <- survival::Surv(pmin(time, end), time <= end)
    function() ppads(x, y, family = "cox", lambda.min.ratio = 0.3)
  }
  times <- timed_in_turn(lapply(rows, fit_of), budget = 8)
  target_line(
    "ten times the rows", times[[2]]$seconds, times[[1]]$seconds, 15,
    quality = own_certificate(times[[2]]$value)
  )
}

# One lambda, at half of the smallest that selects nothing.
hdme_line <- function(family, limit = settings$limit) {
  if (!nzchar(system.file(package = "hdme"))) skip_row("it needs hdme")
  data <- family_design(family, 200, 500)
  lambda <- ppads(data$x, data$y, family = family, nlambda = 1)$lambda / 2
  ours <- timed(function() {
    ppads(data$x, data$y, family = family, lambda = lambda)
  })
  gds <- getExportedValue("hdme", "gds")
  # hdme starts at random, and scales the columns with the divisor n - 1.
  set.seed(1)
  theirs <- timed(limit = limit, function() {
    gds(data$x, data$y, lambda * sqrt(1 - 1 / nrow(data$x)), family)
  })
  finished <- !is.na(theirs$seconds)
  target_line(
    "time / hdme", ours$seconds, if (finished) theirs$seconds else limit, 0.01,
    stopped = if (finished) "neither" else "reference",
    quality = family_accuracy(data, ours$value, family)
  )
}

list(
  `logistic-leukemia` = function() path_line(leukemia_data(), "binomial", 5),
  `poisson-leukemia` = function() path_line(leukemia_data(), "poisson", 5),
  `logistic-small` = function() automatic_line("binomial", 200, 500),
  `poisson-small` = function() automatic_line("poisson", 200, 500),
  `logistic-large` = function() automatic_line("binomial", 1000, 10000),
  `poisson-large` = function() automatic_line("poisson", 1000, 10000),
  `logistic-tall` = tall_line, `cox-rows` = cox_rows_line,
  `logistic-hdme` = function() hdme_line("binomial")
)
