# A big.matrix of the bigmemory package, which the engine reads in place.

# lintr knows only the generics that a file itself defines.
# nolint start: object_name_linter.

big_matrix_types <- c(
  char = 1, short = 2, raw = 3, integer = 4, float = 6, double = 8
)

#' @export
as_design.big.matrix <- function(x, arg) {
  if (!requireNamespace("bigmemory", quietly = TRUE)) {
    refuse("Install the bigmemory package to use a big.matrix as `", arg, "`.")
  }
  if (bigmemory::is.nil(x@address)) {
    refuse(
      "`", arg, "` is a big.matrix with a dead pointer, as happens when one ",
      "is saved and read back, or sent to another process. Attach it again ",
      "with `bigmemory::attach.big.matrix()`."
    )
  }
  bytes <- do.call(rust_big_matrix_bytes, design_parts(x))
  if (is.null(bytes)) {
    refuse(
      "`", arg, "` is a big.matrix whose layout ppads does not know, from ",
      "bigmemory ", format(utils::packageVersion("bigmemory")), "."
    )
  }
  if (bigmemory::is.filebacked(x)) check_backing_files(x, bytes, arg)
  x
}

#' Refuse a file that was cut short, since reading past its end would end R
#'
#' @param x A file-backed `big.matrix`.
#' @param bytes A number: the size that each of its files must have.
#' @param arg A string: the argument's name.
#' @noRd
check_backing_files <- function(x, bytes, arg) {
  files <- file.path(bigmemory::dir.name(x), bigmemory::file.name(x))
  if (bigmemory::is.separated(x)) {
    count <- bigmemory::describe(x)@description$totalCols
    files <- paste0(files, "_column_", seq_len(count) - 1L)
  }
  short <- which(file.size(files) < bytes)
  if (length(short)) {
    refuse(
      "The file behind `", arg, "`, ", quoted(basename(files[short[1L]])),
      ", is too short: it should have ", counted(bytes, "byte"), "."
    )
  }
}

#' @export
design_parts.big.matrix <- function(x) {
  type <- big_matrix_types[bigmemory::typeof(x)]
  shape <- c(dim(x), type, bigmemory::is.separated(x), has_unsigned_char())
  list(x@address, as.double(shape))
}

#' What has been found out about the installed bigmemory
#' @noRd
bigmemory_facts <- new.env(parent = emptyenv())

#' Whether the type "char" has no sign, as on ARM Linux
#'
#' That was up to the compiler that built bigmemory, so bigmemory is asked.
#' @noRd
has_unsigned_char <- function() {
  if (is.null(bigmemory_facts$unsigned_char)) {
    probe <- bigmemory::big.matrix(1, 1, "char", shared = FALSE)
    suppressWarnings(probe[1, 1] <- -1L)
    bigmemory_facts$unsigned_char <- !isTRUE(probe[1, 1] == -1)
  }
  bigmemory_facts$unsigned_char
}

#' @export
design_dim.big.matrix <- function(x) as.integer(dim(x))

# nolint end
