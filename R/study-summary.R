#' Means and paired differences of a study
#'
#' `summary()` gives the mean of each numeric or logical result in each scenario, with its Monte Carlo standard
#' error. `plot()` shows them with 95% intervals. For bias, coverage and the like, give the study's data frame
#' to the package rsimsum.
#'
#' Scenarios that differ only in `common` columns are also compared, replication by replication, with the
#' first of them. Missing values are left out, so look at `failures` and `runs`: if runs fail for a reason,
#' the means of the rest may be biased.
#'
#' @param object,x A result of [rstream.study()], or some of its rows.
#' @param by The names of results that tell the rows of one run apart. By default, if a run has several rows,
#'   all strings and factors. Rows that remain alike are averaged within their run.
#' @param common The columns in which paired scenarios differ. By default, those that the study was given.
#' @param design The columns that tell scenarios apart. By default, those of the study's design. Give them where
#'   several studies have been bound together.
#' @param which `"means"`, `"differences"` or both.
#' @param ... For `plot()`, arguments of `summary()`.
#' @return `summary()` gives a list of two data frames, with a row for each scenario and `measure`. `means` has
#'   the `mean`, its `se`, the `runs` that gave a value, and the scenario's `failures`. `differences` has the
#'   scenario that is subtracted as `versus`, the `difference`, its `se`, and the `runs` that gave both values. It is
#'   `NULL` if no column is common.
#' @examples
#' design <- expand.grid(n = c(10, 100), estimator = c("mean", "median"))
#' model <- function(n, estimator) c(squared = match.fun(estimator)(rnorm(n))^2)
#' results <- rstream.study(design, model, replications = 200, seed = 123, common = "estimator")
#' summary(results)$differences
#' plot(results)
#' @export
summary.rstream_study <- function(object, by = NULL, common = attr(object, "common"), design = NULL, ...) {
  if (!all(own_columns[1:2] %in% names(object))) {
    return(NextMethod())
  }
  force(common)
  most <- if (is.null(design)) attr(object, "rows", exact = TRUE)
  design <- design %||% attr(object, "design") %||% abort("`design` must name the columns of the design.")
  data <- as.data.frame(object)
  check_has(data, design, "design")
  scenario <- row_groups(data[design])
  run <- row_groups(data.frame(scenario, data$replication))
  if (any(tabulate(run) > most)) {
    abort("Some runs have more rows than the study gave them. Name all that tells scenarios apart in `design`.")
  }
  results <- data[setdiff(names(data), c(design, own_columns))]
  by <- by %||% names(Filter(function(x) anyDuplicated(run) && (is.character(x) || is.factor(x)), results))
  check_has(results, by, "by")
  check_has(data[design], common, "common")
  measures <- Filter(function(x) is.numeric(x) || is.logical(x), results[setdiff(names(results), by)])

  failed <- !is.na(data$error)
  # A failed run has no `by`, and needs a row only if its scenario has no other.
  shown <- !failed | !scenario %in% scenario[!failed]
  runs <- run_means(data[shown, c(design, by), drop = FALSE], data$replication[shown], measures[shown, , drop = FALSE])
  failures <- tabulate(scenario[failed], max(0L, scenario))[scenario[shown][runs$first]]
  means <- measure_table(runs$cells, runs$values, runs$cell, "mean", list(failures = failures))
  differences <- if (length(common) > 0L) paired_differences(runs, common)
  structure(list(means = means, differences = differences), class = "summary.rstream_study")
}

check_has <- function(data, columns, name) {
  lacking <- setdiff(columns, names(data))
  if (length(lacking) > 0L) abort("`", name, "` needs the column ", quoted(lacking[1L]), ", which is not there.")
}

# Numbers the distinct rows of a data frame, in the order of their first appearance.
row_groups <- function(data) {
  number <- function(x) match(x, unique(x))
  level <- function(x) if (is.double(x)) number(value_texts(unique(x)))[number(x)] else number(x)
  Reduce(function(groups, x) number(groups + (level(x) - 1) * nrow(data)), data, rep(1L, nrow(data)))
}

# The distinct `labels` as `cells`, with the row that is each one's `first`; and for each cell and
# replication, that `cell` and `replication` and the mean `values` of its rows.
run_means <- function(labels, replication, measures) {
  cell <- row_groups(labels)
  run <- row_groups(data.frame(cell, replication))
  values <- matrix(as.double(unlist(measures, use.names = FALSE)), length(run), length(measures))
  values <- rowsum(values, run, na.rm = TRUE) / rowsum(1 * !is.na(values), run)
  colnames(values) <- names(measures)
  list(
    cells = labels[!duplicated(cell), , drop = FALSE], first = which(!duplicated(cell)),
    cell = cell[!duplicated(run)], replication = replication[!duplicated(run)], values = values
  )
}

# A row for each of `cells` and each column of `values`, whose rows belong to the cells in `cell`. `more` are
# further columns, with an element for each cell.
measure_table <- function(cells, values, cell, name, more = list()) {
  if (ncol(values) == 0L) values <- matrix(rep(NA_real_, nrow(values)), ncol = 1L, dimnames = list(NULL, NA))
  runs <- rowsum(1L * !is.na(values), cell)
  means <- rowsum(values, cell, na.rm = TRUE) / runs
  squares <- rowsum((values - means[cell, , drop = FALSE])^2, cell, na.rm = TRUE)
  se <- ifelse(runs > 1L & is.finite(means), sqrt(squares / pmax(runs - 1, 1) / runs), NA_real_)
  each <- rep(seq_len(nrow(cells)), ncol(values))
  figures <- list(measure = rep(colnames(values), each = nrow(cells)), c(means), se = c(se), runs = c(runs))
  names(figures)[2L] <- name
  figures <- c(figures, lapply(more, `[`, each))
  # The figures keep their names, and a column of the design that has one of them gives way.
  names(cells) <- make.unique(c(names(figures), names(cells)))[-seq_along(figures)]
  list2DF(c(lapply(cells, `[`, each), figures))
}

paired_differences <- function(runs, common) {
  family <- row_groups(runs$cells[setdiff(names(runs$cells), common)])
  reference <- match(family, family)
  pair <- function(cell) cell + as.double(length(family)) * match(runs$replication, runs$replication)
  other <- match(pair(reference[runs$cell]), pair(runs$cell))
  compared <- which(reference != seq_along(reference))
  kept <- runs$cell %in% compared
  values <- runs$values[kept, , drop = FALSE] - runs$values[other[kept], , drop = FALSE]
  cells <- runs$cells[compared, , drop = FALSE]
  names(cells) <- make.unique(c("versus", names(cells)))[-1L]
  cells$versus <- cell_labels(runs$cells[reference[compared], common, drop = FALSE])
  measure_table(cells, values, match(runs$cell[kept], compared), "difference")
}

cell_labels <- function(cells) {
  if (length(cells) == 0L) {
    return(character(nrow(cells)))
  }
  do.call(paste, c(unname(Map(paste, names(cells), "=", cells, MoreArgs = list(recycle0 = TRUE))), sep = ", "))
}

#' @rdname summary.rstream_study
#' @export
print.summary.rstream_study <- function(x, ...) {
  cat("Means, with Monte Carlo standard errors:\n")
  print(x$means, digits = 4L, row.names = FALSE)
  if (NROW(x$differences) > 0L) {
    cat("\nPaired differences:\n")
    print(x$differences, digits = 4L, row.names = FALSE)
  }
  invisible(x)
}

#' @rdname summary.rstream_study
#' @export
plot.rstream_study <- function(x, which = c("means", "differences"), ...) {
  for (name in which) check_choice(name, "which", c("means", "differences"))
  tables <- Filter(NROW, unclass(summary(x, ...))[which])
  by_measure <- function(table) split(table, factor(table$measure, unique(table$measure)))
  panels <- unlist(lapply(unname(tables), by_measure), recursive = FALSE)
  if (length(panels) == 0L) abort("The study has no numeric results to plot.")
  old <- graphics::par(mfrow = grDevices::n2mfrow(min(length(panels), 4L)), mar = graphics::par("mar"))
  on.exit(graphics::par(old))
  for (panel in panels) plot_intervals(panel)
  invisible(x)
}

plot_intervals <- function(table) {
  place <- match("measure", names(table))
  estimate <- table[[place + 1L]]
  paired <- names(table)[place + 1L] == "difference"
  cells <- table[seq_len(place - 1L - paired)]
  labels <- cell_labels(Filter(function(column) nrow(cells) == 1L || length(unique(column)) > 1L, cells))
  half <- stats::qt(0.975, pmax(table$runs - 1, 1)) * table$se
  width <- max(graphics::strwidth(labels, "inches", cex = 0.85)) + 0.3
  graphics::par(mai = c(0.7, min(width, graphics::par("fin")[1L] * 0.6), 0.4, 0.2) * c(graphics::par("cex"), 1, 1, 1))
  rows <- rev(seq_along(estimate))
  limits <- c(estimate, estimate - half, estimate + half, if (paired || !any(is.finite(estimate))) 0)
  plot(
    range(limits, finite = TRUE), c(0.5, length(rows) + 0.5),
    type = "n", yaxt = "n", ylab = "", main = table$measure[1L], mgp = c(2, 0.7, 0),
    xlab = if (paired) paste("Difference from", toString(unique(table$versus))) else "Mean"
  )
  graphics::axis(2L, rows, labels, las = 1L, tick = FALSE, cex.axis = 0.85, line = -0.5)
  graphics::abline(h = rows, v = if (paired) 0, col = "grey85")
  graphics::segments(estimate - half, rows, estimate + half, col = "steelblue4", lwd = 2)
  graphics::points(estimate, rows, pch = 19L, col = "steelblue4")
}
