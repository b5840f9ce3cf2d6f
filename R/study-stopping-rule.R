# When a study has run enough. rstream.until() uses all of this, and a design's `run.until` the standard errors.

stopping_rule <- function(precision, relative, conf.level, min.runs, max.runs) {
  if (!is.numeric(precision) || length(precision) == 0L || !isTRUE(all(precision > 0))) {
    refuse(precision, "precision", "positive numbers")
  }
  check_level(conf.level, "conf.level")
  check_whole(max.runs, "max.runs", 2, .Machine$integer.max)
  list(
    precision = precision, relative = check_flag(relative, "relative"), conf.level = conf.level,
    min.runs = check_whole(min.runs, "min.runs", 2, max.runs), max.runs = max.runs
  )
}

# A power of two by which numbers of this `size` can be divided, exactly, so that their squares neither underflow nor
# overflow. It is 1 from 1e-90 to 1e90.
unit_for <- function(size) {
  2^(300 * ifelse(size > 0, pmin(trunc(log2(size) / 300), 3), 0))
}

# The `mean` and its standard error, `se`, of the first `at` values. They are always summed from the first, in a unit
# that depends on those values alone, so that the way in which runs were batched cannot change a bit.
running_mean <- function(x, at) {
  units <- unit_for(cummax(abs(x))[at])
  mean <- se <- numeric(length(at))
  for (unit in unique(units)) {
    n <- at[units == unit]
    shifted <- x[seq_len(max(n))] / unit - x[1L] / unit
    sums <- cumsum(shifted)[n]
    variance <- pmax(0, cumsum(shifted^2)[n] - sums^2 / n) / (n - 1)
    mean[units == unit] <- (x[1L] / unit + sums / n) * unit
    se[units == unit] <- sqrt(variance / n) * unit
  }
  list(mean = mean, se = se)
}

running_interval <- function(x, at, conf.level) {
  running <- running_mean(x, at)
  list(mean = running$mean, half = stats::qt((1 + conf.level) / 2, at - 1) * running$se)
}

# The worst ratio of a half-width to its target, after each of the runs `at`.
shortfall <- function(values, at, rule) {
  precision <- output_precision(rule$precision, values)
  Reduce(pmax, lapply(seq_len(ncol(values)), function(j) {
    interval <- running_interval(values[, j], at, rule$conf.level)
    target <- precision[j] * if (rule$relative) abs(interval$mean) else rep(1, length(at))
    if (is.infinite(precision[j])) 0 * at else ifelse(target > 0, interval$half / target, Inf)
  }))
}

output_precision <- function(precision, values) {
  if (length(precision) == 1L) {
    return(rep(precision, ncol(values)))
  }
  matched <- is.null(names(precision)) || all(colnames(values) %in% names(precision))
  if (length(precision) != ncol(values) || !matched) {
    refuse(precision, "precision", paste("one number, or one for each of the", ncol(values), "outputs"))
  }
  if (is.null(names(precision)) || is.null(colnames(values))) precision else precision[colnames(values)]
}

is_output <- function(value, first) {
  if (!is.numeric(value) && !is.logical(value)) {
    return(FALSE)
  }
  all(
    is.finite(if (is.object(value)) as_number(value) else value), length(value) > 0L, length(value) == length(first),
    identical(names(value), names(first))
  )
}

# The leading results that are valid, as a matrix.
valid_rows <- function(results, first) {
  valid <- cumprod(vapply(results, is_output, NA, first)) == 1
  numbers <- as.numeric(unlist(lapply(results[valid], function(x) if (is.object(x)) as_number(x) else x)))
  matrix(numbers, ncol = length(first), byrow = TRUE, dimnames = list(NULL, names(first)))
}

# The verdict of a tally that has no runs yet. See new_tally().
first_verdict <- function(rule) {
  list(
    enough = FALSE, expected = rule$max.runs,
    # The results of the runs from 1 on that have been judged, as a matrix, and the `first` as `FUN` returned it.
    values = NULL, first = NULL,
    # The `runs` and `results` that wait for an earlier run.
    runs = integer(), results = list()
  )
}

# Takes results in any order, and judges them in the order of the runs, up to the first at which the rule is met.
review_runs <- function(verdict, runs, results, rule) {
  runs <- c(verdict$runs, runs)
  results <- c(verdict$results, results)[order(runs)]
  runs <- sort(runs)
  is_next <- runs == NROW(verdict$values) + seq_along(runs)
  verdict[c("runs", "results")] <- list(runs[!is_next], results[!is_next])
  if (verdict$enough || !any(is_next)) {
    return(verdict)
  }
  if (is.null(verdict$values)) verdict["first"] <- results[1L]
  values <- rbind(verdict$values, valid_rows(results[is_next], verdict$first))
  at <- runs[is_next & runs <= nrow(values) & runs >= rule$min.runs]
  ratios <- if (length(at) > 0L) shortfall(values, at, rule) else Inf
  met <- which(ratios <= 1)[1L]
  if (is.na(met) && nrow(values) < max(runs[is_next])) {
    run <- nrow(values) + 1L
    refuse(results[[match(run, runs)]], paste0("FUN(", run, ")"), "finite numbers, with the same names in every run")
  }
  verdict$enough <- !is.na(met)
  verdict$values <- if (verdict$enough) values[seq_len(at[met]), , drop = FALSE] else values
  # The half-width shrinks with the root of the number of runs.
  factor <- if (verdict$enough) 1 else ratios[length(ratios)]^2
  verdict$expected <- min(ceiling(nrow(verdict$values) * factor), rule$max.runs, na.rm = TRUE)
  verdict
}
