# The targets of `run.until`: checks them, and follows the estimates that they name through a group's replications.

# Checks the argument `run.until`, and returns it.
check_until <- function(until, runs, scenarios) {
  if (is.null(until)) {
    return(NULL)
  }
  if (is.list(until)) {
    until <- check_parts(until, scenarios)
  } else {
    check_errors(until, "run.until")
  }
  if (!is.null(runs)) abort("`runs` cannot be given with `run.until`, which needs the replications from the first on.")
  until
}

# Checks a `run.until` that is a list, and returns the parts that are given.
check_parts <- function(until, scenarios) {
  until <- Filter(Negate(is.null), until)
  if (!has_distinct_names(until) || !all(names(until) %in% c("means", "differences"))) {
    abort(
      "If `run.until` is a list, its parts must be `means`, `differences` or both, ",
      "as in `list(differences = c(cost = 10))`."
    )
  }
  for (part in names(until)) check_errors(until[[part]], paste0("run.until$", part))
  has_only_lone_rows <- length(scenarios$keys) > 0L && !anyDuplicated(scenarios$keys)
  if (!is.null(until$differences) && length(scenarios$common) > 0L && has_only_lone_rows) refuse_differences()
  until
}

check_errors <- function(errors, name) {
  if (!is.numeric(errors) || !has_distinct_names(errors) || !isTRUE(all(errors > 0))) {
    refuse(errors, name, "positive standard errors, named after results, such as `c(covers = 0.005)`")
  }
}

refuse_differences <- function() {
  abort(
    "`run.until` asks for differences, but there is nothing to pair. Rows of `design` must differ only in `common` ",
    "columns, and their runs must have the same labels. Or, if no column is common, `FUN` must return several rows ",
    "that one label tells apart."
  )
}

# Checks the `targets` against the names of the results that are `known`, which are NULL if no run has succeeded.
check_measures <- function(targets, known) {
  if (is.null(known)) {
    return()
  }
  wanted <- unlist(lapply(targets, names), use.names = FALSE)
  unknown <- setdiff(wanted, c(known, sub("^result[.]", "", known)))
  if (length(unknown) > 0L) {
    abort(
      "`run.until` names ", quoted(unknown[1L]), ", which is no numeric or logical result of `FUN`.",
      if (length(known) > 1L) paste0(" Those are ", quoted(utils::head(setdiff(known, ""), 20L)), ".")
    )
  }
}

# The next two functions take the `runs` of one group, as from read_runs(), and return a *series* of values. That has
#   values, stratum, replication  as for read_runs(),
#   scenario                      the number of the scenario in the group, for each stratum,
#   sorts                         what judge_values() is to take each measure for,
#   awaited                       the scenarios that cannot stop before they have a value,
#   opening                       how a message starts the name of a measure.
mean_series <- function(runs, rule) {
  is_event <- runs$is_logical | rule$is_older
  c(
    runs[c("values", "stratum", "replication", "scenario")],
    list(sorts = ifelse(is_event, "logical", "number"), awaited = unique(runs$scenario), opening = "`")
  )
}

# A stratum's reference is the first of its family, as in summary().
#
# If no column of the design is common, the rows of a run are compared, as when `FUN` returns one for each method. That
# needs a label that tells all of them apart. With a row for each method and term, it is not known which to pair.
difference_series <- function(runs, rule) {
  common <- rule$common
  candidates <- seq_along(runs$scenario)
  awaited <- setdiff(runs$scenario, 1L)
  if (length(common) == 0L) {
    common <- Find(function(label) count_strata(runs, label) == nrow(runs$strata), runs$by)
    # A run that returned NULL has a row with no label, which must not be the reference.
    if (!is.null(common)) candidates <- order(is.na(runs$strata[[common]]))
    awaited <- 1L
  }
  family <- find_families(runs, common)
  pairs <- pair_members(runs, reference = candidates[match(family, family[candidates])])
  list(
    values = pair_differences(runs, pairs),
    stratum = pairs$stratum,
    replication = runs$replication[pairs$own],
    scenario = runs$scenario[pairs$compared],
    sorts = rep("difference", ncol(runs$values)),
    awaited = awaited,
    opening = "the difference in `"
  )
}

# Returns whether a series of `differences` has no pairs, although it should and no scenario of the `runs` has only
# failed.
lacks_pairs <- function(differences, runs) {
  all_have_succeeded <- all(runs$scenario %in% runs$rows$scenario[!runs$rows$failed])
  all_have_succeeded && length(differences$awaited) > 0L && length(differences$scenario) == 0L
}

# Follows the estimates that some `targets` name in a `series`, through the `stops`, which are numbers of
# replications.
#
# Returns a list of *courses*. Each has the `scenario` and the `title` of one estimate, and its `shortfall` and `state`
# at each stop, as from judge_values().
follow_targets <- function(targets, series, stops, rule) {
  # With no least number of runs, no number of values need carry the variance.
  least <- if (rule$is_older) 0 else rule$least
  follow <- function(name) {
    # A result whose name is taken has a prefix.
    column <- stats::na.omit(match(c(paste0("result.", name), name), colnames(series$values)))[1L]
    x <- if (is.na(column)) rep(NA_real_, length(series$stratum)) else series$values[, column]
    miss <- function(moments) moments$se / targets[[name]]
    judge <- function(members, at) {
      unit <- unit_of(series$replication[members], rule$sampling)
      judge_values(unname(x[members]), at, unit, rule$sampling, miss, series$sorts[[column]], least)
    }
    courses <- c(stratum_courses(x, series, judge, stops), absence_courses(x, series, stops))
    lapply(courses, c, title = paste0(series$opening, name, "`"))
  }
  unlist(lapply(names(targets)[is.finite(targets)], follow), recursive = FALSE)
}

# Returns a course for each stratum that has any of the values `x`. It asks nothing before its first value, since a
# method may lack a result that the others have.
stratum_courses <- function(x, series, judge, stops) {
  has_value <- !is.na(x)
  members_by_stratum <- unname(split(which(has_value), series$stratum[has_value]))
  lapply(members_by_stratum, function(members) {
    values_so_far <- findInterval(stops, series$replication[members])
    stops_before <- sum(values_so_far == 0L)
    judged <- judge(members, at = values_so_far[values_so_far > 0L])
    list(
      scenario = series$scenario[series$stratum[members[1L]]],
      shortfall = c(numeric(stops_before), judged$shortfall),
      state = c(character(stops_before), judged$state)
    )
  })
}

# Returns a course for each awaited scenario, which keeps it going until some stratum of it has one of the values `x`.
absence_courses <- function(x, series, stops) {
  has_value <- !is.na(x)
  scenario_of_value <- series$scenario[series$stratum]
  lapply(series$awaited, function(scenario) {
    first <- min(Inf, series$replication[has_value & scenario_of_value == scenario])
    list(scenario = scenario, shortfall = ifelse(stops < first, Inf, 0), state = character(length(stops)))
  })
}

# Returns how the `courses` of a group stand at the stop with this `index`. `rows` are its rows in the design.
standing_at <- function(index, courses, rows) {
  list(
    row = rows[vapply(courses, `[[`, 0L, "scenario")],
    title = vapply(courses, `[[`, "", "title"),
    state = vapply(courses, function(course) course$state[index], ""),
    has_missed = vapply(courses, function(course) course$shortfall[index] > 1, NA)
  )
}
