# When rstream.until() has run enough.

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

# The mean and the half-width after each of the runs `at`. They are always summed from the first
# run, so that the way in which runs were batched cannot change a bit.
running_interval <- function(x, at, conf.level) {
  shifted <- x - x[1L]
  sums <- cumsum(shifted)[at]
  variance <- pmax(0, cumsum(shifted^2)[at] - sums^2 / at) / (at - 1)
  list(mean = x[1L] + sums / at, half = stats::qt((1 + conf.level) / 2, at - 1) * sqrt(variance / at))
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
  all(is.finite(value), length(value) > 0L, length(value) == length(first), identical(names(value), names(first)))
}

# The leading results that are valid, as a matrix.
valid_rows <- function(results, first) {
  valid <- cumprod(vapply(results, is_output, NA, first)) == 1
  numbers <- as.numeric(unlist(results[valid]))
  matrix(numbers, ncol = length(first), byrow = TRUE, dimnames = list(NULL, names(first)))
}

# Adds the runs `fresh` to `values`, up to the first that meets the rule. `ratio` is the shortfall.
judge_runs <- function(values, results, fresh, rule) {
  values <- rbind(values, valid_rows(results[fresh], results[[1L]]))
  at <- fresh[fresh <= nrow(values) & fresh >= rule$min.runs]
  ratios <- if (length(at) > 0L) shortfall(values, at, rule) else Inf
  met <- which(ratios <= 1)[1L]
  if (!is.na(met)) {
    return(list(values = values[seq_len(at[met]), , drop = FALSE], ratio = ratios[met]))
  }
  if (nrow(values) < max(fresh)) {
    run <- nrow(values) + 1L
    refuse(results[[run]], paste0("FUN(", run, ")"), "finite numbers, with the same names in every run")
  }
  list(values = values, ratio = ratios[length(ratios)])
}

# The tally that takes results in any order, and judges them in the order of the runs, of which at
# most `available` can be made.
stopping_tally <- function(rule, available) {
  results <- list()
  arrived <- logical()
  judged <- list(values = NULL, ratio = Inf)
  count <- function() NROW(judged$values)
  converged <- function() isTRUE(judged$ratio <= 1)
  # The half-width shrinks with the root of the number of runs.
  expected <- function() min(ceiling(count() * max(1, judged$ratio)^2), rule$max.runs, na.rm = TRUE)
  list(
    add = function(runs, new) {
      results[runs] <<- new
      arrived[runs] <<- TRUE
      ready <- match(NA, c(arrived, NA)) - 1L
      if (ready > count() && !converged()) judged <<- judge_runs(judged$values, results, (count() + 1L):ready, rule)
    },
    pending = function() seq_len(available),
    progress = function() c(done = count(), total = expected()),
    enough = converged,
    partial = function() list(values = judged$values),
    values = function() judged$values
  )
}
