# The figures of the vignettes. They need report.R.

# nolint start: object_usage_linter. The vignettes source both files.

colours <- c(ours = "#0072B2", paper = "#A04000", guide = "grey45")

# The mean size of a coefficient of the dense design: an eighth are nonzero, and
# each of those is 1 + |N(0, 1)|. It is the AE of estimating all zeros.
ae_of_zeros <- (1 + sqrt(2 / pi)) / 8

# Figures 1 and 2: AE and time against the number of blocks, a column of panels
# for each method. Each of our points is one row of the results. The two sides'
# seconds cannot be compared, so each is divided by its own time for one block.
plot_blocks <- function(name) {
  methods <- c("tadmm", "pppa", "ipppa")
  results <- with_relative_time(rows_with(read_results(name), method = methods))
  printed <- utils::type.convert(read_printed(name), as.is = TRUE)
  printed <- with_relative_time(printed)
  old <- graphics::par(
    mfrow = c(2, 3), mar = c(4, 4.5, 2, 0.5), oma = c(2, 0, 0, 0), las = 1,
    cex = 0.8
  )
  on.exit(graphics::par(old))
  for (measure in c("ae", "relative_time")) {
    limits <- range(printed[[measure]], results[[measure]], na.rm = TRUE)
    for (method in methods) {
      theirs <- rows_with(printed, method = method)
      block_panel(measure, limits, theirs, rows_with(results, method = method))
    }
  }
  none <- rep(0, 4)
  graphics::par(fig = c(0, 1, 0, 1), oma = none, mar = none, new = TRUE)
  graphics::plot.new()
  graphics::legend("bottom", c("this package", "the paper", "AE of all zeros"),
    col = colours, pch = c(16, 2, NA), lty = c(0, 2, 1),
    horiz = TRUE, bty = "n", text.width = 0.18
  )
}

# IPPPA with one block is PPPA, so our results have one row for both.
with_relative_time <- function(rows) {
  single <- rows_with(rows, blocks = 1)
  base <- match(rows$method, single$method)
  base[is.na(base) & rows$method == "ipppa"] <- match("pppa", single$method)
  rows$relative_time <- rows$seconds / single$seconds[base]
  rows
}

block_panel <- function(measure, limits, theirs, ours) {
  is_ae <- measure == "ae"
  plot(theirs$blocks, theirs[[measure]],
    type = "o", col = colours[["paper"]], pch = 2, lty = 2, xaxt = "n",
    ylim = c(0, limits[2L]), xlab = "Blocks, K",
    ylab = if (is_ae) "AE" else "Time / time at K = 1",
    main = if (is_ae) toupper(theirs$method[1L])
  )
  graphics::axis(1, theirs$blocks)
  if (is_ae) graphics::abline(h = ae_of_zeros, col = colours[["guide"]])
  graphics::points(ours$blocks, ours[[measure]],
    pch = 16, col = colours[["ours"]]
  )
}

# The distance from the optimum, and the step that Theorems 2 and 3 bound.
plot_convergence <- function(results) {
  shades <- c(
    ppa = "#0072B2", ipppa = "#0072B2", tadmm = "#A04000", restarted = "#007A5A"
  )
  runs <- unique(results[c("method", "blocks")])
  runs$col <- shades[runs$method]
  runs$lty <- ifelse(runs$blocks > 1, 2, 1)
  old <- graphics::par(
    mfrow = c(1, 2), mar = c(4, 4.5, 2, 1.5), mgp = c(3, 0.5, 0), tcl = -0.3,
    las = 1, cex = 0.8
  )
  on.exit(graphics::par(old))
  panel <- function(measure, title, label) {
    plot(range(results$iterations), c(1e-8, 2),
      type = "n", log = "xy", yaxt = "n", main = title,
      xlab = "Iterations, T", ylab = label
    )
    powers <- seq(0, -8, by = -2)
    graphics::axis(2, 10^powers, c(1, paste0("1e", powers[-1L])))
    for (at in seq_len(nrow(runs))) {
      run <- runs[at, ]
      rows <- rows_with(results, method = run$method, blocks = run$blocks)
      graphics::lines(rows$iterations, rows[[measure]],
        col = run$col, lty = run$lty, lwd = 1.5
      )
    }
  }
  panel("distance", "Distance from the optimum", "Relative distance")
  labels <- paste0(
    method_labels[runs$method],
    ifelse(runs$blocks > 1, paste(", K =", runs$blocks), "")
  )
  graphics::legend("bottomleft", labels,
    col = runs$col, lty = runs$lty, lwd = 1.5, bty = "n", cex = 0.85
  )
  panel("step", "Size of a step", "Relative step")
  counts <- unique(results$iterations)
  graphics::lines(counts, 1 / sqrt(counts + 1), col = colours[["guide"]])
  graphics::text(300, 0.25, "proved bound", col = colours[["guide"]])
}

# The most nonzeros per row that l1 minimisation recovers, without noise, from
# independent Gaussian columns with n / p = `shape` (Donoho and Tanner, 2009).
recovery_threshold <- function(shape) {
  share <- function(z) {
    tail <- (1 + z^2) * stats::pnorm(-z) - z * stats::dnorm(z)
    (1 - 2 * tail / shape) / (1 + z^2 - 2 * tail)
  }
  stats::optimize(share, c(0.1, 5), maximum = TRUE)$objective
}

# What the exact solution recovers as the dense design gains nonzeros.
plot_recovery <- function(results) {
  nonzeros <- results$runs * results$p / 80
  density <- nonzeros / results$n
  guides <- c(
    "limit" = recovery_threshold(results$n[1L] / results$p[1L]),
    "paper's design" = 320 / 720
  )
  panels <- list(
    "True variables missed (%)" = 100 * results$fn / nonzeros,
    "AE, relative to all zeros" = results$ae / (ae_of_zeros * results$runs / 10)
  )
  old <- graphics::par(
    mfrow = c(1, 2), mar = c(4, 4.5, 2, 1), las = 1, cex = 0.8
  )
  on.exit(graphics::par(old))
  for (label in names(panels)) {
    plot(density, panels[[label]],
      type = "o", pch = 16, col = colours[["ours"]],
      ylim = c(0, max(panels[[label]])),
      xlab = "True variables per row of X", ylab = label
    )
    shades <- colours[c("guide", "paper")]
    graphics::abline(v = guides, lty = 3:2, col = shades)
    graphics::mtext(names(guides), at = guides, col = shades, cex = 0.8)
  }
}

# The test errors along the exact paths of the leukemia data.
plot_path_errors <- function(results) {
  labels <- c(l1 = "l1", scad = "SCAD", mcp = "MCP", logistic = "Logistic, l1")
  old <- graphics::par(
    mfrow = c(2, 2), mar = c(4, 4, 2, 1.5), las = 1, cex = 0.8
  )
  on.exit(graphics::par(old))
  for (model in names(labels)) {
    rows <- rows_with(results, model = model)
    # A log scale has no place for 0, so the last step is drawn to the edge.
    shares <- pmax(rows$lambda / rows$lambda[1L], 1e-5)
    plot(shares, rows$test_error,
      type = "s", log = "x", xlim = rev(range(shares)), xaxt = "n",
      ylim = c(0, max(results$test_error)), col = colours[["ours"]],
      main = labels[[model]], ylab = "Test errors, of 34",
      xlab = expression(lambda / lambda[max])
    )
    graphics::axis(1, 10^(0:-5), c(1, 0.1, 0.01, 0.001, "1e-4", "1e-5"))
    graphics::abline(h = 0, lty = 2, col = colours[["paper"]])
  }
}

# nolint end
