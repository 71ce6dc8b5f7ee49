# Switches each heuristic of the solvers off in turn, and counts the work and
# the certificates without it. It reads no clock, so other programs may run.
#
#   Rscript inst/bench/heuristics.R DATA [HEURISTIC...]
#
# DATA is as `--data` in run.R. The results are merged into
# results/heuristics.csv, with the work as a multiple of that with all on.

suppressPackageStartupMessages(library(ppads))

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
parts <- c("workloads.R", "real-data.R", "results.R", "../awkward/problems.R")
for (part in parts) source(file.path(folder, part))
counted_work <- utils::getFromNamespace("counted_work", "ppads")

never <- 1e9
switches <- list(
  waypoints = list(longest_step = 0),
  `no waypoints near lambda 0` = list(last_waypoint = 0),
  `mended waypoints` = list(waypoint_lag = never),
  `rough waypoints` = list(waypoint_accuracy = 3e-8),
  `SCAD steps follow their own path` = list(longest_reweighted_step = 1),
  batches = list(scans_per_batch = 0),
  `last point of a long batch first` = list(long_batch = never),
  `mended point shares a scan` = list(least_risk = 1),
  `leaner set for large models` = list(many_tight = never),
  `members that stay` = list(staying = 0, staying_beyond = 0),
  `only near prices join` = list(near_price = 0),
  `paired variables` = list(paired = 0),
  `larger set for dear scans` = list(bargain = 0),
  pruning = list(pivots_per_entry = never),
  `near ties are widened` = list(widest_tie = 0, first_margin = 1e-9),
  `slow levels stop no descent` = list(slow_rate = 0),
  `no twins from a lasso` = list(least_lasso_pivot = 0),
  scouts = list(least_scouted = never),
  `quiet step ends scouting` = list(tight_per_quiet_pivot = never),
  `renewal for drift` = list(contraction_per_drift = 0),
  `renewal for work spent` = list(renewals_spent = never),
  `renewal for circling` = list(circling_steps = never),
  `vertex mode` = list(tight_per_superbasic = never),
  `short descent between vertices` = list(vertex_descent = 1),
  `limit on a restoration` = list(restoring_pivots = never),
  projection = list(projects = 0),
  `radius follows the curvature` = list(curved_restoration = never),
  `damped descents` = list(damping = 0),
  `room for prices` = list(price_room = 1e-9),
  `room for superbasics` = list(superbasic_room = 1e-9),
  `damped multipliers` = list(credible_excess = never),
  `pins released together` = list(least_released = 1, tight_per_release = never)
)

arguments <- commandArgs(trailingOnly = TRUE)
public <- function(name) real_data(name, arguments[1])[c("x", "y")]
mice <- public("mice")
reviews <- public("reviews")
workloads <- list(
  `reviews, logistic` = c(reviews, family = "binomial", dfmax = 800),
  `mice, one lambda` = c(mice, lambda = 0.025),
  `reviews, linear` = c(reviews, dfmax = 800),
  `wheat, logistic SCAD` = with(public("wheat"), list(
    x = x, y = y > 0, family = "binomial", penalty = "scad", nlambda = 15,
    lambda.min.ratio = 0.1
  )),
  ordinary = ordinary_design(500, 5000),
  tall = c(ordinary_design(1000, 900), lambda = 0, algorithm = "simplex"),
  `sparse, SCAD` = c(sparse_design(), penalty = "scad"),
  `sparse, wide` = withr::with_seed(1, ppads_simulate(500, 20000)[c("x", "y")]),
  riboflavin = public("riboflavin"),
  `prostate, logistic` = c(public("prostate"), family = "binomial"),
  `sorlie, Cox` = c(public("sorlie"), family = "cox"),
  `spam, one lambda` = c(public("spam"), family = "binomial", lambda = 1e-3),
  `rare, Cox` = medium_problem(11), `sparse, Cox MCP` = medium_problem(22),
  `twins, Poisson MCP` = medium_problem(32), `twins, SCAD` = medium_problem(46),
  `close twins, Cox` = close_twins_problem(13),
  `reviews, Poisson` = c(reviews, family = "poisson", dfmax = 400)
)
jobs <- c(
  lapply(workloads, list),
  awkward = list(lapply(1:150, awkward_problem))
)

# A path that stalls is stopped, and counts as infinite work.
count <- function(problems, tuning) {
  on.exit(setTimeLimit())
  setTimeLimit(cpu = 20)
  uncertified <- function(problem) {
    problem$control <- ppads_control(threads = 1)
    sum(!suppressWarnings(do.call(ppads, problem))$converged)
  }
  run <- tryCatch(
    counted_work(sum(vapply(problems, uncertified, 0)), tuning),
    error = function(error) list(value = 0, work = Inf)
  )
  c(work = run$work, uncertified = run$value)
}

count_all <- function(tuning) {
  simplify2array(parallel::mclapply(
    jobs, count, tuning,
    mc.cores = if (.Platform$OS.type == "unix") 2 else 1, mc.preschedule = FALSE
  ))
}

all_on <- count_all(list())
stopifnot(all_on["uncertified", ] == 0, is.finite(all_on["work", ]))
for (name in if (length(arguments) > 1) arguments[-1] else names(switches)) {
  off <- count_all(switches[[name]])
  work <- signif(off["work", ] / all_on["work", ], 3)
  cat(name, ":", work, "; uncertified:", sum(off["uncertified", ]), "\n")
  lines <- data.frame(
    row = name, measure = names(jobs), work, uncertified = off["uncertified", ]
  )
  merge_lines(lines, file.path(folder, "results", "heuristics.csv"))
}
