#' Replicate until the estimate is precise enough
#'
#' Repeats a simulation until its mean is known precisely enough. It calls `FUN(run, ...)` for run 1, 2 and so on, each
#' on its own streams as in [rstream.lapply()], until the t interval for the mean of every output is narrow enough. The
#' decision is taken in run order, so the result does not depend on `backend`. A few runs past the stopping point may be
#' computed and dropped. For a design of several scenarios, use `run.until` of [rstream.study()] instead.
#'
#' @section Coverage:
#' A rule that stops on a narrow interval favours samples whose variance is too low, and with skewed output their mean
#' is off too. The table shows the percentage of 2,000 studies in which a 95% interval held the true mean (standard
#' error 0.5 to 0.8). The three figures in each cell are for a relative precision of 0.4, 0.2 and 0.1.
#'
#' | Output | `min.runs = 10` | `min.runs = 30` | `min.runs = 100` |
#' |---|---|---|---|
#' | Normal, mean and sd 1 | 95, 94, 96 | 96, 95, 96 | 95, 96, 96 |
#' | Exponential | 91, 94, 95 | 93, 94, 95 | 95, 95, 95 |
#' | Log-normal, `sdlog = 1` | 84, 90, 93 | 89, 90, 93 | 92, 92, 93 |
#'
#' This is why `min.runs` is 100 by default. Raise it for output as skewed as the log-normal.
#'
#' The confidence level holds for each output separately, not for all of them jointly. An output that has been constant
#' so far has an interval of no width, so choose `min.runs` large enough for rare events to occur. A relative precision
#' is never reached while the estimate is 0.
#'
#' @inheritParams rstream.lapply
#' @param FUN A function of the run's number that returns one finite number, or several named ones.
#' @param ... Further arguments of `FUN`, which are evaluated once, before any run. `print()` and `plot()` do not use
#' them.
#' @param precision The largest half-width of the interval: one number, or one for each output.
#' @param relative Whether `precision` is a fraction of the estimate.
#' @param conf.level The confidence level.
#' @param min.runs,max.runs The smallest and the largest number of runs. Reaching `max.runs` gives a warning.
#' @param run.checkpoint,run.unchecked As `checkpoint` and `unchecked` of [rstream.lapply()]. A later call that asks for
#'   more precision goes on from the saved runs.
#' @param x A result of `rstream.until()`.
#' @return A list of class `rstream_until`. It holds the `estimate` and its `conf.int`, which is a matrix with a row for
#'   each output if there are several. `runs` is the number of runs, `converged` tells whether the precision was
#'   reached, and `values` is a matrix with a row for each run. The list also records `seed`, `precision`, `relative`
#'   and `conf.level`.
#' @examples
#' longest_wait <- function(run) max(rexp(10))
#' result <- rstream.until(longest_wait, seed = 1, precision = 0.02)
#' result
#' plot(result)
#' @export
rstream.until <- function(FUN, ..., seed, precision, relative = TRUE, conf.level = 0.95,
                          min.runs = min(100, max.runs), max.runs = 1e5, backend = NULL,
                          streams = 1, progress = interactive(), run.timeout = Inf, run.layout = "consecutive",
                          run.checkpoint = NULL, run.unchecked = character(), run.verify = 0) {
  caller <- parent.frame()
  code <- as.list(substitute(list(FUN = FUN, ...)))[-1L]
  meant <- as_meant(list(FUN = names_function(caller)), list(...))
  given <- as.list(substitute(list(seed = seed, streams = streams, run.layout = run.layout)))[-1L]
  given <- c(meant$code %||% code, given[!c(missing(seed), missing(streams), missing(run.layout))])
  FUN <- check_function(meant$values$FUN %||% FUN, caller)
  if (missing(precision)) abort("`precision` must be given.")
  rule <- stopping_rule(precision, relative, conf.level, min.runs, max.runs)
  seeding <- new_seeding(if (!missing(seed)) seed, if (!missing(streams)) streams, run.layout)
  display <- progress_mode(progress, missing(progress))
  runs <- seq_len(max.runs)
  plan <- element_plan(runs, runs, replay = function(run) lapply_call(run, given), is_open = TRUE)
  study <- new_study(
    FUN, meant$values[-1L] %||% list(...), plan, seeding, backend, run.timeout,
    checkpoint = new_checkpoint(run.checkpoint, run.unchecked, "run."), verify = run.verify
  )
  available <- if (is.null(study$layout$collection)) max.runs else min(max.runs, length(study$layout$collection))
  tally <- new_tally(
    available, function(tally) list(values = leading_values(tally)),
    review = function(verdict, record) review_runs(verdict, record$place, record$value, rule),
    verdict = first_verdict(rule),
    kept = function(verdict) seq_len(nrow(verdict$values)),
    is_valid = function(values) vapply(values, function(value) is_output(value, tally$verdict$first %||% value), NA)
  )
  compute_runs(study, tally, display, finish = function() {
    verdict <- tally$verdict
    if (!verdict$enough) warn_gently("The precision was not reached in ", plain_number(nrow(verdict$values)), " runs.")
    until_result(verdict$values, rule, verdict$enough, study$layout$drawn %||% study$layout$given)
  })
}

# The matrix of a tally's valid results from the first run on, or NULL if that is not done.
leading_values <- function(tally) {
  if (tally$verdict$enough) {
    return(tally$verdict$values)
  }
  finished <- finished_places(tally)
  count <- sum(finished == seq_along(finished))
  results <- tally_record(tally, seq_len(count))$value
  if (count > 0L && is_output(results[[1L]], results[[1L]])) valid_rows(results, results[[1L]])
}

# The call that replays a run. `given` has the code of the arguments that rstream.lapply() takes too.
lapply_call <- function(run, given) {
  as.call(c(quote(rstream.lapply), call(":", 1, run), given, runs = run))
}

until_result <- function(values, rule, converged, seed) {
  runs <- nrow(values)
  unit <- unit_for(apply(abs(values), 2L, max))
  scaled <- values / rep(unit, each = runs)
  estimate <- apply(scaled, 2L, mean) * unit
  half <- stats::qt((1 + rule$conf.level) / 2, runs - 1) * apply(scaled, 2L, stats::sd) / sqrt(runs) * unit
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
  old <- graphics::par(mar = c(3, 5, 2, 1), mgp = c(1.8, 0.6, 0))
  if (ncol(x$values) > 1L) old <- c(old, graphics::par(mfrow = grDevices::n2mfrow(min(ncol(x$values), 4L))))
  on.exit(graphics::par(old))
  # The first intervals are so wide that they would flatten the rest.
  at <- unique(round(seq(max(2, x$runs / 50), x$runs, length.out = 500L)))
  for (j in seq_len(ncol(x$values))) {
    interval <- running_interval(x$values[, j], at, x$conf.level)
    band <- c(interval$mean - interval$half, rev(interval$mean + interval$half))
    plot(range(at), range(band), type = "n", xlab = "Runs", ylab = "", main = output_names(x)[j], las = 1L)
    graphics::polygon(c(at, rev(at)), band, col = "grey85", border = NA)
    graphics::abline(h = x$estimate[j], lty = 2L)
    graphics::lines(at, interval$mean, col = "steelblue4", lwd = 2)
  }
  invisible(x)
}
