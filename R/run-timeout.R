# Limits the time of a run.
#
# R's own limit raises an error, but only in R code, and a run can catch it. So where the engine can cancel a
# job, each run first writes its number to a `marker` file. A job whose marker grows too old is cancelled.

# A job is cancelled this many seconds late, so that R's own limit can act first and the worker survives.
timeout_grace <- 1

check_timeout <- function(timeout) {
  if (!is_number(timeout) || timeout <= 0) refuse(timeout, "run.timeout", "a positive number of seconds")
  as.vector(timeout)
}

new_marker <- function(study) {
  if (study$engine$cancels && is.finite(study$task$timeout)) tempfile("run")
}

timeout_error <- function(timeout) {
  new_error(paste0("It took longer than the `run.timeout` of ", plain_number(timeout), " s."), "rstream_timeout")
}

# Returns the job's function, wrapped so that it fails once its time is up.
with_timeout <- function(job, batch) {
  FUN <- job$fun
  if (is.infinite(job$timeout)) {
    return(FUN)
  }
  # A worker on another machine does not see the folder.
  marked <- !is.null(job$marker) && dir.exists(dirname(job$marker))
  function(...) {
    if (marked) writeBin(as.double(current_run(job, batch)), job$marker)
    deadline <- clock() + job$timeout
    check <- function(e = NULL) if (clock() > deadline) stop(timeout_error(job$timeout))
    # R has only one time limit. Inside a run that has its own, the earlier of the two holds.
    outer <- the$deadline %||% Inf
    on.exit(set_deadline(outer))
    set_deadline(min(deadline, outer))
    value <- withCallingHandlers(FUN(...), error = check)
    set_deadline(outer)
    # A run that was not stopped in time fails too, as it would on any other backend.
    check()
    value
  }
}

past_deadline <- function() {
  clock() > (the$deadline %||% Inf)
}

set_deadline <- function(deadline) {
  the$deadline <- deadline
  # R's clock is coarser than ours, so its limit is set a little later, when ours has surely passed.
  setTimeLimit(elapsed = max(deadline - clock(), 0) + 0.01, transient = is.finite(deadline))
}

# The run that a job's worker is stuck in, or NULL.
overdue_run <- function(marker, timeout) {
  if (is.null(marker)) {
    return(NULL)
  }
  # On Windows R warns if the worker removes the file just then.
  age <- as.double(Sys.time()) - as.double(suppressWarnings(file.mtime(marker)))
  run <- if (isTRUE(age > timeout + timeout_grace)) suppressWarnings(try(readBin(marker, "double"), silent = TRUE))
  if (is_number(run)) run
}
