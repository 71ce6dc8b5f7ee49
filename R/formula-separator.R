# A file that was read with the wrong separator arrives as one column of text.

#' Run code on a formula's data, and add this likely cause to any refusal
#'
#' It is never an error by itself, since such a column can hold categories.
#'
#' @param code An expression.
#' @param columns A named list: the columns of the data.
#' @param arg A string: the argument that holds them.
#' @noRd
with_separator_hint <- function(code, columns, arg) {
  separator <- unsplit_separator(columns)
  if (is.null(separator)) {
    return(code)
  }
  tryCatch(code, ppads_error = function(condition) {
    refuse(
      conditionMessage(condition), " `", arg, "` has only one column, whose ",
      "values contain ", separator$name, ", so its file was probably read ",
      "with the wrong separator. Read it with ", separator$reader, "."
    )
  })
}

# Commas and spaces come last, since they also occur within fields.
separators <- list(
  list(mark = "\t", name = "tabs", reader = "`read.delim()`"),
  list(
    mark = ";", name = "semicolons",
    reader = "`sep = \";\"`, or with `read.csv2()` if it has decimal commas"
  ),
  list(mark = "|", name = "vertical bars", reader = "`sep = \"|\"`"),
  list(mark = ",", name = "commas", reader = "`read.csv()`"),
  list(mark = " ", name = "spaces", reader = "`read.table(header = TRUE)`")
)

#' The element of `separators` that most rows of a lone column hold, or `NULL`
#'
#' @inheritParams with_separator_hint
#' @noRd
unsplit_separator <- function(columns) {
  column <- if (length(columns) == 1L) columns[[1L]]
  if (!is.character(column) && !is.factor(column)) {
    return(NULL)
  }
  rows <- as.character(utils::head(column, 100L))
  Find(function(separator) {
    holds <- grepl(separator$mark, rows, fixed = TRUE, useBytes = TRUE)
    sum(holds) > length(rows) / 2
  }, separators)
}
