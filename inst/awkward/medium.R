# Fits 1,000 medium paths with the installed package, and counts their work. The
# exit status is 1 if any holds a solution without a certificate, or takes more
# than 30 times the median work of the paths with its rows and its family.
#
#   Rscript inst/awkward/medium.R [CORES]
#
# It adds the seeds that medium.csv lacks, so remove that file to start afresh.

suppressPackageStartupMessages(library(ppads))

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "problems.R"))
counted_work <- utils::getFromNamespace("counted_work", "ppads")
file <- file.path(folder, "medium.csv")

# A path that stalls is stopped, and counts as infinite work. The limit is far
# above the slowest path's time, so that the machine does not decide.
judge <- function(seed) {
  problem <- medium_problem(seed)
  problem$control <- ppads_control(threads = 1)
  on.exit(setTimeLimit())
  setTimeLimit(cpu = 1000)
  run <- tryCatch(
    counted_work(suppressWarnings(do.call(ppads, problem))),
    error = function(error) list(value = list(df = NA), work = Inf)
  )
  data.frame(
    seed, problem[c("family", "penalty", "nlambda")],
    columns = attr(problem, "kind"), n = nrow(problem$x), p = ncol(problem$x),
    variables = max(run$value$df),
    uncertified = sum(run$value$converged == FALSE), work = signif(run$work, 3)
  )
}

cores <- as.integer(c(commandArgs(trailingOnly = TRUE), 1)[1])
paths <- if (file.exists(file)) utils::read.csv(file)
left <- setdiff(1:1000, paths$seed)
for (seeds in split(left, ceiling(seq_along(left) / 20))) {
  more <- parallel::mclapply(
    seeds, judge,
    mc.cores = cores, mc.preschedule = FALSE
  )
  paths <- rbind(paths, do.call(rbind, more))
  utils::write.csv(paths, file, row.names = FALSE, quote = FALSE)
}

typical <- stats::ave(paths$work, paths$n, paths$family, FUN = stats::median)
paths$multiple <- paths$work / typical
print(round(tapply(paths$multiple, paths[c("n", "family")], max), 1))
failed <- paths[paths$uncertified > 0 | paths$multiple > 30, ]
if (nrow(failed)) print(failed, row.names = FALSE, digits = 3)
quit(status = as.integer(nrow(failed) > 0))
