# Replicates each scenario until its Monte Carlo standard errors are small enough.
#
# The rows that share their random numbers are a *group*, and stop together. The study goes in rounds, each of which
# takes the groups that go on closer to where they are expected to stop. A group stops at the first replication that
# meets the rule, and later ones are dropped. So the result does not depend on the rounds.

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

# The tally's next verdict. Its `groups` each have the places `before` their rows' first runs; how many replications
# are `judged` and `expected`; and whether the rule `is_met` there.
judge_scenarios <- function(plan, tally) {
  size <- plan$size
  groups <- tally$verdict$groups %||% {
    before <- seq(0, by = size, length.out = if (size > 0) length(plan$row) / size else 0)
    lapply(unname(split(before, plan$scenarios$keys[plan$row[before + 1]])), function(before) {
      list(before = before, judged = 0, expected = min(least_replications, size), is_met = FALSE, has = NULL)
    })
  }
  goes_on <- function(group) !group$is_met && group$judged < size
  open <- which(vapply(groups, goes_on, NA))
  counts <- vapply(groups[open], function(group) min(vapply(group$before, leading_runs, 0, tally, size)), 0)
  is_ready <- counts >= min(least_replications, size)
  places <- Map(group_places, groups[open[is_ready]], counts[is_ready])
  record <- tally_record(tally, unlist(places))
  rows <- split(seq_len(run_count(record)), rep(seq_along(places), lengths(places)))
  records <- lapply(rows, pick_runs, record = record)
  groups[open[is_ready]] <- Map(judge_group, groups[open[is_ready]], records, list(plan))
  if (all(is_ready)) check_measures(plan$until, gathered(groups, "has"))
  todo <- unlist(lapply(Filter(goes_on, groups), function(group) {
    # An estimate from few runs may be far too high, so it is approached in steps.
    step <- min(max(10, group$judged / 100, 0.7 * (group$expected - group$judged)), 3 * group$judged)
    group_places(group, min(size, max(least_replications, ceiling(group$judged + step))))
  }))
  expected <- sum(vapply(groups, function(group) group$expected * length(group$before), 0))
  list(enough = length(todo) == 0L, expected = expected, places = sort(as.double(todo)), groups = groups)
}

# How many of the runs after the place `before` are done without a gap.
leading_runs <- function(before, tally, size) {
  count <- 0
  while (count < size) {
    block <- tally$done[before + count + seq_len(min(4096, size - count))]
    if (anyNA(block)) {
      return(count + which(is.na(block))[1L] - 1)
    }
    count <- count + length(block)
  }
  count
}

group_places <- function(group, count) {
  rep(group$before, each = count) + seq_len(count)
}

judge_group <- function(group, record, plan) {
  count <- run_count(record) / length(group$before)
  least <- min(least_replications, plan$size)
  frame <- frame_of(plan, record, for_rule = TRUE)
  runs <- read_runs(frame, labelled_by = frame$replication <= least)
  ratio <- numeric(count)
  for (name in names(plan$until)) {
    measure <- match(c(paste0("result.", name), name), colnames(runs$values))
    x <- if (all(is.na(measure))) NA * runs$stratum else runs$values[, measure[!is.na(measure)][1L]]
    ratio <- pmax(ratio, worst_errors(x, runs, count) / plan$until[[name]])
  }
  met <- which(ratio <= 1 & seq_len(count) >= least)[1L]
  # A standard error shrinks with the root of the number of runs.
  expected <- if (is.na(met)) min(plan$size, ceiling(count * ratio[count]^2)) else met
  has <- if (anyNA(frame$error)) c("", colnames(runs$values))
  list(
    before = group$before, judged = min(met, count, na.rm = TRUE), expected = expected, is_met = !is.na(met), has = has
  )
}

# After each of `count` replications, the largest standard error of the values `x` in any cell of `runs`. It is infinite
# while a scenario has no value.
worst_errors <- function(x, runs, count) {
  worst <- numeric(count)
  for (at in split(which(!is.na(x)), runs$stratum[!is.na(x)])) {
    worst <- pmax(worst, c(0, running_errors(x[at]))[findInterval(seq_len(count), runs$replication[at]) + 1L])
  }
  starts <- tapply(ifelse(is.na(x), Inf, runs$replication), runs$scenario[runs$stratum], min)
  replace(worst, seq_len(count) < max(starts), Inf)
}

# The standard error of the mean after each value. While all are 0 or 1, it is at least what two more of each would
# make it, so that an event which has not yet occurred does not seem impossible.
running_errors <- function(x) {
  n <- seq_len(sum(cumprod(is.finite(x))))
  se <- pmax(running_mean(x[n], n)$se, cumprod(x[n] %in% 0:1) * running_mean(c(0, 0, 1, 1, x[n]), n + 4)$se)
  replace(se[seq_along(x)], is.na(se[seq_along(x)]), Inf)
}

# `known` are the names of the results so far, or NULL if no run has given any.
check_measures <- function(until, known) {
  for (name in if (!is.null(known)) setdiff(names(until), c(known, sub("^result[.]", "", known)))) {
    abort(
      "`run.until` names ", quoted(name), ", which is no numeric or logical result of `FUN`.",
      if (length(known) > 1L) paste0(" Those are ", quoted(utils::head(setdiff(known, ""), 20L)), ".")
    )
  }
}

# The places of the runs up to where each scenario stopped. Warns of those that never met the rule.
kept_places <- function(plan, verdict) {
  unmet <- unlist(lapply(Filter(function(group) !group$is_met, verdict$groups), `[[`, "before"))
  if (length(unmet) > 0L) {
    rows <- sort(plan$row[unmet + 1])
    warn_gently(
      "The precision of `run.until` was not reached in ", plain_number(plan$size), " replications by these rows of ",
      "`design`: ", toString(c(utils::head(rows, 20L), if (length(rows) > 20L) "...")), "."
    )
  }
  sort(as.double(unlist(lapply(verdict$groups, function(group) group_places(group, group$judged)))))
}
