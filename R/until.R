#' Replicate until the estimate is precise enough
#'
#' Calls `FUN(run, ...)` for run 1, 2 and so on, each on its own streams as in [rstream.lapply()],
#' until the t interval for the mean of every output is narrow enough. The decision is taken in run
#' order, so the result does not depend on `backend`. A few runs past the last may be computed and
#' dropped.
#'
#' @section Coverage:
#' A rule that stops on a narrow interval favours samples whose variance is too low, and with skewed
#' output their mean is off too. This is how often a 95% interval held the true mean in 2,000
#' studies (standard error 0.5 to 0.8), for a relative precision of 0.4, 0.2 and 0.1:
#'
#' | Output | `min.runs = 10` | `min.runs = 30` | `min.runs = 100` |
#' |---|---|---|---|
#' | Normal, mean and sd 1 | 95, 94, 96 | 96, 95, 96 | 95, 96, 96 |
#' | Exponential | 91, 94, 95 | 93, 94, 95 | 95, 95, 95 |
#' | Log-normal, `sdlog = 1` | 84, 90, 93 | 89, 90, 93 | 92, 92, 93 |
#'
#' Hence the default of 100. Raise it for output as skewed as the last.
#'
#' The level holds for each output alone. An output that has been constant so far has an interval
#' of no width, so choose `min.runs` large enough for rare events to occur. A relative precision is
#' never reached while the estimate is 0.
#'
#' @inheritParams rstream.lapply
#' @param FUN A function of the run's number that returns one finite number, or several named ones.
#' @param ... Further arguments of `FUN`. The methods do not use them.
#' @param precision The largest half-width of the interval: one number, or one for each output.
#' @param relative Whether `precision` is a fraction of the estimate.
#' @param conf.level The confidence level.
#' @param min.runs,max.runs The least and the most runs. Reaching `max.runs` gives a warning.
#' @param x A result.
#' @return A list of class `rstream_until`: the `estimate`; its `conf.int`, a matrix with a row for
#'   each output if there are several; the number of `runs`; whether it `converged`; the `values`,
#'   a matrix with a row for each run; and `seed`, `precision`, `relative` and `conf.level`.
#' @examples
#' longest_wait <- function(run) max(rexp(10))
#' result <- rstream.until(longest_wait, seed = 1, precision = 0.02)
#' result
#' plot(result)
#' @export
rstream.until <- function(FUN, ..., seed, precision, relative = TRUE, conf.level = 0.95,
                          min.runs = min(100, max.runs), max.runs = 1e5, backend = NULL,
                          streams = 1, progress = interactive()) {
  FUN <- check_function(FUN, parent.frame())
  if (missing(precision)) abort("`precision` must be given.")
  rule <- stopping_rule(precision, relative, conf.level, min.runs, max.runs)
  display <- progress_mode(progress, missing(progress))
  engine <- choose_engine(backend)
  task <- make_task(FUN, list(...), NULL, engine)
  layout <- run_layout(if (!missing(seed)) seed, if (!missing(streams)) streams, max.runs, FALSE)

  tally <- run_tally(rule)
  report <- start_progress(display, max.runs)
  on.exit(report(NULL, tally$expected()))
  deliver <- function(runs, reply) {
    judged <- tally$add(runs, reply$values)
    if (judged > 0) report(judged, tally$expected())
    if (tally$converged()) "stop"
  }
  job <- function(runs) make_job(task, layout, runs, runs)
  available <- if (is.null(layout$collection)) max.runs else min(max.runs, length(layout$collection))
  failure <- dispatch(seq_len(available), job, deliver, engine, open_ended = TRUE)
  values <- tally$values()
  if (!tally$converged()) {
    if (!is.null(failure)) raise_failure(failure, layout, list(values = values), replay = "rstream.lapply")
    warn("The precision was not reached in ", plain_number(nrow(values)), " runs.")
  }
  until_result(values, rule, tally$converged(), layout$drawn %||% layout$given)
}

stopping_rule <- function(precision, relative, conf.level, min.runs, max.runs) {
  if (!is.numeric(precision) || length(precision) == 0L || !isTRUE(all(precision > 0))) {
    refuse(precision, "precision", "positive numbers")
  }
  if (!is_number(conf.level) || conf.level <= 0 || conf.level >= 1) {
    refuse(conf.level, "conf.level", "a number between 0 and 1")
  }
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
  if (length(precision) != ncol(values) || !all(colnames(values) %in% (names(precision) %||% colnames(values)))) {
    refuse(precision, "precision", paste("one number, or one for each of the", ncol(values), "outputs"))
  }
  if (is.null(names(precision)) || is.null(colnames(values))) precision else precision[colnames(values)]
}

is_output <- function(value, first) {
  (is.numeric(value) || is.logical(value)) && length(value) > 0L && all(is.finite(value)) &&
    length(value) == length(first) && identical(names(value), names(first))
}

# Takes results in any order, and judges them in the order of the runs.
run_tally <- function(rule) {
  results <- list()
  arrived <- logical()
  values <- matrix(numeric(), 0L, 0L)
  ratio <- Inf
  judge <- function(fresh) {
    valid <- cumprod(vapply(results[fresh], is_output, NA, results[[1L]])) == 1
    if (any(valid)) {
      rows <- matrix(as.numeric(unlist(results[fresh[valid]])), sum(valid), byrow = TRUE)
      values <<- if (nrow(values) == 0L) `colnames<-`(rows, names(results[[1L]])) else rbind(values, rows)
    }
    at <- fresh[valid & fresh >= rule$min.runs]
    if (length(at) > 0L) {
      ratios <- shortfall(values, at, rule)
      last <- c(which(ratios <= 1), length(at))[1L]
      ratio <<- ratios[last]
      values <<- values[seq_len(at[last]), , drop = FALSE]
    }
    if (!isTRUE(ratio <= 1) && !all(valid)) {
      run <- fresh[!valid][1L]
      refuse(results[[run]], paste0("FUN(", run, ")"), "finite numbers, with the same names in every run")
    }
  }
  list(
    values = function() values,
    converged = function() isTRUE(ratio <= 1),
    # The half-width shrinks with the root of the number of runs.
    expected = function() {
      guess <- if (is.finite(ratio)) ceiling(nrow(values) * max(1, ratio)^2) else rule$max.runs
      min(guess, rule$max.runs)
    },
    # Returns how many more runs have been judged.
    add = function(runs, new) {
      results[runs] <<- new
      arrived[runs] <<- TRUE
      before <- nrow(values)
      ready <- match(NA, c(arrived, NA)) - 1L
      if (ready > before && !isTRUE(ratio <= 1)) judge((before + 1L):ready)
      nrow(values) - before
    }
  )
}

until_result <- function(values, rule, converged, seed) {
  runs <- nrow(values)
  estimate <- apply(values, 2L, mean)
  half <- stats::qt((1 + rule$conf.level) / 2, runs - 1) * apply(values, 2L, stats::sd) / sqrt(runs)
  interval <- cbind(lower = estimate - half, upper = estimate + half)
  result <- list(
    estimate = estimate, conf.int = if (ncol(values) == 1L) as.vector(interval) else interval,
    runs = runs, converged = converged, values = values, seed = seed
  )
  structure(c(result, rule[c("precision", "relative", "conf.level")]), class = "rstream_until")
}

output_names <- function(x) {
  colnames(x$values) %||% if (ncol(x$values) == 1L) "mean" else paste("output", seq_len(ncol(x$values)))
}

#' @rdname rstream.until
#' @export
print.rstream_until <- function(x, ...) {
  cat(
    if (x$converged) "Reached" else "Did not reach", if (x$relative) " a relative" else " an absolute",
    " precision of ", toString(x$precision), " in ", x$runs, " runs. ", 100 * x$conf.level,
    "% t intervals:\n",
    sep = ""
  )
  labels <- list(output_names(x), c("estimate", "lower", "upper"))
  print(matrix(c(x$estimate, x$conf.int), ncol = 3L, dimnames = labels))
  invisible(x)
}

#' @rdname rstream.until
#' @export
plot.rstream_until <- function(x, ...) {
  if (ncol(x$values) > 1L) {
    old <- graphics::par(mfrow = grDevices::n2mfrow(ncol(x$values)))
    on.exit(graphics::par(old))
  }
  # The first intervals are so wide that they would flatten the rest.
  at <- unique(round(seq(max(2, x$runs / 50), x$runs, length.out = 500L)))
  for (j in seq_len(ncol(x$values))) {
    interval <- running_interval(x$values[, j], at, x$conf.level)
    band <- c(interval$mean - interval$half, rev(interval$mean + interval$half))
    plot(range(at), range(band), type = "n", xlab = "Runs", ylab = output_names(x)[j], las = 1L)
    graphics::polygon(c(at, rev(at)), band, col = "grey85", border = NA)
    graphics::abline(h = x$estimate[j], lty = 2L)
    graphics::lines(at, interval$mean, col = "steelblue4", lwd = 2)
  }
  invisible(x)
}
