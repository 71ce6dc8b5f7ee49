# The simulated experiments. runner.R describes their fields.

# nolint start: object_usage_linter. run.R sources these files together.

sequential_methods <- c(
  "admm", "fsm", "cppa1", "cppa2", "cppa3", "pplam", "tadmm", "ppa"
)

simulations <- function() {
  convex <- data.frame(method = c(sequential_methods, "auto"))
  nonconvex <- c("scad", "mcp")
  correlations <- data.frame(rho = c(0.1, 0.5, 0.9))
  gaussian <- data.frame(noise = "gaussian")
  exact <- data.frame(method = "auto")
  tables <- list(
    table1 = list(
      cases = correlations, fits = convex, replicates = 100, seed = 1e6,
      draw = function(case) sparse_data(500, 1000, case$rho)
    ),
    table2 = list(
      cases = correlations, fits = convex, replicates = 100, seed = 2e6,
      draw = function(case) sparse_data(1000, 10000, case$rho)
    ),
    table3 = list(
      cases = gaussian, fits = parallel_fits(c(1, 5, 10, 20), "l1"),
      replicates = 5, seed = 3e6, draw = function(case) dense_data(5)
    ),
    table4 = list(
      cases = gaussian, fits = parallel_fits(c(1, 5, 10, 20), "l1"),
      replicates = 3, seed = 4e6, draw = function(case) dense_data(10)
    ),
    # The paper runs these three at the sizes of Tables 2 and 4.
    table7 = list(
      cases = correlations,
      fits = crossed(method = c("tadmm", "ppa", "auto"), penalty = nonconvex),
      replicates = 20, seed = 7e6,
      draw = function(case) sparse_data(500, 1000, case$rho)
    ),
    table8 = list(
      cases = gaussian, fits = parallel_fits(c(5, 10, 20), c("l1", nonconvex)),
      replicates = 4, seed = 8e6, draw = function(case) dense_data(1)
    ),
    table9 = list(
      cases = data.frame(noise = c("mixture", "t", "cauchy")),
      fits = parallel_fits(10, nonconvex), replicates = 4, seed = 9e6,
      draw = function(case) dense_data(1, noise = case$noise)
    ),
    recovery = list(
      cases = data.frame(runs = 1:12), fits = exact, replicates = 10,
      seed = 11e6, draw = function(case) recovery_data(case$runs)
    )
  )
  by_hbic <- function(table, size) {
    vary(table, fits = exact, draw = function(case) dense_data(size, "hbic"))
  }
  c(tables, list(
    hbic3 = by_hbic(tables$table3, 5), hbic4 = by_hbic(tables$table4, 10)
  ))
}

# An experiment with some fields replaced. It keeps the seed, and so the data.
vary <- function(experiment, ...) replace(experiment, ...names(), list(...))

crossed <- function(...) expand.grid(..., stringsAsFactors = FALSE)

# PPPA is one computation for any blocks, and so is IPPPA with a single block.
# It is run once.
parallel_fits <- function(blocks, penalty) {
  fits <- rbind(
    crossed(blocks = blocks, method = "tadmm", penalty = penalty),
    crossed(blocks = blocks[1L], method = "pppa", penalty = penalty),
    crossed(blocks = blocks[blocks > 1], method = "ipppa", penalty = penalty),
    crossed(blocks = 1, method = "auto", penalty = penalty)
  )
  fits[order(match(fits$penalty, penalty)), ]
}

with_score <- function(sim, lambda) {
  score <- function(estimate) ppads_metrics(estimate, sim$beta, sim$rho)
  list(x = sim$x, y = sim$y, lambda = lambda, score = score)
}

# The path goes low enough for HBIC's minimum to lie inside it.
lambda_by_hbic <- function(sim) {
  n <- nrow(sim$x)
  tuned_lambda(
    sim$x, sim$y,
    lambda.min.ratio = 0.001, dfmax = floor(n / log(n))
  )
}

sparse_data <- function(n, p, rho) {
  sim <- ppads_simulate(n, p, "sparse", rho)
  with_score(sim, lambda_by_hbic(sim))
}

# The fixed lambda is the one in the example of the authors' package.
dense_data <- function(size, rule = "fixed", ...) {
  n <- 720 * size
  p <- 2560 * size
  sim <- ppads_simulate(n, p, "dense", rho = 0.5, ...)
  fixed <- function(penalty) 0.05 * sqrt(log(p) / n)
  with_score(sim, if (rule == "hbic") lambda_by_hbic(sim) else fixed)
}

# The paper's shape at s = 1/2, with `runs` of its 80 runs of columns in the
# model. The paper has 10.
recovery_data <- function(runs) {
  active <- rep(seq_len(80) %in% sample.int(80, runs), each = 16)
  values <- sample(c(-1, 1), 1280, TRUE) * (1 + abs(stats::rnorm(1280)))
  dense_data(0.5, beta = active * values)
}

# nolint end
