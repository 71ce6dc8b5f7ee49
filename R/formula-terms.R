# terms() needs memory in the square of the number of variables, and recurses
# over them. So when `+ .`, or a plain sum, brings in very many columns, these
# "direct" columns go around it. So do those whose names it would have to quote.

max_narrow_columns <- 500L
max_dot_columns <- 2000L
max_dot_terms <- 50000L

#' Read a formula
#'
#' @param formula A formula with a response.
#' @param columns A list: the columns of the data.
#' @param intercept `NULL`, or a flag that the user gave.
#' @return A list: the `formula`, its `terms`, and the names of the `direct`
#'   columns, which `terms` leaves out. If there are any, `dot` has all the
#'   names that `.` stands for, and `leading` counts the terms before them.
#' @noRd
read_formula <- function(formula, columns, intercept) {
  dot <- setdiff(names(columns), all.vars(formula[[2L]]))
  short <- formula
  if (is_sum_of(formula[[3L]], dot)) {
    dot <- all.vars(formula[[3L]])
    short <- stats::formula(formula)
    short[[3L]] <- quote(.)
  } else if (!"." %in% all.vars(formula[[3L]])) {
    dot <- character()
  } else if (length(columns) == 0L && !exists(".", environment(formula))) {
    refuse("A formula with `.` needs `data`.")
  }
  check_variable_names(names(columns), c(all.vars(formula), dot))
  direct <- direct_columns(short[[3L]], dot)
  terms <- dot_terms(short, setdiff(dot, direct))
  short <- without_response_term(short, terms)
  intercept <- check_formula_intercept(intercept, terms)
  if (!intercept) {
    # The first factor then keeps all its levels, which model.matrix() sees to.
    first <- Position(is_categorical, columns[direct], nomatch = 0L)
    direct <- setdiff(direct, direct[first])
  }
  terms <- dot_terms(short, setdiff(dot, direct))
  check_variables_exist(terms, names(columns))
  attr(terms, "intercept") <- as.integer(intercept)
  if (length(direct) == 0L) {
    return(list(formula = formula(terms), terms = terms, direct = direct))
  }
  list(
    formula = formula, terms = terms, direct = direct, dot = dot,
    leading = count_leading_terms(short[[3L]], terms)
  )
}

#' The terms of a formula whose `.` stands for the given names
#'
#' @param formula A formula with a response.
#' @param names A character vector.
#' @noRd
dot_terms <- function(formula, names) {
  if (length(names) == 0L) {
    # terms() wants a column, and leaves out those that the response uses.
    names <- all.vars(formula[[2L]])
  }
  empty <- stats::setNames(rep(list(logical()), length(names)), names)
  # terms() warns of its own workings if `-` removes what is not a column.
  explain_failure(
    suppressWarnings(stats::terms(formula, data = as_frame(empty, 0L))),
    "`formula` cannot be read"
  )
}

#' Take the response out of a formula's predictors, as `lm()` does
#'
#' @param formula A formula with a response.
#' @param terms Its terms object.
#' @noRd
without_response_term <- function(formula, terms) {
  factors <- attr(terms, "factors")
  involved <- if (length(factors)) factors[1L, ] > 0L
  if (any(attr(terms, "order")[involved] > 1L)) {
    refuse("`formula` has its response in an interaction.")
  }
  if (any(involved)) {
    caution(
      "`formula` has its response among the predictors, where it is left out.",
      class = "ppads_response_dropped"
    )
    formula <- stats::formula(formula)
    formula[[3L]] <- call("-", formula[[3L]], formula[[2L]])
  }
  formula
}

#' Whether a formula's right side only adds up some of the given names
#'
#' @param side A language object.
#' @param names A character vector.
#' @noRd
is_sum_of <- function(side, names) {
  symbols <- all.names(side)
  added <- symbols[symbols != "+"]
  length(symbols) == 2L * length(added) - 1L && all(added %in% names) &&
    !"." %in% added
}

#' The direct columns of `.`, once the rest is known to be feasible
#'
#' @param side A language object.
#' @param dot A character vector: the names that `.` stands for.
#' @noRd
direct_columns <- function(side, dot) {
  if (!is.null(before_added_dot(side))) {
    added <- setdiff(dot, all.vars(side))
    wide <- length(added) > max_narrow_columns
    return(if (wide) added else added[!is_plain_name(added)])
  }
  too_many <- length(dot) > 0L && (
    count_terms(side, length(dot)) > max_dot_terms ||
      length(dot) > max_dot_columns
  )
  if (too_many) {
    refuse(
      "Within interactions or brackets, the limit for `.` in `formula` is ",
      max_dot_columns, " columns and ", max_dot_terms, " terms. Name the ",
      "interactions that you need, or give a matrix as `x`."
    )
  }
  character()
}

#' Whether names are syntactic in every locale
#'
#' @param names A character vector.
#' @noRd
is_plain_name <- function(names) {
  plain <- grepl("^[A-Za-z][A-Za-z0-9._]*$", names, useBytes = TRUE)
  replace(plain, plain, make.names(names[plain]) == names[plain])
}

#' What stands before the only `.` of a formula, if that is a term of its own
#'
#' @param side A language object: the formula's right side.
#' @return A language object, 1 for nothing, or `NULL` if there is no such `.`.
#' @noRd
before_added_dot <- function(side) {
  if (sum(all.names(side) == ".") != 1L) {
    return(NULL)
  }
  while (length(side) == 3L && operator(side) %in% c("+", "-")) {
    if (operator(side) == "+" && identical(side[[3L]], quote(.))) {
      return(side[[2L]])
    }
    side <- side[[2L]]
  }
  if (identical(side, quote(.))) 1
}

#' The number of terms that `lm()` would put before those of an added `.`
#'
#' @param side A language object: the formula's right side.
#' @param terms A terms object.
#' @noRd
count_leading_terms <- function(side, terms) {
  before <- stats::terms(eval(call("~", before_added_dot(side))))
  main_effects <- labels(terms)[attr(terms, "order") == 1L]
  sum(main_effects %in% labels(before))
}

#' @param expression Any part of a formula.
#' @noRd
operator <- function(expression) {
  is_named_call <- is.call(expression) && is.name(expression[[1L]])
  if (is_named_call) as.character(expression[[1L]]) else ""
}

#' An upper bound on the number of terms
#'
#' @param side A language object.
#' @param width A count: the columns that `.` stands for.
#' @noRd
count_terms <- function(side, width) {
  if (identical(side, quote(.))) {
    return(width)
  }
  if (!operator(side) %in% c("(", "+", "-", ":", "%in%", "*", "/", "^")) {
    return(1)
  }
  counts <- vapply(as.list(side)[-1L], count_terms, 1, width)
  switch(operator(side),
    ":" = prod(counts),
    "*" = prod(counts + 1) - 1,
    "^" = {
      power <- check_count(side[[3L]], "formula's power")
      sum(choose(counts[1L], seq_len(min(power, counts[1L], 100L))))
    },
    sum(counts)
  )
}

#' Put an expression in the place of `.`
#'
#' @param side A language object: one side of a formula.
#' @param dot A language object, or `NULL`.
#' @noRd
with_dot <- function(side, dot) do.call(substitute, list(side, list(. = dot)))

#' The positions of the variables that `-` took out of every term
#'
#' @param terms A terms object with a response.
#' @noRd
removed_variables <- function(terms) {
  factors <- attr(terms, "factors")
  used <- c(1L, attr(terms, "offset"), if (length(factors)) {
    which(rowSums(factors) > 0L)
  })
  setdiff(seq_along(attr(terms, "variables")[-1L]), used)
}

#' Take variables out of terms, so that new data need not have them
#'
#' @param terms A terms object.
#' @param removed An integer vector from `removed_variables()`.
#' @noRd
without_variables <- function(terms, removed) {
  kept <- setdiff(seq_along(attr(terms, "variables")[-1L]), removed)
  for (name in c("variables", "predvars")) {
    attr(terms, name) <- attr(terms, name)[c(1L, kept + 1L)]
  }
  if (length(attr(terms, "factors"))) {
    attr(terms, "factors") <- attr(terms, "factors")[kept, , drop = FALSE]
  }
  if (length(attr(terms, "offset"))) {
    attr(terms, "offset") <- match(attr(terms, "offset"), kept)
  }
  terms
}

#' @param intercept Any object.
#' @param terms A terms object.
#' @noRd
check_formula_intercept <- function(intercept, terms) {
  in_formula <- attr(terms, "intercept") == 1L
  if (is.null(intercept)) {
    return(in_formula)
  }
  if (check_flag(intercept, "intercept") && !in_formula) {
    refuse("`intercept` is TRUE, but `formula` removes the intercept.")
  }
  intercept
}

#' Refuse names that do not single out a column
#'
#' @param names A character vector: the names of a data frame.
#' @param used A character vector: those that are needed.
#' @param arg A string: the argument's name.
#' @noRd
check_variable_names <- function(names, used, arg = "data") {
  blank <- which((is.na(names) | !nzchar(names)) & names %in% used)
  if (length(blank)) {
    refuse("Column ", blank[1L], " of `", arg, "` has no name.")
  }
  repeated <- intersect(names[duplicated(names)], used)
  if (length(repeated)) {
    refuse(
      "`", arg, "` has duplicate column names: ", quoted(repeated),
      ". Make them unique, for example with `make.unique()`."
    )
  }
}

#' @param terms A terms object.
#' @param names A character vector: the names of the data.
#' @noRd
check_variables_exist <- function(terms, names) {
  variables <- attr(terms, "variables")
  if ("." %in% setdiff(all.vars(variables), names) &&
        !exists(".", environment(terms))) {
    refuse("`formula` cannot have `.` inside a function call.")
  }
  symbols <- Filter(is.name, as.list(variables)[-1L])
  for (name in setdiff(vapply(symbols, as.character, ""), names)) {
    value <- get0(name, environment(terms))
    if (is.null(value) || is.function(value)) {
      refuse(
        "`formula` uses ", quoted(name), ", which is not a column of `data`.",
        if (length(names)) paste0(" Its columns are ", quoted(names), ".")
      )
    }
  }
}
