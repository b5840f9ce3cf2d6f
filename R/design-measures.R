# Reads a study's data frame as a table of numbers, for summary() and for the stopping rule.
#
# A *measure* is a result that has a mean. A *stratum* is a set of rows over which such a mean is taken: those of one
# scenario that have the same labels. If each run returns a row for "intercept" and a row for "slope", every scenario
# has two strata. If runs return one row, each scenario is one stratum. design-labels.R says more about labels.

# Reads the data frame `object`. `by` and `design` are as for summary().
#
# The stopping rule passes `labelled_by`, which is TRUE for the rows from which the labels are to be found. Labels that
# are numbers then split the strata too. Otherwise only strings do, unless `by` says so.
#
# Returns a list with
#   values       a matrix with a column for each measure, and a row for each run in each stratum,
#   stratum      the number of the stratum, for each row of `values`,
#   replication  the number of the replication, for each row of `values`,
#   strata       a data frame with a row for each stratum, which has the design's columns and the labels,
#   scenario     the number of the scenario, for each stratum,
#   first        the first row of `object` that belongs to it, for each stratum,
#   failures     how many runs of its scenario have failed, for each stratum,
#   by           the names of the labels,
#   keys         the names of the columns that tell scenarios apart,
#   notes        sentences for the user on what was left out or averaged.
read_runs <- function(object, by = NULL, design = NULL, labelled_by = NULL) {
  data <- as.list(object)
  rows <- identify_runs(object, design)
  failed <- is_failed(object)
  results <- result_columns(data, rows$design)

  found <- NULL
  if (is.null(by)) {
    used <- !failed
    if (!is.null(labelled_by)) used <- used & labelled_by
    found <- default_labels(object, results, rows$scenario, rows$run, used)
    by <- found$texts
    if (!is.null(labelled_by)) by <- c(by, found$numbers)
  }
  check_has(results, by, "by")

  kept <- rows_in_strata(rows$scenario, failed, has_labels = length(by) > 0L)
  labels <- lapply(results[by], `[`, kept)
  stratum <- row_groups(c(list(rows$scenario[kept]), labels), length(kept))
  first <- kept[!duplicated(stratum)]
  strata <- lapply(data[c(rows$design, by)], `[`, first)
  scenario <- rows$scenario[first]

  measures <- find_measures(results[setdiff(names(results), c(by, "rowname"))])
  means <- run_means(lapply(measures$columns, `[`, kept), stratum, data$replication[kept])
  has_averaged <- length(means$stratum) < length(kept)
  list(
    values = means$values,
    stratum = means$stratum,
    replication = means$replication,
    strata = list2DF(strata, length(first)),
    scenario = scenario,
    first = first,
    failures = count_failed_runs(rows$scenario, rows$run, failed)[scenario],
    by = by,
    keys = rows$keys,
    notes = reading_notes(measures$left_out, has_averaged, found$numbers)
  )
}

# Finds out to which scenario and run each row of `object` belongs. `design` is as for summary(). Returns
#   design         the names of the design's columns that the data frame still has,
#   keys           the names of those that tell scenarios apart,
#   scenario, run  a number for each row.
identify_runs <- function(object, design) {
  most_rows <- NULL
  if (is.null(design)) {
    design <- attr(object, "design")
    most_rows <- attr(object, "rows", exact = TRUE)
  }
  if (is.null(design)) abort("`design` must name the columns of the design.")
  data <- as.list(object)
  keys <- setdiff(design, attr(design, "carried"))
  check_has(data, keys, "design")

  count <- length(data$replication)
  scenario <- row_groups(data[keys], count)
  run <- row_groups(list(scenario, data$replication), count)
  # Runs seem to have too many rows if the user has bound together studies that differ in a column outside `keys`.
  if (!is.null(most_rows) && any(tabulate(run) > most_rows)) {
    abort(
      "Some runs have more rows than the study gave them. ",
      "Name all that tells scenarios apart in `design`."
    )
  }
  list(design = intersect(design, names(data)), keys = keys, scenario = scenario, run = run)
}

# Returns the columns of `data` that hold results, whether `FUN` returned them or the user added them. `error` and
# `warnings` count as results if they no longer hold strings, as after `transform(results, error = estimate - 1)`.
result_columns <- function(data, design) {
  messages <- Filter(is.character, data[c("error", "warnings")])
  data[setdiff(names(data), c(design, "replication", names(messages)))]
}

# Returns which rows of a study have an error. None has if the user has removed the column `error`, or has replaced it
# with numbers.
is_failed <- function(object) {
  errors <- object[["error"]]
  if (!is.character(errors)) {
    return(logical(nrow(object)))
  }
  !is.na(errors)
}

# Raises an error if `data` lacks one of the `columns` that the argument `name` asks for.
check_has <- function(data, columns, name) {
  lacking <- setdiff(columns, names(data))
  if (length(lacking) > 0L) {
    abort("`", name, "` needs the column ", quoted(lacking[1L]), ", which is not there.")
  }
}

# Returns the indices of the rows that go into strata. The labels of a failed run are NA, so its row would make a
# stratum of its own. It is therefore left out, unless all runs of its scenario have failed, since that scenario would
# then vanish from the summary.
rows_in_strata <- function(scenario, failed, has_labels) {
  if (!has_labels) {
    return(seq_along(scenario))
  }
  has_only_failures <- !scenario %in% scenario[!failed]
  which(!failed | has_only_failures)
}

# Returns the number of failed runs in each scenario. The arguments have an element for each row.
count_failed_runs <- function(scenario, run, failed) {
  starts_failed_run <- failed & !duplicated(run)
  tabulate(scenario[starts_failed_run], nbins = max(0L, scenario))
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

# Returns the measures of some `results` as `columns` of numbers, and the names of the results that give no measure as
# `left_out`. The results that are numbers or logicals come first.
find_measures <- function(results) {
  is_number <- vapply(results, function(x) is.numeric(x) || is.logical(x), NA)
  results <- results[order(!is_number)]
  measures <- Map(measure_columns, results, names(results))
  list(
    columns = unlist(unname(measures), recursive = FALSE),
    left_out = names(results)[lengths(measures) == 0L]
  )
}

# Returns whether the values in `x` have a mean as they are.
is_measure <- function(x) {
  !isS4(x) && (is.numeric(x) || is.logical(x) || inherits(x, c("difftime", "integer64")))
}

# Returns a list of the measures that the column `x` gives, each with a name and a number for each row. Returns NULL if
# it gives none, as for dates or a matrix of several columns.
measure_columns <- function(x, name) {
  if (is_measure(x) && length(x) == NROW(x)) {
    return(stats::setNames(list(measure_numbers(x)), name))
  }
  if (is_text_column(x)) {
    return(text_measures(x, name))
  }
  if (is_list_column(x)) {
    return(list_measures(unclass(x), name))
  }
  NULL
}

# Returns a measure for each value in a column of strings, if there are 2 to 20 values, and else NULL. The measure
# "verdict = up" is 1 where `verdict` is "up" and 0 elsewhere, so its mean is a proportion.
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
  indicators <- lapply(outcomes, function(outcome) 1 * (x == outcome))
  stats::setNames(indicators, paste(name, "=", outcomes))
}

# Returns the measures in a list column. Each element that is not empty must be a single number, such as a 1 by 1
# matrix, or numbers with names, as from tapply(). Otherwise the column has no measures, and this returns NULL.
list_measures <- function(x, name) {
  rows <- which(lengths(x) > 0L)
  elements <- x[rows]
  is_usable <- function(element) {
    is_measure(element) && (length(element) == 1L || has_distinct_names(element))
  }
  if (length(elements) == 0L || !all(vapply(elements, is_usable, NA))) {
    return(NULL)
  }

  # A row that has no number for a measure gets NA. But a table() omits the categories that did not occur, so a row that
  # holds a table gets 0.
  defaults <- rep(NA_real_, length(x))
  is_table <- vapply(elements, is.table, NA)
  defaults[rows[is_table]] <- 0

  numbers <- unlist(lapply(elements, measure_numbers))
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

# Returns the values of a measure as doubles. Time differences are taken in seconds, since R chooses their unit by their
# size, so that one run may give seconds and another minutes.
measure_numbers <- function(x) {
  if (inherits(x, "difftime")) as.double(x, units = "secs") else as_number(x)
}

# Averages the rows that a run has in one stratum. They are not independent, so they must count as one value in a
# standard error. Returns the `values`, `stratum` and `replication` of read_runs().
run_means <- function(columns, stratum, replication) {
  run_in_stratum <- row_groups(list(stratum, replication), length(stratum))
  numbers <- as.double(unlist(columns, use.names = FALSE))
  values <- matrix(numbers, nrow = length(stratum), ncol = length(columns))
  if (anyDuplicated(run_in_stratum)) {
    sums <- rowsum(values, run_in_stratum, na.rm = TRUE)
    counts <- rowsum(1 * !is.na(values), run_in_stratum)
    values <- sums / counts
  }
  colnames(values) <- names(columns)
  is_first <- !duplicated(run_in_stratum)
  list(values = values, stratum = stratum[is_first], replication = replication[is_first])
}
