# Reads a study's data frame as a table of numbers, for summary() and for the stopping rule.
#
# A *measure* is here a result that has a mean. design-strata.R says over which rows such a mean is taken.

# Reads the data frame `object`. `by` and `design` are as for summary().
#
# The stopping rule passes `labelled_by`, which is TRUE for the rows from which the labels are to be found. Labels that
# are numbers then split the strata too. Otherwise only strings do, unless `by` says so.
#
# Returns what find_strata() does, but with one member for each run in each stratum, and also
#   values       a matrix with a row for each member, and a column for each measure,
#   is_logical   whether it is logical, for each measure,
#   replication  the number of its replication, for each member,
#   rows         what identify_runs() has found,
#   notes        sentences for the user on what was left out or averaged.
read_runs <- function(object, by = NULL, design = NULL, labelled_by = NULL) {
  rows <- identify_runs(object, design %||% attr(object, "design"))
  results <- result_columns(as.list(object), rows$design)
  check_has(results, by, "by")
  if (is.null(design)) check_run_sizes(object, rows, results[by])

  found <- NULL
  if (is.null(by)) {
    used <- !rows$failed
    if (!is.null(labelled_by)) used <- used & labelled_by
    found <- default_labels(object, results, rows$scenario, rows$run, used)
    by <- found$texts
    if (!is.null(labelled_by)) by <- c(by, found$numbers)
  }

  runs <- find_strata(object, rows, by)
  measures <- find_measures(results[setdiff(names(results), c(by, "rowname"))])
  run_in_stratum <- row_groups(list(runs$stratum, rows$run[runs$row]), length(runs$row))
  runs$values <- run_means(pick_rows(measures$columns, runs$row), run_in_stratum)
  is_first <- !duplicated(run_in_stratum)
  runs$row <- runs$row[is_first]
  runs$stratum <- runs$stratum[is_first]
  c(runs, list(
    is_logical = vapply(measures$columns, is.logical, NA),
    replication = object[["replication"]][runs$row],
    rows = rows,
    notes = c(reading_notes(measures$left_out, !all(is_first), found$numbers), marked_rows_note(results[by], rows))
  ))
}

# Runs seem to have too many rows if the user has bound together studies that differ in a column outside the design, or
# has merged a study with several values of a new column. That is fine if it is among the `labels` that the user named.
check_run_sizes <- function(object, rows, labels) {
  most_rows <- attr(object, "rows", exact = TRUE)
  labelled_run <- if (length(labels) == 0L) rows$run else row_groups(c(list(rows$run), labels), length(rows$run))
  if (!is.null(most_rows) && any(tabulate(labelled_run) > most_rows)) {
    abort(
      "Some runs have more rows than the study gave them. ",
      "Name all that tells scenarios apart in `design`, or name the column that tells those rows apart in `by`."
    )
  }
}

# Returns the `notes` of read_runs(), or NULL if there is nothing to say.
reading_notes <- function(left_out, has_averaged, numeric_labels) {
  notes <- NULL
  if (length(left_out) > 0L) {
    notes <- paste0("These results have no mean, and are left out: ", ticked(left_out), ".")
  }
  if (has_averaged) {
    notes <- c(notes, "Rows of one run are averaged, since nothing in `by` tells them apart.")
  }
  if (length(numeric_labels) > 0L) {
    notes <- c(notes, paste0("To keep them apart, name ", ticked(numeric_labels), " there."))
  }
  notes
}

# Returns a note if failed rows have all their `labels`, and else NULL. They have if the user has marked them as failed,
# perhaps in the hope that they are then left out.
marked_rows_note <- function(labels, rows) {
  has_labels <- Reduce(`&`, lapply(labels, Negate(is.na)), length(labels) > 0L)
  if (any(rows$failed & has_labels)) "Rows with an error count wherever they have a value. `na.omit()` drops them."
}

# Returns the measures of some `results` as `columns` of doubles or logicals, and the names of the results that give no
# measure as `left_out`. The results that are numbers or logicals come first.
find_measures <- function(results) {
  is_number <- vapply(results, function(x) is.numeric(x) || is.logical(x), NA)
  results <- results[order(!is_number)]
  measures <- Map(measure_columns, results, names(results))
  list(
    columns = unlist(unname(measures), recursive = FALSE),
    left_out = names(results)[lengths(measures) == 0L]
  )
}

# Returns a list of the measures that the column `x` gives, each with a name and a number for each row. Returns NULL if
# it gives none, as for dates or a matrix of several columns.
measure_columns <- function(x, name) {
  if (is_measure(x) && length(x) == NROW(x)) {
    return(stats::setNames(list(measure_values(x)), name))
  }
  if (is_text_column(x)) {
    return(text_measures(x, name))
  }
  if (is_list_column(x)) {
    return(list_measures(unclass(x), name))
  }
  NULL
}

# Returns the values of a measure as a plain vector. Logicals stay so, since the stopping rule takes those for events.
measure_values <- function(x) {
  if (is.logical(x)) as.vector(x) else measure_numbers(x)
}

# Returns a measure for each value in a column of strings, if there are 2 to 20 values, and else NULL. The measure
# "verdict = up" is TRUE where `verdict` is "up", so its mean is a proportion.
text_measures <- function(x, name) {
  if (is.factor(x)) {
    outcomes <- levels(x)
  } else {
    # The values are sorted, so that the order of the measures does not depend on that of the rows.
    outcomes <- unique(x[!is.na(x)])
    outcomes <- names(sort_by_name(stats::setNames(nm = outcomes)))
  }
  if (length(outcomes) < 2L || length(outcomes) > 20L) {
    return(NULL)
  }
  indicators <- lapply(outcomes, function(outcome) x == outcome)
  stats::setNames(indicators, paste(name, "=", outcomes))
}

# Returns the measures in a list column. Each element that is not empty must give some, or else this returns NULL.
list_measures <- function(x, name) {
  rows <- which(lengths(x) > 0L)
  elements <- x[rows]
  if (length(elements) == 0L || !all(vapply(elements, gives_measures, NA))) {
    return(NULL)
  }

  # A row that has no number for a measure gets NA. But a table() omits the categories that did not occur, so a row that
  # holds a table gets 0.
  defaults <- rep(NA, length(x))
  is_table <- vapply(elements, is.table, NA)
  if (any(is_table)) defaults[rows[is_table]] <- 0

  numbers <- unlist(lapply(elements, measure_values))
  row_of_number <- rep(rows, lengths(elements))
  measure_of_number <- list_measure_names(elements, name)
  measure_of_number <- factor(measure_of_number, levels = unique(measure_of_number))
  lapply(split(seq_along(measure_of_number), measure_of_number), function(at) {
    column <- defaults
    column[row_of_number[at]] <- numbers[at]
    column
  })
}

# Returns the name of a measure for each number in the `elements` of the list column `name`. In the column "groups", the
# element `c(a = 1, b = 2)` gives "groups.a" and "groups.b". If all elements are one number under the same name, or
# under none, the measure is just "groups".
list_measure_names <- function(elements, name) {
  is_one_measure <- all(lengths(elements) == 1L) && length(unique(lapply(elements, names))) == 1L
  if (is_one_measure) {
    return(rep(name, length(elements)))
  }
  names_in <- function(element) {
    if (is.null(names(element))) name else paste0(name, ".", names(element))
  }
  unlist(lapply(elements, names_in))
}

# Averages the rows that a run has in one stratum. They are not independent, so they must count as one value in a
# standard error. Returns the `values` of read_runs(), with a row for each number in `run_in_stratum`.
run_means <- function(columns, run_in_stratum) {
  numbers <- as.double(unlist(columns, use.names = FALSE))
  values <- matrix(numbers, nrow = length(run_in_stratum), ncol = length(columns))
  if (anyDuplicated(run_in_stratum)) {
    sums <- rowsum(values, run_in_stratum, na.rm = TRUE)
    counts <- rowsum(1 * !is.na(values), run_in_stratum)
    values <- sums / counts
  }
  colnames(values) <- names(columns)
  values
}
