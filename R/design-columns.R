# Turns what the runs of a design have returned into columns.
#
# A study may have a million results, but they come in few *shapes*. Results have the same shape if they agree in all
# that decides how they become columns, such as their class and the names and types of their fields. So only the first
# result of each shape is examined, and the others are taken apart together with it.

# Takes the `values` that some runs have returned, and returns
#   columns     a column for each name that any result has, with the rows of one run after those of another,
#   row_counts  how many rows each run has in those columns,
#   errors      the text of each run's error, or NA.
# A run that has given no row, such as one that failed, gets one row of NA.
results_as_columns <- function(values) {
  runs_by_shape <- split(seq_along(values), rs_shapes(values))
  parts <- lapply(runs_by_shape, function(runs) take_apart(values[runs]))

  row_counts <- rep(1L, length(values))
  errors <- rep(NA_character_, length(values))
  for (i in seq_along(parts)) {
    runs <- runs_by_shape[[i]]
    row_counts[runs] <- pmax(parts[[i]]$row_counts, 1L)
    if (!is.null(parts[[i]]$errors)) errors[runs] <- parts[[i]]$errors
  }

  first_rows <- cumsum(row_counts) - row_counts + 1L
  rows_filled_by <- function(part, runs) {
    sequence(rep_len(part$row_counts, length(runs)), from = first_rows[runs])
  }
  rows_by_shape <- Map(rows_filled_by, parts, runs_by_shape)

  names_by_shape <- lapply(parts, function(part) names(part$columns))
  column_names <- unique(unlist(names_by_shape, use.names = FALSE))
  columns <- lapply(stats::setNames(nm = column_names), function(name) {
    pieces <- lapply(parts, function(part) part$columns[[name]])
    join_pieces(pieces, rows_by_shape, sum(row_counts))
  })
  list(columns = columns, row_counts = row_counts, errors = errors)
}

# Takes apart `values` that all have one shape. Returns
#   columns     their columns, if they have any,
#   row_counts  how many rows each value has in those, or one number that holds for all,
#   errors      the text of each value's error, if they are errors or contain errors.
take_apart <- function(values) {
  switch(result_form(values[[1L]]),
    none = list(row_counts = 0L),
    failure = list(row_counts = 0L, errors = vapply(values, failure_text, "")),
    frame = take_frames_apart(values),
    fields = take_fields_apart(values),
    whole = keep_whole(values)
  )
}

# Returns the way in which a result becomes rows:
#   "none"     It is NULL, and gives no row.
#   "failure"  It is an error, and gives only its message.
#   "frame"    It is a data frame, and gives its rows.
#   "fields"   It is a vector or list with names, and gives one row with a column for each name.
#   "whole"    It is anything else, such as a matrix or a fitted model, and gives one row with the column `value`.
result_form <- function(x) {
  if (isS4(x)) {
    return("whole")
  }
  if (is.null(x)) {
    return("none")
  }
  if (is_failure(x)) {
    return("failure")
  }
  if (!is_flat(x) || !has_distinct_names(x)) {
    return("whole")
  }
  if (is.data.frame(x)) "frame" else "fields"
}

# Returns whether a result is an error. Either the run has failed, or `FUN` has caught an error and returned it, as
# try() does.
is_failure <- function(x) {
  !isS4(x) && inherits(x, c("error", "try-error"))
}

# Returns the message of a result for which is_failure() holds.
failure_text <- function(x) {
  condition <- if (is_run_error(x)) {
    x$parent
  } else if (inherits(x, "error")) {
    x
  } else {
    attr(x, "condition")
  }
  # An object of class "try-error" that has no condition is itself the message.
  if (is.null(condition)) {
    return(paste(unclass(x), collapse = "\n"))
  }
  condition_text(condition)
}

# Returns whether each element of `x` can become one column. That is so for a vector or list with no class and no
# dimensions, and for a data frame that contains no data frame and no matrix of several columns.
is_flat <- function(x) {
  if (is.data.frame(x)) {
    is_one_column <- function(column) !is.data.frame(column) && all(dim(column)[-1L] == 1L)
    return(all(vapply(x, is_one_column, NA)))
  }
  is_vector <- is.atomic(x) || typeof(x) == "list"
  is_vector && !is.object(x) && is.null(dim(x))
}

# Returns whether `x` is a single value that needs no list column, such as a number, a string or a date.
is_plain_value <- function(x) {
  !isS4(x) && is.atomic(x) && length(x) == 1L && is.null(dim(x))
}

# Does the work of take_apart() for results that go into the one column `value`.
keep_whole <- function(values) {
  column <- if (is_plain_value(values[[1L]])) concatenate(values) else values
  list(row_counts = 1L, columns = list(value = column))
}

# Does the work of take_apart() for data frames.
take_frames_apart <- function(frames) {
  pieces <- gather_fields(frames)
  row_counts <- lengths(pieces[[1L]])
  row_names <- row_name_column(frames, row_counts)
  columns <- lapply(pieces, concatenate)
  list(row_counts = row_counts, columns = c(row_names, columns))
}

# Does the work of take_apart() for vectors and lists with names. A field that holds an error becomes NA, and its
# message becomes the run's error, as in "fit: no convergence". The run's other fields are kept.
take_fields_apart <- function(values) {
  first <- values[[1L]]
  columns <- gather_fields(values)
  if (!is.list(first)) {
    return(list(row_counts = 1L, columns = columns))
  }
  is_error <- vapply(first, is_failure, NA)
  is_plain <- vapply(first, is_plain_value, NA) & !is_error
  errors <- if (any(is_error)) field_errors(columns[is_error])
  columns[is_plain] <- lapply(columns[is_plain], concatenate)
  columns[is_error] <- list(rep(NA, length(values)))
  list(row_counts = 1L, columns = columns, errors = errors)
}

# Regroups `values` that have the same names by those names. So `list(c(a = 1, b = 2), c(a = 3, b = 4))` becomes
# `list(a = c(1, 3), b = c(2, 4))`. If the values are lists or data frames, each name gets a list.
gather_fields <- function(values) {
  first <- values[[1L]]
  all_fields <- unlist(values, recursive = FALSE, use.names = FALSE)
  positions <- stats::setNames(seq_along(first), names(first))
  lapply(positions, function(position) {
    all_fields[seq.int(position, by = length(first), length.out = length(values))]
  })
}

# Takes `columns` that are lists of errors, and returns a text for each run, with a line "name: message" for each
# column.
field_errors <- function(columns) {
  lines_of <- function(column, name) paste0(name, ": ", vapply(column, failure_text, ""))
  lines <- Map(lines_of, columns, names(columns))
  do.call(paste, c(unname(lines), sep = "\n"))
}

# Returns a list with the one column `rowname`, which holds the row names of all `frames`. It is NA for a data frame
# whose rows are only numbered. If that is so for all of them, there is no such column, and this returns NULL.
row_name_column <- function(frames, row_counts) {
  # Unlike row.names(), this does not turn row numbers into strings.
  row_names <- lapply(frames, .row_names_info, type = 0L)
  has_names <- vapply(row_names, is.character, NA)
  if (!any(has_names)) {
    return(NULL)
  }
  column <- rep(NA_character_, sum(row_counts))
  column[rep(has_names, row_counts)] <- unlist(row_names[has_names])
  stats::setNames(list(column), unused_name("rowname", names(frames[[1L]])))
}

# Joins vectors that are of one class.
concatenate <- function(pieces) {
  if (!is.object(pieces[[1L]])) {
    return(unlist(pieces, recursive = FALSE, use.names = FALSE))
  }
  pieces <- lapply(unname(pieces), safe_to_combine)
  unname(do.call(c, pieces))
}

# Returns `x` in a state in which `[` and c() work on it. They garble the integers of the package bit64 unless that is
# loaded. So this loads it, or turns such integers into doubles if it is not installed.
safe_to_combine <- function(x) {
  if (inherits(x, "integer64") && !requireNamespace("bit64", quietly = TRUE)) {
    return(as_number(x))
  }
  x
}

# Returns a column of `size` rows, made of the `pieces` that results of different shapes have for it. Each piece goes
# into its `rows`. The rows that no piece fills are NA, or NULL in a list column.
join_pieces <- function(pieces, rows, size) {
  is_kept <- is_piece_needed(pieces)
  if (!any(is_kept)) {
    return(rep(NA, size))
  }
  values <- concatenate(of_one_class(pieces[is_kept]))
  filled_rows <- unlist(rows[is_kept], use.names = FALSE)
  value_of_row <- rep(NA_integer_, size)
  value_of_row[filled_rows] <- seq_along(filled_rows)
  values[value_of_row]
}

# Returns which of the `pieces` of a column must be joined. Those that only say that a value is missing are left out, so
# that they do not decide the column's class. If some runs give a date and the others NA, the column holds dates.
is_piece_needed <- function(pieces) {
  has_rows <- lengths(pieces) > 0L
  is_missing <- vapply(pieces, function(piece) is.logical(piece) && all(is.na(piece)), NA)

  # A field such as NULL or numeric(0) gives a list of empty elements. That also counts as missing if the other runs
  # give plain values, which would otherwise end up in a list column.
  is_list <- vapply(pieces, is.list, NA)
  is_empty <- vapply(pieces, function(piece) is.list(piece) && all(lengths(piece) == 0L), NA)
  others_have_values <- any(has_rows & !is_missing & !is_empty)
  others_are_lists <- any(is_list & !is_empty)
  if (others_have_values && !others_are_lists) is_missing <- is_missing | is_empty

  has_values <- has_rows & !is_missing
  if (any(has_values)) has_values else has_rows
}

# Converts `pieces` to one class, since c() would treat them all as if they had the class of the first. Numbers of
# different classes become doubles, a mix of factors and strings becomes strings, and any other mix becomes lists.
of_one_class <- function(pieces) {
  kind_of <- function(x) if (is.numeric(x) || is.logical(x)) "number" else class(x)[1L]
  kinds <- unique(vapply(pieces, kind_of, ""))
  if (length(kinds) > 1L) {
    are_texts <- all(kinds %in% c("factor", "character"))
    convert <- if (are_texts) as.character else as.list
    return(lapply(pieces, convert))
  }
  classes <- unique(lapply(pieces, oldClass))
  if (kinds == "number" && length(classes) > 1L) {
    return(lapply(pieces, as_number))
  }
  pieces
}
