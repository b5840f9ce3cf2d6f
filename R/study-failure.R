# The errors of runs, and what a study that ends early hands back.

# `calls` are those that led to `parent`, as text: the calls themselves may hold any amount of data.
run_error <- function(run, parent, calls = NULL) {
  new_error(
    paste0("Run ", plain_number(run), " failed: ", conditionMessage(parent)),
    "rstream_run_error", list(run = run, parent = parent, calls = as.character(calls))
  )
}

is_run_error <- function(x) {
  !isS4(x) && inherits(x, "rstream_run_error")
}

#' @export
print.rstream_run_error <- function(x, ...) {
  cat("<rstream_run_error: ", conditionMessage(x), ">\n", sep = "")
  if (length(x$calls) > 0L) cat("Calls:\n", paste0(format(seq_along(x$calls)), ". ", x$calls, "\n"), sep = "")
  invisible(x)
}

# For a calling handler: the calls between `frame` and the error, or the first and last 20 of them.
calls_since <- function(frame) {
  first <- Position(function(env) identical(env, frame), sys.frames(), nomatch = sys.nframe())
  calls <- as.list(sys.calls())[-seq_len(first)]
  ours <- vapply(first + seq_along(calls), function(i) identical(topenv(environment(sys.function(i))), topenv()), NA)
  # The handlers at the end are this package's, or R's own between them.
  handling <- ours | vapply(calls, function(call) identical(call[[1L]], quote(.handleSimpleError)), NA)
  calls <- calls[seq_len(max(0L, which(!handling)))]
  if (length(calls) > 40L) calls <- c(calls[1:20], quote(...), utils::tail(calls, 20L))
  vapply(calls, function(call) substr(deparse(call, 200L, nlines = 1L), 1L, 200L), "")
}

# Adds to a failure of dispatch() what the user needs to carry on.
raise_failure <- function(failure, layout, data, replay = NULL) {
  failure$place <- NULL
  if (is_run_error(failure)) {
    seed <- if (is.null(layout$drawn)) "the same `seed`" else seed_hint(layout$drawn)
    layout_hint <- if (isTRUE(layout$scattered)) ", the same `run.layout`"
    failure$message <- paste0(
      failure$message, "\nReplay it alone with ", sprintf("`%s()`, ", replay),
      "`runs = ", plain_number(failure$run), "`", layout_hint, " and ", seed, "."
    )
  }
  failure[names(data)] <- data
  keep_partial(data)
  stop(failure)
}

#' The finished runs of a study that was cut short
#'
#' After an interrupt or an error, gives what the last call of [rstream.lapply()],
#' [rstream.replicate()] or [rstream.until()] had finished. It is kept until the next such call.
#'
#' @return `NULL` if that call was complete. Else a list of the `seed` and, as in the error of a study,
#'   the `results` and the numbers of the `finished` runs; for `rstream.until()`, the `values`.
#' @examples
#' try(rstream.lapply(1:5, function(run) if (run == 4) stop("no") else runif(1), seed = 1))
#' rstream.partial()$finished
#' @export
rstream.partial <- function() {
  the$partial
}

keep_partial <- function(data) {
  the$partial <- data
}
