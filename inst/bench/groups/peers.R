# One lambda by every installed Dantzig solver, each in a process of its own.

# Each is named after its package, takes centred y and standardised x, and
# returns beta. fastclime and PRIMAL return the breakpoints of a path in
# n lambda, and need room for them in advance.
solvers <- list(
  ppads = function(x, y, lambda) {
    as.vector(ppads::ppads(x, y, lambda = lambda)$beta)
  },
  flare = function(x, y, lambda) {
    # flare scales the columns again, with the divisor n - 1.
    lambda <- lambda * sqrt(1 - 1 / nrow(x))
    slim <- getExportedValue("flare", "slim")
    drop(slim(x, y, lambda = lambda, method = "dantzig", verbose = FALSE)$beta)
  },
  fastclime = function(x, y, lambda) {
    dantzig <- getExportedValue("fastclime", "dantzig")
    path <- dantzig(x, y, nrow(x) * lambda, nlambda = 2000)
    list(lambda = path$lambdalist / nrow(x), beta = path$BETA0)
  },
  PRIMAL = function(x, y, lambda) {
    dantzig <- getExportedValue("PRIMAL", "Dantzig_solver")
    path <- dantzig(x, y, max_it = 2000, lambda_threshold = nrow(x) * lambda)
    list(lambda = path$lambda / nrow(x), beta = as.matrix(path$beta))
  },
  Rglpk = function(x, y, lambda) {
    # The variables are the two signs of beta, r = y - X beta and z = X'r / n,
    # which avoids the p by p matrix.
    n <- nrow(x)
    p <- ncol(x)
    rows <- c(row(x))
    columns <- c(col(x))
    equations <- structure(class = "simple_triplet_matrix", list(
      i = c(rows, rows, n + columns, seq_len(n + p)),
      j = c(columns, p + columns, 2L * p + rows, 2L * p + seq_len(n + p)),
      v = c(x, -x, x / n, rep(c(1, -1), c(n, p))),
      nrow = n + p, ncol = 3L * p + n
    ))
    limits <- c(rep(Inf, n), rep(lambda, p))
    side <- function(value) list(ind = 2 * p + seq_len(n + p), val = value)
    parts <- Rglpk::Rglpk_solve_LP(
      rep(1:0, c(2 * p, n + p)), equations, rep("==", n + p), c(y, numeric(p)),
      bounds = list(lower = side(-limits), upper = side(limits))
    )$solution
    parts[seq_len(p)] - parts[p + seq_len(p)]
  }
)

# The path is linear between its breakpoints.
interpolated <- function(path, lambda) {
  apply(path$beta, 1, function(beta) {
    stats::approx(path$lambda, beta, lambda, rule = 2, ties = mean)$y
  })
}

peer_line <- function(name, data, lambda, limit = settings$limit) {
  run <- tryCatch(
    timed_apart(name, solvers[[name]], list(data$x, data$y, lambda), limit),
    error = function(error) {
      message(name, " failed: ", conditionMessage(error))
      "failed"
    }
  )
  if (is.list(run) && is.na(run$seconds)) run <- "time limit"
  line <- data.frame(
    measure = name, version = paste0("v", utils::packageVersion(name)),
    status = if (is.list(run)) "finished" else run, limit,
    seconds = NA_real_, infeasibility = NA_real_, objective = NA_real_
  )
  if (is.list(run)) {
    beta <- run$value
    if (is.list(beta)) beta <- interpolated(beta, lambda)
    quality <- accuracy(data, list(lambda = lambda, beta = cbind(beta)))
    line$seconds <- run$seconds
    line[c("infeasibility", "objective")] <- quality[c(1, 3)]
  }
  line
}

# `share` gives lambda relative to the smallest one that selects nothing.
compare <- function(data, lambda = 1.5 * universal_lambda(data), share = NULL,
                    wanted = strsplit(settings$solvers, ",")[[1]]) {
  x <- scale(data$x, scale = column_scales(data$x))
  data <- list(x = matrix(x, nrow(x)), y = data$y - mean(data$y))
  if (!is.null(share)) {
    lambda <- share * max(abs(crossprod(x, data$y))) / nrow(x)
  }
  runs <- function(name) {
    any(c("all", name) %in% wanted) && nzchar(system.file(package = name))
  }
  chosen <- Filter(runs, names(solvers))
  do.call(rbind, lapply(chosen, peer_line, data, lambda))
}

list(
  `peers-small` = function() compare(sparse_design(100, 500)),
  `peers-medium` = function() compare(sparse_design(500, 1000)),
  `peers-sparse` = function() compare(sparse_design()),
  `peers-leukemia` = function() compare(leukemia_data(), share = 0.1),
  `peers-noisy` = function() compare(noisy_design(), share = 0.3)
)
