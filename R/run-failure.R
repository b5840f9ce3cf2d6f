# The errors of runs and of workers.

# Returns the error for the run with the id `run`, which messages call by its `label`. `parent` is the error that the
# run itself raised. `calls` are the calls that led to it, as text, since the calls themselves may hold any amount of
# data.
run_error <- function(run, parent, calls = NULL, label = paste("Run", plain_number(run))) {
  text <- paste0(label, " failed: ", condition_text(parent))
  fields <- list(run = run, parent = parent, calls = as.character(calls))
  new_error(text, "rstream_run_error", fields)
}

# Returns the error for a job with these `runs`, for which a setback() came and no results.
worker_error <- function(runs, setback, plan) {
  held <- tolower(plan$label(runs[1L]))
  if (length(runs) > 1L) {
    held <- paste(held, "and", plain_number(length(runs) - 1), "more")
  }
  text <- setback$reason
  if (setback$status == "died") {
    text <- paste0("A worker died while it held ", held, ": ", text)
  }
  new_error(text, "rstream_worker_error", list(runs = runs))
}

is_run_error <- function(x) {
  !isS4(x) && inherits(x, "rstream_run_error")
}

#' @export
print.rstream_run_error <- function(x, ...) {
  cat("<rstream_run_error: ", conditionMessage(x), ">\n", sep = "")
  if (length(x$calls) > 0L) {
    numbers <- format(seq_along(x$calls))
    cat("Calls:\n", paste0(numbers, ". ", x$calls, "\n"), sep = "")
  }
  invisible(x)
}

# Returns a line of text for each call between `frame` and the error that is being signalled. Of more than 40 calls it
# gives the first 20 and the last 20. It must be called from a calling handler, since the calls are gone by the time
# that tryCatch() has the error.
calls_since <- function(frame) {
  is_that_frame <- function(env) identical(env, frame)
  frame_number <- Position(is_that_frame, sys.frames(), nomatch = sys.nframe())
  calls <- as.list(sys.calls())[-seq_len(frame_number)]

  # The last calls are this package's handlers, and R's own function that calls them. They tell the user nothing.
  is_ours <- function(number) identical(topenv(environment(sys.function(number))), topenv())
  calls_handler <- function(call) identical(call[[1L]], quote(.handleSimpleError))
  call_numbers <- frame_number + seq_along(calls)
  is_handling <- vapply(call_numbers, is_ours, NA) | vapply(calls, calls_handler, NA)
  last_shown <- max(0L, which(!is_handling))
  calls <- calls[seq_len(last_shown)]

  if (length(calls) > 40L) {
    calls <- c(calls[1:20], quote(...), utils::tail(calls, 20L))
  }
  first_line <- function(call) substr(deparse(call, 200L, nlines = 1L), 1L, 200L)
  vapply(calls, first_line, "")
}

# Returns whether the study computes just one run, in this process. That is how a user replays a run that has failed.
is_replay <- function(study) {
  study$engine$where == "here" && length(study$plan$ids) == 1L
}

# Raises `failure`, the error that has stopped a study. First it adds what the user needs to carry on: the fields that
# name the run, how to replay that run, and the results so far.
raise_failure <- function(failure, study, tally) {
  run <- failure[["run"]]
  if (is_run_error(failure)) {
    failure <- reword_run_error(failure, study)
  } else if (inherits(failure, "rstream_worker_error")) {
    failure$message <- paste(c(failure$message, pointer_note(study)), collapse = "\n")
  }
  if (!is.null(run)) {
    fields <- study$plan$identify(run)
    failure[names(fields)] <- fields
  }
  partial <- keep_partial(study, tally)
  failure[names(partial)] <- partial
  stop(failure)
}

# Returns a run's error with its final message, which calls the run by the plan's label and says how to replay it.
reword_run_error <- function(error, study) {
  run <- error[["run"]]
  error <- run_error(run, error$parent, error$calls, study$plan$label(run))
  drawn_seed <- study$layout$drawn
  # A user who is already replaying the run knows how. But if the seed was drawn, only the hint tells what it was.
  if (!is_replay(study) || !is.null(drawn_seed)) {
    how <- how_to_replay(study$plan$replay(run), drawn_seed)
    pointers <- pointer_note(study)
    # A run that has failed for its pointer works when it is replayed in this process.
    opening <- if (is.null(pointers)) "Replay" else paste(pointers, "If the cause is another, replay")
    error$message <- paste0(error$message, "\n", opening, " it alone with ", how, ".")
  }
  error
}

# Returns sentences that name what a study's remote workers may have failed for, or NULL if there is nothing.
pointer_note <- function(study) {
  names <- if (study$engine$where == "remote") pointer_holders(study$task, study$plan$distinct_inputs)
  if (length(names) == 0L) {
    return(NULL)
  }
  paste0(
    "The code reaches an external pointer in ", ticked(names), ", as to compiled code or a database, ",
    "and such a pointer is empty on a worker in another process. Make it inside the run, or put it in a package."
  )
}

# Returns a text such as "`runs = 7` in the same call", whose code the user can paste.
# `replay` is either a whole call, or a list of the arguments to change in the user's own call. `drawn_seed` is the seed
# that the runner drew, or NULL if the user gave one.
how_to_replay <- function(replay, drawn_seed) {
  is_whole_call <- is.call(replay)
  arguments <- if (is_whole_call) as.list(replay)[-1L] else replay
  if (!is.null(drawn_seed)) arguments$seed <- NULL
  arguments_text <- toString(c(argument_texts(arguments), seed_argument(drawn_seed)))
  how <- if (is_whole_call) {
    paste0("`", replay[[1L]], "(", arguments_text, ")`")
  } else {
    paste0("`", arguments_text, "` in the same call")
  }
  # The seed of a nested call cannot be typed, so the user must take it from the error.
  if (is_nested_seed(drawn_seed)) paste0(how, ", and the `seed` of this condition") else how
}

# Returns a text such as "runs = 7" for each of a list of `arguments`.
argument_texts <- function(arguments) {
  labels <- names(arguments)
  prefixes <- ifelse(nzchar(labels), paste0(labels, " = "), "")
  text_at <- function(i) argument_text(arguments[[i]], labels[i])
  paste0(prefixes, vapply(seq_along(arguments), text_at, ""))
}

# Returns the `code` of an argument as text. If that is too long for a message, it returns the argument's `name`, or
# "..." for one that has no name.
argument_text <- function(code, name) {
  lines <- deparse(code, 500L, control = c("keepNA", "niceNames", "showAttributes"), nlines = 20L)
  text <- if (is_number(code)) plain_number(code) else paste(lines, collapse = "\n")
  if (nchar(text, "bytes") < 400L) {
    return(text)
  }
  if (nzchar(name)) name else "..."
}
