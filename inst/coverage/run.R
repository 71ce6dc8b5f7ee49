# How the 95% intervals of ppads_debias() behave where the truth is known:
# simulated responses on real and on Gaussian predictors.
#
#   Rscript inst/coverage/run.R [--data=FOLDER] [--replicates=100]
#
# FOLDER has the data files of the CRAN packages that are not installed. Writes
# coverage.csv beside this script, which vignette("inference") reads.

suppressPackageStartupMessages(library(ppads))

option <- function(name, default) {
  start <- paste0("--", name, "=")
  given <- commandArgs()[startsWith(commandArgs(), start)]
  if (length(given)) substring(given[1], nchar(start) + 1) else default
}
folder <- dirname(gsub("~+~", " ", option("file"), fixed = TRUE))
replicates <- as.integer(option("replicates", 100))
source(file.path(folder, "..", "bench", "real-data.R"))
real <- function(name) real_data(name, option("data", ""))$x

# A random part of `x`, without the columns that are constant or repeated there.
part <- function(x, n = nrow(x), p = 200) {
  x <- as.matrix(x[sample(nrow(x), n), sample(ncol(x), min(ncol(x), 3 * p))])
  x <- x[, apply(x, 2, stats::sd) > 0]
  twins <- abs(stats::cor(x)) > 1 - 1e-9
  x[, utils::head(which(colSums(twins) == 1), p)]
}

# Each returns a function that draws the predictors of one data set.
from <- function(x, ...) {
  force(x)
  function() part(x, ...)
}
gaussian <- function(rho) function() ppads_simulate(200, 200, rho = rho)$x
predictors <- list(
  spectra = function() from(real("gasoline")),
  genes = function() from(real("riboflavin")),
  markers = function() from(real("wheat"), 200),
  "rare words" = function() {
    words <- real("reviews")
    share <- Matrix::colMeans(words > 0)
    from(words[, share > 0.01 & share < 0.05], 300)
  },
  "Gaussian, 0.5" = function() gaussian(0.5),
  "Gaussian, 0.9" = function() gaussian(0.9)
)

# `size` is the effect of one standard deviation of a true variable.
responses <- list(
  linear = list(family = "gaussian", size = 0.75, draw = function(link) {
    link + stats::rnorm(length(link))
  }),
  logistic = list(family = "binomial", size = 1, draw = function(link) {
    stats::rbinom(length(link), 1, stats::plogis(link))
  }),
  overdispersed = list(family = "poisson", size = 0.3, draw = function(link) {
    stats::rnbinom(length(link), size = 2, mu = 5 * exp(link))
  })
)

designs <- rbind(
  expand.grid(
    response = names(responses), predictors = names(predictors), nonzero = 3,
    stringsAsFactors = FALSE
  ),
  data.frame(
    response = c("linear", "logistic"), predictors = "Gaussian, 0.5",
    nonzero = 25
  )
)

# One data set, judged on all its columns. A column with no interval counts as
# not covered and not found.
one_replicate <- function(x, response, nonzero) {
  x <- scale(x)
  true <- sample(ncol(x), nonzero)
  beta <- numeric(ncol(x))
  beta[true] <- response$size * rep_len(c(1, -1), nonzero)
  y <- response$draw(drop(x %*% beta))
  fit <- ppads(
    x, y,
    family = response$family, nlambda = 40, dfmax = nrow(x) %/% 4
  )
  vapply(c("double", "one-step"), FUN.VALUE = numeric(5), function(method) {
    found <- suppressWarnings(ppads_debias(fit, x, y, method = method))
    covered <- (found$conf.low <= beta & beta <= found$conf.high) %in% TRUE
    discovered <- (found$p.adjusted <= 0.05) %in% TRUE
    width <- found$conf.high - found$conf.low
    c(
      coverage = mean(covered[true]), null.coverage = mean(covered[-true]),
      width = stats::median(width[true], na.rm = TRUE),
      power = mean(discovered[true]), false = any(discovered[-true])
    )
  })
}

one_design <- function(k) {
  design <- designs[k, ]
  draw <- tryCatch(
    predictors[[design$predictors]](),
    skipped_row = function(reason) {
      message("Skipped ", design$predictors, ": ", conditionMessage(reason))
    }
  )
  if (is.null(draw)) {
    return(NULL)
  }
  set.seed(k)
  response <- responses[[design$response]]
  runs <- replicate(replicates, one_replicate(draw(), response, design$nonzero))
  figures <- apply(runs, 2:1, mean)
  figures[, "width"] <- apply(runs["width", , ], 1, stats::median, na.rm = TRUE)
  size <- dim(draw())
  lines <- data.frame(
    design[c(2, 1, 3)],
    n = size[1], p = size[2], replicates, method = rownames(figures),
    round(figures, 3), row.names = NULL
  )
  print(lines, width = 160)
  lines
}

results <- do.call(rbind, lapply(seq_len(nrow(designs)), one_design))
file <- option("out", file.path(folder, "coverage.csv"))
utils::write.csv(results, file, row.names = FALSE)
