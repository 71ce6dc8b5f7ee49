# Coding data again, as the data of a formula's fit was coded.

#' Bring the `coding` of a saved fit up to date
#'
#' @param coding The `coding` of a fit of any format, or `NULL`.
#' @noRd
current_coding <- function(coding) {
  if (is.null(coding) || !is.null(coding$detached)) {
    return(coding)
  }
  c(coding, list(times = list(), detached = FALSE))
}

#' The predictors `x` and the `offset` of new data
#'
#' @param coding The `coding` of a fit.
#' @param newx Any object.
#' @noRd
recoded_newx <- function(coding, newx) {
  if (is.atomic(newx) && is.null(dim(newx))) newx <- as.list(newx)
  columns <- with_true_values(data_columns(newx, "newx"))
  match_names(variables_elsewhere(coding, columns), names(columns), "newx")
  variables <- with_separator_hint(
    recoded_variables(coding, columns, "newx"), columns, "newx"
  )
  n <- NROW(if (length(dim(newx)) == 2L) newx else variables[[1L]])
  check_rows(variables, n)
  argument <- coding$offset
  if (!is.null(argument)) {
    argument$env <- masked(argument$env, coding, names(columns), "newx")
    argument <- evaluate_argument(argument, "offset", columns)
    check_length(argument, "offset", n, "row")
  }
  list(
    x = coded_matrix(coding, variables, n, "newx"),
    offset = total_offset(coding$terms, variables, argument)
  )
}

#' The `x` and `y` of the rows that a formula's fit used
#'
#' @param coding The `coding` of a fit.
#' @param data Any object.
#' @noRd
recoded_data <- function(coding, data) {
  columns <- with_true_values(data_columns(data, "data"))
  with_separator_hint(recoded_columns(coding, columns), columns, "data")
}

#' @param columns A named list: the columns of the data.
#' @inheritParams recoded_data
#' @noRd
recoded_columns <- function(coding, columns) {
  response <- formula_response(coding$formula, columns)
  if (NROW(response[[1L]]) != coding$n) refuse_other_data("number of rows")
  variables <- check_rows(recoded_variables(coding, columns, "data"), coding$n)
  # The rows that the fit left out may hold levels that it never saw.
  frame <- as_frame(c(response, variables), coding$n)
  kept <- unclass(frame[coding$rows, , drop = FALSE])
  list(
    x = coded_matrix(coding, kept[-1L], length(coding$rows), "data"),
    y = kept[[1L]]
  )
}

#' @param coding The `coding` of a fit.
#' @inheritParams formula_variables
#' @noRd
recoded_variables <- function(coding, columns, arg) {
  needed <- intersect(coding$required, bare_variables(coding))
  match_names(needed, names(columns), arg)
  check_variable_names(names(columns), coding$required, arg)
  terms <- coding$terms
  environment(terms) <- masked(environment(terms), coding, names(columns), arg)
  formula_variables(terms, coding$direct, columns, arg)
}

#' An environment in which reading a column that the new data lacks is an error
#'
#' R would otherwise take any object of that name in the column's place.
#'
#' @param env The environment to extend.
#' @param coding The `coding` of a fit.
#' @param names A character vector: the names of the new data.
#' @param arg A string: the argument's name.
#' @noRd
masked <- function(env, coding, names, arg) {
  mask <- new.env(parent = env)
  lapply(setdiff(coding$required, names), function(name) {
    delayedAssign(name, match_names(name, names, arg), assign.env = mask)
  })
  mask
}

#' The variables that would take their rows from outside the new data
#'
#' Given one row, `lookup[id]` has one value, where `d$x` has all of the fit's.
#' R would pair those with the new rows, whichever they are.
#'
#' @param coding The `coding` of a fit.
#' @param columns A named list: the new data.
#' @noRd
variables_elsewhere <- function(coding, columns) {
  env <- environment(coding$terms)
  is_constant <- function(name) rlang::is_scalar_atomic(get0(name, env))
  elsewhere <- vapply(attr(coding$terms, "predvars")[-1L], function(variable) {
    outside <- setdiff(all.vars(variable), names(columns))
    !all(vapply(outside, is_constant, NA)) &&
      rows_from_one(list(expression = variable, env = env), columns) == coding$n
  }, NA)
  vapply(attr(coding$terms, "variables")[-1L][elsewhere], deparse1, "")
}
