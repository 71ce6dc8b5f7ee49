# How the methods approach the optimum, and the bound of Theorems 2 and 3.

# nolint start: object_usage_linter. run.R sources these files together.

convergence_study <- function() {
  list(convergence = list(measure = function() {
    table1 <- simulations()$table1
    seed <- data_seed(table1, case = 2, replicate = 1)
    data <- draw_data(table1, case = 2, seed)
    data.frame(
      trace_convergence(data, unique(round(10^seq(0, 4, by = 0.1)))),
      n = nrow(data$x), p = ncol(data$x), rho = table1$cases$rho[2L], seed,
      version = package_version_of("ppads")
    )
  }))
}

# A row for each method and each count of `iterations`, from a fit of its own.
trace_convergence <- function(data, iterations) {
  lambda <- data$lambda("l1")
  exact <- fit_paper_model(data, "simplex", lambda)
  trace <- function(method, blocks) {
    fits <- lapply(iterations, function(maxit) {
      control <- ppads_control(tol = 0, maxit = maxit)
      fit_paper_model(data, method, lambda, blocks = blocks, control = control)
    })
    distance <- vapply(fits, function(fit) {
      relative_distance(fit$beta, exact$beta)
    }, 0)
    step <- NA
    if (method %in% c("ppa", "ipppa")) {
      step <- theorem_steps(data, fits[[length(fits)]], exact)[iterations + 1]
    }
    data.frame(method, blocks, iterations,
      distance = signif(distance, 3L), step = signif(step, 3L)
    )
  }
  do.call(rbind, unname(Map(trace,
    c("ppa", "ipppa", "tadmm", "tadmm", "restarted"), c(1, 10, 1, 10, 1)
  )))
}

# The theorems bound |g(T) - g(T + 1)| / |g(0) - g*| by 1 / sqrt(T + 1), where g
# is (beta, z, u) and the norm is that of the paper's matrix H. This gives those
# ratios from T = 0. A fit does not keep z, so its iterations are repeated here.
theorem_steps <- function(data, fit, exact) {
  n <- nrow(data$x)
  p <- ncol(data$x)
  a <- crossprod(data$x)
  xy <- drop(crossprod(data$x, data$y))
  blocks <- length(fit$eta)
  stopifnot(p %% blocks == 0)
  eta <- rep(fit$eta, each = p / blocks)
  dual_rate <- fit$mu / (blocks + 1)
  point <- function(beta, z, u) {
    list(beta = beta, z = z, u = u, residual = drop(a %*% beta) - z - xy)
  }
  h_distance <- function(from, to) {
    change <- Map(`-`, from, to)
    sqrt(sum(
      eta * change$beta^2, fit$mu * change$z^2, change$u^2 / dual_rate,
      2 * change$u * change$residual
    ))
  }
  advance <- function(g) {
    moved <- g$beta + drop(a %*% g$u) / eta
    beta <- sign(moved) * pmax(abs(moved) - 1 / eta, 0)
    z <- pmin(pmax(g$z - g$u / fit$mu, -n * fit$lambda), n * fit$lambda)
    new <- point(beta, z, g$u)
    new$u <- g$u - dual_rate * (2 * new$residual - g$residual)
    new
  }
  beta <- as.vector(exact$beta)
  optimum <- point(beta, drop(a %*% beta) - xy, as.vector(exact$dual) / n)
  g <- point(rep(0.001, p), rep(0.001, p), rep(0.001, p))
  start_distance <- h_distance(g, optimum)
  steps <- numeric(fit$iterations + 1)
  for (at in seq_along(steps)) {
    last <- g
    g <- advance(last)
    steps[at] <- h_distance(last, g)
  }
  stopifnot(
    "The iterates differ from the package's" =
      relative_distance(last$beta, fit$beta) < 1e-8,
    "The optimum is no fixed point of the iteration" =
      h_distance(optimum, advance(optimum)) < 1e-8 * start_distance
  )
  steps / start_distance
}

# nolint end
