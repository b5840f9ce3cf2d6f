# What rstream.partial() gives for the checkpoint of a design. `contents` are as from read_checkpoint().

#' @export
present_saved.design <- function(contents) { # nolint: object_name_linter.
  scenarios <- saved_scenarios(contents)
  runs <- contents$runs
  kept <- pick_rows(runs, runs$number <= saved_stops(contents, scenarios)[runs$row])
  finished <- saved_frame(scenarios, pick_rows(kept, kept$outcome != "stopped"))
  failed <- as.data.frame(saved_frame(scenarios, pick_rows(kept, kept$outcome != "done"))$results)

  # Under `run.until` it is not known how many runs a scenario needs.
  has_rule <- vapply(contents$calls, function(call) !is.null(call$about$until), NA)
  sizes <- replace(contents$sizes, has_rule[contents$owner$call], NA)
  structure(
    list(
      results = finished$results,
      seed = contents$seed,
      seconds = finished$seconds,
      failed = failed[c(names(scenarios$design), "replication", "error")]
    ),
    progress = progress_table(runs, sizes, scenarios$design)
  )
}

# The `design` of all scenarios in a folder, with its `common` and `carried` columns and its `sampling`. Each row is as
# the newest call that had it gave it.
saved_scenarios <- function(contents) {
  owner <- contents$owner
  rows_by_call <- split(seq_along(owner$call), owner$call)
  calls <- contents$calls[as.integer(names(rows_by_call))]
  tables <- Map(function(call, rows) pick_rows(call$table, owner$row[rows]), calls, rows_by_call)
  implied <- lapply(calls, function(call) call$about$implied)
  columns <- bind_columns(tables, lengths(rows_by_call), implied)
  design <- pick_rows(columns, order(as.integer(unlist(rows_by_call))))

  taken <- unlist(lapply(calls, function(call) setdiff(names(call$table), call$about$carried)))
  list(
    design = list2DF(design, length(owner$call)),
    common = contents$calls[[1L]]$about$common,
    carried = setdiff(names(design), taken),
    sampling = restored_sampling(contents$calls[[1L]]$about$sampling)
  )
}

# Joins `tables`, which are lists of columns with so many `rows`. A table that lacks a column has its `implied` value
# there, or else NA.
bind_columns <- function(tables, rows, implied) {
  names <- unique(unlist(lapply(tables, names)))
  lapply(stats::setNames(nm = names), function(name) {
    piece_of <- function(i) tables[[i]][[name]] %||% rep(implied[[i]][[name]], rows[i])
    pieces <- lapply(seq_along(tables), piece_of)
    bind_pieces(pieces, rows)
  })
}

# Joins the `pieces` of one column, which stand for so many `rows`. A piece may be NULL.
bind_pieces <- function(pieces, rows) {
  is_given <- lengths(pieces) > 0L
  # A plain NA is logical, but must not decide the class of a column that has numbers in other rows.
  is_all_missing <- vapply(pieces, function(piece) is.atomic(piece) && all(is.na(piece)), NA)
  if (any(is_given & !is_all_missing)) is_given <- is_given & !is_all_missing
  given <- unname(pieces[is_given])

  classes <- unique(lapply(given, function(piece) oldClass(piece) %||% mode(piece)))
  if (length(classes) > 1L) given <- lapply(given, common_conversion(given))
  joined <- if (length(given) == 1L) given[[1L]] else do.call(c, given)

  has_value <- rep(is_given, rows)
  joined[ifelse(has_value, cumsum(has_value), NA_integer_)]
}

# The function that brings `pieces` of different classes to one. c() would take them all for the class of the first.
common_conversion <- function(pieces) {
  if (all(vapply(pieces, is.numeric, NA))) {
    return(as_number)
  }
  if (any(vapply(pieces, is.list, NA))) as.list else as.character
}

# The data frame of `results` for some saved `runs`, and the `seconds` of the run in each of its rows.
saved_frame <- function(scenarios, runs) {
  record <- saved_record(runs, seq_along(runs$row))
  position <- list(row = runs$row, number = as.integer(runs$number))
  results <- results_frame(scenarios, record, position, keep_runs = TRUE)
  seconds <- runs$seconds[attr(results, "runs")]
  attr(results, "runs") <- NULL
  list(results = results, seconds = seconds)
}

# For each scenario, the last replication to show: where the stopping rule of the newest call that had it is met, or
# else that call's cap. It is Inf if that call had no rule.
saved_stops <- function(contents, scenarios) {
  owner <- contents$owner$call
  stops <- rep(Inf, length(owner))
  finished <- pick_rows(contents$runs, contents$runs$outcome != "stopped")
  runs_by_row <- split(seq_along(finished$row), factor(finished$row, seq_along(owner)))
  for (index in unique(owner)) {
    call <- contents$calls[[index]]
    if (is.null(call$about$until)) next
    rule <- new_rule(call$about$until, call$size, scenarios, call$about$common, is_older = call$scheme == "3")
    for (rows in saved_groups(call, contents$scenarios)) {
      own_rows <- rows[owner[rows] == index]
      if (length(own_rows) == 0L) next
      stops[own_rows] <- saved_stop(new_group(rows, rule), rule, finished, runs_by_row[rows])
    }
  }
  stops
}

# For each group of a `call`, its rows among the `scenarios` of the folder.
saved_groups <- function(call, scenarios) {
  deciding <- setdiff(names(call$table), c(call$about$common, call$about$carried))
  groups <- row_groups(call$table[deciding], length(call$scenarios))
  split(match(call$scenarios, scenarios), groups)
}

# The replication at which a `group` stops, as far as the `finished` runs tell, and else the most that it can get.
# `runs_by_row` has the indices of those runs for each of its rows.
saved_stop <- function(group, rule, finished, runs_by_row) {
  count_without_gap <- function(at) sum(finished$number[at] == seq_along(at))
  available <- last_stop(min(vapply(runs_by_row, count_without_gap, 0L)), rule$sampling)
  while (goes_on(group, rule) && group$judged < available) {
    count <- min(next_count(group, rule), available)
    runs <- pick_rows(finished, unlist(lapply(runs_by_row, `[`, seq_len(count)), use.names = FALSE))
    group <- judge_group(group, saved_record(runs, seq_along(runs$row)), rule)
  }
  if (group$is_met) group$judged else rule$most
}
