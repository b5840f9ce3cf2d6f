# Makes the data frame that rstream.study() returns: the design's columns, `replication`, the results, `error` and
# `warnings`. The columns for the results come from design-columns.R.

# Returns the data frame for a `record` of runs. `position` says where in the design of `scenarios` each run belongs:
# it has the `row` of the design, and the `number` of the replication.
#
# A run may have several rows. With `keep_runs`, the attribute `runs` says for each row which run of the record it comes
# from. `for_rule` is TRUE if the data frame is for the stopping rule, and not for the user: see with_own_names().
#
# The attribute `rows` is the most rows that any run has. With it, summary() notices when studies have been bound
# together whose runs it cannot tell apart. The attribute `sampling` says which replications depend on each other.
results_frame <- function(scenarios, record, position, keep_runs = FALSE, for_rule = FALSE) {
  results <- results_as_columns(record$value)
  row_counts <- results$row_counts
  run <- rep.int(seq_along(row_counts), row_counts)
  design_row <- position$row[run]

  first_columns <- lapply(scenarios$design, `[`, design_row)
  first_columns <- c(first_columns, list(replication = position$number[run]))
  named_results <- with_own_names(results$columns, first_columns, for_rule)
  last_columns <- list(error = results$errors[run], warnings = record$warnings[run])

  most_rows <- max(1L, row_counts)
  labels <- NULL
  if (most_rows > 1L) {
    row_in_run <- sequence(row_counts)
    slot <- design_row * (most_rows + 1) + row_in_run
    labels <- note_possible_labels(named_results, slot)
  }
  structure(
    c(first_columns, named_results, last_columns),
    class = c("rstream_study", "data.frame"),
    row.names = .set_row_names(length(run)),
    design = design_attribute(scenarios, labels),
    common = scenarios$common,
    rows = most_rows,
    sampling = stored_sampling(scenarios$sampling),
    runs = if (keep_runs) run
  )
}

# Returns the attribute `design` of a study's data frame. It holds the names of the design's columns, and has
# attributes of its own:
#   carried  the names of the columns that `FUN` does not take, if there are any,
#   labels   what note_possible_labels() has found, if any run has several rows,
#   order    the columns that `FUN` does take, with a value for each row of the design.
# The last two preserve the original order of the scenarios and labels. summary() compares the others with the first
# one, and that must not change when the user sorts the rows.
design_attribute <- function(scenarios, labels) {
  carried <- scenarios$carried
  taken <- setdiff(names(scenarios$design), carried)
  structure(
    names(scenarios$design),
    carried = if (length(carried) > 0L) carried,
    labels = labels,
    order = as.list(scenarios$design)[taken]
  )
}

# Returns the columns of `results` under names that no other column of the data frame has. `columns` are those of the
# design, and `replication`.
#
# A result that only repeats one of `columns` is dropped, as when `FUN` returns its own argument `n`. Any other result
# whose name is taken is renamed with a message, so `error` becomes `result.error`. With `for_rule`, nothing is dropped,
# since `run.until` may name any result, and there is no message, since the rule makes many such data frames.
with_own_names <- function(results, columns, for_rule) {
  if (!for_rule) {
    shared_names <- intersect(names(results), names(columns))
    is_repeat <- function(name) repeats_column(results[[name]], columns[[name]])
    results[Filter(is_repeat, shared_names)] <- NULL
  }
  reserved <- c(names(columns), own_columns)
  for (i in which(names(results) %in% reserved)) {
    old_name <- names(results)[i]
    new_name <- unused_name(paste0("result.", old_name), c(reserved, names(results)))
    if (!for_rule) {
      message(
        "The result `", old_name, "` is in the column `", new_name, "`: its name is taken."
      )
    }
    names(results)[i] <- new_name
  }
  results
}

# Returns whether `result` has the values of `column` wherever it is not NA. List columns are not compared.
repeats_column <- function(result, column) {
  if (is.list(result) || is.list(column)) {
    return(FALSE)
  }
  is_given <- !is.na(result)
  all(comparable_texts(result)[is_given] == comparable_texts(column)[is_given])
}

# Returns `name`, with a suffix such as ".1" if it is among the names that are `in_use`.
unused_name <- function(name, in_use) {
  utils::tail(make.unique(c(in_use, name)), 1L)
}
