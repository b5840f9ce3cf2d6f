# Replicates each scenario until its Monte Carlo standard errors are small enough.
#
# The rows that share their random numbers are a *group*, and stop together. A group goes in rounds, each of which takes
# it closer to where it is expected to stop. It stops at the first replication that meets the rule, and later ones are
# dropped. A resume and rstream.partial() go through the same rounds with the saved runs, and so stop at the same place.

least_replications <- 100L

check_until <- function(until, runs) {
  if (is.null(until)) {
    return(NULL)
  }
  if (!is.numeric(until) || !has_distinct_names(until) || !isTRUE(all(until > 0))) {
    refuse(until, "run.until", "positive standard errors, named after results, such as `c(covers = 0.005)`")
  }
  if (!is.null(runs)) abort("`runs` cannot be given with `run.until`, which needs the replications from the first on.")
  until
}

# A rule has the `targets` of `run.until`, the `most` replications that a row gets, and the `scenarios` of the design.
new_rule <- function(targets, most, scenarios) {
  list(targets = targets, most = most, least = min(least_replications, most), scenarios = scenarios)
}

new_group <- function(rows, rule) {
  list(
    rows = rows,
    # How many replications have been judged, and whether the rule was met at the last of them.
    judged = 0, is_met = FALSE,
    # How many the group is expected to need.
    expected = rule$least,
    # The names of its numeric results, or NULL while all its runs have failed. An added "" keeps it from being NULL
    # if they succeed but have no such results.
    measures = NULL
  )
}

goes_on <- function(group, rule) {
  !group$is_met && group$judged < rule$most
}

# How many replications a group has after its next round.
next_count <- function(group, rule) {
  # An estimate from few runs may be far too high, so it is approached in steps.
  step <- max(10, group$judged / 100, 0.7 * (group$expected - group$judged))
  step <- min(step, 3 * group$judged)
  min(rule$most, max(least_replications, ceiling(group$judged + step)))
}

# The `row` and the `number` of each of the first `count` replications of a group.
group_positions <- function(group, count) {
  list(row = rep(group$rows, each = count), number = rep(seq_len(count), length(group$rows)))
}

# The places of the first `counts` replications of the `groups`, on a `grid`.
group_places <- function(groups, counts, grid) {
  none <- list(row = integer(), number = integer())
  positions <- join_columns(c(list(none), Map(group_positions, groups, counts)))
  find_places(grid, positions$row, positions$number)
}

# The tally's next verdict, which also has the `groups`. It goes through all rounds whose runs are done.
judge_scenarios <- function(rule, grid, tally) {
  groups <- tally$verdict$groups %||% first_groups(rule, grid)
  record <- join_run_records(tally$records)
  repeat {
    open <- which(vapply(groups, goes_on, NA, rule))
    counts <- vapply(groups[open], next_count, 0, rule)
    places <- group_places(groups[open], counts, grid)
    in_record <- match(places, record$place)
    if (length(open) == 0L || anyNA(in_record)) break

    sizes <- counts * lengths(lapply(groups[open], `[[`, "rows"))
    by_group <- split(in_record, rep(seq_along(open), sizes))
    judge <- function(group, at) judge_group(group, pick_rows(record, at), rule)
    groups[open] <- Map(judge, groups[open], by_group)
    check_measures(rule$targets, gathered(groups, "measures"))
  }
  list(
    enough = length(open) == 0L,
    expected = sum(vapply(groups, function(group) group$expected * length(group$rows), 0)),
    places = sort(places[is.na(in_record)]),
    groups = groups
  )
}

first_groups <- function(rule, grid) {
  if (rule$most == 0) {
    return(list())
  }
  rows_by_key <- split(grid$rows, rule$scenarios$keys[grid$rows])
  lapply(unname(rows_by_key), new_group, rule)
}

# Returns a group after a round. `record` has its runs from the first on, in the order of group_positions().
judge_group <- function(group, record, rule) {
  count <- run_count(record) / length(group$rows)
  frame <- results_frame(rule$scenarios, record, group_positions(group, count), for_rule = TRUE)
  runs <- read_runs(frame, labelled_by = frame$replication <= rule$least)

  # After each replication, the worst ratio of a standard error to its target.
  ratio <- numeric(count)
  for (name in names(rule$targets)) {
    errors <- worst_errors(measure_values(runs, name), runs, count)
    ratio <- pmax(ratio, errors / rule$targets[[name]])
  }
  first_met <- which(ratio <= 1 & seq_len(count) >= rule$least)[1L]

  group$is_met <- !is.na(first_met)
  group$judged <- if (group$is_met) first_met else count
  # A standard error shrinks with the root of the number of runs.
  group$expected <- if (group$is_met) first_met else min(rule$most, ceiling(count * ratio[count]^2))
  has_succeeded <- anyNA(frame$error)
  group["measures"] <- list(if (has_succeeded) c("", colnames(runs$values)))
  group
}

# The values of the result `name` among `runs`, as from read_runs(). They are NA if there is no such result.
measure_values <- function(runs, name) {
  # A result whose name is taken has a prefix.
  column <- stats::na.omit(match(c(paste0("result.", name), name), colnames(runs$values)))
  if (length(column) == 0L) rep(NA_real_, nrow(runs$values)) else runs$values[, column[1L]]
}

# After each of `count` replications, the largest standard error of the values `x` in any stratum of `runs`. It is
# infinite while a scenario has no value.
worst_errors <- function(x, runs, count) {
  worst <- numeric(count)
  has_value <- !is.na(x)
  for (at in split(which(has_value), runs$stratum[has_value])) {
    values_so_far <- findInterval(seq_len(count), runs$replication[at])
    errors <- c(0, running_errors(x[at]))[values_so_far + 1L]
    worst <- pmax(worst, errors)
  }
  first_with_value <- tapply(ifelse(has_value, runs$replication, Inf), runs$scenario[runs$stratum], min)
  worst[seq_len(count) < max(first_with_value)] <- Inf
  worst
}

# The standard error of the mean after each value of `x`. It is infinite from the first infinite value on.
running_errors <- function(x) {
  counts <- seq_len(sum(cumprod(is.finite(x))))
  finite <- x[counts]
  errors <- running_mean(finite, counts)$se
  # An event that has not yet occurred must not seem impossible. So while all values are 0 or 1, the error is at least
  # what two more zeros and two more ones would make it.
  is_binary_so_far <- cumprod(finite %in% 0:1)
  padded_errors <- running_mean(c(0, 0, 1, 1, finite), counts + 4)$se
  errors <- pmax(errors, is_binary_so_far * padded_errors)[seq_along(x)]
  errors[is.na(errors)] <- Inf
  errors
}

# `known` are the names of the results so far, or NULL if no run has given any.
check_measures <- function(targets, known) {
  unknown <- setdiff(names(targets), c(known, sub("^result[.]", "", known)))
  if (!is.null(known) && length(unknown) > 0L) {
    abort(
      "`run.until` names ", quoted(unknown[1L]), ", which is no numeric or logical result of `FUN`.",
      if (length(known) > 1L) paste0(" Those are ", quoted(utils::head(setdiff(known, ""), 20L)), ".")
    )
  }
}

# The places of the runs up to where each of the `groups` stopped.
kept_places <- function(groups, grid) {
  sort(group_places(groups, vapply(groups, `[[`, 0, "judged"), grid))
}

warn_of_unmet_rule <- function(groups, rule) {
  unmet_rows <- sort(gathered(Filter(function(group) !group$is_met, groups), "rows"))
  if (length(unmet_rows) > 0L) {
    shown <- c(utils::head(unmet_rows, 20L), if (length(unmet_rows) > 20L) "...")
    warn_gently(
      "The precision of `run.until` was not reached in ", plain_number(rule$most), " replications by these rows of ",
      "`design`: ", toString(shown), "."
    )
  }
}
