# The one door to the Rust core: call it, and turn its status into a value or
# an error.

#' Fit a path, and on its lambdas the folds that cross-validate it
#'
#' @param x A design from `as_design()`. It is read in place.
#' @param y A finite double vector, or `NULL` if `xy` is given.
#' @param settings A list from `path_settings()`.
#' @param control A list from [ppads_control()].
#' @param row_weights A list, for the full path and then for each fold. An
#'   element is `NULL` or a double vector with a non-negative weight per row.
#'   Zeros leave rows out.
#' @param xy `NULL`, or the double vector X'y / n.
#' @param offset `NULL`, or a finite double vector.
#' @param cv `NULL`, or a string: the measure that will judge the folds.
#' @return A list of paths of equal length, or only the first if it is empty.
#'   `deviance` and `null_deviance` are weighted means. `beta_scale` is the
#'   scale of each entry of `beta`, and the full path has the `scale` of every
#'   column.
#' @noRd
solve_paths <- function(x, y, settings, control, row_weights = list(NULL),
                        xy = NULL, offset = NULL, cv = NULL) {
  parts <- design_parts(x)
  data <- list(y = y, offset = offset, xy = xy)
  solve <- function(host) {
    rust_solve_paths(
      parts, data, row_weights, c(settings, unclass(control), measure = cv),
      host
    )
  }
  total <- count_lambdas(settings) * length(row_weights)
  outcome <- with_host(control, total, solve, parts$relay)
  if (outcome$status != "ok") {
    refuse_status(outcome, colnames(x), settings$algorithm)
  }
  lapply(seq_along(outcome$value), function(k) {
    path <- read_path(outcome$value[[k]], ncol(x), k == 1L)
    if (is.null(y)) path$deviance[] <- path$null_deviance <- NA_real_
    path
  })
}

#' The length of a path, for its progress bar
#'
#' @inheritParams solve_paths
#' @return A count, or `NA` if the data will decide.
#' @noRd
count_lambdas <- function(settings) {
  if (!is.null(settings$lambda)) {
    length(settings$lambda)
  } else if (settings$auto_end) {
    NA
  } else {
    settings$nlambda
  }
}

#' @param path A list from Rust, whose `scale` lists the scales other than 1.
#' @param p A count of columns.
#' @param whole A flag: whether to give the scale of every column.
#' @noRd
read_path <- function(path, p, whole) {
  listed <- path$scale
  if (whole) {
    check_memory(8 * p, "the scales of the columns")
    scale <- rep(1, p)
    scale[listed$i + 1L] <- listed$x
    path$scale <- scale
    path$beta_scale <- scale[path$beta$i + 1L]
  } else {
    path$scale <- NULL
    at <- match(path$beta$i, listed$i, nomatch = 0L)
    path$beta_scale <- c(1, listed$x)[at + 1L]
  }
  path$beta <- sparse_columns(path$beta, p)
  path$dual <- sparse_columns(path$dual, p)
  path
}

#' Solve the program of a symmetric matrix for each column of `b`
#'
#' @param a,b Finite double matrices.
#' @param settings A list: `lambda`, `weights`, `bound` and `algorithm`.
#' @param control A list from [ppads_control()].
#' @return A list of paths, whose `beta` and `dual` are lists of slots.
#' @noRd
solve_general <- function(a, b, settings, control) {
  count <- length(settings$lambda) * ncol(b)
  outcome <- with_host(control, count, function(host) {
    rust_solve_general(a, b, c(settings, unclass(control)), host)
  })
  if (outcome$status != "ok") refuse_status(outcome, NULL, settings$algorithm)
  outcome$value
}

#' Raise the error that a status stands for
#'
#' @param outcome A list from Rust whose `status` is not `"ok"`.
#' @param names `NULL`, or the character vector of column names.
#' @param algorithm A string.
#' @noRd
refuse_status <- function(outcome, names, algorithm) {
  name <- names[outcome$column]
  column <- paste0(
    "column ", outcome$column,
    if (length(name) == 1 && !is.na(name) && nzchar(name)) {
      paste0(" (", encodeString(name, quote = "\""), ")")
    },
    if (!is.null(outcome$block)) paste(", in block", outcome$block)
  )
  switch(outcome$status,
    non_finite = refuse(
      "`x` has a missing or infinite value (NA, NaN or Inf) in ", column, "."
    ),
    extreme_scale = refuse(
      "`x` has values too large or too small to square in ", column,
      ". Rescale it."
    ),
    memory = refuse_memory(outcome$bytes, outcome$what),
    separated = refuse(
      "No finite coefficients fit `y`: some predictors separate its classes, ",
      "or its zeros from its other counts. They have a finite solution only ",
      "with the l1 penalty, a `lambda` above 0 and a positive `penalty.factor`."
    ),
    threads = refuse("The system would not start threads. Lower `threads`."),
    unsupported = refuse(
      "`algorithm = \"", algorithm, "\"` cannot work on this kind of `x`. ",
      "Use `algorithm = \"simplex\"`."
    ),
    refuse("The solver stopped with the status \"", outcome$status, "\".")
  )
}

#' Build a `dgCMatrix`, skipping the checks that Rust's output does not need
#'
#' @param slots A list of the integer vectors `p` and `i` and the double `x`.
#' @param n_rows A count.
#' @importClassesFrom Matrix dgCMatrix
#' @noRd
sparse_columns <- function(slots, n_rows) {
  matrix <- empty_sparse()
  slots$Dim <- c(as.integer(n_rows), length(slots$p) - 1L)
  # A slot is an attribute, and `attr<-` leaves the shared empty matrix alone.
  for (name in names(slots)) attr(matrix, name) <- slots[[name]]
  matrix
}

#' An empty `dgCMatrix`, made once because `new()` outlasts a small fit
#' @noRd
empty_sparse <- local({
  empty <- NULL
  function() {
    if (is.null(empty)) empty <<- methods::new("dgCMatrix")
    empty
  }
})
