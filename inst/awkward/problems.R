# Small problems that are hard on the solvers: few rows, often more columns than
# rows, ties, and paths that run to the brink of separation. The tests read this
# file too.

awkward_columns <- function(n, p, kind) {
  if (kind == "counts") {
    frequencies <- rep(stats::runif(p, 0.05, 0.5), each = n)
    return(matrix(stats::rbinom(n * p, 2, frequencies) + 0, n))
  }
  rho <- stats::runif(1, 0.3, 0.95)
  x <- matrix(stats::rnorm(n * p), n)
  for (j in 2:p) x[, j] <- rho * x[, j - 1] + sqrt(1 - rho^2) * x[, j]
  x
}

# The first two rows make sure that the response varies.
awkward_response <- function(link, family) {
  n <- length(link)
  switch(family,
    gaussian = link + stats::rnorm(n),
    binomial = c(0, 1, stats::rbinom(n, 1, stats::plogis(link))[-(1:2)]),
    poisson = c(0, 1, stats::rpois(n, exp(link))[-(1:2)]),
    cox = cbind(
      time = ceiling(
        sample(c(8, 1e6), 1) * stats::pexp(stats::rexp(n, exp(link)))
      ),
      status = c(1, 1, stats::rbinom(n - 2, 1, 0.7))
    )
  )
}

# The arguments of `ppads()` for one seed. Cox's model is the hardest, and so is
# drawn twice as often as each other family.
awkward_problem <- function(seed) {
  set.seed(seed)
  n <- sample(15:60, 1)
  p <- sample(3:120, 1)
  family <- sample(c("gaussian", "binomial", "poisson", "cox", "cox"), 1)
  x <- awkward_columns(n, p, sample(c("correlated", "counts"), 1))
  link <- drop(x[, 1:3] %*% c(0.8, -0.6, 0.4))
  list(
    x = x, y = awkward_response(link, family), family = family, nlambda = 25,
    penalty = sample(c("l1", "scad", "mcp"), 1),
    weights = if (stats::runif(1) < 0.5) stats::runif(n, 0.2, 3),
    delta = sample(c(0, 0, 0.05), 1)
  )
}

# The columns of a medium problem. Rare ones have about five ones each, and
# twins differ from another column by `gap` times its spread. `gap` is one
# number, or one for each pair.
medium_columns <- function(n, p, kind, gap = 1e-4) {
  switch(kind,
    rare = matrix(stats::rbinom(n * p, 1, 5 / n) + 0, n),
    sparse = Matrix::rsparsematrix(n, p, 0.05, rand.x = stats::rnorm),
    correlated = awkward_columns(n, p, kind),
    twins = {
      x <- matrix(stats::rnorm(n * p), n)
      copies <- seq(2, p, by = 2)
      x[, copies] <- x[, copies - 1] + rep(gap, each = n) * x[, copies]
      x
    }
  )
}

# The arguments of `ppads()` for a path whose models grow to between 64 and 400
# variables, so that it takes the solvers' branches for large models.
medium_problem <- function(seed) {
  set.seed(seed)
  n <- sample(c(100, 150, 200, 300, 600), 1, prob = c(6, 6, 4, 3, 1))
  p <- round(n * stats::runif(1, 1.5, 4))
  family <- sample(c("gaussian", "binomial", "poisson", "cox"), 1)
  kind <- sample(c("rare", "sparse", "correlated", "twins"), 1)
  x <- medium_columns(n, p, kind)
  link <- as.vector(x[, 1:3] %*% c(0.8, -0.6, 0.4))
  problem <- list(
    x = x, y = awkward_response(link, family), family = family,
    nlambda = sample(c(25, 100), 1), dfmax = 400,
    penalty = sample(c("l1", "l1", "scad", "mcp"), 1),
    weights = if (stats::runif(1) < 0.5) stats::runif(n, 0.2, 3)
  )
  structure(problem, kind = kind)
}

# A Cox path on pairs of columns that agree to between 2 and 13 digits.
close_twins_problem <- function(seed) {
  set.seed(seed)
  x <- medium_columns(150, 400, "twins", gap = 10^-stats::runif(200, 2, 13))
  list(x = x, y = awkward_response(x[, 1], "cox"), family = "cox", nlambda = 25)
}

# With these settings, small problems take the branches for large ones.
lowered_thresholds <- list(
  least_reserve = 2, many_tight = 6, bargain = 0, long_batch = 2,
  least_scouted = 4, scans_per_solve = 0, tight_per_superbasic = 4,
  tight_per_release = 4, least_released = 2
)
