# The authors' own package, PPADS, beside this one. It runs only if that package
# is installed.

# nolint start: object_usage_linter. run.R sources these files together.

authors_study <- function() {
  # Where file names ignore case, a search for PPADS finds ppads.
  found <- suppressWarnings(
    utils::packageDescription("PPADS", fields = "Package")
  )
  lacks <- if (!identical(found, "PPADS")) "authors needs the package PPADS."
  list(authors = list(measure = measure_authors, lacks = lacks))
}

# The first data sets of Table 1 at rho = 0.5 and of Table 8. `scale` sets
# lambda as in the two examples of PPADS, and `mu` is what it uses at that p.
measure_authors <- function() {
  tables <- simulations()
  rbind(
    compare_authors("sparse", tables$table1, case = 2, scale = 5, mu = 1e-6),
    compare_authors("dense", tables$table8, case = 1, scale = 0.05, mu = 1e-7)
  )
}

compare_authors <- function(design, table, case, scale, mu) {
  seed <- data_seed(table, case, replicate = 1)
  data <- draw_data(table, case, seed)
  n <- nrow(data$x)
  p <- ncol(data$x)
  lambda <- scale * sqrt(log(p) / n)
  xy <- crossprod(data$x, data$y)
  theirs <- PPADS::PPADS("lasso", lambda, data$x, xy, 1)
  row <- function(method, bound, estimate) {
    measures <- c(data$score(estimate),
      difference = max(abs(estimate - theirs$beta))
    )
    data.frame(design, method, bound, t(signif(measures, 4L)))
  }
  # With their settings, our PPA can differ from theirs only in its bound.
  settings <- ppads_control(
    mu = mu, eta = mu * PPADS::pite2(crossprod(data$x), rep(0.1, p), 100),
    init = 0.01, tol = 1e-3
  )
  ours <- function(bound, lambda) {
    ppa <- fit_paper_model(data, "ppa", lambda, control = settings)
    exact <- fit_paper_model(data, "auto", lambda)
    rbind(
      row("ppa", bound, as.vector(ppa$beta)),
      row("auto", bound, as.vector(exact$beta))
    )
  }
  data.frame(
    rbind(
      row("authors", NA, theirs$beta), ours("lambda", lambda),
      ours("square", lambda^2), row("zeros", NA, numeric(p))
    ),
    n, p, seed,
    lambda = signif(lambda, 4L), version = package_version_of("ppads"),
    authors_version = package_version_of("PPADS")
  )
}

# nolint end
