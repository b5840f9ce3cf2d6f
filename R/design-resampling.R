# Computes one of the expressions of rstream.measures(), and finds its standard error by resampling the units. `runs`
# is always as from runs_to_measure(), with the `titles` of its strata.

resamples <- 200L

# Returns the `name` and the `code` of an expression, and the `env` in which it was written. For each member of `runs`,
# `is_incomplete` says whether it lacks a result that the code names, and `is_left_out` whether it has also failed.
new_measure <- function(name, code, env, runs) {
  is_incomplete <- logical(length(runs$row))
  for (result in runs$data[intersect(all.vars(code), runs$results)]) {
    is_incomplete <- is_incomplete | is_lacking(result)[runs$row]
  }
  list(name = name, code = code, env = env, is_incomplete = is_incomplete, is_left_out = is_incomplete & runs$failed)
}

# Returns which rows of a `column` have no value.
is_lacking <- function(column) {
  if (!is.null(dim(column))) {
    return(rowSums(is.na(as.matrix(column))) > 0)
  }
  if (is_list_column(column)) lengths(unclass(column)) == 0L else is.na(column)
}

# Estimates a `measure` on one side, or its difference between two `sides`. Returns the `figures` for a row of the
# table, and the names of any `doubts` about them: see warn_of_measure().
estimate_measure <- function(sides, measure, runs) {
  on_any_side <- function(holds) Reduce(`|`, lapply(sides, function(side) holds[side$members]))
  masks <- lapply(sides, new_mask, measure = measure, runs = runs)
  statistic <- function(at) {
    value <- evaluate_measure(measure, masks[[1L]], at)
    if (length(masks) == 2L) value - evaluate_measure(measure, masks[[2L]], at) else value
  }

  # The runs are put in order, so that sorting a study's rows does not change its resamples.
  everyone <- order(runs$replication[sides[[1L]]$members])
  sound <- everyone[!on_any_side(measure$is_left_out)[everyone]]
  complete <- sound[!on_any_side(measure$is_incomplete)[sound]]
  # `mean(x, na.rm = TRUE)` has no use for a run that lacks `x`, and that run must then go on both sides of a pair.
  # `mean(is.na(x))` does use it.
  needs_only_complete <- all(mapply(ignores_incomplete, sides, masks, MoreArgs = list(measure = measure, at = sound)))
  kept <- if (needs_only_complete) complete else sound

  unit <- number_values(runs$unit[sides[[1L]]$members][kept])
  figures <- list(
    estimate = NA_real_, se = NA_real_,
    runs = length(kept), units = max(0L, unit), failures = sum(on_any_side(runs$failed))
  )
  if (length(kept) == 0L) {
    return(list(figures = figures, doubts = if (length(sound) > 0L) "empty"))
  }
  title <- runs$titles[sides[[1L]]$stratum]
  figures$estimate <- explaining_errors(statistic(kept), measure, title)
  has_spread <- is.finite(figures$estimate) && figures$units > 1L
  if (has_spread) {
    figures$se <- explaining_errors(resampled_error(statistic, kept, unit), measure, paste("a resample of", title))
  }
  doubts <- c(
    missing = is.na(figures$estimate),
    unstable = has_spread && is.na(figures$se),
    agreed = figures$se %in% 0 && figures$units < figures$runs && masks[[1L]]$was_read,
    unread = !masks[[1L]]$was_read,
    selective = length(sound) < length(everyone) && depends_on_failures(statistic, everyone, sound)
  )
  list(figures = figures, doubts = names(which(doubts)))
}

# Returns whether a `measure` is the same for the members `at` of a side as for those of them that are complete.
ignores_incomplete <- function(side, mask, measure, at) {
  complete <- at[!measure$is_incomplete[side$members[at]]]
  if (length(complete) == length(at)) {
    return(TRUE)
  }
  with_all <- number_or_na(evaluate_measure(measure, mask, at))
  with_complete <- if (length(complete) > 0L) number_or_na(evaluate_measure(measure, mask, complete)) else NA_real_
  are_same_numbers(with_all, with_complete)
}

# Returns whether a `statistic` is a number for `everyone`, and another one for the runs that are `sound`.
depends_on_failures <- function(statistic, everyone, sound) {
  with_failures <- number_or_na(statistic(everyone))
  !is.na(with_failures) && !are_same_numbers(with_failures, number_or_na(statistic(sound)))
}

# Evaluates `expr` only to compare its value, so its warnings and errors are of no concern to the user.
number_or_na <- function(expr) {
  tryCatch(suppressMessages(suppressWarnings(expr)), error = function(error) NA_real_)
}

are_same_numbers <- function(x, y) {
  isTRUE(x == y || abs(x / y - 1) < 1e-12) || (is.na(x) && is.na(y))
}

# Returns a *mask* for one `side`. That is an environment with
#   rows      the rows of the study that are the side's members,
#   picked    those of them that are now in use,
#   columns   an environment in which each column of the study has the values of the picked rows,
#   was_read  whether any column has been read.
#
# A column is picked only as it is read, so a resample costs nothing for the columns that a measure does not use.
new_mask <- function(side, measure, runs) {
  rows <- runs$row[side$members]
  mask <- list2env(list(rows = rows, picked = NULL, columns = new.env(parent = measure$env), was_read = FALSE))
  reader <- function(column, is_fixed) {
    force(column)
    if (is_fixed) column <- scenario_value(column, runs$first[side$stratum])
    function() {
      mask$was_read <- TRUE
      if (is_fixed) column else rows_of(column, mask$picked)
    }
  }
  for (name in setdiff(names(runs$data), "")) {
    column <- runs$data[[name]]
    # A column that `FUN` does not take may have been changed, and then vary within a scenario.
    is_fixed <- name %in% c(runs$keys, runs$by) ||
      (name %in% names(runs$strata) && length(unique(column[rows])) == 1L)
    makeActiveBinding(name, reader(column, is_fixed), mask$columns)
  }
  mask
}

rows_of <- function(column, rows) {
  if (length(dim(column)) == 2L) column[rows, , drop = FALSE] else column[rows]
}

# Returns the value in one `row` of a design's column, as `FUN` gets it. A factor must be a string, or else
# `truths[[distribution]]` would go by its code. An ordered one is kept, since it is there to be compared.
scenario_value <- function(column, row) {
  if (is_list_column(column)) {
    return(column[[row]])
  }
  if (is.factor(column) && !is.ordered(column)) as.character(column[row]) else column[row]
}

# Returns the value of a `measure` for the members of a `mask` that are at the positions `at`.
evaluate_measure <- function(measure, mask, at) {
  mask$picked <- mask$rows[at]
  # The code gets an environment of its own, so that what it assigns does not outlast it.
  value <- eval(measure$code, list(), mask$columns)
  if (!is_measure(value) || length(value) != 1L) {
    given <- if (is_measure(value)) paste(length(value), "numbers") else paste("a value of class", quoted(class(value)))
    abort("It must give one number, and not ", given, ".")
  }
  measure_numbers(value)
}

# Evaluates `expr`. If that fails, the error says for which `measure`, and `where`.
explaining_errors <- function(expr, measure, where) {
  tryCatch(expr, error = function(error) {
    abort("The measure `", measure$name, "` failed", if (nzchar(where)) " for ", where, ": ", condition_text(error))
  })
}

# Returns the standard error of `statistic(at)`, or NA if that is not finite for all resamples. `unit` has a number for
# each element of `at`, from 1 on, and a resample takes whole units.
resampled_error <- function(statistic, at, unit) {
  # Each estimate starts this stream anew, and so does not depend on what else is in the table.
  stream <- rstream.child(1, "resamples")
  count <- max(unit)
  # A list of single runs would only slow the resamples down.
  by_unit <- if (count == length(at)) at else unname(split(at, unit))
  resample <- function(number) {
    chosen <- rstream.sample.int(stream, count, count, replace = TRUE)
    statistic(unlist(by_unit[chosen]))
  }
  # The user has had the warnings and messages of the code from the estimate itself.
  values <- suppressMessages(suppressWarnings(vapply(seq_len(resamples), resample, 0)))
  if (!all(is.finite(values))) {
    return(NA_real_)
  }
  # Resamples vary less than new studies do. For a mean, this factor makes up for that exactly.
  scaled_sd(values) * sqrt(count / (count - 1))
}
