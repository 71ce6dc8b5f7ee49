# What the vignettes need to show the results beside the printed figures.

method_labels <- c(
  admm = "ADMM", fsm = "FSM", cppa1 = "CPPA&#8209;PD1",
  cppa2 = "CPPA&#8209;PD2", cppa3 = "CPPA&#8209;PD3", pplam = "P&#8209;PLAM",
  tadmm = "TADMM", ppa = "PPA", pppa = "PPPA", ipppa = "IPPPA",
  restarted = "Restarted", auto = "**auto**"
)

penalty_labels <- c(l1 = "ℓ₁", scad = "SCAD", mcp = "MCP")

headings <- c(
  method = "Method", penalty = "Penalty", rho = "ρ", noise = "Noise",
  blocks = "K", l1_error = "ℓ₁ error", l2_error = "ℓ₂ error",
  model_error = "Model error", ae = "AE", fp = "FP", fn = "FN",
  train_error = "Training errors", test_error = "Test errors",
  nonzeros = "Nonzeros", lambda = "λ", iterations = "Iterations",
  seconds = "Seconds", gap = "Gap", infeasibility = "Infeas.",
  distance = "Distance"
)

# The summary of an experiment, or NULL if it has not been run. Set
# options(ppads.results) to a folder to show your own run.
read_results <- function(name) {
  shipped <- system.file("replication", "results", package = "ppads")
  file <- file.path(getOption("ppads.results", shipped), paste0(name, ".csv"))
  if (file.exists(file)) utils::read.csv(file)
}

read_printed <- function(name) {
  file <- system.file("replication", "printed.csv", package = "ppads")
  printed <- utils::read.csv(file, colClasses = "character")
  printed[printed$table == name, ]
}

number <- function(values, digits = 3) {
  vapply(values, function(value) {
    if (is.na(value)) {
      return("")
    }
    if (abs(value) >= 100) {
      return(format(round(value), scientific = FALSE))
    }
    text <- format(signif(value, digits), scientific = 1)
    sub("e-0?", "e&#8209;", text)
  }, "")
}

# "a", or "a to b".
span <- function(values, digits = 2) {
  paste(unique(number(range(values), digits)), collapse = " to ")
}

# The rows whose columns have the given values.
rows_with <- function(results, ...) {
  wanted <- list(...)
  for (column in names(wanted)) {
    results <- results[results[[column]] %in% wanted[[column]], ]
  }
  results
}

# The span of a measure over such rows.
quote_result <- function(results, measure, ..., digits = 2) {
  values <- stats::na.omit(rows_with(results, ...)[[measure]])
  if (length(values)) span(values, digits) else "(not run)"
}

# The span of a measure that the paper prints.
quote_printed <- function(name, ...) {
  quote_result(utils::type.convert(read_printed(name), as.is = TRUE), ...)
}

# The span of a measure for `method`, as a multiple of that for `reference` in
# the same cases.
quote_ratio <- function(results, measure, method, reference, ..., digits = 2) {
  if (is.null(results)) {
    return("(not run)")
  }
  values <- function(method) rows_with(results, method = method, ...)[[measure]]
  span(values(method) / values(reference), digits)
}

# "a", or "a or b".
either <- function(values) paste(unique(values), collapse = " or ")

counted <- function(count, noun) paste0(count, " ", noun, if (count != "1") "s")

# How the results were obtained, as a paragraph.
describe_run <- function(results, with_times) {
  exact <- results$method == "auto"
  count <- function(rows) span(results$replicates[rows], 3)
  paste(collapse = " ", c(
    sprintf("Here n = %s and p = %s.", either(results$n), either(results$p)),
    sprintf("We ran **%s**.", counted(count(!exact), "replicate")),
    if (!any(exact)) {
      "The exact solution has not been computed, so there are no distances."
    } else if (count(exact) != count(!exact)) {
      paste(
        "The row auto and the distances come from only", count(exact),
        "of ours."
      )
    },
    if (any(results$certified[exact] < 1)) {
      "Some fits of auto did not meet their certificate."
    },
    if (with_times) {
      describe_times(results)
    } else {
      paste0("The results are from ", versions_of(results), ".")
    }
  ))
}

versions_of <- function(results) paste("ppads", either(results$version))

# The rows of auto can be measured again alone, and so have their own setup.
describe_times <- function(results) {
  results <- results[results$timed > 0, ]
  if (nrow(results) == 0L) {
    return("No fit was timed.")
  }
  setups <- vapply(split(results, results$method != "auto"), describe_setup, "")
  if (length(unique(setups)) == 1L) {
    return(paste0("The times are from ", setups[1L], "."))
  }
  paste0(
    "The times of auto are from ", setups[1L], ". The other times are from ",
    setups[2L], ".",
    if (length(unique(results$machine)) > 1L) {
      " The processors differ, so the two sets of times compare only roughly."
    }
  )
}

describe_setup <- function(results) {
  each <- function(column, noun) counted(either(results[[column]]), noun)
  paste0(
    each("timed", "replicate"), ", with ", versions_of(results), ", ",
    each("threads", "thread"), " for each fit and ", each("workers", "fit"),
    " at a time (processor: ", either(results$machine), ")"
  )
}

# Our mean and standard deviation of a measure, above the paper's.
table_cells <- function(measure, results, printed) {
  with_spread <- function(mean, spread) {
    none <- spread %in% c(NA, "")
    paste0(mean, ifelse(none, "", paste0("&nbsp;[(", spread, ")]{.sd}")))
  }
  column <- paste0(measure, "_sd")
  printed[setdiff(c(measure, column), names(printed))] <- NA
  theirs <- with_spread(printed[[measure]], printed[[column]])
  paste0(
    with_spread(number(results[[measure]]), number(results[[column]], 2)),
    ifelse(
      printed[[measure]] %in% c(NA, ""), "",
      paste0("<br>[", theirs, "]{.printed}")
    )
  )
}

# Writes a table whose rows are named by `keys`.
show_table <- function(name, keys, measures, results = read_results(name)) {
  if (is.null(results)) {
    return(cat("**This table has not been run.**\n\n"))
  }
  printed <- read_printed(name)
  key <- function(rows) do.call(paste, rows[keys])
  printed <- printed[match(key(results), key(printed)), ]
  labels <- results[keys]
  labels$method <- method_labels[results$method]
  if ("penalty" %in% keys) labels$penalty <- penalty_labels[results$penalty]
  if ("blocks" %in% keys) {
    labels$blocks[results$method == "auto"] <- ""
    labels$blocks[results$method == "pppa"] <- "any"
  }
  table <- data.frame(
    labels, lapply(measures, table_cells, results, printed),
    # A relative gap above 1 only says that nothing has been proved.
    ifelse(results$gap > 1, "over 1", number(results$gap, 2)),
    lapply(results[c("infeasibility", "distance")], number, 2)
  )
  with_times <- "seconds" %in% measures
  if ("rule" %in% names(results)) {
    cat(describe_times(results))
  } else {
    cat(describe_run(results, with_times))
  }
  columns <- c(keys, measures, "gap", "infeasibility", "distance")
  cat("\n\n::: results\n")
  print(knitr::kable(table,
    col.names = unname(headings[columns]), row.names = FALSE,
    align = ifelse(seq_along(table) > length(keys), "r", "l")
  ))
  cat("\n:::\n\n")
}

# The table of a real data set, for one rule of choosing lambda.
show_study <- function(name, rule) {
  results <- read_results(name)
  measures <- c(
    "lambda", "train_error", "test_error", "nonzeros", "iterations", "seconds"
  )
  results <- if (rule %in% results$rule) results[results$rule == rule, ]
  show_table(name, c("penalty", "method"), measures, results)
}

# Writes `cells` with a row for each value of `down` and a column for each value
# of `across`, in the order in which they first occur.
show_grid <- function(cells, down, across, corner) {
  groups <- lapply(list(down, across), function(by) factor(by, unique(by)))
  grid <- tapply(cells, groups, identity)
  knitr::kable(data.frame(rownames(grid), grid),
    col.names = c(corner, colnames(grid)), row.names = FALSE,
    align = c("l", rep("r", ncol(grid)))
  )
}

# The style of the tables.
table_style <- function() {
  cat(
    "<style>",
    "body { max-width: 900px; }",
    "td { vertical-align: top; }",
    ".results { overflow-x: auto; font-size: 78%; }",
    ".results td { white-space: nowrap; }",
    ".sd { font-size: 80%; } .printed { color: #a04000; font-style: italic; }",
    "</style>\n",
    sep = "\n"
  )
}
