# Reads a study's data frame as a table of numbers: a row for each run and *cell*, and a column for each *measure*. A
# cell is a scenario together with the *labels* that tell the rows of one run apart.

# Returns
#   cells                      a data frame of the cells, with the `scenario` and the `failures` of each,
#   values, cell, replication  a matrix of the measures, and the cell and the replication of each of its rows,
#   by, keys                   the names of the labels, and of the columns that tell scenarios apart,
#   notes                      sentences on what was left out or averaged.
# `by` and `design` are as for summary(). If rows are `labelled_by`, all labels are found from those, numbers too.
read_runs <- function(object, by = NULL, design = NULL, labelled_by = NULL) {
  most <- if (is.null(design)) attr(object, "rows", exact = TRUE)
  design <- design %||% attr(object, "design") %||% abort("`design` must name the columns of the design.")
  data <- as.list(object)
  keys <- setdiff(design, attr(design, "carried"))
  check_has(data, keys, "design")
  design <- intersect(design, names(data))
  count <- length(data$replication)
  scenario <- row_groups(data[keys], count)
  run <- row_groups(list(scenario, data$replication), count)
  if (any(tabulate(run) > most)) {
    abort("Some runs have more rows than the study gave them. Name all that tells scenarios apart in `design`.")
  }
  failed <- is_failed(object)
  results <- data[setdiff(
    names(data), c(design, "replication", names(Filter(is.character, data[c("error", "warnings")])))
  )]
  found <- if (is.null(by)) default_labels(object, results, scenario, run, (labelled_by %||% TRUE) & !failed)
  by <- by %||% c(found$texts, if (!is.null(labelled_by)) found$numbers)
  check_has(results, by, "by")
  # A failed run has no labels, and needs a row only if its scenario has no other.
  shown <- which(!failed | length(by) == 0L | !scenario %in% scenario[!failed])
  cell <- row_groups(c(list(scenario[shown]), lapply(results[by], `[`, shown)), length(shown))
  first <- shown[!duplicated(cell)]
  measures <- find_measures(results[setdiff(names(results), c(by, "rowname"))])
  means <- run_means(lapply(measures$columns, `[`, shown), cell, data$replication[shown])
  c(means, list(
    cells = list2DF(lapply(data[c(design, by)], `[`, first), length(first)), scenario = scenario[first], first = first,
    failures = tabulate(scenario[failed & !duplicated(run)], max(0L, scenario))[scenario[first]], by = by, keys = keys,
    notes = c(
      if (length(measures$left_out) > 0L) {
        paste0("These results have no mean, and are left out: ", ticked(measures$left_out), ".")
      },
      if (length(means$cell) < length(shown)) "Rows of one run are averaged, since nothing in `by` tells them apart.",
      if (length(found$numbers) > 0L) paste0("To keep them apart, name ", ticked(found$numbers), " there.")
    )
  ))
}

# Which rows have an error. A user may have put a measure in the place of that column.
is_failed <- function(object) {
  if (is.character(object[["error"]])) !is.na(object[["error"]]) else logical(nrow(object))
}

check_has <- function(data, columns, name) {
  lacking <- setdiff(columns, names(data))
  if (length(lacking) > 0L) abort("`", name, "` needs the column ", quoted(lacking[1L]), ", which is not there.")
}

# The names of the `results` that are labels, judged by the rows that are `used`. A label is the same in every run of a
# scenario, though a run may lack some rows. A number counts only if it tells rows apart that no string does. Of two
# that fit but not together, as a method and its rank do, the earlier among the `likely` is taken.
find_labels <- function(results, scenario, run, used, likely) {
  candidates <- Filter(may_be_label, results)
  candidates <- candidates[order(names(candidates) == "rowname", match(names(candidates), likely))]
  used <- used & !Reduce(`&`, lapply(candidates, is.na), TRUE)
  candidates <- lapply(candidates, `[`, used)
  run <- run[used]
  groups <- function(...) row_groups(list(...), length(run))
  # How many rows the runs need in all, if each of the `cells` has as many as it has in its fullest run.
  rows_needed <- function(cells) {
    within <- groups(cells, run)
    counts <- tabulate(within)[within]
    sum(counts[order(-counts)][!duplicated(cells[order(-counts)])])
  }
  cells <- groups(scenario[used])
  fullest <- rows_needed(cells)
  labels <- character()
  for (name in names(candidates)) {
    finer <- groups(cells, candidates[[name]])
    is_wanted <- max(finer) > max(cells) || (is_text_column(candidates[[name]]) && name != "rowname")
    if (is_wanted && rows_needed(finer) == fullest) {
      cells <- finer
      labels <- c(labels, name)
    }
  }
  # Where no run has all the rows, as with selected variables, a string may still tell apart those of every run.
  is_apart <- function(...) !anyDuplicated(groups(cells, run, ...))
  if (!is_apart()) labels <- c(labels, names(utils::head(Filter(is_apart, Filter(is_text_column, candidates)), 1L)))
  intersect(names(results), labels)
}

# The labels by which a summary goes if it is given none, and those that are numbers, which it leaves to the user.
default_labels <- function(object, results, scenario, run, used) {
  known <- attr(attr(object, "design"), "labels")
  # If a filter has left each run one row, only the labels that were recorded tell what that row is.
  steady <- intersect(as.character(names(results)), as.character(attr(known, "steady")))
  found <- if (anyDuplicated(run[used])) find_labels(results, scenario, run, used, names(known)) else steady
  split(found, factor(vapply(results[found], is_text_column, NA), c(TRUE, FALSE), c("texts", "numbers")))
}

# The numeric `columns` that some results give, and the names of the results that are `left_out`. The proportions of
# strings come last.
find_measures <- function(results) {
  results <- results[order(vapply(results, function(x) !is.numeric(x) && !is.logical(x), NA))]
  columns <- Map(measure_columns, results, names(results))
  list(columns = unlist(unname(columns), recursive = FALSE), left_out = names(results)[lengths(columns) == 0L])
}

is_measure <- function(x) {
  !isS4(x) && (is.numeric(x) || is.logical(x) || inherits(x, c("difftime", "integer64")))
}

measure_columns <- function(x, name) {
  if (is_measure(x) && length(x) == NROW(x)) {
    return(stats::setNames(list(measure_numbers(x)), name))
  }
  if (is_text_column(x)) {
    # Sorted, so that the order of the rows does not matter.
    outcomes <- if (is.factor(x)) levels(x) else names(sort_by_name(stats::setNames(nm = unique(x[!is.na(x)]))))
    if (length(outcomes) %in% 2:20) {
      stats::setNames(lapply(outcomes, function(outcome) 1 * (x == outcome)), paste(name, "=", outcomes))
    }
  } else if (is_list_column(x)) {
    list_measures(unclass(x), name)
  }
}

# The measures in a list column whose elements are single numbers, such as a 1 by 1 matrix, or named ones, as from
# tapply().
list_measures <- function(x, name) {
  rows <- which(lengths(x) > 0L)
  x <- x[rows]
  is_plain <- function(cell) is_measure(cell) && (length(cell) == 1L || has_distinct_names(cell))
  if (length(x) == 0L || !all(vapply(x, is_plain, NA))) {
    return(NULL)
  }
  labels <- if (all(lengths(x) == 1L) && length(unique(lapply(x, names))) == 1L) {
    rep(name, length(x))
  } else {
    unlist(lapply(x, function(cell) if (is.null(names(cell))) name else paste0(name, ".", names(cell))))
  }
  numbers <- unlist(lapply(x, measure_numbers))
  # A table lacks a category that it has counted 0 times.
  absent <- replace(numeric(), rows, ifelse(vapply(x, is.table, NA), 0, NA))
  rows <- rep(rows, lengths(x))
  lapply(split(seq_along(labels), factor(labels, unique(labels))), function(at) replace(absent, rows[at], numbers[at]))
}

# R chooses the unit of a time difference by its size, so all are taken in seconds.
measure_numbers <- function(x) {
  if (inherits(x, "difftime")) as.double(x, units = "secs") else as_number(x)
}

# Averages the rows of a run that are in one cell.
run_means <- function(columns, cell, replication) {
  run <- row_groups(list(cell, replication), length(cell))
  values <- matrix(as.double(unlist(columns, use.names = FALSE)), length(run), length(columns))
  if (anyDuplicated(run)) values <- rowsum(values, run, na.rm = TRUE) / rowsum(1 * !is.na(values), run)
  colnames(values) <- names(columns)
  list(values = values, cell = cell[!duplicated(run)], replication = replication[!duplicated(run)])
}
