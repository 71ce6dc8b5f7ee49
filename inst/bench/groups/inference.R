# CLIME paths and debiased intervals, against what their users run today.

path_lambdas <- exp(seq(log(0.6), log(0.2), length.out = 10))

# Each is named after its package, and takes the data and the lambdas.
graph_peers <- list(
  # It follows every column's breakpoints down to the last lambda.
  fastclime = function(x, lambda) {
    getExportedValue("fastclime", "fastclime")(stats::cor(x), min(lambda))
  },
  huge = function(x, lambda) {
    huge <- getExportedValue("huge", "huge")
    huge(x, lambda, method = "glasso", verbose = FALSE)
  }
)

# The `seconds` of a peer in a process of its own, and which side was `stopped`.
peer_time <- function(name, solver, ..., limit = settings$limit) {
  if (!nzchar(system.file(package = name))) {
    return(NULL)
  }
  seconds <- timed_apart(name, solver, list(...), limit)$seconds
  if (is.na(seconds)) {
    return(list(seconds = limit, stopped = "reference"))
  }
  list(seconds = seconds, stopped = "neither")
}

# The worst certificate of a path, and its objective at the last lambda.
path_accuracy <- function(x, fit) {
  s <- stats::cor(x)
  judge <- function(lambda, b, u) {
    excess <- max(abs(as.matrix(s %*% b) - diag(ncol(s)))) - lambda
    primal <- Matrix::colSums(abs(b))
    dual <- Matrix::diag(u) - lambda * Matrix::colSums(abs(u))
    dual <- dual / max(1, abs(as.matrix(s %*% u)))
    c(excess / lambda, max(abs(primal - dual) / primal), sum(primal))
  }
  errors <- mapply(judge, fit$lambda, fit$beta, fit$dual)
  data.frame(
    infeasibility = max(0, errors[1, ]), gap = max(errors[2, ]),
    objective = errors[3, ncol(errors)],
    converged = all(fit$converged) && identical(fit$lambda, path_lambdas)
  )
}

# The resident bytes that one path adds to a new R process.
path_memory <- function(x) {
  if (!file.exists("/proc/self/clear_refs")) {
    return(NA_real_)
  }
  callr::r(args = list(x, path_lambdas), function(x, lambda) {
    bytes <- function(field) {
      line <- grep(field, readLines("/proc/self/status"), value = TRUE)
      1024 * as.numeric(gsub("\\D", "", line))
    }
    ppads::ppads_clime(datasets::swiss)
    gc()
    cat("5", file = "/proc/self/clear_refs")
    before <- bytes("VmRSS")
    ppads::ppads_clime(x, lambda)
    bytes("VmHWM") - before
  })
}

path_lines <- function(p, peer, memory = FALSE) {
  x <- simulated(paste("chain", p), 200, p, rho = 0.5)$x
  ours <- timed(function() ppads_clime(x, path_lambdas))
  theirs <- peer_time(peer, graph_peers[[peer]], x, path_lambdas)
  if (is.null(theirs)) theirs <- list(seconds = NA, stopped = "neither")
  rbind(
    target_line(
      paste("against", peer), ours$seconds, theirs$seconds, 1 / 50,
      stopped = theirs$stopped, quality = path_accuracy(x, ours$value)
    ),
    if (memory) {
      memory_line("memory / the covariance", path_memory(x), 8 * p^2, 4)
    }
  )
}

interval_lines <- function(data, family, target) {
  fit <- ppads(data$x, data$y, family = family)
  converged <- TRUE
  ours <- withCallingHandlers(
    timed(function() {
      quiet <- c("ppads_no_interval", "ppads_doubtful_pilot")
      suppressWarnings(ppads_debias(fit, data$x, data$y), classes = quiet)
    }),
    ppads_not_converged = function(warning) converged <<- FALSE
  )
  each_column <- function(x, lambda) {
    for (j in seq_len(ncol(x))) glmnet::glmnet(x[, -j], x[, j], lambda = lambda)
    TRUE
  }
  lambda <- 0.5 * universal_lambda(data)
  theirs <- peer_time("glmnet", each_column, data$x, lambda)
  if (is.null(theirs)) skip_row("it needs the package glmnet")
  target_line(
    "against glmnet for each column", ours$seconds, theirs$seconds, target,
    stopped = theirs$stopped,
    quality = data.frame(
      infeasibility = NA, gap = NA, objective = NA, converged
    )
  )
}

list(
  `clime-400` = function() path_lines(400, "fastclime"),
  `clime-2000` = function() path_lines(2000, "huge", memory = TRUE),
  intervals = function() {
    data <- simulated("intervals", 100, 5000, rho = 0.5)
    interval_lines(data, "gaussian", 0.5)
  },
  `intervals-prostate` = function() {
    interval_lines(real_data("prostate", settings$data), "binomial", 1)
  }
)
