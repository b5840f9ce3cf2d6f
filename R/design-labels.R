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
