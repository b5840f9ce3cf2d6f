# Computes one of the expressions of rstream.measures(), and finds its standard error by resampling the runs. `runs` is
# always as from runs_to_measure(), with the `titles` of its strata.

resamples <- 200L

# Returns the `name` and the `code` of an expression, and the `env` in which it was written. For each member of `runs`,
# `is_incomplete` says whether it lacks a result that the code names, and `is_left_out` whether it has also failed.
new_measure <- function(name, code, runs, env) {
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
  is_left_out <- on_any_side(measure$is_left_out)
  # The runs are put in order, so that sorting a study's rows does not change its resamples.
  everyone <- order(runs$replication[sides[[1L]]$members])
  kept <- everyone[!is_left_out[everyone]]
  figures <- list(
    estimate = NA_real_,
    se = NA_real_,
    runs = sum(!on_any_side(measure$is_incomplete)),
    failures = sum(on_any_side(runs$failed))
  )
  if (length(kept) == 0L) {
    return(list(figures = figures))
  }

  masks <- lapply(sides, new_mask, measure = measure, runs = runs)
  statistic <- function(at) {
    value <- evaluate_measure(measure, masks[[1L]], at)
    if (length(masks) == 2L) value - evaluate_measure(measure, masks[[2L]], at) else value
  }
  title <- runs$titles[sides[[1L]]$stratum]
  figures$estimate <- explaining_errors(statistic(kept), measure, title)
  has_spread <- is.finite(figures$estimate) && length(kept) > 1L
  if (has_spread) {
    figures$se <- explaining_errors(resampled_error(statistic, kept), measure, paste("a resample of", title))
  }
  doubts <- c(
    missing = is.na(figures$estimate) && figures$runs > 0L,
    unstable = has_spread && is.na(figures$se),
    unread = !masks[[1L]]$was_read,
    selective = any(is_left_out) && gives_other_number(statistic(everyone), figures$estimate)
  )
  list(figures = figures, doubts = names(which(doubts)))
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
    force(is_fixed)
    function() {
      mask$was_read <- TRUE
      picked <- if (is_fixed) runs$first[side$stratum] else mask$picked
      if (length(dim(column)) == 2L) column[picked, , drop = FALSE] else column[picked]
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

# Returns the standard error of `statistic(units)`, or NA if that is not finite for all resamples of the `units`.
resampled_error <- function(statistic, units) {
  # Each estimate starts this stream anew, and so does not depend on what else is in the table.
  stream <- rstream.child(1, "resamples")
  count <- length(units)
  resample <- function(number) statistic(units[rstream.sample.int(stream, count, count, replace = TRUE)])
  # The user has had the warnings and messages of the code from the estimate itself.
  values <- suppressMessages(suppressWarnings(vapply(seq_len(resamples), resample, 0)))
  if (!all(is.finite(values))) {
    return(NA_real_)
  }
  # Resamples vary less than new studies do. For a mean, this factor makes up for that exactly.
  scaled_sd(values) * sqrt(count / (count - 1))
}

# Returns whether `expr` gives a number, and one other than `estimate`.
gives_other_number <- function(expr, estimate) {
  value <- tryCatch(suppressMessages(suppressWarnings(expr)), error = function(error) NA_real_)
  !is.na(value) && !isTRUE(all.equal(value, estimate))
}
