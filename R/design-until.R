# Replicates each scenario until its Monte Carlo standard errors are small enough.
#
# The rows that share their random numbers are a *group*, and stop together. A group goes in rounds, each of which takes
# it closer to where it is expected to stop. It stops at the first replication that meets the rule, and later ones are
# dropped. A resume and rstream.partial() go through the same rounds with the saved runs, and so stop at the same place.

least_replications <- 100L

# A rule has the `targets` of `run.until`, the `least` and the `most` replications that a row gets, the `scenarios` of
# the design, the names of its `common` columns, and its `sampling`.
#
# `is_older` is for showing where a call of version 0.3.0 stopped. That took any zeros for an event, and did not ask how
# many values carry the variance.
new_rule <- function(until, most, scenarios, common = scenarios$common, is_older = FALSE) {
  list(
    targets = if (is.list(until)) until else list(means = until),
    least = min(least_replications, most),
    most = most,
    scenarios = scenarios,
    common = common,
    sampling = scenarios$sampling,
    is_older = is_older
  )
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
    measures = NULL,
    # Whether its runs have shown that it can never have the differences that are asked for.
    lacks_pairs = FALSE,
    # How its estimates stand at the last replication that was judged: see standing_at().
    standing = NULL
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
  # The error of Sobol' points falls at a rate that is not known, and their next stop is twice as far already.
  if (rule$sampling == "sobol") step <- 1
  count <- max(least_replications, ceiling(group$judged + step))
  min(rule$most, next_stop(count, rule$sampling))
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
    if (any(gathered(groups, "lacks_pairs"))) refuse_differences()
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

# Returns a group after a round. `record` has its runs from the first on, in the order of group_positions(),
# and up to a stop.
judge_group <- function(group, record, rule) {
  count <- run_count(record) / length(group$rows)
  frame <- results_frame(rule$scenarios, record, group_positions(group, count), for_rule = TRUE)
  runs <- read_runs(frame, labelled_by = frame$replication <= rule$least)
  stops <- stops_among(seq_len(count), rule$sampling)

  courses <- follow_targets(rule$targets$means, mean_series(runs, rule), stops, rule)
  if (!is.null(rule$targets$differences)) {
    differences <- difference_series(runs, rule)
    courses <- c(courses, follow_targets(rule$targets$differences, differences, stops, rule))
    group$lacks_pairs <- lacks_pairs(differences, runs)
  }
  shortfall <- Reduce(pmax, lapply(courses, `[[`, "shortfall"), numeric(length(stops)))
  first_met <- which(shortfall <= 1 & stops >= rule$least)[1L]

  group$is_met <- !is.na(first_met)
  last <- if (group$is_met) first_met else length(stops)
  group$judged <- stops[last]
  needed <- if (group$is_met) group$judged else ceiling(count * shortfall[last]^2)
  group$expected <- next_stop(min(rule$most, needed), rule$sampling)
  group$standing <- standing_at(last, courses, group$rows)
  if (anyNA(frame$error)) group$measures <- c("", colnames(runs$values))
  group
}

# The places of the runs up to where each of the `groups` stopped.
kept_places <- function(groups, grid) {
  sort(group_places(groups, vapply(groups, `[[`, 0, "judged"), grid))
}

# Gives the warnings that are due when all `groups` have stopped.
warn_of_groups <- function(groups, rule) {
  no_estimates <- standing_at(0L, list(), integer())
  standing <- join_columns(c(list(no_estimates), lapply(groups, `[[`, "standing")))
  rows_of <- function(estimates) list_some(sort(unique(estimates$row)))

  missed <- pick_rows(standing, standing$has_missed)
  if (length(missed$row) > 0L) {
    warn_gently(
      "The precision of `run.until` was not reached in ", plain_number(rule$most), " replications by these rows of ",
      "`design`: ", rows_of(missed), ".", explain_misses(missed$title, missed$state)
    )
  }
  constant <- pick_rows(standing, !standing$has_missed & standing$state == "constant")
  where <- paste0(" in some rows of `design` (", rows_of(constant), ")")
  warn_of_constants(constant$title, rule$sampling, where)
}
