# Runs lintr on all R code. ppads must be installed.

library(ppads)
library(testthat)

assigned_names <- function(file) {
  assignments <- Filter(function(code) inherits(code, "<-"), parse(file))
  vapply(assignments, function(code) all.vars(code[[2]])[1], "")
}

# lintr reads one file at a time. The tests, and the scripts of one folder, use
# what their neighbours define, so those names are declared while it runs. The
# vignettes use the replication's scripts.
lint_folder <- function(folder) {
  files <- dir(folder, "[.]R(md)?$", full.names = TRUE, recursive = TRUE)
  files <- setdiff(files, "R/extendr-wrappers.R")
  scripts <- grep("[.]R$", files, value = TRUE)
  if (folder == "vignettes") {
    scripts <- file.path("inst/replication", c("report.R", "figures.R"))
  }
  shared <- unlist(lapply(scripts, assigned_names))
  declared <- sapply(shared, function(name) function(...) NULL)
  withr::local_environment(list2env(as.list(declared)), name = "neighbours")
  unlist(lapply(files, lintr::lint), recursive = FALSE)
}

folders <- c("R", "tests", "tools", "vignettes", dir("inst", full.names = TRUE))
lints <- unlist(lapply(folders, lint_folder), recursive = FALSE)
for (lint in lints) print(lint)
cat(length(lints), "lints\n")
quit(status = as.integer(length(lints) > 0))
