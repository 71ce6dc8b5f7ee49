# Refusing what cannot fit, since running out of memory in Rust would end R.

#' The most bytes that a fit may take
#'
#' By default it is half of what the system leaves to this process.
#' `options(ppads.memory)` overrides that, short of a process limit: past one,
#' an allocation is sure to fail.
#'
#' @param room A number from `address_room()`.
#' @noRd
memory_limit <- function(room = address_room()) {
  limit <- getOption("ppads.memory")
  if (is.null(limit)) {
    return(min(physical_room(), room) / 2)
  }
  if (!is.numeric(limit) || length(limit) != 1 || is.na(limit) || limit <= 0) {
    refuse("`options(ppads.memory)` must be one positive number of bytes.")
  }
  min(as.double(limit), room * 2 / 3)
}

#' As many of the wanted threads as fit in a quarter of the free address space
#'
#' Each maps a stack of 2 MiB, 64 MiB for glibc's allocator, and about as much
#' again for matrix products. No result depends on the count.
#'
#' @param threads A count.
#' @inheritParams memory_limit
#' @noRd
affordable_threads <- function(threads, room) {
  as.integer(max(1, min(threads, room / 4 / (130 * 2^20))))
}

#' Refuse a request that would pass the limit
#'
#' @param bytes A number.
#' @param what A string that names what needs them.
#' @noRd
check_memory <- function(bytes, what) {
  # Asking the system would take longer than the work on so few bytes.
  is_small <- bytes < 2^20 && is.null(getOption("ppads.memory"))
  if (!is_small && bytes > memory_limit()) {
    # Until it is collected, garbage counts as memory in use.
    gc()
    if (bytes > memory_limit()) refuse_memory(bytes, what)
  }
}

refuse_memory <- function(bytes, what) {
  refuse(
    "Not enough memory for ", what, ": it needs ", byte_size(bytes),
    ", and the limit is ", byte_size(memory_limit()), ". Ask for less, or ",
    "set `options(ppads.memory = )` to more bytes.",
    if (address_room() * 2 / 3 < bytes) {
      paste0(
        " First raise the limit on this process (`ulimit -v` or `-d`), which ",
        "leaves it ", byte_size(address_room()), "."
      )
    }
  )
}

#' @param bytes A number.
#' @noRd
byte_size <- function(bytes) {
  format(structure(bytes, class = "object_size"), "auto", standard = "SI")
}
