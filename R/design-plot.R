#' @rdname summary.rstream_study
#' @export
plot.rstream_study <- function(x, which = c("means", "differences"), ...) {
  for (name in which) check_choice(name, "which", c("means", "differences"))
  panels <- plot_panels(summary(x, ...), which)
  if (length(panels) == 0L) abort("The study has no numeric results to plot.")
  old <- graphics::par(c("mfrow", "cex", "mar"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = panel_grid(panels), cex = 0.9)
  for (panel in panels) plot_intervals(panel)
  invisible(x)
}

# The margins of a panel take up this many inches of its height: 0.6 below and 0.3 above.
panel_margins <- 0.9

# A stratum should get at least this many inches of a panel's height, which is about a line of text.
stratum_height <- 0.15

# Returns how many panels a page has from top to bottom, and how many from left to right.
#
# Up to three panels stand above each other, as long as every stratum in them gets the height of a line of text. Two
# stand side by side if the captions would take up less than half of each.
panel_grid <- function(panels) {
  page <- graphics::par("din")
  page_width <- page[1L]
  page_height <- page[2L]
  captions <- lapply(panels, `[[`, "captions")

  caption_width <- max(graphics::strwidth(unlist(captions), "inches", cex = 0.8))
  across <- if (length(panels) > 1L && caption_width < page_width / 4) 2L else 1L

  panel_height <- panel_margins + stratum_height * max(lengths(captions))
  down_that_fit <- page_height %/% panel_height
  down_needed <- ceiling(length(panels) / across)
  down <- max(1L, min(down_that_fit, down_needed, 3L))
  c(down, across)
}

# Returns a panel for each measure in the tables of a `summary` that `which` names.
plot_panels <- function(summary, which) {
  tables <- Filter(function(table) NROW(table) > 0L, unclass(summary)[which])
  split_by_measure <- function(table) split(table, factor(table$measure, unique(table$measure)))
  parts <- unlist(lapply(unname(tables), split_by_measure), recursive = FALSE)
  lapply(unname(parts), new_panel)
}

# Takes the rows that a table of a summary has for one measure, and returns what is needed to draw them:
#   title       the name of the measure,
#   axis        the text under the horizontal axis,
#   zero        0 if a line is to be drawn there, as it is for differences, and else NULL,
#   captions    the text beside each stratum,
#   estimate    the mean or difference of each stratum,
#   half_width  half the width of each estimate's 95% interval.
new_panel <- function(table) {
  # A table has the columns of the strata, then `versus` if it holds differences, then `measure` and the estimate. They
  # are found by position, since a table of means may have a column `difference` or `versus` from the design.
  measure_column <- match("measure", names(table))
  estimate_column <- measure_column + 1L
  is_paired <- names(table)[estimate_column] == "difference"
  last_stratum_column <- if (is_paired) measure_column - 2L else measure_column - 1L
  strata <- table[seq_len(last_stratum_column)]

  # The captions leave out the columns in which all strata agree, unless there is only one stratum.
  if (nrow(strata) != 1L) strata <- Filter(function(column) length(unique(column)) > 1L, strata)
  degrees_of_freedom <- pmax(table$runs - 1, 1)
  list(
    title = table$measure[1L],
    axis = if (is_paired) difference_axis(table$versus) else "Mean",
    zero = if (is_paired) 0,
    captions = describe_strata(strata),
    estimate = table[[estimate_column]],
    half_width = stats::qt(0.975, degrees_of_freedom) * table$se
  )
}

# Returns the text under the axis of a panel of differences. It names the reference if all strata have the same.
difference_axis <- function(versus) {
  references <- unique(versus)
  reference <- if (length(references) == 1L) references else "the reference"
  paste("Difference from", reference)
}

# Draws a panel. Each stratum gets a line, with its caption, its estimate and its interval. The first is at the top.
plot_intervals <- function(panel) {
  heights <- rev(seq_along(panel$estimate))
  cex <- caption_size(panel$captions, length(heights))
  caption_width <- max(graphics::strwidth(panel$captions, "inches", cex = cex))
  graphics::par(mai = c(0.6, caption_width + 0.2, 0.3, 0.2))

  lower <- panel$estimate - panel$half_width
  upper <- panel$estimate + panel$half_width
  covered <- c(panel$estimate, lower, upper, panel$zero)
  # An axis needs at least one finite value.
  if (!any(is.finite(panel$estimate))) covered <- c(covered, 0)
  plot(
    range(covered, finite = TRUE), c(0.5, length(heights) + 0.5),
    type = "n", yaxt = "n", yaxs = "i", ylab = "", xlab = "", mgp = c(2, 0.5, 0)
  )

  # Unlike the other functions, mtext() does not scale its text by the device's `cex`.
  device_cex <- graphics::par("cex")
  graphics::title(panel$title, line = 0.5)
  graphics::mtext(panel$axis, side = 1L, line = 1.7, adj = 1, cex = device_cex)
  graphics::mtext(
    panel$captions,
    side = 2L, line = 0.4, at = heights, las = 1L, cex = cex * device_cex
  )
  graphics::abline(h = heights, col = "grey90")
  graphics::abline(v = panel$zero, col = "grey60")
  graphics::segments(lower, heights, upper, col = "steelblue4", lwd = 2)
  graphics::points(panel$estimate, heights, pch = 19L, cex = cex, col = "steelblue4")
}

# Returns the size of text, as a `cex`, at which the `captions` of `count` strata fit in the current panel. They must
# fit above each other, and within 60% of its width. axis() is not used for them, since it would leave some out or cut
# them off.
caption_size <- function(captions, count) {
  figure <- graphics::par("fin")
  height_for_each <- (figure[2L] - panel_margins) / count
  size_for_height <- height_for_each / graphics::par("csi") * 1.1
  full_width <- max(graphics::strwidth(captions, "inches"), 0.01)
  size_for_width <- 0.6 * figure[1L] / full_width
  min(0.9, size_for_height, size_for_width)
}
