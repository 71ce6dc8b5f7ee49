# Reruns the experiments of Wu et al. (2025). README.md describes the options.
#
#   Rscript run.R table1 --replicates=10

suppressPackageStartupMessages(library(ppads))

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (file in list.files(file.path(folder, "scripts"), full.names = TRUE)) {
  source(file)
}

arguments <- commandArgs(trailingOnly = TRUE)
is_option <- startsWith(arguments, "--")
options <- parse_options(arguments[is_option])
experiments <- c(
  real_data(options), simulations(), step_size_studies(), speed_up_study(),
  convergence_study(), authors_study()
)

chosen <- arguments[!is_option]
if (identical(chosen, "all")) {
  chosen <- names(Filter(function(one) is.null(one$lacks), experiments))
  for (one in experiments) if (!is.null(one$lacks)) message(one$lacks)
}
if (length(chosen) == 0L || !all(chosen %in% names(experiments))) {
  stop("Name `all`, or some of: ", toString(names(experiments)), call. = FALSE)
}
run <- if (is.null(options$refresh)) run_experiment else refresh_experiment
for (name in chosen) run(name, experiments[[name]], options)
