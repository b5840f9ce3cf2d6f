# Applies the stopping rule to the runs of rstream.until(), as they arrive.

# Checks the arguments of rstream.until() that say when to stop, and returns them as a list. `min.runs` is NULL if it
# was not given.
new_goal <- function(precision, relative, conf.level, min.runs, max.runs, sampling) {
  if (!is.numeric(precision) || length(precision) == 0L || !isTRUE(all(precision > 0))) {
    refuse(precision, "precision", "positive numbers")
  }
  check_level(conf.level, "conf.level")
  check_whole(max.runs, "max.runs", 2, .Machine$integer.max)
  if (!is.null(min.runs)) check_whole(min.runs, "min.runs", 2, max.runs)
  max.runs <- highest_stop(max.runs, "max.runs", least = min.runs %||% 2, sampling)
  list(
    precision = precision,
    relative = check_flag(relative, "relative"),
    conf.level = conf.level,
    min.runs = as.vector(min.runs %||% min(100, max.runs)),
    max.runs = max.runs,
    sampling = sampling
  )
}

# Returns the precision that is asked of each of the `outputs`. It is Inf for those that `precision` does not name.
output_precisions <- function(precision, outputs) {
  count <- length(outputs)
  # If the outputs have no names, a name cannot be meant to choose among them.
  is_by_position <- length(precision) == count && (is.null(names(precision)) || is.null(names(outputs)))
  if (is_by_position) {
    return(unname(precision))
  }
  if (is.null(names(precision)) && length(precision) == 1L) {
    return(rep(precision, count))
  }
  if (!has_distinct_names(precision)) {
    rule <- paste("one number, one for each of the", count, "outputs, or numbers that are named after outputs")
    refuse(precision, "precision", rule)
  }
  unknown <- setdiff(names(precision), names(outputs))
  if (length(unknown) > 0L) {
    known <- if (is.null(names(outputs))) "have no names" else paste("are", quoted(utils::head(names(outputs), 20L)))
    abort("`precision` names ", quoted(unknown[1L]), ", which is no output of `FUN`. Those ", known, ".")
  }
  precisions <- unname(precision)[match(names(outputs), names(precision))]
  replace(precisions, is.na(precisions), Inf)
}

# The verdict of a tally that has no runs yet. See new_tally().
first_verdict <- function(goal) {
  list(
    enough = FALSE,
    expected = goal$max.runs,
    # The outputs of the runs from 1 on that have been judged, as a matrix.
    values = NULL,
    # The result of run 1 as `FUN` returned it. For each of its outputs, the precision that is asked, and whether it is
    # logical.
    first = NULL,
    precisions = NULL,
    is_logical = NULL,
    # The `runs` and `results` that wait for an earlier run.
    runs = integer(),
    results = list()
  )
}

# Returns the verdict with what the result of run 1 tells about the outputs.
with_first_result <- function(verdict, first, goal) {
  outputs <- result_outputs(first)
  if (!are_valid_outputs(outputs, outputs)) refuse_result(first, 1L)
  verdict$first <- first
  verdict$precisions <- output_precisions(goal$precision, outputs)
  verdict$is_logical <- are_outputs_logical(first)
  note_other_fields(first)
  verdict
}

# Takes results in any order, and judges them in the order of the runs, up to the first at which the rule is met.
review_runs <- function(verdict, runs, results, goal) {
  runs <- c(verdict$runs, runs)
  results <- c(verdict$results, results)[order(runs)]
  runs <- sort(runs)
  is_next <- runs == NROW(verdict$values) + seq_along(runs)
  verdict[c("runs", "results")] <- list(runs[!is_next], results[!is_next])
  if (verdict$enough || !any(is_next)) {
    return(verdict)
  }
  if (is.null(verdict$values)) verdict <- with_first_result(verdict, results[[1L]], goal)
  verdict$values <- rbind(verdict$values, valid_rows(results[is_next], verdict$first))
  count <- nrow(verdict$values)

  at <- stops_among(runs[is_next & runs <= count & runs >= goal$min.runs], goal$sampling)
  shortfall <- if (length(at) > 0L) worst_shortfall(verdict, at, goal) else numeric()
  stop <- at[which(shortfall <= 1)[1L]]
  verdict$enough <- !is.na(stop)
  if (verdict$enough) {
    verdict$values <- verdict$values[seq_len(stop), , drop = FALSE]
    verdict$expected <- stop
    return(verdict)
  }
  if (count < max(runs[is_next])) refuse_result(results[[match(count + 1L, runs)]], count + 1L)
  if (length(at) > 0L) {
    needed <- ceiling(max(at) * shortfall[length(at)]^2)
    verdict$expected <- next_stop(min(needed, goal$max.runs), goal$sampling)
  }
  verdict
}

# Returns the largest shortfall of any output, after each of the runs `at`.
worst_shortfall <- function(verdict, at, goal) {
  shortfalls <- lapply(judge_outputs(verdict, at, goal), `[[`, "shortfall")
  Reduce(pmax, shortfalls, numeric(length(at)))
}

# Returns what judge_values() says after each of the runs `at`, for each output of which a precision is asked. The list
# has the names of those outputs.
judge_outputs <- function(verdict, at, goal) {
  unit <- unit_of(seq_len(nrow(verdict$values)), goal$sampling)
  judge <- function(column) {
    miss <- function(moments) {
      scale <- if (goal$relative) abs(moments$mean) else 1
      half_width <- t_half_width(moments$se, moments$units, goal$conf.level)
      half_width / (verdict$precisions[column] * scale)
    }
    sort <- if (verdict$is_logical[[column]]) "logical" else "number"
    judge_values(verdict$values[, column], at, unit, goal$sampling, miss, sort, goal$min.runs)
  }
  columns <- which(is.finite(verdict$precisions))
  stats::setNames(lapply(columns, judge), output_names(verdict$values)[columns])
}

# Gives the warnings that are due when rstream.until() has ended with this `verdict`.
warn_of_outputs <- function(verdict, goal) {
  count <- nrow(verdict$values)
  judged <- judge_outputs(verdict, count, goal)
  titles <- paste0("`", names(judged), "`", recycle0 = TRUE)
  states <- vapply(judged, `[[`, "", "state")
  has_missed <- vapply(judged, `[[`, 0, "shortfall") > 1
  if (!verdict$enough) {
    by_which <- if (ncol(verdict$values) > 1L && any(has_missed)) paste0(" by ", list_some(titles[has_missed]))
    warn_gently(
      "The precision was not reached in ", plain_number(count), " runs", by_which, ".",
      explain_misses(titles, states)
    )
  }
  warn_of_constants(titles[states == "constant" & !has_missed], goal$sampling)
}
