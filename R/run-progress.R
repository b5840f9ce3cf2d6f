# Shows how far a study is, as a bar of our own or through progressr.

# Which of the two displays to serve. By default progressr decides for itself, and nested calls are silent.
progress_mode <- function(progress, default) {
  wanted <- check_flag(progress, "progress")
  allowed <- if (default) is.null(the$run$nest) else wanted
  progressr <- allowed && isNamespaceLoaded("progressr")
  list(bar = allowed && wanted && !(progressr && progressr_listens()), progressr = progressr)
}

progressr_listens <- function() {
  is_wrapper <- function(i) identical(sys.function(i), progressr::with_progress)
  isTRUE(progressr::handlers(global = NA)) || any(vapply(seq_len(sys.nframe()), is_wrapper, NA))
}

new_progress <- function(mode, tally) {
  steps <- tally$verdict$expected
  step <- if (mode$progressr) progressr::progressor(steps, on_exit = FALSE, auto_finish = FALSE)
  if (mode$progressr && tally$count > 0) step(amount = tally$count)
  list2env(parent = emptyenv(), list(
    # For the bar: how many runs were `resumed`, when it was `started`, and when it was last `drawn`.
    bar = mode$bar, resumed = tally$count, started = clock(), drawn = -Inf,
    # For progressr: its function, which must be told a fixed number of `steps`, and how many it has been `told`.
    step = step, steps = steps, told = tally$count
  ))
}

show_progress <- function(progress, tally, last = FALSE) {
  done <- min(tally$count, tally$verdict$expected)
  total <- tally$verdict$expected
  if (progress$bar && total > 0 && (last || clock() - progress$drawn > 0.1)) draw_bar(progress, done, total, last)
  if (!is.null(progress$step)) {
    reached <- max(progress$told, floor(progress$steps * done / total))
    if (last) progress$step(type = "finish") else progress$step(amount = reached - progress$told)
    progress$told <- reached
  }
}

draw_bar <- function(progress, done, total, last) {
  progress$drawn <- clock()
  spent <- progress$drawn - progress$started
  filled <- floor(30 * done / total)
  left <- spent * (total - done) / max(1, done - progress$resumed)
  line <- sprintf(
    "[%s%s] %.0f/%.0f runs, %s", strrep("=", filled), strrep(" ", 30 - filled), done, total,
    if (last) paste(format_seconds(spent), "in all") else paste(format_seconds(left), "left")
  )
  cat("\r", formatC(line, width = -72), if (last) "\n", sep = "", file = stderr())
}

format_seconds <- function(seconds) {
  seconds <- round(seconds)
  sprintf("%.0f:%02.0f:%02.0f", seconds %/% 3600, seconds %/% 60 %% 60, seconds %% 60)
}
