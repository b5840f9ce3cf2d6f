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
                          streams = 1, progress = interactive(), run.timeout = Inf, run.layout = "consecutive") {
  FUN <- check_function(FUN, parent.frame())
  if (missing(precision)) abort("`precision` must be given.")
  rule <- stopping_rule(precision, relative, conf.level, min.runs, max.runs)
  scattered <- is_scattered(run.layout)
  display <- progress_mode(progress, missing(progress))
  study <- new_study(FUN, list(...), seq_len(max.runs), seq_len(max.runs), backend, run.timeout, open_ended = TRUE)
  study$layout <- run_layout(if (!missing(seed)) seed, if (!missing(streams)) streams, max.runs, scattered, FALSE)

  collection <- study$layout$collection
  tally <- stopping_tally(rule, if (is.null(collection)) max.runs else min(max.runs, length(collection)))
  compute_runs(study, tally, display, replay = "rstream.lapply")
  if (!tally$enough()) {
    warn_gently("The precision was not reached in ", plain_number(nrow(tally$values())), " runs.")
  }
  until_result(tally$values(), rule, tally$enough(), study$layout$drawn %||% study$layout$given)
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
