# How the results depend on mu, which the paper does not give. runner.R
# describes the fields of these experiments.

# nolint start: object_usage_linter. run.R sources these files together.

step_size_studies <- function() {
  table1 <- simulations()$table1
  steps <- c(1, 3, 10, 30, 100, 300, 1000, 3000)
  # Small problems, apart from those of the tables.
  small <- list(
    cases = data.frame(design = c("rho 0.1", "rho 0.9", "wide", "dense")),
    seed = 1e7, draw = function(case) with_unit(small_data(case$design))
  )
  list(
    steps = vary(small,
      fits = with_exact(step = steps, method = sequential_methods),
      replicates = 2
    ),
    # The default, and (K + 1) / 2 times it, which gives the dual step of PPPA.
    blocks = vary(small,
      fits = data.frame(
        method = c("pppa", rep("ipppa", 4), "auto"),
        blocks = c(1, 5, 5, 20, 20, 1), step = c(10, 10, 30, 10, 105, NA)
      ),
      replicates = 10
    ),
    iterations = vary(table1,
      fits = with_exact(step = steps[-8L], method = "ppa", maxit = 10000),
      replicates = 10, draw = function(case) with_unit(table1$draw(case))
    ),
    cppa = vary(table1,
      fits = with_exact(tol = c(1e-4, 0), method = paste0("cppa", 1:3), mu = 1),
      replicates = 10
    )
  )
}

# Every combination of the settings, and the exact fit to measure them against.
with_exact <- function(...) {
  fits <- crossed(...)
  fits[nrow(fits) + 1L, "method"] <- "auto"
  fits
}

small_data <- function(design) {
  switch(design,
    "rho 0.1" = sparse_data(200, 400, 0.1),
    "rho 0.9" = sparse_data(200, 400, 0.9),
    wide = sparse_data(150, 1500, 0.5),
    dense = dense_data(0.25)
  )
}

# The unit of mu is 1 / (|X'y|_max |X'X|), in which the default for PPA is 10.
with_unit <- function(data) {
  data$unit <- 1 / max(abs(crossprod(data$x, data$y))) / norm(data$x, "2")^2
  data
}

# nolint end
