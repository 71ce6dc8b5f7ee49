# R's side of a running Rust call: interrupts, progress and advice.

#' Run a Rust call that can be interrupted and shows its progress
#'
#' Rust calls `watch()` ten times a second. An interrupt, or an error such as
#' that of [setTimeLimit()], is held until the threads have stopped, and then
#' signalled again. So is the advice, if a handler leaves the call on seeing it.
#'
#' @param control A list from [ppads_control()].
#' @param total A number: the lambdas to solve, or `NA`.
#' @param entries A number: the entries of the matrix, times the paths on it.
#' @param call A function of the host's limits, a list.
#' @param relay `NULL`, or a function that takes a list with a raw request or
#'   `NULL` for each worker of a cluster, and returns the list of replies.
#' @noRd
with_host <- function(control, total, entries, call, relay = NULL) {
  frame <- environment()
  bar <- NULL
  held <- NULL
  hold <- function(condition) {
    held <<- condition
    FALSE
  }
  look <- function(solved) {
    if (isTRUE(control$progress)) {
      if (is.null(bar)) {
        bar <<- cli::cli_progress_bar("Solving", total = total, .envir = frame)
      }
      shown <- min(solved, total - 1, na.rm = TRUE)
      cli::cli_progress_update(id = bar, set = shown)
    }
    # Sleeping is how R code asks whether an interrupt is waiting.
    Sys.sleep(0)
    TRUE
  }
  guarded <- function(task) {
    function(input) {
      tryCatch(allowInterrupts(task(input)), interrupt = hold, error = hold)
    }
  }
  left_at_advice <- FALSE
  advise <- function() {
    # Returning from here cancels a handler's jump, which Rust cannot survive.
    on.exit(return(!left_at_advice))
    left_at_advice <<- TRUE
    advise_auto()
    left_at_advice <<- FALSE
  }
  room <- address_room()
  threads <- useful_threads(control$threads, entries)
  outcome <- suspendInterrupts(call(list(
    threads = affordable_threads(threads, room),
    memory_limit = memory_limit(room), long_work = long_work(),
    watch = guarded(look), relay = guarded(relay), advise = advise
  )))
  if (left_at_advice) advise_auto()
  if (inherits(held, "error")) {
    stop(held)
  }
  if (!is.null(held) || outcome$status == "interrupted") {
    signal_interrupt()
  }
  outcome
}

#' The counted multiply-adds that take about a minute. Tests set fewer.
#' @noRd
long_work <- function() getOption("ppads.long_work", 1e12)

advise_auto <- function() {
  text <- paste0(
    "The path is past the models that predict best, and the rest of it may ",
    "take minutes. `lambda.min.ratio = \"auto\"` would end it here.\n"
  )
  message(structure(
    list(message = text, call = NULL),
    class = c("ppads_long_path", "simpleMessage", "message", "condition")
  ))
}

#' Do what R does on Ctrl-C: tell the handlers, then go to the top level
#' @noRd
signal_interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}
