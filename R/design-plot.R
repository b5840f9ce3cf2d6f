#' @rdname summary.rstream_study
#' @export
plot.rstream_study <- function(x, which = c("means", "differences"), ...) {
  for (name in which) check_choice(name, "which", c("means", "differences"))
  panels <- plot_panels(summary(x, ...), which)
  if (length(panels) == 0L) abort("The study has no numeric results to plot.")
  old <- graphics::par(c("mfrow", "cex", "mar"))
  on.exit(graphics::par(old))
  # Panels share a page as long as each row has the height of a line of text, and the labels half of the width.
  size <- graphics::par("din")
  down <- size[2L] %/% (0.9 + 0.15 * max(vapply(panels, function(panel) length(panel$labels), 0)))
  widest <- max(graphics::strwidth(unlist(lapply(panels, `[[`, "labels")), "inches", cex = 0.8))
  across <- if (length(panels) > 1L && widest < size[1L] / 4) 2L else 1L
  graphics::par(mfrow = c(max(1L, min(down, ceiling(length(panels) / across), 3L)), across), cex = 0.9)
  for (panel in panels) plot_intervals(panel)
  invisible(x)
}

# For each measure of the tables `which` of a summary: its `title`, its `axis`, and its rows' `labels`, `estimate` and
# the `half` width of their intervals. `zero` is 0 for differences, and else NULL.
plot_panels <- function(summary, which) {
  tables <- Filter(NROW, unclass(summary)[which])
  tables <- unlist(
    lapply(unname(tables), function(x) split(x, factor(x$measure, unique(x$measure)))), recursive = FALSE
  )
  lapply(unname(tables), function(table) {
    place <- match("measure", names(table))
    paired <- names(table)[place + 1L] == "difference"
    cells <- table[seq_len(place - 1L - paired)]
    versus <- unique(table$versus)
    list(
      title = table$measure[1L], estimate = table[[place + 1L]], zero = if (paired) 0,
      axis = if (paired) paste("Difference from", if (length(versus) == 1L) versus else "the reference") else "Mean",
      labels = cell_labels(Filter(function(column) nrow(cells) == 1L || length(unique(column)) > 1L, cells)),
      half = stats::qt(0.975, pmax(table$runs - 1, 1)) * table$se
    )
  })
}

plot_intervals <- function(panel) {
  rows <- rev(seq_along(panel$estimate))
  figure <- graphics::par("fin")
  # The labels shrink until they fit. axis() would else leave some out, or cut them off.
  width <- max(graphics::strwidth(panel$labels, "inches"), 0.01)
  cex <- min(0.9, (figure[2L] - 0.9) / length(rows) / graphics::par("csi") * 1.1, 0.6 * figure[1L] / width)
  graphics::par(mai = c(0.6, max(graphics::strwidth(panel$labels, "inches", cex = cex)) + 0.2, 0.3, 0.2))
  lower <- panel$estimate - panel$half
  upper <- panel$estimate + panel$half
  limits <- c(panel$estimate, lower, upper, panel$zero, if (!any(is.finite(panel$estimate))) 0)
  plot(
    range(limits, finite = TRUE), c(0.5, length(rows) + 0.5),
    type = "n", yaxt = "n", yaxs = "i", ylab = "", xlab = "", mgp = c(2, 0.5, 0)
  )
  graphics::title(panel$title, line = 0.5)
  graphics::mtext(panel$axis, 1L, 1.7, adj = 1, cex = graphics::par("cex"))
  graphics::mtext(panel$labels, 2L, 0.4, at = rows, las = 1L, cex = cex * graphics::par("cex"))
  graphics::abline(h = rows, col = "grey90")
  graphics::abline(v = panel$zero, col = "grey60")
  graphics::segments(lower, rows, upper, col = "steelblue4", lwd = 2)
  graphics::points(panel$estimate, rows, pch = 19L, cex = cex, col = "steelblue4")
}
