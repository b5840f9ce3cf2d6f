# The errors of runs and of workers.

# The error of the run with the id `run`, which messages call by its `label`. `calls` are those that led to `parent`, as
# text: the calls themselves may hold any amount of data.
run_error <- function(run, parent, calls = NULL, label = paste("Run", plain_number(run))) {
  new_error(
    paste0(label, " failed: ", condition_text(parent)),
    "rstream_run_error", list(run = run, parent = parent, calls = as.character(calls))
  )
}

# The error for a `setback` that came in the place of the results of some `runs`.
worker_error <- function(runs, setback, plan) {
  held <- tolower(plan$label(runs[1L]))
  if (length(runs) > 1L) held <- paste(held, "and", plain_number(length(runs) - 1), "more")
  death <- if (setback$status == "died") paste0("A worker died while it held ", held, ": ")
  new_error(paste0(death, setback$reason), "rstream_worker_error", list(runs = runs))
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

# The text of the calls between `frame` and the error that is being signalled, or of the first and last 20 of them. Only
# a calling handler can still see those.
calls_since <- function(frame) {
  first <- Position(function(env) identical(env, frame), sys.frames(), nomatch = sys.nframe())
  calls <- as.list(sys.calls())[-seq_len(first)]
  ours <- vapply(first + seq_along(calls), function(i) identical(topenv(environment(sys.function(i))), topenv()), NA)
  # The last calls are this package's handlers and R's own for calling them, which tell the user nothing.
  handling <- ours | vapply(calls, function(call) identical(call[[1L]], quote(.handleSimpleError)), NA)
  calls <- calls[seq_len(max(0L, which(!handling)))]
  if (length(calls) > 40L) calls <- c(calls[1:20], quote(...), utils::tail(calls, 20L))
  vapply(calls, function(call) substr(deparse(call, 200L, nlines = 1L), 1L, 200L), "")
}

# Whether the study computes one run alone, in this process.
is_replay <- function(study) {
  study$engine$where == "here" && length(study$plan$ids) == 1L
}

# Raises the error that stopped a study, with what the user needs to carry on.
raise_failure <- function(failure, study, tally) {
  run <- failure[["run"]]
  if (is_run_error(failure)) {
    failure <- run_error(run, failure$parent, failure$calls, study$plan$label(run))
    drawn <- study$layout$drawn
    # A replay needs no hint, unless it must be told the seed that was drawn.
    hint <- if (!is_replay(study) || !is.null(drawn)) paste0("\n", replay_hint(study$plan$replay(run), drawn))
    failure$message <- paste0(failure$message, hint)
  }
  if (!is.null(run)) {
    fields <- study$plan$identify(run)
    failure[names(fields)] <- fields
  }
  partial <- keep_partial(study, tally)
  failure[names(partial)] <- partial
  stop(failure)
}

# `replay` is a whole call, or a list of arguments for the user's own call. What stands in backticks can be pasted.
replay_hint <- function(replay, drawn) {
  is_call <- is.call(replay)
  parts <- if (is_call) as.list(replay)[-1L] else replay
  if (!is.null(drawn)) parts$seed <- NULL
  texts <- vapply(seq_along(parts), function(i) argument_text(parts[[i]], names(parts)[i]), "")
  texts <- toString(c(paste0(names(parts), ifelse(nzchar(names(parts)), " = ", ""), texts), seed_argument(drawn)))
  how <- if (is_call) paste0("`", replay[[1L]], "(", texts, ")`") else paste0("`", texts, "` in the same call")
  paste0("Replay it alone with ", how, if (is_nested_seed(drawn)) ", and the `seed` of this condition", ".")
}

# The code of an argument, or only its `name` if the code is too long for a message.
argument_text <- function(code, name) {
  lines <- deparse(code, 500L, control = c("keepNA", "niceNames", "showAttributes"), nlines = 20L)
  text <- if (is_number(code)) plain_number(code) else paste(lines, collapse = "\n")
  if (nchar(text, "bytes") < 400L) text else if (nzchar(name)) name else "..."
}
