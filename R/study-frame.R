# The data frame of a design's results.

# The tally for the runs of a `plan`. See study-runner.R for the interface.
frame_tally <- function(scenarios, plan) {
  tally <- list_tally(seq_along(plan$row), NULL)
  taken <- c(names(scenarios$values), own_columns)
  add <- tally$add
  values <- tally$results
  partial <- tally$partial
  tally$add <- function(places, values) {
    # At once, and not after the whole study.
    for (value in values[!duplicated(rs_shapes(values))]) check_result_names(without_warnings(value), taken)
    add(places, values)
  }
  tally$results <- function() results_frame(scenarios, plan, values())
  tally$partial <- function() {
    done <- partial()
    list(results = results_frame(scenarios, lapply(plan, `[`, done$finished), done$results[done$finished]))
  }
  tally
}

without_warnings <- function(value) {
  if (!isS4(value) && inherits(value, "rstream_warned")) value$value else value
}

check_result_names <- function(value, taken) {
  for (name in intersect(switch(result_form(value), failure = , none = NULL, whole = "value", names(value)), taken)) {
    abort(
      "The results of `FUN` have the name ", quoted(name), ", which is ",
      if (name %in% own_columns) "one of the study's own columns" else "a column of `design`", ". Rename one of them."
    )
  }
}

# How a result becomes rows: as a `failure`, as `none`, by its `fields`, as a `frame`, or as a `whole`.
result_form <- function(x) {
  if (isS4(x)) {
    return("whole")
  }
  if (is.null(x) || is_run_error(x)) {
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
    all(vapply(x, function(column) is.null(dim(column)), NA))
  } else {
    !is.object(x) && is.null(dim(x)) && (is.atomic(x) || typeof(x) == "list")
  }
}

is_plain_value <- function(x) {
  !isS4(x) && is.atomic(x) && length(x) == 1L && is.null(dim(x))
}

results_frame <- function(scenarios, plan, values) {
  warnings <- errors <- rep(NA_character_, length(values))
  groups <- function() split(seq_along(values), rs_shapes(values))
  runs <- groups()
  warned <- unlist(Filter(function(at) inherits(values[[at[1L]]], "rstream_warned"), runs), use.names = FALSE)
  if (length(warned) > 0L) {
    warnings[warned] <- vapply(values[warned], `[[`, "", "warnings")
    values[warned] <- lapply(values[warned], `[[`, "value")
    runs <- groups()
  }
  # Results of one shape are taken apart together.
  parts <- lapply(runs, function(at) group_columns(values[at]))
  sizes <- rep(1L, length(values))
  for (i in seq_along(runs)) {
    sizes[runs[[i]]] <- pmax(parts[[i]]$rows, 1L)
    if (!is.null(parts[[i]]$errors)) errors[runs[[i]]] <- parts[[i]]$errors
  }
  firsts <- cumsum(sizes) - sizes + 1L
  places <- Map(function(at, part) sequence(rep_len(part$rows, length(at)), firsts[at]), runs, parts)
  names <- unique(unlist(lapply(parts, function(part) names(part$columns)), use.names = FALSE))
  outputs <- lapply(stats::setNames(nm = names), function(name) {
    join_pieces(lapply(parts, function(part) part$columns[[name]]), places, sum(sizes))
  })
  run <- rep.int(seq_along(values), sizes)
  columns <- c(
    lapply(scenarios$design, `[`, plan$row[run]), list(replication = plan$replication[run]), outputs,
    list(error = errors[run], warnings = warnings[run])
  )
  structure(
    columns,
    class = c("rstream_study", "data.frame"), row.names = .set_row_names(length(run)),
    design = names(scenarios$design), common = scenarios$common, rows = max(1L, sizes)
  )
}

# A data frame loses its attributes when columns are chosen, as subset() always does.
#' @export
`[.rstream_study` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) for (name in c("design", "common", "rows")) attr(part, name) <- attr(x, name, exact = TRUE)
  part
}

# For results of one shape: their `columns`, and how many `rows` each has there; or their `errors`.
group_columns <- function(values) {
  first <- values[[1L]]
  form <- result_form(first)
  if (form %in% c("failure", "none")) {
    return(list(rows = 0L, errors = if (form == "failure") vapply(values, function(e) conditionMessage(e$parent), "")))
  }
  if (form == "whole") {
    return(list(rows = 1L, columns = list(value = if (is_plain_value(first)) concatenate(values) else values)))
  }
  flat <- unlist(values, recursive = FALSE, use.names = FALSE)
  columns <- lapply(stats::setNames(seq_along(first), names(first)), function(j) {
    column <- flat[seq.int(j, by = length(first), length.out = length(values))]
    if (form == "frame" || (is.list(first) && is_plain_value(first[[j]]))) concatenate(column) else column
  })
  rows <- if (form == "frame") lengths(flat[seq.int(1L, by = length(first), length.out = length(values))]) else 1L
  list(rows = rows, columns = columns)
}

# Vectors of one class as one.
concatenate <- function(pieces) {
  if (is.object(pieces[[1L]])) unname(do.call(c, unname(pieces))) else unlist(pieces, FALSE, FALSE)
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
  pieces <- pieces[kept]
  kinds <- vapply(pieces, function(x) if (is.numeric(x) || is.logical(x)) "number" else class(x)[1L], "")
  if (length(unique(kinds)) > 1L) {
    pieces <- lapply(pieces, if (all(kinds %in% c("factor", "character"))) as.character else as.list)
  }
  source <- rep(NA_integer_, size)
  at <- unlist(places[kept], use.names = FALSE)
  source[at] <- seq_along(at)
  concatenate(pieces)[source]
}
