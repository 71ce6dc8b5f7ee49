# How often the 95% intervals of ppads_debias() cover the truth.
#
#   Rscript inst/coverage/run.R [replicates]
#
# Writes coverage.csv beside this script, which vignette("inference") reads.

suppressPackageStartupMessages(library(ppads))

replicates <- as.integer(c(commandArgs(trailingOnly = TRUE), 200)[1])
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))

n <- 200
p <- 500
designs <- expand.grid(
  rho = c(0, 0.5, 0.9), nonzero = c(5, 25), family = c("gaussian", "binomial"),
  stringsAsFactors = FALSE
)

# One data set. The true variables lie at random multiples of 10. Intervals are
# made for five of them, for the null variable next to each of those, and for
# five nulls that are five places from any true variable.
one_replicate <- function(rho, nonzero, family) {
  true <- 10 * sample.int(p / 10 - 1, nonzero)
  beta <- replace(numeric(p), true, seq(0.25, 1, length.out = 5))
  data <- ppads_simulate(n, p, rho = rho, sd = 1, beta = beta)
  if (family == "binomial") {
    data$y <- stats::rbinom(n, 1, stats::plogis(data$x %*% beta))
  }
  fit <- ppads(data$x, data$y, family = family, nlambda = 40, dfmax = 50)
  columns <- c(true[1:5], true[1:5] + 1, true[1:5] + 5)
  intervals <- suppressWarnings(
    ppads_debias(fit, data$x, data$y, columns),
    classes = "ppads_grid_end"
  )
  truth <- beta[columns]
  covered <- intervals$conf.low <= truth & truth <= intervals$conf.high
  cbind(
    coverage = colMeans(matrix(covered, 5)),
    width = colMeans(matrix(intervals$conf.high - intervals$conf.low, 5))
  )
}

one_design <- function(k) {
  set.seed(k)
  draws <- replicate(replicates, do.call(one_replicate, designs[k, ]))
  # Intervals from one data set are dependent, so the data sets are the units.
  error <- apply(draws[, "coverage", ], 1, stats::sd) / sqrt(replicates)
  data.frame(
    designs[k, 3:1], n, p, replicates,
    variables = c("true", "next to a true one", "other null"),
    coverage = rowMeans(draws[, "coverage", ]),
    std.error = round(error, 4),
    width = round(rowMeans(draws[, "width", ]), 3), row.names = NULL
  )
}

results <- do.call(rbind, lapply(seq_len(nrow(designs)), one_design))
print(results)
utils::write.csv(results, file.path(folder, "coverage.csv"), row.names = FALSE)
