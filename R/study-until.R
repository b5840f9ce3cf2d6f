#' Replicate until the estimate is precise enough
#'
#' Repeats a simulation until its mean is known precisely enough. It calls `FUN(run, ...)` for run 1, 2 and so on, each
#' on its own streams as in [rstream.lapply()], until the t interval for the mean of every output is narrow enough. The
#' decision is taken in run order, so the result does not depend on `backend`. A few runs past the stopping point may be
#' computed and dropped. For a design of several scenarios, use `run.until` of [rstream.study()] instead.
#'
#' @section The stopping rule:
#' An interval is narrowest just when the values that matter have not yet occurred. So the rule asks more of each output
#' than a narrow interval. `run.until` has the same rule, with a `min.runs` of 100.
#'
#' | The values so far | The output is precise |
#' |---|---|
#' | Are logical, or only 0 and 1 with at least one 1 | If the target also holds with two more of each value |
#' | Are all 0, and not logical | Never, since the size of what has not yet happened is unknown |
#' | Are all some other number | At once, but a warning says that it never varied |
#' | Vary | If it meets the target, and at least `min.runs / 20` values carry their variance |
#'
#' That number is `sum(d^2)^2 / sum(d^4)`, where `d` is a value less the mean. A rare cost thus has to occur five times,
#' by default, whatever its size. A relative precision is never reached while the estimate is 0.
#'
#' @section Coverage:
#' This is the percentage of 2,000 studies in which the 95% interval held the true mean, with a standard error of 0.5 to
#' 0.7. The targets were loose, since that is where a study can stop too early.
#'
#' | Output | Half-width | `rstream.until()` | `run.until`, on a mean | On a difference |
#' |---|---|---|---|---|
#' | Normal | 0.15 | 95 | 95 | 96 |
#' | Exponential | 0.15 | 94 | 94 | 94 |
#' | Log-normal | 0.3 | 92 | 90 | 92 |
#' | t(3) | 0.25 | 95 | 96 | 95 |
#' | A cost of 100,000 with probability 0.005 | 300 | 94 | 95 | 95 |
#' | An error rate of 1%, in per cent | 1 | 95 | 95 | 96 |
#' | A call option far out of the money, worth 0.068 | 0.03 | 92 | 92 | 92 |
#'
#' Skewed output needs the default of `min.runs`, or more. At a relative precision of 0.4, the log-normal was covered in
#' 84, 89 and 91% of the studies with a `min.runs` of 10, 30 and 100, and the exponential in 91, 93 and 95%. For rare
#' events that are logical, see [rstream.designs].
#'
#' Antithetic pairs and Sobol' points covered the log-normal in 88 and 86% of the studies, and the others in at least
#' 90%. But they stop sooner, and so [miss more rare events][rstream.sampling].
#'
#' The confidence level holds for each output separately, not for all of them jointly. No rule can allow for an event
#' that is too rare to have occurred among values that vary anyway, so choose `min.runs` large enough for those.
#'
#' @inheritParams rstream.lapply
#' @param FUN A function of the run's number that returns one finite number, or several named ones. Those may be in a
#'   list or in a data frame of one row, of which any other elements are left out.
#' @param ... Further arguments of `FUN`, which are evaluated once, before any run. `print()` and `plot()` do not use
#' them.
#' @param precision The largest half-width of the interval: one number, or one for each output. With names, as in
#'   `c(cost = 0.05)`, it binds only the outputs that it names.
#' @param relative Whether `precision` is a fraction of the estimate.
#' @param conf.level The confidence level.
#' @param min.runs,max.runs The smallest and the largest number of runs. Reaching `max.runs` gives a warning.
#' @param run.checkpoint,run.unchecked As `checkpoint` and `unchecked` of [rstream.lapply()]. A later call that asks for
#'   more precision goes on from the saved runs.
#' @param run.sampling `"sobol"` or `"antithetic"` spreads the runs more evenly than `"independent"` ones, which can
#'   reach the precision far sooner. See [rstream.sampling].
#' @param x A result of `rstream.until()`.
#' @return A list of class `rstream_until`. It holds the `estimate` and its `conf.int`, which is a matrix with a row for
#'   each output if there are several. `runs` is the number of runs, `converged` tells whether the precision was
#'   reached, and `values` is a matrix with a row for each run. The list also records `seed`, `precision`, `relative`
#'   and `conf.level`. An event that always or never happened has the interval that two more of each value give it.
#'   Under `run.sampling`, the list also has that `sampling`, and the `gain` of each output.
#' @examples
#' longest_wait <- function(run) max(rexp(10))
#' result <- rstream.until(longest_wait, seed = 1, precision = 0.02)
#' result
#' plot(result)
#' @export
rstream.until <- function(FUN, ..., seed, precision, relative = TRUE, conf.level = 0.95,
                          min.runs = min(100, max.runs), max.runs = 1e5, backend = NULL,
                          streams = 1, progress = interactive(), run.timeout = Inf, run.layout = "consecutive",
                          run.checkpoint = NULL, run.unchecked = character(), run.verify = 0,
                          run.sampling = "independent") {
  caller <- parent.frame()
  code <- as.list(substitute(list(FUN = FUN, ...)))[-1L]
  meant <- as_meant(list(FUN = names_function(caller)), list(...))
  given <- as.list(substitute(list(seed = seed, streams = streams, run.layout = run.layout)))[-1L]
  given <- c(meant$code %||% code, given[!c(missing(seed), missing(streams), missing(run.layout))])
  FUN <- check_function(meant$values$FUN %||% FUN, caller)
  if (missing(precision)) abort("`precision` must be given.")
  sampling <- check_sampling(run.sampling)
  goal <- new_goal(precision, relative, conf.level, if (!missing(min.runs)) min.runs, max.runs, sampling)
  seeding <- new_seeding(if (!missing(seed)) seed, if (!missing(streams)) streams, run.layout, sampling)
  display <- progress_mode(progress, missing(progress))
  runs <- seq_len(goal$max.runs)
  plan <- element_plan(runs, runs, replay = function(run) lapply_call(run, given, sampling), is_open = TRUE)
  study <- new_study(
    FUN, meant$values[-1L] %||% list(...), plan, seeding, backend, run.timeout,
    checkpoint = new_checkpoint(run.checkpoint, run.unchecked, "run."), verify = run.verify
  )
  available <- goal$max.runs
  if (!is.null(study$layout$collection)) available <- min(available, length(study$layout$collection))
  tally <- new_tally(
    available, function(tally) list(values = leading_values(tally)),
    review = function(verdict, record) review_runs(verdict, record$place, record$value, goal),
    verdict = first_verdict(goal),
    kept = function(verdict) seq_len(nrow(verdict$values)),
    is_valid = function(values) are_valid_results(values, tally$verdict$first)
  )
  compute_runs(study, tally, display, finish = function() {
    warn_of_outputs(tally$verdict, goal)
    until_result(tally$verdict, goal, study$layout$drawn %||% study$layout$given)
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
  if (count > 0L && are_valid_results(results[1L], NULL)) valid_rows(results, results[[1L]])
}

# The call that replays a run. `given` has the code of the arguments that rstream.lapply() takes too.
lapply_call <- function(run, given, sampling) {
  runs <- if (sampling == "independent") run else call("structure", as.double(run), run.sampling = sampling)
  as.call(c(quote(rstream.lapply), call(":", 1, run), given, runs = runs))
}

until_result <- function(verdict, goal, seed) {
  values <- verdict$values
  estimate <- apply(values, 2L, scaled_mean)
  interval_of <- function(column) output_interval(values[, column], verdict$is_logical[[column]], goal)
  intervals <- t(vapply(seq_along(estimate), interval_of, c(lower = 0, upper = 0)))
  rownames(intervals) <- colnames(values)
  result <- list(
    estimate = estimate, conf.int = if (ncol(values) == 1L) as.vector(intervals) else intervals,
    runs = nrow(values), converged = verdict$enough, values = values, seed = seed
  )
  result <- c(result, goal[c("precision", "relative", "conf.level")])
  if (goal$sampling != "independent") {
    result$sampling <- goal$sampling
    result$gain <- apply(values, 2L, output_gain, goal$sampling)
  }
  structure(result, class = "rstream_until")
}

# Returns what running_moments() does, for all values `x` of one output.
output_moments <- function(x, sampling) {
  count <- length(x)
  if (sampling == "independent") {
    return(list(mean = scaled_mean(x), se = scaled_sd(x) / sqrt(count), units = count))
  }
  cautious_moments(x, count, unit_of(seq_len(count), sampling), sampling)
}

output_gain <- function(x, sampling) {
  moments <- output_moments(x, sampling)
  gain_of(moments$mean, moments$se, moments$independent_se)
}

# Returns the t interval for the mean of the values `x` of one output.
#
# That would have no width for an event that always or never happened, or that happened equally often in all pairs. It
# gets the interval by which the stopping rule has judged it, with two more of each outcome.
output_interval <- function(x, is_logical, goal) {
  moments <- output_moments(x, goal$sampling)
  is_event <- all(x == 0 | x == 1) && (is_logical || any(x == 1))
  is_padded <- is_event && (all(x == x[1L]) || moments$se %in% 0)
  if (is_padded) moments <- padded_moments(x, length(x), unit_of(seq_along(x), goal$sampling))
  half_width <- t_half_width(moments$se, moments$units, goal$conf.level)
  interval <- moments$mean + c(-half_width, half_width)
  if (is_padded) pmin(pmax(interval, 0), 1) else interval
}

#' @rdname rstream.until
#' @export
print.rstream_until <- function(x, ...) {
  precisions <- if (is.null(names(x$precision))) x$precision else paste(x$precision, "for", names(x$precision))
  cat(
    if (x$converged) "Reached" else "Did not reach", if (x$relative) " a relative" else " an absolute",
    " precision of ", toString(precisions), " in ", x$runs, " runs. ", 100 * x$conf.level, "% t intervals:\n",
    sep = ""
  )
  figures <- matrix(c(x$estimate, x$conf.int), ncol = 3L)
  # The outputs may be of very different sizes, so each row has its own format.
  texts <- t(apply(figures, 1L, format, scientific = 6L))
  dimnames(texts) <- list(output_names(x$values), c("estimate", "lower", "upper"))
  if (!is.null(x$gain)) texts <- cbind(texts, gain = vapply(signif(x$gain, 2L), format, "", scientific = 6L))
  print(texts, quote = FALSE, right = TRUE)
  invisible(x)
}

#' @rdname rstream.until
#' @export
plot.rstream_until <- function(x, ...) {
  old <- graphics::par(mar = c(3, 5, 2, 1), mgp = c(1.8, 0.6, 0))
  panels_on_page <- min(ncol(x$values), 9L)
  if (panels_on_page > 1L) old <- c(old, graphics::par(mfrow = grDevices::n2mfrow(panels_on_page)))
  on.exit(graphics::par(old))
  note_pages(ncol(x$values), panels_on_page, "Use `pdf()`, or a name such as \"figure-%d.png\".")
  sampling <- restored_sampling(x$sampling)
  # The first intervals are so wide that they would flatten the rest.
  counts <- round(seq(max(2, x$runs / 50), x$runs, length.out = 500L))
  at <- unique(next_stop(counts, sampling))
  unit <- unit_of(seq_len(x$runs), sampling)
  for (j in seq_len(ncol(x$values))) {
    running <- cautious_moments(x$values[, j], at, unit, sampling)
    half_width <- t_half_width(running$se, running$units, x$conf.level)
    band <- c(running$mean - half_width, rev(running$mean + half_width))
    covered <- range(band, running$mean, finite = TRUE)
    plot(range(at), covered, type = "n", xlab = "Runs", ylab = "", main = output_names(x$values)[j], las = 1L)
    graphics::polygon(c(at, rev(at)), band, col = "grey85", border = NA)
    graphics::abline(h = x$estimate[j], lty = 2L)
    graphics::lines(at, running$mean, col = "steelblue4", lwd = 2)
  }
  invisible(x)
}

# Tells the user if a plot's `panels` take more than one page, with some `advice`.
note_pages <- function(panels, panels_on_page, advice) {
  pages <- ceiling(panels / panels_on_page)
  if (pages > 1L) {
    message(
      "The ", panels, " panels take ", pages, " pages, of which a file such as \"figure.png\" keeps only the last. ",
      advice
    )
  }
}
