# Draws the summary of a study. design-figure.R decides what goes where.

#' @rdname summary.rstream_study
#' @export
plot.rstream_study <- function(x, which = c("means", "differences"), ...) {
  for (name in which) check_choice(name, "which", c("means", "differences"))
  figure <- new_figure(summary(x, ...), which)
  old <- graphics::par(c("mfrow", "cex", "mar", "oma", "xpd"))
  on.exit(graphics::par(old))

  page <- lay_out_page(figure)
  panels_on_page <- page$down * page$across
  note_pages(length(figure$panels), panels_on_page, "Use a larger device, `which`, or fewer results.")
  graphics::par(mfrow = c(page$down, page$across))
  graphics::par(cex = text_size, omi = c(0, page$caption_width, page$legend_height, 0), mai = panel_margins)
  for (i in seq_along(figure$panels)) {
    plot_panel(figure$panels[[i]], figure)
    if ((i - 1L) %% page$across == 0L) plot_captions(figure$captions, page$caption_size)
    if ((i - 1L) %% panels_on_page == 0L && length(figure$methods) > 0L) plot_legend(figure, page)
  }
  invisible(x)
}

# The colours are those of Okabe and Ito, which most readers can tell apart. The symbols also serve in grey print.
method_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
method_symbols <- c(19L, 17L, 15L, 18L, 1L, 2L, 0L, 5L)

# Draws one of a figure's panels. Each setting has a band, with the first at the top, and in it each method has a line.
plot_panel <- function(panel, figure) {
  settings <- length(figure$captions)
  methods <- max(1L, length(figure$methods))
  offsets <- (seq_len(methods) - (methods + 1) / 2) / (methods + 1)
  heights <- settings + 1L - panel$setting - offsets[panel$method]

  covered <- c(panel$estimate, panel$lower, panel$upper, panel$zero)
  # An axis needs at least one finite value.
  if (!any(is.finite(covered))) covered <- 0
  plot(
    range(covered, finite = TRUE), c(0.5, settings + 0.5),
    type = "n", axes = FALSE, ann = FALSE, yaxs = "i"
  )
  limits <- graphics::par("usr")
  shaded <- settings + 1L - 2L * seq_len(settings %/% 2L)
  if (settings > 1L) graphics::rect(limits[1L], shaded - 0.5, limits[2L], shaded + 0.5, col = "grey95", border = NA)
  graphics::abline(v = panel$zero, col = "grey60")

  # Symbols shrink until they fit on their lines.
  line_height <- graphics::par("pin")[2L] / (settings * (methods + (methods > 1L)))
  symbol_size <- min(1, max(0.3, line_height / 0.08))
  colours <- method_colours[panel$method]
  graphics::segments(panel$lower, heights, panel$upper, col = colours, lwd = 1.5)
  graphics::points(panel$estimate, heights, pch = method_symbols[panel$method], cex = symbol_size, col = colours)
  plot_frame(panel)
}

# Draws the box, the axis and the titles of the current panel.
plot_frame <- function(panel) {
  graphics::box(col = "grey40")
  plot_axis()

  width <- graphics::par("fin")[1L] - panel_margins[4L]
  size_to_fit <- function(text, font) min(1, width / graphics::strwidth(text, "inches", font = font))
  graphics::title(panel$title, line = 0.4, cex.main = size_to_fit(panel$title, 2L))
  axis <- if (size_to_fit(panel$axis, 1L) < 1) sub(" from ", " from\n", panel$axis, fixed = TRUE) else panel$axis
  # Unlike the other functions, mtext() does not scale its text by the device's `cex`.
  graphics::mtext(axis, side = 1L, line = 0.6, padj = 1, cex = size_to_fit(axis, 1L) * text_size)
}

# Draws the horizontal axis. A label at its end is moved inwards if it would reach into the next panel.
plot_axis <- function() {
  ticks <- graphics::axTicks(1L)
  labels <- format(ticks, scientific = 6L, trim = TRUE)
  reach <- (graphics::strwidth(labels) + graphics::strwidth("0")) / 2
  edges <- graphics::grconvertX(0:1, "nfc")
  places <- pmin(pmax(ticks, edges[1L] + reach), edges[2L] - reach)
  graphics::axis(1L, ticks, labels = FALSE, tcl = -0.3, col = "grey40")
  graphics::axis(1L, places, labels, tick = FALSE, mgp = c(2, 0.3, 0))
}

# Writes the captions to the left of the current panel. axis() would leave some out.
plot_captions <- function(captions, size) {
  old <- graphics::par(xpd = NA)
  on.exit(graphics::par(old))
  graphics::mtext(captions, side = 2L, line = 0.4, at = rev(seq_along(captions)), las = 1L, cex = size * text_size)
}

# Draws the legend at the top of the page.
plot_legend <- function(figure, page) {
  shown <- seq_along(figure$methods)
  # legend() fills its columns first, and these are to be read row by row.
  shown <- shown[order((shown - 1L) %% page$legend_columns)]
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "ndc"), figure$methods[shown],
    col = method_colours[shown], pch = method_symbols[shown], ncol = page$legend_columns,
    xjust = 0.5, bty = "n", xpd = NA
  )
}
