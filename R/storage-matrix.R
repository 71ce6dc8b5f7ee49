# The classes of the Matrix package.

# lintr knows only the generics that a file itself defines.
# nolint start: object_name_linter.

#' @export
as_design.Matrix <- function(x, arg) {
  check_slots(x, arg)
  if (methods::is(x, "denseMatrix")) {
    check_memory(8 * prod(x@Dim), paste0("`", arg, "` as a base matrix"))
    return(methods::as(x, "matrix"))
  }
  if (!inherits(x, "dgCMatrix")) {
    for (form in c("CsparseMatrix", "generalMatrix", "dMatrix")) {
      x <- methods::as(x, form)
    }
  }
  x
}

#' @export
as_design.sparseVector <- function(x, arg) {
  check_slots(x, arg)
  as_design(methods::as(x, "CsparseMatrix"), arg)
}

#' @export
design_parts.dgCMatrix <- function(x) list(x@Dim, x@p, x@i, x@x)

#' @export
design_subset.dgCMatrix <- function(x, columns) x[, columns, drop = FALSE]

#' @export
design_product.dgCMatrix <- function(x, columns, beta, rows = NULL) {
  values <- x[, columns, drop = FALSE]
  if (!is.null(rows)) values <- values[rows, , drop = FALSE]
  product_of_used(values, beta)
}

# nolint end

#' Validate an object, since Matrix's routines, like the engine, trust its slots
#'
#' @param x An object of the Matrix package.
#' @param arg A string: the argument's name.
#' @noRd
check_slots <- function(x, arg) {
  tryCatch(methods::validObject(x), error = function(error) {
    refuse("`", arg, "` is not a valid matrix: ", conditionMessage(error))
  })
}
