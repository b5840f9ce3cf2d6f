#' Means and paired differences of a study
#'
#' `summary()` gives the mean of each result in each scenario, with its Monte Carlo standard error. `plot()` shows the
#' means with 95% intervals.
#'
#' Power, bias, mean squared error and coverage are all means of something that can be computed for one run. Return that
#' from your model, or add it afterwards with [transform()], as the example does.
#'
#' Missing values are left out of a mean, so look at the columns `failures` and `runs`. If runs fail for a reason, the
#' means of the rest may be biased.
#'
#' @section Paired differences:
#' Scenarios that differ only in `common` columns had the same random numbers. They are therefore also compared
#' replication by replication, with the one that comes first in the design, or with the one that you name in `versus`.
#' If a run returns a row for each of several methods, those rows can be compared too: name the column that labels them
#' in `common` or `versus`.
#'
#' @section Which results have a mean:
#' Numbers, logicals and time differences have means, the last in seconds. So does a list column that holds one such
#' value for each run, or several named ones. For a string that varies from run to run, with at most 20 values, you get
#' the proportion of each value. A message names any result that is left out.
#'
#' @section Working with the results:
#' The data frame remains a study, which `summary()` understands, after `[`, `subset()`, `transform()`, `within()`,
#' `cbind()`, `rbind()`, dplyr's verbs, and `merge()` with the study first. `na.omit()` drops the rows that failed or
#' lack a result.
#'
#' @param object,x A result of [rstream.study()], or some of its rows.
#' @param by This is meant for a `FUN` that returns several rows, such as one for each coefficient. It names the results
#'   that label those rows, such as `"term"`, and each label gets its own mean. By default the labels are found for you:
#'   they are the text columns that repeat in every run of a scenario, or that are needed to tell a run's rows apart.
#'   Rows of one run that have the same labels are averaged first.
#' @param common The columns in which paired scenarios differ. By default, those that the study was given as `common`.
#'   If it was given none, naming them here compares independent runs, with valid but larger standard errors.
#' @param versus The reference of the paired differences, as values of the common columns: `list(method = "ols")`.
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
#' model <- function(n, estimator) {
#'   x <- rnorm(n, mean = 1)
#'   c(estimate = match.fun(estimator)(x), se = sd(x) / sqrt(n))
#' }
#' results <- rstream.study(design, model, replications = 200, seed = 123, common = "estimator")
#'
#' measures <- transform(
#'   results,
#'   bias = estimate - 1, coverage = abs(estimate - 1) < 1.96 * se, estimate = NULL, se = NULL
#' )
#' summary(measures)
#' plot(measures, "means")
#' @order 1
#' @export
summary.rstream_study <- function(object, by = NULL, common = attr(object, "common"), design = NULL, ...,
                                  versus = NULL) {
  if (!"replication" %in% names(object)) {
    return(NextMethod())
  }
  versus <- check_versus(versus)
  chosen <- setdiff(names(versus), attr(attr(object, "design"), "carried"))
  if (missing(common)) common <- union(common, chosen)
  runs <- read_runs(object, by, design)
  check_has(runs$cells[c(runs$keys, runs$by)], common, "common")
  for (name in setdiff(chosen, common)) abort("`versus` names ", quoted(name), ", which is no common column.")
  is_list <- vapply(runs$cells, is.list, NA)
  reference <- if (length(common) > 0L) find_references(object, runs, common, versus)
  runs$cells[is_list] <- lapply(runs$cells[is_list], function(x) vapply(unclass(x), short_text, ""))
  means <- measure_table(runs$cells, runs$values, runs$cell, "mean", list(failures = runs$failures))
  differences <- if (length(common) > 0L) paired_differences(runs, common, reference)
  unpaired <- sum(!reference %in% stats::na.omit(reference[duplicated(reference)]))
  notes <- c(runs$notes, if (unpaired > 0L) paste0("Scenarios that have no other to be paired with: ", unpaired, "."))
  if (length(notes) > 0L) message(paste(notes, collapse = " "))
  structure(list(means = means, differences = differences), class = "summary.rstream_study")
}

check_versus <- function(versus) {
  if (!is.null(versus) && (!is.vector(versus) || !has_distinct_names(versus))) {
    refuse(versus, "versus", "a list of values of the common columns, such as `list(method = \"ols\")`")
  }
  as.list(versus)
}

# How a table shows an element of a list column.
short_text <- function(x) {
  paste(trimws(deparse(x, 500L, control = "niceNames", nlines = 3L)), collapse = " ")
}

# For each cell, the one that is subtracted from it: the design's first among those that differ from it only in `common`
# columns and have the values `versus`. It is NA if there is none.
find_references <- function(object, runs, common, versus) {
  cells <- runs$cells
  design <- attr(object, "design")
  # A label that the others determine, such as a method's description, must not keep cells from being paired.
  count <- function(labels) max(0L, row_groups(c(list(runs$scenario), cells[labels]), nrow(cells)))
  telling <- intersect(runs$by, common)
  for (name in setdiff(runs$by, common)) if (count(c(telling, name)) > count(telling)) telling <- c(telling, name)
  family <- row_groups(cells[setdiff(c(runs$keys, telling), common)], nrow(cells))
  original <- attr(design, "order")
  texts <- function(columns) do.call(paste, c(list(""), unname(lapply(columns, comparable_texts))))
  rank <- match(texts(cells[intersect(names(original), names(cells))]), texts(original))
  # Where values have been renamed, the design no longer tells the order.
  rank <- replace(rep_len(rank, nrow(cells)), family %in% family[is.na(rank)], NA)
  labels <- lapply(runs$by, function(name) match(cells[[name]], attr(design, "labels")[[name]]))
  # Results of version 0.2.0 have only their row names to tell the first order.
  rows <- attr(object, "row.names")
  last_resort <- if (is.numeric(rows)) rows[runs$first] else runs$first
  ordered <- do.call(order, c(list(rank), labels, list(last_resort)))
  for (name in names(versus)) {
    value <- if (is.list(cells[[name]])) versus[name] else versus[[name]]
    ordered <- ordered[comparable_texts(cells[[name]])[ordered] %in% comparable_texts(value)]
    if (length(ordered) == 0L) abort("`versus` matches no scenario: none has that value of ", quoted(name), ".")
  }
  ordered[match(family, family[ordered])]
}

# A row for each of `cells` and each column of `values`, whose rows belong to the cells in `cell`. `more` are
# further columns, with an element for each cell.
measure_table <- function(cells, values, cell, name, more = list()) {
  if (ncol(values) == 0L) values <- matrix(rep(NA_real_, nrow(values)), ncol = 1L, dimnames = list(NULL, NA))
  runs <- rowsum(1L * !is.na(values), cell)
  unit <- unit_for(rowsum(abs(values), cell, na.rm = TRUE))
  values <- values / unit[cell, , drop = FALSE]
  means <- rowsum(values, cell, na.rm = TRUE) / runs
  squares <- rowsum((values - means[cell, , drop = FALSE])^2, cell, na.rm = TRUE)
  se <- ifelse(runs > 1L & is.finite(means), sqrt(squares / pmax(runs - 1, 1) / runs), NA_real_)
  each <- rep(seq_len(nrow(cells)), ncol(values))
  figures <- list(measure = rep(colnames(values), each = nrow(cells)), c(means * unit), se = c(se * unit))
  figures$runs <- c(runs)
  names(figures)[2L] <- name
  figures <- c(figures, lapply(more, `[`, each))
  # The figures keep their names, and a column of the design that has one of them gives way.
  names(cells) <- make.unique(c(names(figures), names(cells)))[-seq_along(figures)]
  list2DF(c(lapply(cells, `[`, each), figures))
}

paired_differences <- function(runs, common, reference) {
  pair <- function(cell) cell + as.double(length(reference)) * match(runs$replication, runs$replication)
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
