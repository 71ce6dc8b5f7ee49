#' Check the user's folds, or draw them
#'
#' @param foldid,nfolds Any objects.
#' @param data A list from `check_data()`.
#' @param measure A name in `cv_measures`.
#' @return A list: the `id` of each row's fold, and, for each fold that has any
#'   weight, its `rows`, its `weight`, and the row weights of its `training`
#'   set, which are named after the fold.
#' @noRd
check_folds <- function(foldid, nfolds, data, measure) {
  weights <- row_weights(data)
  n <- length(weights)
  used <- weights > 0
  if (sum(used) < 3L) refuse("Cross-validation needs at least 3 rows.")
  if (is.null(foldid)) {
    nfolds <- check_count(nfolds, "nfolds", 2L, sum(used))
    group <- data$family$groups(data$y)
    # Dealing the shuffled rows, class by class, balances sizes and classes.
    id <- integer(n)
    id[order(!used, group, sample.int(n))] <- rep_len(seq_len(nfolds), n)
  } else {
    id <- check_labels(foldid, "foldid", n, "row")
  }
  if (sum(used) - max(tabulate(id[used])) < 2L) {
    refuse(
      "Every fold must leave at least 2 rows to fit to: use more folds in ",
      "`nfolds` or `foldid`."
    )
  }
  check_memory(8 * n * max(id), "the folds")
  rows <- unname(split(seq_len(n), id)[sort(unique(id[used]))])
  training <- lapply(rows, function(fold) replace(weights, fold, 0))
  names(training) <- vapply(rows, function(fold) {
    quoted(if (is.null(foldid)) id[fold[1L]] else foldid[fold[1L]], "")
  }, "")
  for (k in seq_along(rows)) {
    kept <- training[[k]] > 0
    check_training_rows(rows_of(data$y, kept), data$family, names(training)[k])
    if (measure %in% ranking_measures) {
      check_ranked_rows(data, used & !kept, measure, names(training)[k])
    }
  }
  weight <- vapply(rows, function(fold) sum(weights[fold]), 1)
  list(id = id, rows = rows, weight = weight, training = training)
}

#' @param y A double vector: the response without one fold.
#' @param family A family.
#' @param label A string or a number: which fold it is.
#' @noRd
check_training_rows <- function(y, family, label) {
  flaw <- family$flaw(y)
  if (!is.null(flaw)) {
    refuse(
      "Without fold ", label, " the response has ", flaw, ", so a ",
      family$label, " model cannot be fitted. The rarer outcome must occur in ",
      "at least 2 folds of `foldid`; if it has only one row, choose lambda by ",
      "HBIC."
    )
  }
}

#' @param rows A logical vector: the rows of one fold.
#' @inheritParams check_folds
#' @inheritParams check_training_rows
#' @noRd
check_ranked_rows <- function(data, rows, measure, label) {
  family <- if (measure == "auc") binomial_family() else data$family
  if (!is.null(family$flaw(rows_of(data$y, rows)))) {
    refuse(
      "`type.measure = \"", measure, "\"` needs ",
      if (measure == "auc") "both classes" else "an event",
      " in every fold, but fold ", label, " has ",
      if (measure == "auc") "only one" else "none",
      ". Use fewer folds, or another measure."
    )
  }
}
