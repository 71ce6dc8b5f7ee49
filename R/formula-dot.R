# terms() needs memory in the square of the number of variables, and recurses
# over them. So when `+ .`, or a plain sum, brings in many columns, these
# "direct" columns go around it. So do those whose names it would have to quote.

max_narrow_columns <- 50L
max_dot_columns <- 2000L
max_dot_terms <- 50000L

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

#' The columns that only `+ .` brings in, once the rest is known to be feasible
#'
#' @param side A language object.
#' @param dot A character vector: the names that `.` stands for.
#' @noRd
added_columns <- function(side, dot) {
  if (has_added_dot(side)) {
    return(setdiff(dot, all.vars(side)))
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

#' Choose the direct columns
#'
#' @param added A named list: the columns that only `+ .` brings in.
#' @param intercept A flag.
#' @noRd
direct_columns <- function(added, intercept) {
  direct <- names(added)
  if (!intercept) {
    # The first factor then keeps all its levels, which model.matrix() sees to.
    has_levels <- function(column) {
      is_categorical(column) && nrow(level_contrasts(column)) > 1L
    }
    direct <- setdiff(direct, direct[Position(has_levels, added)])
  }
  wide <- length(added) > max_narrow_columns
  as.character(if (wide) direct else direct[!is_plain_name(direct)])
}

#' Whether names are syntactic in every locale
#'
#' @param names A character vector.
#' @noRd
is_plain_name <- function(names) {
  plain <- grepl("^[A-Za-z][A-Za-z0-9._]*$", names, useBytes = TRUE)
  replace(plain, plain, make.names(names[plain]) == names[plain])
}

#' Whether the only `.` on a formula's right side is a term of its own
#'
#' @param side A language object.
#' @noRd
has_added_dot <- function(side) {
  if (sum(all.names(side) == ".") != 1L) {
    return(FALSE)
  }
  while (length(side) == 3L && operator(side) %in% c("+", "-")) {
    if (operator(side) == "+" && identical(side[[3L]], quote(.))) {
      return(TRUE)
    }
    side <- side[[2L]]
  }
  identical(side, quote(.))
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
