# Finds out which results of a study are labels.
#
# If `FUN` returns a data frame, a run has several rows. A *label* is a result that says what a row is about, such as a
# column `term` with the values "intercept" and "slope". A summary gives a mean for each value of a label. Other results
# are outcomes, such as a column `verdict` that is "up" or "down" by chance, and a summary must not be split by those.

# Returns whether a column could be a label. Strings and factors could. Plain numbers could if they repeat so often that
# there are at most half as many different values as rows.
may_be_label <- function(x) {
  if (is_text_column(x)) {
    return(TRUE)
  }
  if (!is.numeric(x) || is.object(x)) {
    return(FALSE)
  }
  anyDuplicated(x) > 0L && 2 * length(unique(x)) <= length(x)
}

is_text_column <- function(x) {
  is.character(x) || is.factor(x)
}

# Notes what can be seen of the labels only while the rows are complete and in their original order. The notes are kept
# with the data frame, since the user may sort or filter it before asking for a summary.
#
# `slot` has a number for each row. Rows have the same number if they belong to the same scenario and are at the same
# position in their runs, such as the second rows of all runs of one scenario. A label tends to have one value in a
# slot, and an outcome does not.
#
# Returns the first 100 different values of each of the `results` that may be a label. The columns that vary least
# within the slots come first, and among equals strings come before numbers. The attribute `steady` names the columns of
# strings that never vary within a slot.
note_possible_labels <- function(results, slot) {
  candidates <- Filter(may_be_label, results)
  is_text <- vapply(candidates, is_text_column, NA)
  first_in_slot <- match(slot, slot)
  count_changes <- function(x) sum(x != x[first_in_slot], na.rm = TRUE)
  changes <- vapply(candidates, count_changes, 0)

  likeliest_first <- candidates[order(changes, !is_text)]
  first_values <- lapply(likeliest_first, function(x) utils::head(unique(as.vector(x)), 100L))
  structure(first_values, steady = names(candidates)[is_text & changes == 0])
}

# Finds the labels among the `results` of the study `object`, for a user who has not named any. `scenario` and `run`
# say to which each row belongs, and only the rows that are `used` are looked at.
#
# Returns the names of the labels in two sets, `texts` and `numbers`. summary() is split by the first. Of the second it
# only tells the user.
default_labels <- function(object, results, scenario, run, used) {
  noted <- attr(attr(object, "design"), "labels")
  if (anyDuplicated(run[used])) {
    labels <- find_labels(results, scenario, run, used, likely = names(noted))
  } else {
    # Each run has one row, so the rows cannot show what is a label. But the user may have filtered a study whose runs
    # had more, keeping "slope" in some runs and "intercept" in others. What was noted then still keeps those apart.
    steady <- as.character(attr(noted, "steady"))
    labels <- intersect(as.character(names(results)), steady)
  }
  is_text <- vapply(results[labels], is_text_column, NA)
  list(texts = labels[is_text], numbers = labels[!is_text])
}

# Returns the names of the `results` that are labels, judging by the rows that are `used`.
#
# A label has the same values in every run of a scenario, though a run may lack some of its rows: see rows_needed().
# The candidates are tried in turn, and one is taken if it passes that test together with those taken before it.
#
# So the order matters. If each run has a row for each `method` with that method's `rank`, either column passes alone,
# but not both together. The candidates are therefore tried in the order of the names in `likely`, which come from
# note_possible_labels(). Row names are tried last.
find_labels <- function(results, scenario, run, used, likely) {
  candidates <- Filter(may_be_label, results)
  is_row_name <- names(candidates) == "rowname"
  candidates <- candidates[order(is_row_name, match(names(candidates), likely))]

  # A row in which every candidate is NA says nothing about them. A run that returned NULL has such a row.
  is_blank <- Reduce(`&`, lapply(candidates, is.na), TRUE)
  used <- used & !is_blank
  candidates <- lapply(candidates, `[`, used)
  run <- run[used]

  stratum <- row_groups(list(scenario[used]), length(run))
  needed_without_labels <- rows_needed(stratum, run)
  labels <- character()
  for (name in names(candidates)) {
    finer <- row_groups(list(stratum, candidates[[name]]), length(run))
    # A number or a row name is wanted only if it tells more rows apart. Any other string is worth showing anyway, such
    # as the description of a method beside its name.
    tells_more_apart <- max(0L, finer) > max(0L, stratum)
    is_worth_showing <- is_text_column(candidates[[name]]) && name != "rowname"
    is_wanted <- tells_more_apart || is_worth_showing
    if (is_wanted && rows_needed(finer, run) == needed_without_labels) {
      stratum <- finer
      labels <- c(labels, name)
    }
  }
  labels <- c(labels, distinguishing_label(candidates, stratum, run))
  intersect(names(results), labels)
}

# Takes the `stratum` and the `run` of each row. Finds for each stratum the most rows that it has in any one run, and
# returns the sum of those numbers.
#
# Splitting the strata by a label leaves this sum as it is, while splitting them by an outcome raises it. Say that each
# run has two rows, so the sum is 2. If `term` is "a" and "b" in every run, it makes two strata that need 1 + 1 rows. If
# `verdict` is "up" twice in one run and "down" twice in another, it makes two strata that need 2 + 2 rows.
rows_needed <- function(stratum, run) {
  stratum_in_run <- row_groups(list(stratum, run), length(run))
  row_counts <- tabulate(stratum_in_run)[stratum_in_run]
  fullest_first <- order(-row_counts)
  is_fullest <- !duplicated(stratum[fullest_first])
  sum(row_counts[fullest_first][is_fullest])
}

# Finds a label that the test of rows_needed() misses because no run has all its values. For example, each run may
# select two of ten variables, and return a row for each with the variable's name.
#
# Returns the name of the first column of strings among the `candidates` that tells apart all rows that share a run and
# a stratum. Returns no name if there is no such column, or if there are no such rows.
distinguishing_label <- function(candidates, stratum, run) {
  are_rows_distinct <- function(columns) !anyDuplicated(row_groups(columns, length(run)))
  if (are_rows_distinct(list(stratum, run))) {
    return(character())
  }
  tells_rows_apart <- function(column) are_rows_distinct(list(stratum, run, column))
  texts <- Filter(is_text_column, candidates)
  utils::head(names(Filter(tells_rows_apart, texts)), 1L)
}
