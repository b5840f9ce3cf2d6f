# Reads the results of rstream.until() as *outputs*: the numbers whose means it estimates.

# Returns the outputs of one result as a vector, which is empty if it has none.
#
# A vector has an output for each element. A list or a data frame of one row has those that summary() of a study would
# find in its fields, under the same names. So `list(a = 1, b = c(x = 2, y = 3), note = "ok")` has a, b.x and b.y.
result_outputs <- function(result) {
  if (is.numeric(result) || is_measure(result)) {
    return(if (is.object(result)) stats::setNames(measure_numbers(result), names(result)) else result)
  }
  read_field <- function(field) stats::setNames(measure_numbers(field), if (length(field) > 1L) names(field))
  unlist(lapply(Filter(gives_outputs, result_fields(result)), read_field))
}

# Returns whether a field of a result gives outputs. A plain NA gives none, since it may stand for a missing note.
gives_outputs <- function(field) {
  gives_measures(field) && !identical(field, NA)
}

# Returns the fields of a list with names or of a data frame with one row, and NULL for any other result.
result_fields <- function(result) {
  has_one_row <- if (is.data.frame(result)) nrow(result) == 1L else is.list(result) && !is.object(result)
  if (has_one_row && has_distinct_names(result)) as.list(result)
}

# Returns whether each output of a result is logical.
are_outputs_logical <- function(result) {
  parts <- if (is.list(result)) Filter(gives_outputs, result_fields(result)) else list(result)
  rep(vapply(parts, is.logical, NA), lengths(parts))
}

# Returns whether some `outputs` can be used beside the `first` run's.
are_valid_outputs <- function(outputs, first) {
  length(outputs) > 0L &&
    length(outputs) == length(first) &&
    identical(names(outputs), names(first)) &&
    all(is.finite(outputs))
}

# Returns whether each of the `results` can be used beside the result of the `first` run. If that is NULL, each is
# judged alone.
are_valid_results <- function(results, first) {
  first <- result_outputs(first)
  is_valid <- function(outputs) are_valid_outputs(outputs, first %||% outputs)
  vapply(lapply(results, result_outputs), is_valid, NA)
}

# Returns a matrix with a row of outputs for each of the `results`, up to the first that is not valid.
valid_rows <- function(results, first) {
  first <- result_outputs(first)
  outputs <- lapply(results, result_outputs)
  count <- count_leading(vapply(outputs, are_valid_outputs, NA, first))
  numbers <- as.double(unlist(outputs[seq_len(count)], use.names = FALSE))
  matrix(numbers, nrow = count, ncol = length(first), byrow = TRUE, dimnames = list(NULL, names(first)))
}

# Raises the error for the `result` of a `run` that is not valid.
refuse_result <- function(result, run) {
  call <- paste0("FUN(", run, ")")
  rule <- "finite numbers, with the same names in every run and in the same order"
  if (!is.list(result)) refuse(result, call, rule)
  outputs <- result_outputs(result)
  found <- if (length(outputs) > 0L) {
    paste("has", list_some(paste(names(outputs), "=", signif(outputs, 4L))))
  } else if (is.data.frame(result) && nrow(result) != 1L) {
    paste("is a data frame of", nrow(result), "rows, and not of one")
  } else if (is.object(result) && !is.data.frame(result)) {
    paste("is an object of class", quoted(class(result)[1L]))
  } else {
    "has no numbers with names of their own"
  }
  abort("`", call, "` must be ", rule, ", but ", found, ".")
}

# Tells the user which fields of a result give no output.
note_other_fields <- function(result) {
  others <- names(Filter(Negate(gives_outputs), result_fields(result)))
  if (length(others) > 0L) message("These results have no mean, and are left out: ", ticked(others), ".")
}

# Returns what the columns of a matrix of outputs are called.
output_names <- function(values) {
  colnames(values) %||% if (ncol(values) == 1L) "mean" else paste("output", seq_len(ncol(values)))
}
