# The data frame of a design's results.

# Whether a result is an error: that of a run, or one that `FUN` has caught and returned, as try() does.
is_failure <- function(x) {
  !isS4(x) && inherits(x, c("error", "try-error"))
}

failure_text <- function(x) {
  condition <- if (is_run_error(x)) x$parent else if (inherits(x, "error")) x else attr(x, "condition")
  if (is.null(condition)) paste(unclass(x), collapse = "\n") else condition_text(condition)
}

# How a result becomes rows: as a `failure`, as `none`, by its `fields`, as a `frame`, or as a `whole`.
result_form <- function(x) {
  if (isS4(x)) {
    return("whole")
  }
  if (is.null(x) || is_failure(x)) {
    return(if (is.null(x)) "none" else "failure")
  }
  form <- if (is.data.frame(x)) "frame" else "fields"
  if (is_flat(x) && has_distinct_names(x)) form else "whole"
}

has_distinct_names <- function(x) {
  length(names(x)) > 0L && !anyDuplicated(c("", NA, names(x)))
}

is_flat <- function(x) {
  if (is.data.frame(x)) {
    all(vapply(x, function(column) !is.data.frame(column) && all(dim(column)[-1L] == 1L), NA))
  } else {
    !is.object(x) && is.null(dim(x)) && (is.atomic(x) || typeof(x) == "list")
  }
}

is_plain_value <- function(x) {
  !isS4(x) && is.atomic(x) && length(x) == 1L && is.null(dim(x))
}

# The data frame for a `record` of runs. `position` has the `row` of each run in the design of `scenarios`, and the
# `number` of its replication. The data frame can keep the index of each row's run in the record as its `runs`.
results_frame <- function(scenarios, record, position, keep_runs = FALSE, for_rule = FALSE) {
  values <- record$value
  errors <- rep(NA_character_, length(values))
  runs <- split(seq_along(values), rs_shapes(values))
  # Results of one shape are taken apart together.
  parts <- lapply(runs, function(at) group_columns(values[at]))
  sizes <- rep(1L, length(values))
  for (i in seq_along(runs)) {
    sizes[runs[[i]]] <- pmax(parts[[i]]$rows, 1L)
    if (!is.null(parts[[i]]$errors)) errors[runs[[i]]] <- parts[[i]]$errors
  }
  firsts <- cumsum(sizes) - sizes + 1L
  rows <- Map(function(at, part) sequence(rep_len(part$rows, length(at)), firsts[at]), runs, parts)
  names <- unique(unlist(lapply(parts, function(part) names(part$columns)), use.names = FALSE))
  outputs <- lapply(stats::setNames(nm = names), function(name) {
    join_pieces(lapply(parts, function(part) part$columns[[name]]), rows, sum(sizes))
  })
  run <- rep.int(seq_along(values), sizes)
  columns <- c(lapply(scenarios$design, `[`, position$row[run]), list(replication = position$number[run]))
  outputs <- with_own_names(outputs, columns, for_rule)
  # summary() takes the first scenario and the first label as references, however the rows have been sorted since.
  labels <- if (any(sizes > 1L)) first_labels(outputs, position$row[run] * (max(sizes) + 1) + sequence(sizes))
  design <- structure(
    names(scenarios$design),
    carried = if (length(scenarios$carried) > 0L) scenarios$carried, labels = labels,
    order = as.list(scenarios$design)[setdiff(names(scenarios$design), scenarios$carried)]
  )
  structure(
    c(columns, outputs, list(error = errors[run], warnings = record$warnings[run])),
    class = c("rstream_study", "data.frame"), row.names = .set_row_names(length(run)),
    design = design, common = scenarios$common, rows = max(1L, sizes), runs = if (keep_runs) run
  )
}

# The first values of each column that may be a label. Those that most often have the same value at a `position` in a
# scenario's runs come first, since they are the likeliest. The strings that always do are `steady`.
first_labels <- function(columns, position) {
  columns <- Filter(may_be_label, columns)
  is_text <- vapply(columns, is_text_column, NA)
  first <- match(position, position)
  moves <- vapply(columns, function(x) sum(x != x[first], na.rm = TRUE), 0)
  labels <- lapply(columns[order(moves, !is_text)], function(x) utils::head(unique(as.vector(x)), 100L))
  structure(labels, steady = names(columns)[is_text & moves == 0])
}

may_be_label <- function(x) {
  is_text_column(x) || (is.numeric(x) && !is.object(x) && anyDuplicated(x) > 0L && 2 * length(unique(x)) <= length(x))
}

is_text_column <- function(x) {
  is.character(x) || is.factor(x)
}

# Drops the `outputs` that only repeat one of the study's `columns`, and renames others that have such a name.
# The stopping rule wants them all, and no message.
with_own_names <- function(outputs, columns, for_rule) {
  repeats <- function(name) {
    sides <- lapply(list(outputs[[name]], columns[[name]]), function(x) if (!is.list(x)) cell_texts(x))
    is_given <- !is.na(outputs[[name]])
    all(lengths(sides) > 0L) && all(sides[[1L]][is_given] == sides[[2L]][is_given])
  }
  if (!for_rule) outputs[Filter(repeats, intersect(names(outputs), names(columns)))] <- NULL
  taken <- c(names(columns), own_columns)
  for (i in which(names(outputs) %in% taken)) {
    name <- utils::tail(make.unique(c(taken, names(outputs), paste0("result.", names(outputs)[i]))), 1L)
    if (!for_rule) message("The result `", names(outputs)[i], "` is in the column `", name, "`: its name is taken.")
    names(outputs)[i] <- name
  }
  outputs
}

# A text for each element of a column, which is the same for values that count as the same.
cell_texts <- function(x) {
  if (is.list(x)) {
    known <- utils::hashtab()
    return(
      vapply(unclass(x), function(cell) remembered(known, cell, content_text(cell, "design")), "", USE.NAMES = FALSE)
    )
  }
  if (inherits(x, "integer64")) x <- as_number(x)
  distinct <- unique(x)
  texts <- if (is.numeric(unclass(x)) && !is.factor(x)) value_texts(distinct) else as.character(distinct)
  replace(texts, is.na(distinct), "NA")[match(x, distinct)]
}

# bit64's integers are garbled by `[` and c() unless it is loaded.
with_methods <- function(x) {
  if (inherits(x, "integer64") && !requireNamespace("bit64", quietly = TRUE)) as_number(x) else x
}

# For results of one shape: their `columns`, and how many `rows` each has there; or their `errors`.
group_columns <- function(values) {
  first <- values[[1L]]
  form <- result_form(first)
  if (form %in% c("failure", "none")) {
    return(list(rows = 0L, errors = if (form == "failure") vapply(values, failure_text, "")))
  }
  if (form == "whole") {
    return(list(rows = 1L, columns = list(value = if (is_plain_value(first)) concatenate(values) else values)))
  }
  flat <- unlist(values, recursive = FALSE, use.names = FALSE)
  columns <- lapply(stats::setNames(seq_along(first), names(first)), function(j) {
    flat[seq.int(j, by = length(first), length.out = length(values))]
  })
  if (form == "frame") {
    rows <- lengths(columns[[1L]])
    return(list(rows = rows, columns = c(row_name_column(values, rows), lapply(columns, concatenate))))
  }
  if (is.list(first)) field_columns(columns, first) else list(rows = 1L, columns = columns)
}

# The row names of data frames that have so many `rows`, as a list of one column, or NULL if they only number the rows.
row_name_column <- function(frames, rows) {
  names <- lapply(frames, .row_names_info, 0L)
  is_text <- vapply(names, is.character, NA)
  if (any(is_text)) {
    column <- replace(rep(NA_character_, sum(rows)), rep(is_text, rows), unlist(names[is_text]))
    stats::setNames(list(column), utils::tail(make.unique(c(names(frames[[1L]]), "rowname")), 1L))
  }
}

# The same for lists like `first`, whose fields are the lists in `columns`. A field that is an error becomes NA.
field_columns <- function(columns, first) {
  failed <- vapply(first, is_failure, NA)
  texts <- Map(
    function(column, name) paste0(name, ": ", vapply(column, failure_text, "")), columns[failed], names(first)[failed]
  )
  plain <- vapply(first, is_plain_value, NA) & !failed
  columns[plain] <- lapply(columns[plain], concatenate)
  columns[failed] <- list(rep(NA, length(columns[[1L]])))
  list(rows = 1L, columns = columns, errors = if (any(failed)) do.call(paste, c(unname(texts), sep = "\n")))
}

# Joins vectors that are of one class.
concatenate <- function(pieces) {
  if (!is.object(pieces[[1L]])) {
    return(unlist(pieces, FALSE, FALSE))
  }
  unname(do.call(c, lapply(unname(pieces), with_methods)))
}

# A column of `size` rows, with each piece at its `places`. Pieces that no vector can hold together make a list.
join_pieces <- function(pieces, places, size) {
  has <- lengths(pieces) > 0L
  missing <- vapply(pieces, function(piece) is.logical(piece) && all(is.na(piece)), NA)
  empty <- vapply(pieces, function(piece) is.list(piece) && all(lengths(piece) == 0L), NA)
  if (!any(vapply(pieces[!empty], is.list, NA)) && any(has & !missing & !empty)) missing <- missing | empty
  kept <- if (any(has & !missing)) has & !missing else has
  if (!any(kept)) {
    return(rep(NA, size))
  }
  pieces <- of_one_class(pieces[kept])
  source <- rep(NA_integer_, size)
  at <- unlist(places[kept], use.names = FALSE)
  source[at] <- seq_along(at)
  concatenate(pieces)[source]
}

# c() takes all vectors for the class of the first. So this makes them numbers, strings or lists if their classes
# differ.
of_one_class <- function(pieces) {
  kinds <- unique(vapply(pieces, function(x) if (is.numeric(x) || is.logical(x)) "number" else class(x)[1L], ""))
  if (length(kinds) > 1L) {
    lapply(pieces, if (all(kinds %in% c("factor", "character"))) as.character else as.list)
  } else if (kinds == "number" && length(unique(lapply(pieces, oldClass))) > 1L) {
    lapply(pieces, as_number)
  } else {
    pieces
  }
}
