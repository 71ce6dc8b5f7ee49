# From CLIME's columns to a symmetric estimate. "Entries" are a list of the
# rows `i`, columns `j` and values `x` of the nonzeros of its upper triangle.

#' Keep, of each pair of entries, the one that is smaller in size
#'
#' @param beta A square `dgCMatrix`.
#' @return Entries, column by column.
#' @noRd
smaller_of_pairs <- function(beta) {
  p <- as.double(beta@Dim[1L])
  i <- beta@i + 1L
  j <- rep.int(seq_len(p), diff(beta@p))
  upper <- which(i <= j)
  mirror <- match(i[upper] * p + j[upper], j * p + i)
  own <- beta@x[upper]
  other <- beta@x[mirror]
  x <- ifelse(abs(own) <= abs(other), own, other)
  kept <- which(x != 0)
  list(i = i[upper][kept], j = j[upper][kept], x = x[kept])
}

#' The symmetric sparse matrix of some entries
#'
#' @param entries Entries, column by column.
#' @param scale A double vector that rows and columns are divided by.
#' @importClassesFrom Matrix dsCMatrix
#' @noRd
symmetric_matrix <- function(entries, scale) {
  p <- length(scale)
  slots <- list(
    Dim = c(p, p), p = c(0L, cumsum(tabulate(entries$j, p))),
    i = entries$i - 1L,
    x = as.vector(entries$x / scale[entries$i] / scale[entries$j])
  )
  matrix <- methods::new("dsCMatrix")
  for (name in names(slots)) {
    methods::slot(matrix, name, check = FALSE) <- slots[[name]]
  }
  matrix
}

#' @param entries Entries.
#' @param p A count: the number of variables.
#' @noRd
entries_diagonal <- function(entries, p) {
  on <- entries$i == entries$j
  replace(numeric(p), entries$i[on], entries$x[on])
}

#' The log-determinant of an estimate, or `NA` if it is not positive definite
#'
#' @inheritParams symmetric_matrix
#' @noRd
log_determinant <- function(entries, scale) {
  diagonal <- entries_diagonal(entries, length(scale))
  if (any(diagonal <= 0)) {
    return(NA_real_)
  }
  # The factorisation is the test: it fails unless the matrix is definite.
  root <- tryCatch(
    suppressWarnings(Matrix::Cholesky(
      symmetric_matrix(entries, sqrt(diagonal)),
      LDL = FALSE, super = NA
    )),
    error = function(error) NULL
  )
  if (is.null(root)) {
    return(NA_real_)
  }
  half <- Matrix::determinant(root, logarithm = TRUE, sqrt = TRUE)$modulus
  2 * as.vector(half) + sum(log(diagonal)) - 2 * sum(log(scale))
}

#' The entries of a fit at any lambda, on the scale that it was solved on
#'
#' Between two lambdas the columns are mixed, which keeps them feasible, and
#' the pairs are compared afterwards.
#'
#' @param fit A `"ppads_clime"`.
#' @param s A number.
#' @noRd
entries_at <- function(fit, s) {
  lambda <- current_fit(fit)$lambda
  nearest <- which.min(abs(lambda - s))
  if (abs(lambda[nearest] - s) <= 1e-10 * s) {
    return(smaller_of_pairs(fit$beta[[nearest]]))
  }
  if (s > lambda[1L] || s < min(lambda)) {
    caution(
      "`s` = ", signif(s, 4L), " lies outside the path, which runs from ",
      "lambda ", signif(lambda[1L], 4L), " to ", signif(min(lambda), 4L),
      ", so the estimate at its nearer end is used.",
      class = "ppads_outside_path"
    )
    return(smaller_of_pairs(fit$beta[[nearest]]))
  }
  left <- findInterval(-s, -lambda)
  share <- (lambda[left] - s) / (lambda[left] - lambda[left + 1L])
  smaller_of_pairs(
    (1 - share) * fit$beta[[left]] + share * fit$beta[[left + 1L]]
  )
}

#' The edges at one lambda, strongest first
#'
#' @inheritParams entries_at
#' @return A data frame, with the variables `from` and `to` as positions.
#' @noRd
edges_at <- function(fit, s) {
  entries <- entries_at(fit, s)
  diagonal <- entries_diagonal(entries, length(fit$scale))
  root <- sqrt(replace(diagonal, diagonal <= 0, NA))
  off <- entries$i != entries$j
  from <- entries$i[off]
  to <- entries$j[off]
  scale <- unname(fit$scale)
  edges <- data.frame(
    from, to,
    estimate = entries$x[off] / scale[from] / scale[to],
    partial.cor = -entries$x[off] / root[from] / root[to],
    lambda = rep(s, length(from))
  )
  edges[order(-abs(edges$partial.cor)), ]
}

#' The names of the variables, made up where the data had none
#'
#' @param fit A `"ppads_clime"`.
#' @noRd
variable_names <- function(fit) {
  given <- names(fit$scale)
  if (is.null(given)) sprintf("V%d", seq_along(fit$scale)) else given
}
