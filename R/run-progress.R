# Shows how far a study is, as a bar of our own or through the package progressr.

# The bar has this many characters between its brackets.
bar_width <- 30

# The bar is drawn again only after this many seconds.
bar_pause <- 0.1

# Decides how progress is shown. `progress` is the user's argument, and `default` is TRUE if the user did not give it.
# Returns two flags: whether to draw the `bar`, and whether to report to `progressr`.
#
# progressr has its own settings for whether it shows anything. So by default it gets reports whenever it is loaded,
# even in a session that is not interactive. If it is showing them, the bar is not drawn as well.
progress_mode <- function(progress, default) {
  is_wanted <- check_flag(progress, "progress")
  # By default, a study that is started inside a run of another study shows nothing.
  is_nested <- !is.null(the$run$nest)
  is_silent <- if (default) is_nested else !is_wanted
  if (is_silent) {
    return(list(bar = FALSE, progressr = FALSE))
  }
  has_progressr <- isNamespaceLoaded("progressr")
  draws_bar <- is_wanted && !(has_progressr && progressr_listens())
  list(bar = draws_bar, progressr = has_progressr)
}

# Returns whether progressr would show a report. It does if the user has turned on its global handler, or if the study
# was called inside with_progress().
progressr_listens <- function() {
  if (isTRUE(progressr::handlers(global = NA))) {
    return(TRUE)
  }
  frames <- seq_len(sys.nframe())
  is_with_progress <- function(frame) identical(sys.function(frame), progressr::with_progress)
  any(vapply(frames, is_with_progress, NA))
}

# Starts the display of a study's progress. `mode` is as from progress_mode(). Returns an environment with
#   bar      whether the bar is drawn,
#   resumed  how many runs were done at the start, since they came from a checkpoint,
#   started  the time of the start,
#   drawn    the time at which the bar was last drawn,
#   step     the function that reports to progressr, or NULL,
#   steps    how many steps progressr expects in all,
#   told     how many steps it has been told of.
new_progress <- function(mode, tally) {
  steps <- tally$verdict$expected
  step <- NULL
  if (mode$progressr) {
    step <- progressr::progressor(steps, on_exit = FALSE, auto_finish = FALSE)
    if (tally$count > 0) step(amount = tally$count)
  }
  fields <- list(
    bar = mode$bar,
    resumed = tally$count,
    started = clock(),
    drawn = -Inf,
    step = step,
    steps = steps,
    told = tally$count
  )
  list2env(fields, parent = emptyenv())
}

# Brings the display up to date with the `tally`. `last` is TRUE when the study has ended, for whatever reason.
show_progress <- function(progress, tally, last = FALSE) {
  total <- tally$verdict$expected
  done <- min(tally$count, total)
  if (progress$bar && total > 0) {
    is_due <- last || clock() - progress$drawn > bar_pause
    if (is_due) draw_bar(progress, done, total, last)
  }
  if (!is.null(progress$step)) report_to_progressr(progress, done, total, last)
}

# progressr's number of steps is fixed at the start, but under a stopping rule the expected `total` of runs changes. So
# progressr is told of the same share of its steps as is `done` of the runs, and no step is ever taken back.
report_to_progressr <- function(progress, done, total, last) {
  steps_done <- floor(progress$steps * done / total)
  reached <- max(progress$told, steps_done)
  if (last) {
    progress$step(type = "finish")
  } else {
    progress$step(amount = reached - progress$told)
  }
  progress$told <- reached
}

# Draws a line such as "[==========          ] 50/100 runs, 0:00:12 left" over the previous one.
draw_bar <- function(progress, done, total, last) {
  progress$drawn <- clock()
  seconds_spent <- progress$drawn - progress$started
  if (last) {
    time <- paste(format_seconds(seconds_spent), "in all")
  } else {
    # Runs from a checkpoint took no time in this call, so they say nothing about the speed.
    computed <- max(1, done - progress$resumed)
    seconds_left <- seconds_spent * (total - done) / computed
    time <- paste(format_seconds(seconds_left), "left")
  }
  filled <- floor(bar_width * done / total)
  bar <- paste0(strrep("=", filled), strrep(" ", bar_width - filled))
  line <- sprintf("[%s] %.0f/%.0f runs, %s", bar, done, total, time)
  # Spaces at the end wipe out what is left of a longer line.
  padded <- formatC(line, width = -72)
  cat("\r", padded, if (last) "\n", sep = "", file = stderr())
}

# Writes seconds as hours, minutes and seconds, so 3725 becomes "1:02:05".
format_seconds <- function(seconds) {
  seconds <- round(seconds)
  hours <- seconds %/% 3600
  minutes <- (seconds %/% 60) %% 60
  sprintf("%.0f:%02.0f:%02.0f", hours, minutes, seconds %% 60)
}
