# Placing the nodes of a graph, without random numbers or another package.

#' Positions in the unit square, with each component in a cell of its own
#'
#' @param from,to Integer vectors: the ends of each edge.
#' @param count A count of nodes, each of which has an edge.
#' @return A matrix with a row for each node and two columns.
#' @noRd
graph_layout <- function(from, to, count) {
  at <- matrix(0, count, 2L)
  if (count == 0L) {
    return(at)
  }
  neighbours <- unname(split(c(to, from), c(from, to)))
  parts <- graph_components(neighbours)
  parts <- parts[order(-lengths(parts))]
  # Cells have an area in proportion to their nodes, and fill rows from the top.
  sides <- sqrt(lengths(parts))
  width <- max(sides[1L], 1.1 * sqrt(count))
  corner <- c(0, 0)
  height <- sides[1L]
  for (k in seq_along(parts)) {
    if (corner[1L] + sides[k] > width) {
      corner <- c(0, corner[2L] + height)
      height <- sides[k]
    }
    own <- unit_range(component_layout(neighbours, parts[[k]]))
    at[parts[[k]], ] <- t(corner + 0.35 + t(own) * (sides[k] - 0.7))
    corner[1L] <- corner[1L] + sides[k]
  }
  unit_range(cbind(at[, 1L], -at[, 2L]))
}

#' Stretch each column to the range 0 to 1; a constant one goes to the middle
#'
#' @param at A double matrix of at least two rows.
#' @noRd
unit_range <- function(at) {
  apply(at, 2L, function(values) {
    width <- diff(range(values))
    if (width > 1e-6) (values - min(values)) / width else 0 * values + 0.5
  })
}

#' The number of edges from one node to every other, or `NA`
#'
#' @param neighbours A list with an integer vector for each node.
#' @param start A position in it.
#' @noRd
graph_distances <- function(neighbours, start) {
  distance <- rep(NA_real_, length(neighbours))
  front <- start
  step <- 0
  while (length(front)) {
    distance[front] <- step
    front <- unique(unlist(neighbours[front]))
    front <- front[is.na(distance[front])]
    step <- step + 1
  }
  distance
}

#' A list with the nodes of each component
#'
#' @inheritParams graph_distances
#' @noRd
graph_components <- function(neighbours) {
  part <- rep(NA_integer_, length(neighbours))
  for (node in seq_along(part)) {
    if (is.na(part[node])) {
      part[!is.na(graph_distances(neighbours, node))] <- node
    }
  }
  unname(split(seq_along(part), part))
}

#' Positions whose distances follow those in the graph
#'
#' Classical scaling against a few far-apart nodes (Brandes and Pich, 2007)
#' gives the start, and stress majorisation (Gansner, Koren and North, 2004)
#' refines it where its quadratic cost allows.
#'
#' @inheritParams graph_distances
#' @param nodes An integer vector: the nodes of one component.
#' @noRd
component_layout <- function(neighbours, nodes) {
  count <- length(nodes)
  refined <- count <= 600L
  anchors <- nodes
  if (!refined) anchors <- nodes[round(seq(1L, count, length.out = 50L))]
  # Shortening the long distances bends a chain, which then fills its cell.
  wanted <- vapply(anchors, FUN.VALUE = numeric(count), function(anchor) {
    graph_distances(neighbours, anchor)[nodes]^0.8
  })
  squares <- scale(wanted^2, scale = FALSE)
  at <- svd(squares - rowMeans(squares), nu = 2L, nv = 0L)$u
  # Nodes with the same neighbours would otherwise never part.
  angle <- 2.4 * seq_len(count)
  at <- max(wanted) * (unit_range(at) + 0.01 * cbind(cos(angle), sin(angle)))
  if (refined) majorised(at, wanted) else at
}

#' @param at A double matrix of positions.
#' @param wanted A symmetric double matrix of distances.
#' @noRd
majorised <- function(at, wanted) {
  laplacian <- function(weights) {
    weights[!is.finite(weights)] <- 0
    diag(rowSums(weights)) - weights
  }
  # The added constant fixes the centre, which the distances leave free.
  inverse <- solve(laplacian(1 / wanted^2) + 1 / nrow(at))
  for (round in seq_len(60L)) {
    pull <- laplacian(1 / (wanted * as.matrix(stats::dist(at))))
    at <- inverse %*% (pull %*% at)
  }
  at
}

#' For each node, the side on which its name covers the fewest others
#'
#' @param at A double matrix of positions in the open plot.
#' @param labels A character vector.
#' @param size A number: their `cex`.
#' @return An integer vector for the `pos` of `text()`.
#' @noRd
label_sides <- function(at, labels, size) {
  count <- length(labels)
  mark <- 0.4 * graphics::par("csi") * graphics::xyinch()
  half <- cbind(
    graphics::strwidth(labels, cex = size), graphics::strheight("M", cex = size)
  ) / 2
  # The boxes that are taken: first the nodes, and then each name once placed.
  centres <- rbind(at, at)
  halves <- rbind(matrix(mark / 2, count, 2L, byrow = TRUE), 0 * half)
  directions <- rbind(c(0, -1), c(-1, 0), c(0, 1), c(1, 0))
  preferred <- c(3L, 4L, 1L, 2L)
  sides <- integer(count)
  for (node in rep(seq_len(count), 2L)) {
    halves[count + node, ] <- 0
    places <- at[node, ] + t(directions) * (mark + half[node, ])
    covered <- apply(places[, preferred], 2L, function(place) {
      reach <- t(halves) + half[node, ] - abs(t(centres) - place)
      shared <- pmax(pmin(reach, 2 * t(halves)), 0)
      sum(shared[1L, ] * shared[2L, ])
    })
    sides[node] <- preferred[which.min(covered)]
    centres[count + node, ] <- places[, sides[node]]
    halves[count + node, ] <- half[node, ]
  }
  sides
}
