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
    "columns. Or, if no column is common, `FUN` must return several rows that one label tells apart."
  )
}

# Checks the targets of a `rule` against what the runs have shown so far. `known` are the names of their results, or
# NULL if none has succeeded. `has_pairs` says whether the groups have differences.
check_targets <- function(rule, known, has_pairs) {
  if (is.null(known)) {
    return()
  }
  wanted <- unlist(lapply(rule$targets, names), use.names = FALSE)
  unknown <- setdiff(wanted, c(known, sub("^result[.]", "", known)))
  if (length(unknown) > 0L) {
    abort(
      "`run.until` names ", quoted(unknown[1L]), ", which is no numeric or logical result of `FUN`.",
      if (length(known) > 1L) paste0(" Those are ", quoted(utils::head(setdiff(known, ""), 20L)), ".")
    )
  }
  # If columns are common, check_until() has seen in the design that there are pairs.
  pairs_rows_of_runs <- !is.null(rule$targets$differences) && length(rule$common) == 0L
  if (pairs_rows_of_runs && !any(has_pairs)) refuse_differences()
}

# Returns the paired differences among the `runs` of one group, with the fields of read_runs() that follow_targets()
# reads. A stratum's reference is the first of its family, as in summary().
#
# If no column of the design is `common`, the rows of a run are compared, as when `FUN` returns one for each method.
# That needs a label that tells all of them apart. With a row for each method and term, it is not known which to pair.
rule_differences <- function(runs, common) {
  if (length(common) == 0L) {
    common <- Find(function(label) count_strata(runs, label) == nrow(runs$strata), runs$by)
  }
  family <- find_families(runs, common)
  pairs <- pair_members(runs, reference = match(family, family))
  list(
    values = pair_differences(runs, pairs),
    is_logical = logical(ncol(runs$values)),
    stratum = pairs$stratum,
    replication = runs$replication[pairs$own],
    scenario = runs$scenario[pairs$compared]
  )
}

# Follows the estimates that some `targets` name through `count` replications. `runs` is as from read_runs(), and
# `opening` is how a message starts the name of a result.
#
# Returns a list of *courses*. Each has the `scenario` and the `title` of one estimate, and its `shortfall` and `state`
# after each replication, as from judge_values().
follow_targets <- function(targets, runs, opening, count, least) {
  follow <- function(name) {
    # A result whose name is taken has a prefix.
    column <- stats::na.omit(match(c(paste0("result.", name), name), colnames(runs$values)))[1L]
    x <- if (is.na(column)) rep(NA_real_, length(runs$stratum)) else runs$values[, column]
    miss <- function(moments) moments$se / targets[[name]]
    judge <- function(x) judge_values(x, seq_along(x), miss, runs$is_logical[[column]], least)
    courses <- c(stratum_courses(x, runs, judge, count), absence_courses(x, runs, count))
    lapply(courses, c, title = paste0(opening, name, "`"))
  }
  unlist(lapply(names(targets)[is.finite(targets)], follow), recursive = FALSE)
}

# Returns a course for each stratum that has any of the values `x`. It asks nothing before its first value, since a
# method may lack a result that the others have.
stratum_courses <- function(x, runs, judge, count) {
  has_value <- !is.na(x)
  members_by_stratum <- unname(split(which(has_value), runs$stratum[has_value]))
  lapply(members_by_stratum, function(members) {
    judged <- judge(unname(x[members]))
    values_so_far <- findInterval(seq_len(count), runs$replication[members])
    list(
      scenario = runs$scenario[runs$stratum[members[1L]]],
      shortfall = c(0, judged$shortfall)[values_so_far + 1L],
      state = c("", judged$state)[values_so_far + 1L]
    )
  })
}

# Returns a course for each scenario, which keeps it going until some stratum of it has one of the values `x`.
absence_courses <- function(x, runs, count) {
  replications <- ifelse(is.na(x), Inf, runs$replication)
  first_with_value <- vapply(split(replications, runs$scenario[runs$stratum]), min, 0)
  course <- function(scenario, first) {
    list(scenario = scenario, shortfall = ifelse(seq_len(count) < first, Inf, 0), state = character(count))
  }
  unname(Map(course, as.integer(names(first_with_value)), first_with_value))
}

# Returns how the `courses` of a group stand after a `replication`. `rows` are the group's rows in the design.
standing_at <- function(replication, courses, rows) {
  list(
    row = rows[vapply(courses, `[[`, 0L, "scenario")],
    title = vapply(courses, `[[`, "", "title"),
    state = vapply(courses, function(course) course$state[replication], ""),
    has_missed = vapply(courses, function(course) course$shortfall[replication] > 1, NA)
  )
}
