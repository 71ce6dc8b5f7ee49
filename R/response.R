#' Check a response, and code it as its family reads it
#'
#' @param y Any object.
#' @param n A count: the rows of the predictors.
#' @param what A string: how messages name the response.
#' @param family As in `ppads()`.
#' @return A list: `values`, a double vector; `classes`, the labels of 0 and 1,
#'   or `NULL`; and `trials`, a double vector or `NULL`.
#' @noRd
check_response <- function(y, n, what = "`y`", family = "gaussian") {
  model_family(check_family(family, y))$response(y, n, what)
}

#' Some rows of a coded response
#'
#' @param y A double vector or matrix.
#' @param rows A logical vector.
#' @noRd
rows_of <- function(y, rows) {
  if (is.matrix(y)) y[rows, , drop = FALSE] else y[rows]
}

#' One column of numbers, or of two classes, which become 0 and 1
#'
#' @inheritParams check_response
#' @noRd
single_response <- function(y, n, what) {
  y <- check_length(response_vector(y, what), "y", n, "row")
  response <- if (is.factor(y) || is.character(y)) {
    code_classes(y, what)
  } else if (is.logical(y)) {
    list(values = plain_numbers(y), classes = c(FALSE, TRUE))
  } else if (is.numeric(y)) {
    y <- plain_numbers(y)
    list(values = y, classes = if (isTRUE(all(y == 0 | y == 1))) c(0, 1))
  } else {
    refuse(what, " ", not_numeric_because(y))
  }
  check_finite_rows(response$values, what)
  size <- max(abs(response$values))
  if (size > 1e140 || (size > 0 && size < 1e-140)) {
    refuse(what, " has values too large or too small to square. Rescale it.")
  }
  response
}

#' One column of counts, which may be fractions
#'
#' @inheritParams check_response
#' @noRd
count_response <- function(y, n, what) {
  y <- response_vector(y, what)
  if (is.factor(y) || is.character(y)) {
    refuse(what, " must hold counts, but ", not_numeric_because(y))
  }
  y <- single_response(y, n, what)$values
  negative <- which(y < 0)
  if (length(negative)) {
    refuse(
      what, " must hold counts, which cannot be negative, but row ",
      negative[1L], " is ", y[negative[1L]], "."
    )
  }
  list(values = y)
}

#' @param values A double vector.
#' @inheritParams check_response
#' @noRd
check_finite_rows <- function(values, what) {
  bad <- which(!is.finite(values))
  if (length(bad)) {
    refuse(
      what, " must have no missing or infinite values, but row ", bad[1L],
      " is ", values[bad[1L]], "."
    )
  }
  values
}

#' @inheritParams check_response
#' @noRd
response_vector <- function(y, what) {
  if (inherits(y, "sparseVector")) y <- as.vector(y)
  if (length(dim(y)) > 1L) {
    width <- prod(dim(y)[-1L])
    if (width != 1L) refuse(what, " must have one column, not ", width, ".")
    y <- if (is.data.frame(y)) y[[1L]] else if (isS4(y)) as.matrix(y) else y
  }
  if (is.null(y) || !is.atomic(y)) {
    refuse(what, " must be a vector, not ", described(y), ".")
  }
  y
}

#' @param y A factor or a character vector.
#' @inheritParams check_response
#' @noRd
code_classes <- function(y, what) {
  # A class of text may call some of its values missing.
  if (is.character(y)) y <- replace(as.vector(unclass(y)), is.na(y), NA)
  classes <- if (nlevels(y) == 2L) levels(y) else levels(factor(y))
  if (length(classes) != 2L) {
    numbers <- is.finite(suppressWarnings(as.numeric(classes)))
    refuse(
      what, " must be numeric or have two classes, but has ", length(classes),
      if (length(classes)) paste(":", quoted(classes)), ".",
      if (any(numbers) && (is.character(y) || !all(numbers))) {
        paste(" It", not_numeric_because(as.character(y)))
      }
    )
  }
  list(values = match(y, classes) - 1, classes = classes)
}
