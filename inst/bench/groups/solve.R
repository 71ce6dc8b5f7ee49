# All columns of CLIME, by ppads_solve() and by the packages made for it.

# Each takes a correlation matrix, and returns the columns before symmetrising.
clime_solvers <- list(
  fastclime = function(s, lambda) {
    path <- getExportedValue("fastclime", "fastclime")(s, lambda, nlambda = 100)
    # Each column has its own breakpoints, and is linear between them.
    vapply(seq_len(ncol(s)), FUN.VALUE = s[, 1], function(j) {
      at <- path$lambdamtx[, j]
      after <- which(at <= lambda)[1]
      share <- (at[after - 1] - lambda) / (at[after - 1] - at[after])
      (1 - share) * path$icovlist[[after - 1]][, j] +
        share * path$icovlist[[after]][, j]
    })
  },
  flare = function(s, lambda) {
    getExportedValue("flare", "sugm")(
      s,
      lambda = lambda, method = "clime", perturb = FALSE, verbose = FALSE
    )$icov1[[1]]
  }
)

clime_accuracy <- function(s, lambda, omega, gap = NA, converged = NA) {
  excess <- max(abs(s %*% omega - diag(ncol(s)))) - lambda
  data.frame(
    infeasibility = max(0, excess / lambda), gap, objective = sum(abs(omega)),
    converged
  )
}

# Each line has the accuracy of the solver that it names.
clime_lines <- function(n = 200, p = 400, limit = settings$limit) {
  set.seed(1)
  s <- stats::cor(ppads_simulate(n, p, rho = 0.5)$x)
  lambda <- sqrt(log(p) / n)
  ours <- timed(function() ppads_solve(s, diag(p), lambda))
  field <- function(name) vapply(ours$value, `[[`, 1, name)
  own_line <- target_line(
    "ppads", ours$seconds, NA, NA,
    quality = clime_accuracy(
      s, lambda, as.matrix(coef(ours$value)),
      max(field("gap")), all(field("converged") == 1)
    )
  )
  peer_line <- function(name) {
    theirs <- timed_apart(name, clime_solvers[[name]], list(s, lambda), limit)
    if (is.na(theirs$seconds)) theirs$seconds <- limit
    target_line(
      paste("against", name), ours$seconds, theirs$seconds, 0.1,
      stopped = if (is.null(theirs$value)) "reference" else "neither",
      quality = if (!is.null(theirs$value)) {
        clime_accuracy(s, lambda, theirs$value)
      }
    )
  }
  installed <- function(name) nzchar(system.file(package = name))
  peers <- lapply(Filter(installed, names(clime_solvers)), peer_line)
  do.call(rbind, c(list(own_line), peers))
}

list(clime = clime_lines)
