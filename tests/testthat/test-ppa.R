# Algorithms 1 to 3 of Wu et al. (2025), with A = X'X formed. `eta` has a value
# for each block. Returns every iterate, as a column that stacks beta, z and u.
transcription <- function(data, lambda, mu, eta, blocks, steps, init = 0.001) {
  a <- crossprod(data$x)
  xy <- drop(crossprod(data$x, data$y))
  bound <- nrow(data$x) * lambda
  beta <- z <- u <- rep(init, ncol(a))
  residual <- function() drop(a %*% beta) - z - xy
  iterates <- matrix(init, 3 * ncol(a), steps + 1)
  for (step in seq_len(steps)) {
    before <- residual()
    moved <- beta + drop(a %*% u) / eta[blocks]
    beta <- sign(moved) * pmax(abs(moved) - 1 / eta[blocks], 0)
    z <- pmin(pmax(z - u / mu, -bound), bound)
    u <- u - mu / (max(blocks) + 1) * (2 * residual() - before)
    iterates[, step + 1] <- c(beta, z, u)
  }
  iterates
}

# Algorithm 2, in which block i sees only A_i = X'X_i, its own coefficients and
# u. Returns the last beta and u as two columns.
by_blocks <- function(data, lambda, mu, eta, labels, steps) {
  blocks <- lapply(split(seq_along(labels), labels), function(own) {
    list(a = crossprod(data$x, data$x[, own]), beta = rep(0.001, length(own)))
  })
  xy <- drop(crossprod(data$x, data$y))
  z <- u <- rep(0.001, length(labels))
  residual <- function() {
    shares <- lapply(blocks, function(block) drop(block$a %*% block$beta))
    Reduce(`+`, shares) - z - xy
  }
  for (step in seq_len(steps)) {
    before <- residual()
    blocks <- lapply(blocks, function(block) {
      moved <- block$beta + drop(crossprod(block$a, u)) / eta
      block$beta <- sign(moved) * pmax(abs(moved) - 1 / eta, 0)
      block
    })
    z <- pmin(pmax(z - u / mu, -nrow(data$x) * lambda), nrow(data$x) * lambda)
    u <- u - mu / 2 * (2 * residual() - before)
  }
  cbind(unsplit(lapply(blocks, `[[`, "beta"), labels), u, deparse.level = 0)
}

# A fit's beta and u, on the paper's scale, as two columns.
last_iterate <- function(fit) {
  cbind(as.vector(fit$beta), as.vector(fit$dual) / fit$nobs)
}

run_steps <- function(data, algorithm, blocks, steps, ..., lambda = 0.3) {
  suppressWarnings(classes = "ppads_not_converged", ppads(
    data$x, data$y,
    lambda = lambda, standardize = FALSE, intercept = FALSE,
    algorithm = algorithm, blocks = blocks,
    control = ppads_control(tol = 0, maxit = steps, ...)
  ))
}

# Each case has the blocks that a fit is given, and those that have an eta.
paper_cases <- function(p) {
  labels <- rep_len(c(1, 2, 3, 3, 4), p)
  list(
    list(algorithm = "ppa", given = 1, own = rep(1, p)),
    list(algorithm = "pppa", given = labels, own = rep(1, p)),
    list(algorithm = "ipppa", given = labels, own = labels),
    list(algorithm = "ipppa", given = p, own = seq_len(p))
  )
}

shapes <- list(random_data(15, 33, 1, rho = 0.3), random_data(30, 10, 2))

test_that("the algorithms equal their transcription, iterate for iterate", {
  for (data in shapes) {
    p <- ncol(data$x)
    for (case in paper_cases(p)) {
      for (steps in c(1:5, 60)) {
        fit <- run_steps(data, case$algorithm, case$given, steps)
        all <- transcription(data, 0.3, fit$mu, fit$eta, case$own, steps)
        last <- matrix(all[, steps + 1], p)
        expect_equal(fit$iterations, steps)
        expect_equal(last_iterate(fit), last[, c(1, 3)], tolerance = 1e-10)
      }
    }
  }
})

test_that("Algorithm 1 equals Algorithm 2 done block by block (Theorem 1)", {
  for (data in shapes) {
    p <- ncol(data$x)
    splits <- list(sort(rep_len(1:2, p)), rep_len(c(3, 1, 2, 2), p), seq_len(p))
    for (steps in c(1, 5, 60)) {
      fit <- run_steps(data, "ppa", 1, steps)
      for (labels in splits) {
        apart <- by_blocks(data, 0.3, fit$mu, fit$eta, labels, steps)
        expect_equal(last_iterate(fit), apart, tolerance = 1e-10)
      }
    }
    # The theorem does not hold for Algorithm 3, and this comparison sees that.
    other <- run_steps(data, "ipppa", labels, steps)
    expect_gt(max(abs(last_iterate(other) - apart)), 0.01)
  }
})

test_that("Algorithm 2 on two workers equals Algorithm 1 (Theorem 1)", {
  for (data in shapes) {
    p <- ncol(data$x)
    # The workers hold about a half, two thirds or three fifths, and the rest.
    for (blocks in c(2, 3, 5)) {
      spread <- list(x = as_distributed(data$x, blocks), y = data$y)
      fit <- run_steps(spread, "pppa", 1, 40)
      all <- transcription(data, 0.3, fit$mu, fit$eta, rep(1, p), 40)
      expect_equal(
        last_iterate(fit), matrix(all[, 41], p)[, c(1, 3)],
        tolerance = 1e-10
      )
      expect_equal(fit$eta, run_steps(data, "ppa", 1, 1)$eta, tolerance = 1e-8)
    }
  }
})

test_that("mu, eta and init are taken as given", {
  data <- shapes[[1]]
  for (case in paper_cases(33)) {
    fit <- run_steps(data, case$algorithm, case$given, 20,
      mu = 0.01, eta = 900, init = -0.2
    )
    eta <- rep(900, max(case$own))
    all <- transcription(data, 0.3, 0.01, eta, case$own, 20, init = -0.2)
    expect_equal(fit$eta, eta)
    expect_equal(as.vector(fit$beta), all[1:33, 21], tolerance = 1e-10)
  }
})

test_that("each eta lies just above its block's eigenvalue", {
  for (data in shapes) {
    a <- crossprod(data$x)
    for (case in paper_cases(ncol(a))) {
      fit <- run_steps(data, case$algorithm, case$given, 1, mu = 0.5)
      least <- vapply(seq_len(max(case$own)), function(block) {
        0.5 * norm(a[, case$own == block, drop = FALSE], "2")^2
      }, numeric(1))
      expect_true(all(fit$eta > least & fit$eta < 1.1 * least + 1))
    }
  }
})

test_that("the H-norm of the steps never grows (Theorems 2 and 3)", {
  steps <- 40
  for (data in shapes) {
    p <- ncol(data$x)
    for (case in paper_cases(p)) {
      fits <- lapply(seq_len(steps), function(count) {
        run_steps(data, case$algorithm, case$given, count)
      })
      mu <- fits[[1]]$mu
      iterates <- function(name) {
        cbind(0.001, sapply(fits, function(fit) as.vector(fit[[name]])))
      }
      u <- iterates("dual")
      u[, -1] <- u[, -1] / nrow(data$x)
      # A fit does not hold z, which follows from u.
      z <- matrix(0.001, p, steps + 1)
      for (t in seq_len(steps)) {
        z[, t + 1] <- clip(z[, t] - u[, t] / mu, 0.3 * nrow(data$x))
      }
      g <- cbind(crossprod(data$x), -diag(p))
      h <- rbind(
        cbind(diag(c(fits[[1]]$eta[case$own], rep(mu, p))), t(g)),
        cbind(g, diag((max(case$own) + 1) / mu, p))
      )
      moves <- t(diff(t(rbind(iterates("beta"), z, u))))
      norms <- colSums(moves * (h %*% moves))
      expect_true(all(norms > 0))
      expect_lte(max(diff(norms) / norms[-1]), 1e-9)
    }
  }
})

test_that("run long, the algorithms reach the exact path", {
  skip_on_cran()
  skip_if_not_installed("Rglpk")
  long <- ppads_control(tol = 0, maxit = 80000, threads = 1)
  for (data in shapes) {
    problem <- reference_problem(data)
    for (algorithm in c("ppa", "pppa", "ipppa")) {
      fit <- allow_inexact(fit_shares(data,
        shares = c(0.6, 0.3), algorithm = algorithm, blocks = 3, control = long
      ))
      for (k in 1:2) {
        expect_equal(
          scaled_beta(fit, problem, k), glpk_solution(problem, fit$lambda[k]),
          tolerance = 1e-6
        )
      }
    }
  }
})

test_that("by default they stop on a small step or after 500 iterations", {
  data <- shapes[[2]]
  fit <- allow_inexact(ppads(data$x, data$y,
    lambda = 0.3, standardize = FALSE, intercept = FALSE, algorithm = "ppa"
  ))
  beta <- transcription(data, 0.3, fit$mu, fit$eta, rep(1, 10), 500)[1:10, ]
  size <- sqrt(colSums(beta[, -1]^2))
  step <- sqrt(rowSums(diff(t(beta))^2)) / pmax(size, 1)
  expect_equal(fit$iterations, min(which(step <= 1e-4 & size > 0), 500))
})
