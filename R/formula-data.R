# From a formula and its data to the arguments of the default methods.

#' Turn a formula and its data into predictors and a response
#'
#' @param formula,data,na_action,intercept,family As in `ppads()`.
#' @param by_row A list from `row_arguments()`.
#' @return A list: `x`, `y`, `intercept`, the `weights`, `offset` and `foldid`
#'   of the rows kept, `na.action`, and what new data will need: the `coding`,
#'   and whether it `needs_newoffset`.
#' @noRd
model_data <- function(formula, data, na_action, intercept, family, by_row) {
  if (missing(formula) || !inherits(formula, "formula")) {
    refuse("Give the predictors as `x`, or a `formula` and its `data`.")
  }
  if (length(formula) != 3L) {
    refuse("`formula` needs a response on its left, as in `y ~ .`.")
  }
  if (is.environment(data)) environment(formula) <- data
  columns <- with_true_values(data_columns(data, "data"))
  coding <- read_formula(formula, columns, intercept)
  frame <- fitting_frame(coding, columns, by_row, na_action)
  variables <- frame$variables
  rows <- frame$rows
  what <- paste("The response", quoted(names(frame$response)))
  check_response(frame$response[[1L]], length(rows), what, family)

  coding$terms <- frame$terms
  as_given <- variables[names(variables) %in% bare_variables(coding)]
  check_categories(as_given)
  warn_argument_in_dot(formula, columns[names(as_given)], by_row)
  used <- c(
    all.vars(attr(coding$terms, "predvars")),
    all.vars(attr(by_row, "offset")$expression)
  )
  coding <- c(coding, variable_codings(variables), list(
    rows = rows, n = frame$n, offset = attr(by_row, "offset"),
    required = c(intersect(used, names(columns)), coding$direct)
  ))
  list(
    x = coded_matrix(coding, variables, length(rows), "data"),
    y = frame$response[[1L]],
    intercept = attr(coding$terms, "intercept") == 1L,
    weights = frame$weights, foldid = by_row$foldid[rows],
    offset = total_offset(coding$terms, variables, frame$offset),
    needs_newoffset = !is.null(frame$offset) && is.null(coding$offset),
    na.action = frame$na.action, coding = light_coding(coding, names(columns))
  )
}

#' Evaluate a formula's variables, and keep the rows that the fit will use
#'
#' @param coding A list from `read_formula()`.
#' @param columns A named list.
#' @inheritParams model_data
#' @return A list: the `terms`, which now know how to repeat transformations
#'   such as `poly()`; the number `n` of rows given; the numbers of the `rows`
#'   kept; their `response` and `variables`, as named lists, and their `weights`
#'   and `offset`; and `na.action`.
#' @noRd
fitting_frame <- function(coding, columns, by_row, na_action) {
  removed <- removed_variables(coding$terms)
  terms <- without_variables(coding$terms, removed)
  if (length(labels(terms)) + length(coding$direct) == 0L) {
    refuse("`formula` has no predictors.")
  }
  response <- formula_response(coding$formula, columns)
  n <- NROW(response[[1L]])
  evaluated <- formula_variables(
    stats::delete.response(terms), coding$direct, columns, "data"
  )
  variables <- c(response, check_rows(evaluated, n))
  incomplete <- incomplete_variables(coding$terms, removed, columns, n)
  kept <- kept_rows(c(variables, incomplete), n, by_row, na_action)
  warn_needless_drops(incomplete, variables, kept[["(row)"]], by_row)
  list(
    terms = attr(evaluated, "terms"), n = n, rows = kept[["(row)"]],
    response = kept[1L], variables = kept[seq_along(variables)[-1L]],
    weights = kept[["(weights)"]], offset = kept[["(offset)"]],
    na.action = attr(kept, "na.action")
  )
}

#' The response, with dates and times as numbers, in a list that names it
#'
#' @param formula A formula with a response.
#' @param columns A named list.
#' @noRd
formula_response <- function(formula, columns) {
  name <- deparse(formula[[2L]], nlines = 1L)
  y <- explain_failure(
    true_values(eval(formula[[2L]], columns, environment(formula))),
    paste("The response", quoted(name), "cannot be evaluated in `data`")
  )
  if (is_time(y)) y <- with_shape(unclass(y), y)
  stats::setNames(list(y), name)
}

#' The variables of terms, and then the direct columns
#'
#' @param terms A terms object.
#' @param direct A character vector: the names of the direct columns.
#' @param columns A named list.
#' @param arg A string: the argument that holds them.
#' @param hint A string to end an error message with.
#' @return A named list, with the `terms` of `model.frame()` as an attribute.
#' @noRd
formula_variables <- function(terms, direct, columns, arg, hint = "") {
  bare <- bare_variables(list(terms = terms, direct = direct))
  bare <- columns[intersect(bare, names(columns))]
  for (j in which(!vapply(bare, is.atomic, NA, USE.NAMES = FALSE))) {
    refuse_column(bare[[j]], names(bare)[j], arg)
  }
  frame <- explain_failure(
    stats::model.frame(terms, columns, na.action = stats::na.pass),
    paste0("The formula cannot be evaluated in `", arg, "`"), hint
  )
  variables <- c(with_true_values(as.list(frame)), columns[direct])
  structure(variables, terms = attr(frame, "terms"))
}

#' @param variables A named list.
#' @param n A count: the rows that each must have.
#' @param hint A string to end the message with.
#' @noRd
check_rows <- function(variables, n, hint = "") {
  for (j in which(lengths(variables) != n)) {
    if (NROW(variables[[j]]) != n) {
      refuse(
        "Variable ", quoted(names(variables)[j]), " has ",
        counted(NROW(variables[[j]]), "row"), " instead of ", n, ".", hint
      )
    }
  }
  variables
}

#' The names of the variables that no function is applied to
#'
#' @param coding A list with `terms` and `direct`.
#' @noRd
bare_variables <- function(coding) {
  symbols <- Filter(is.name, as.list(attr(coding$terms, "variables"))[-1L])
  c(vapply(symbols, as.character, ""), coding$direct)
}

#' The sum of a formula's `offset()` terms and the `offset` argument, or `NULL`
#'
#' @param terms A terms object without a response.
#' @param variables A named list that starts with its variables.
#' @param argument The value of the argument.
#' @noRd
total_offset <- function(terms, variables, argument) {
  offsets <- variables[attr(terms, "offset")]
  offsets[["offset"]] <- argument
  for (j in seq_along(offsets)) {
    offset <- offsets[[j]]
    if (!(is.numeric(offset) || is.logical(offset)) || NCOL(offset) != 1L) {
      refuse(
        quoted(names(offsets)[j], "`"), " must be a numeric vector, not ",
        described(offset), "."
      )
    }
  }
  Reduce(`+`, lapply(offsets, plain_numbers))
}

#' Let go of the environments that a coding is sure not to need
#'
#' The environment of a formula that was written in a function holds the data,
#' and would be saved with the fit.
#'
#' @param coding A list, as in `model_data()`.
#' @param names A character vector: the names of the data.
#' @noRd
light_coding <- function(coding, names) {
  is_column <- function(part) is.name(part) && as.character(part) %in% names
  predictors <- as.list(attr(coding$terms, "variables"))[-1L]
  env <- environment(coding$formula)
  coding$detached <- !identical(env, topenv(env)) &&
    all(vapply(c(coding$formula[[2L]], predictors), is_column, NA))
  if (coding$detached) {
    environment(coding$formula) <- environment(coding$terms) <- topenv(env)
  }
  if (is_column(coding$offset$expression)) coding$offset$env <- baseenv()
  coding
}

#' @param fit A fit to the predictors of `model`.
#' @param model A list from `model_data()`.
#' @param call A call from `formula_call()`.
#' @noRd
with_formula <- function(fit, model, call) {
  fit$call <- call
  fit$coding <- model$coding
  fit$na.action <- model$na.action
  fit$needs.newoffset <- model$needs_newoffset
  fit
}

#' The call to record for a formula method
#'
#' @param call,name As in `light_call()`.
#' @param model A list from `model_data()`.
#' @noRd
formula_call <- function(call, name, model) {
  # do.call() and update() write the formula itself, with its environment.
  if (inherits(call[["formula"]], "formula")) {
    environment(call[["formula"]]) <- environment(model$coding$formula)
  }
  light_call(call, name)
}

#' @param data Any object.
#' @param arg A string: the argument's name.
#' @noRd
data_columns <- function(data, arg) {
  if (is.matrix(data) || is.table(data)) data <- as.data.frame(data)
  if (is.environment(data)) data <- as.list.environment(data)
  if (!is.null(data) && !is.list(data)) {
    refuse("`", arg, "` must be a data frame, not ", described(data), ".")
  }
  as.list(data)[seq_along(data)]
}

#' Apply `true_values()` to columns, before a formula computes with them
#'
#' @param columns A list.
#' @noRd
with_true_values <- function(columns) {
  objects <- vapply(columns, is.object, NA, USE.NAMES = FALSE)
  columns[objects] <- lapply(columns[objects], true_values)
  columns
}

#' A data frame, without the checks and renaming of `data.frame()`
#'
#' @param columns A named list.
#' @param n A count: the number of rows.
#' @noRd
as_frame <- function(columns, n) {
  structure(columns, class = "data.frame", row.names = .set_row_names(n))
}

#' Run the user's code, and say what failed if it does
#'
#' @param code An expression.
#' @param what,hint Strings to put before and after its error message.
#' @noRd
explain_failure <- function(code, what, hint = "") {
  tryCatch(code, error = function(condition) {
    if (inherits(condition, "ppads_error")) stop(condition)
    refuse(what, ": ", sub("[.]$", "", conditionMessage(condition)), ".", hint)
  })
}
