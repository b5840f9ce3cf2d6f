# Arranges the summary of a study as a figure, for design-plot.R.
#
# A figure has a *panel* for each measure. One column of the strata may be its *methods*, which get colours. The other
# columns make its *settings*, which all panels list from top to bottom, under the same captions.

# Returns the figure for the tables of a `summary` that `which` names. It has the `captions` of its settings, the names
# of its `methods` if it has any, and its `panels`, as from table_panels().
new_figure <- function(summary, which) {
  estimates <- attr(summary, "estimates")
  tables <- Filter(function(table) NROW(table) > 0L && !anyNA(table$measure), estimates[unique(which)])
  if (length(tables) == 0L) {
    if ("means" %in% which) abort("The study has no numeric results to plot.")
    abort("The study has no paired differences to plot. Name what to compare in `common` or `versus`.")
  }
  columns <- setdiff(names(estimates$means), estimate_columns)
  # The colours go by the means, so that a method has the same one in every plot of a study.
  all_strata <- estimates$means[columns]
  method <- find_method_column(all_strata, attr(summary, "compared"))
  methods <- unique(describe_strata(all_strata[method]))
  setting_columns <- setdiff(columns, columns_following(all_strata, method))

  strata <- do.call(rbind, unname(lapply(tables, `[`, columns)))
  count <- sum(vapply(tables, nrow, 0L))
  settings <- strata[setting_columns]
  setting <- row_groups(settings, count)
  # The captions leave out the columns in which all settings agree, unless there is only one.
  if (max(setting) > 1L) settings <- Filter(varies, settings)
  places <- list(setting = setting, method = rep_len(match(describe_strata(strata[method]), methods), count))

  rows_by_table <- split(seq_len(count), rep(seq_along(tables), vapply(tables, nrow, 0L)))
  panels_of <- function(table, rows) table_panels(table, pick_rows(places, rows))
  list(
    captions = rep_len(describe_strata(settings[!duplicated(setting), , drop = FALSE]), max(setting)),
    methods = if (!is.null(method)) methods,
    panels = unlist(Map(panels_of, unname(tables), rows_by_table), recursive = FALSE)
  )
}

varies <- function(column) {
  length(unique(column)) > 1L
}

# Returns the name of the column of `strata` whose values are to stand side by side in colour, or NULL.
#
# The columns that the summary has `compared` are tried first, and then any others that hold text. Text is preferred,
# so with `common = c("n", "method")` it is the method. The column must have no more values than there are colours, and
# there must be several settings, some of which have more than one of those values.
find_method_column <- function(strata, compared) {
  compared <- intersect(compared, names(strata))
  texts <- names(Filter(is_text_column, strata))
  suits <- function(name) {
    others <- setdiff(names(strata), columns_following(strata, name))
    settings <- max(row_groups(strata[others], nrow(strata)))
    combinations <- max(row_groups(strata[c(others, name)], nrow(strata)))
    length(unique(strata[[name]])) <= length(method_colours) && settings > 1L && combinations > settings
  }
  Find(suits, unique(c(intersect(compared, texts), compared, texts)))
}

# Returns the names of the columns of `strata` whose values follow from those of the column `name`, such as that itself
# and a method's description. Returns none if `name` is NULL.
columns_following <- function(strata, name) {
  if (is.null(name)) {
    return(character())
  }
  count_values <- function(columns) max(row_groups(strata[columns], nrow(strata)))
  Filter(function(other) count_values(c(name, other)) == count_values(name), names(strata))
}

# Returns a panel for each measure in a table of estimates. `places` has the `setting` and `method` of each row.
#
# A panel has those two, and the `estimate`, `lower` and `upper` of its rows. It also has its `title`, the text under
# its `axis`, and `zero`, which is 0 if a line is to be drawn there.
table_panels <- function(table, places) {
  versus <- table[["versus"]]
  figures <- c(places, table[c("estimate", "lower", "upper")])
  lapply(unique(table$measure), function(measure) {
    c(
      pick_rows(figures, table$measure == measure),
      list(title = measure, axis = axis_text(versus), zero = if (!is.null(versus)) 0)
    )
  })
}

# Returns the text under the axis of a panel whose rows have the references `versus`, which is NULL for means. It names
# what those have in common, so "n = 10, method = ols" and "n = 40, method = ols" give "method = ols".
axis_text <- function(versus) {
  if (is.null(versus)) {
    return("Mean")
  }
  references <- unique(versus)
  shared <- Reduce(intersect, strsplit(references, ", (?=[^,=]+ = )", perl = TRUE))
  paste("Difference from", if (length(shared) > 0L) toString(shared) else "the reference")
}

# The size of text, as a `cex`, and the margins of a panel in inches: below, left, above and right.
text_size <- 0.85
panel_margins <- c(0.62, 0.08, 0.27, 0.12)

# Returns how a `figure` goes on a page of the current device:
#   down, across                   how many panels stand above and beside each other,
#   caption_width, caption_size    the inches that are left for the captions, and their size beside `text_size`,
#   legend_height, legend_columns  the inches that are left for the legend, and how many methods it has in a row.
lay_out_page <- function(figure) {
  device <- graphics::par("din")
  text_width <- function(texts) max(0, graphics::strwidth(texts, "inches", cex = text_size / graphics::par("cex")))
  text_height <- graphics::par("cin")[2L] * text_size

  methods <- length(figure$methods)
  entry_width <- text_width(figure$methods) + 2 * text_height
  legend_rows <- ceiling(methods / max(1, device[1L] %/% entry_width))
  legend_height <- if (methods > 0L) (legend_rows + 0.5) * text_height else 0

  full_width <- text_width(figure$captions)
  room <- device - c(min(full_width, 0.4 * device[1L]), legend_height)
  settings <- length(figure$captions)
  grid <- panel_grid(length(figure$panels), room, settings * max(0.11, 0.035 * (methods + 1)))

  setting_height <- (room[2L] / grid$down - sum(panel_margins[c(1L, 3L)])) / settings
  caption_size <- min(1, 0.4 * device[1L] / full_width, 1.2 * setting_height / text_height)
  c(grid, list(
    caption_width = full_width * caption_size + 0.1,
    caption_size = caption_size,
    legend_height = legend_height,
    legend_columns = ceiling(methods / max(1, legend_rows))
  ))
}

# Returns how many of `count` panels stand `down` and `across` in a `room` of some inches, which is its width and its
# height. The lines of a panel need at least the height `lines`.
#
# If all fit on one page, the grid is the one that squeezes them least, both ways.
panel_grid <- function(count, room, lines) {
  least <- c(1.2, lines + sum(panel_margins[c(1L, 3L)]))
  most_across <- min(count, max(1, room[1L] %/% least[1L]))
  most_down <- max(1, room[2L] %/% least[2L])
  across <- seq_len(most_across)
  down <- ceiling(count / across)
  if (min(down) > most_down) {
    return(list(down = most_down, across = most_across))
  }
  ease <- pmin(room[1L] / across / least[1L], room[2L] / down / least[2L])
  best <- which.max(replace(ease, down > most_down, 0))
  list(down = down[best], across = across[best])
}
