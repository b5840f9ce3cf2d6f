# Limits the time of a run.
#
# R's own time limit raises an error, but only in R code, and a run can catch that error. So there is a second limit
# where the engine can cancel a job. Each run first writes its id to the job's *marker*, which is a temporary file. The
# age of that file tells the user's process how long the run has taken, and it cancels a job whose marker is too old.

# A job is cancelled this many seconds late, so that R's own limit can act first and the worker survives.
timeout_grace <- 1

check_timeout <- function(timeout) {
  if (!is_number(timeout) || timeout <= 0) {
    refuse(timeout, "run.timeout", "a positive number of seconds")
  }
  as.vector(timeout)
}

# Returns the path for a job's marker, or NULL if the job needs none.
new_marker <- function(study) {
  if (study$engine$cancels && is.finite(study$task$timeout)) tempfile("run")
}

timeout_error <- function(timeout) {
  text <- paste0("It took longer than the `run.timeout` of ", plain_number(timeout), " s.")
  new_error(text, "rstream_timeout")
}

# Returns the job's function, wrapped so that it fails once its time is up.
with_timeout <- function(job, loop) {
  FUN <- job$fun
  if (is.infinite(job$timeout)) {
    return(FUN)
  }
  # A worker on another machine does not have the marker's folder.
  writes_marker <- !is.null(job$marker) && dir.exists(dirname(job$marker))
  function(...) {
    if (writes_marker) writeBin(as.double(current_run(job, loop)), job$marker)
    deadline <- clock() + job$timeout
    # As a handler, this replaces any error after the deadline, such as that of R's own limit, with ours.
    check <- function(e = NULL) if (clock() > deadline) stop(timeout_error(job$timeout))
    # This study may be nested in a run that has a deadline too. R has only one time limit, so it is set to the earlier
    # of the two, and back to the outer one afterwards.
    outer_deadline <- the$deadline %||% Inf
    on.exit(set_deadline(outer_deadline))
    set_deadline(min(deadline, outer_deadline))
    value <- withCallingHandlers(FUN(...), error = check)
    set_deadline(outer_deadline)
    # A run may be late and yet return, as from compiled code. It fails too, as it would where jobs can be cancelled.
    check()
    value
  }
}

# Returns whether the code that calls this is inside a run whose time is up.
past_deadline <- function() {
  clock() > (the$deadline %||% Inf)
}

# Has R raise an error after this time of clock(). A `deadline` of Inf lifts the limit.
set_deadline <- function(deadline) {
  the$deadline <- deadline
  seconds_left <- max(deadline - clock(), 0)
  # R's clock is coarser than clock(). Its limit is set a little later, so that the deadline has surely passed by then.
  setTimeLimit(elapsed = seconds_left + 0.01, transient = is.finite(deadline))
}

# Returns the id of the run that a job's worker is stuck in, or NULL if the job's `marker` shows no such run.
overdue_run <- function(marker, timeout) {
  if (is.null(marker)) {
    return(NULL)
  }
  # The worker may remove or rewrite the file at any time. On Windows, R warns if it is removed just now.
  written_at <- suppressWarnings(file.mtime(marker))
  age <- as.double(Sys.time()) - as.double(written_at)
  if (is.na(age) || age <= timeout + timeout_grace) {
    return(NULL)
  }
  run <- suppressWarnings(try(readBin(marker, "double"), silent = TRUE))
  if (is_number(run)) run else NULL
}
