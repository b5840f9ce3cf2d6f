# Which displays to serve. By default progressr decides for itself, and nested calls are silent.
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

# Returns `report(progress, last = FALSE)`. Like `start`, `progress` is what a tally gives: the runs
# `done`, and their `total`, which may be a new estimate.
start_progress <- function(mode, start) {
  displays <- c(
    if (mode$bar) text_bar(start[["done"]]),
    if (mode$progressr) progressr_bar(start[["total"]], start[["done"]])
  )
  reported <- start[["done"]]
  function(progress, last = FALSE) {
    if (last || progress[["done"]] > reported) {
      reported <<- progress[["done"]]
      for (display in displays) display(reported, progress[["total"]], last)
    }
  }
}

progressr_bar <- function(steps, shown) {
  step <- progressr::progressor(steps, on_exit = FALSE, auto_finish = FALSE)
  if (shown > 0) step(amount = shown)
  function(done, total, last) {
    reached <- max(shown, floor(steps * done / total))
    if (last) step(type = "finish") else step(amount = reached - shown)
    shown <<- reached
  }
}

text_bar <- function(resumed) {
  force(resumed)
  started <- clock()
  drawn <- -Inf
  function(done, total, last) {
    now <- clock()
    if (total > 0 && (last || now - drawn > 0.1)) {
      drawn <<- now
      filled <- floor(30 * done / total)
      left <- (now - started) * (total - done) / (done - resumed)
      line <- sprintf(
        "[%s%s] %.0f/%.0f runs, %s", strrep("=", filled), strrep(" ", 30 - filled), done, total,
        if (last) paste(format_seconds(now - started), "in all") else paste(format_seconds(left), "left")
      )
      cat("\r", formatC(line, width = -72), if (last) "\n", sep = "", file = stderr())
    }
  }
}

format_seconds <- function(seconds) {
  seconds <- round(seconds)
  sprintf("%.0f:%02.0f:%02.0f", seconds %/% 3600, seconds %/% 60 %% 60, seconds %% 60)
}
