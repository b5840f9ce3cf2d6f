# What a worker does with a job. Here a job also has the fields of its task.

# Computes the job's runs until all are done, one fails, or its budget of seconds is spent. Returns a new_reply().
run_job <- function(job) {
  started <- clock()
  forked <- fork_seed()
  batch <- new_batch(job, started + job$budget)
  recorder <- if (is.null(job$teller)) new_recorder()
  on.exit({
    stop_recorder(recorder)
    if (!is.null(job$rescue)) job$rescue(finished_runs(batch_record(batch, job)))
  })
  ledger <- withCallingHandlers(
    isolated(run_each(job, batch)),
    warning = function(condition) take_warning(condition, job, batch, recorder),
    message = function(condition) record_message(recorder, condition)
  )
  streams <- outside_streams(ledger, job)
  on.exit()
  new_reply(
    batch_record(batch, job),
    seconds = clock() - started,
    said = stop_recorder(recorder),
    streams = streams,
    stray = job$runs[batch$stray],
    forked = !identical(forked, fork_seed()),
    idle = !batch$has_drawn,
    arithmetic = arithmetic(),
    process = c(Sys.getpid(), tempdir())
  )
}

# Puts the runs' results in `batch`, and returns the ledger of what they did to streams from outside.
run_each <- function(job, batch) {
  FUN <- with_timeout(job, batch) # nolint: object_usage_linter.
  X <- job$inputs # nolint: object_usage_linter.
  check_known_code(job$layout$code)
  batch$seeds <- part_seeds(job$layout, job$runs)
  rs_open_ledger()
  on.exit(rs_close_ledger())
  # Rust calls FUN(X[[i]], ...) in this function's frame.
  carry_on <- function(...) {
    batch$frame <- environment()
    .Call(raw_compute, batch, batch$frame)
  }
  repeat {
    error <- run_until_error(function() do.call(carry_on, job$arguments, quote = TRUE), job, batch)
    if (is.null(error)) break
    # If this study is inside a run whose time is up, the error is that run's, and must not be collected here.
    if (job$collect && past_deadline()) stop(error$parent)
    add_error(batch, error, outcome_of_error(job))
    if (!job$collect) break
  }
  on.exit()
  unlink(job$marker)
  rs_close_ledger()
}

# Makes `error` the result of the run in progress.
add_error <- function(batch, error, outcome) {
  suspendInterrupts({
    batch$done <- batch$done + 1
    set_elements(batch, "values", batch$done, list(error))
    set_elements(batch, "outcomes", batch$done, outcome)
    batch$seconds <- c(batch$seconds, batch$latest_seconds)
    batch$latest_seconds <- NULL
  })
}

# The record of the runs that are done.
batch_record <- function(batch, job) {
  done <- seq_len(batch$done)
  warnings <- rep(NA_character_, batch$done)
  warned <- which(lengths(batch$warnings[done]) > 0L)
  warnings[warned] <- vapply(batch$warnings[warned], paste, "", collapse = "\n")
  seconds <- c(batch$seconds, batch$latest_seconds)
  new_run_record(job$places[done], batch$values[done], batch$outcomes[done], warnings, seconds[done])
}

# The state of the loop over a job's runs, which is in `run/job.rs`. Rust reads and writes these fields by name.
new_batch <- function(job, deadline) {
  takes_streams <- is.null(job$layout[["seeds"]]) && is.null(job$layout[["keys"]])
  nest <- list(depth = job$layout$depth, used = 0)
  batch <- list2env(parent = emptyenv(), list(
    # As in the job. No run is begun after the `deadline`, which is a time of clock().
    calls = if (job$inputs_are_calls) job$inputs, streams = job$layout$streams, own = job$own, deadline = deadline,
    # The runs' seeds, and what is loaded as each run but for those.
    seeds = NULL, blank_run = new_run(NULL, nest = nest, takes_streams = takes_streams),
    # The frame from which `FUN` is called, whose `i` is the position in the job of the run in progress.
    frame = NULL,
    # How many runs are done, and the position of the first that left its stream. If the task keeps those, also their
    # warnings.
    done = 0, stray = NULL, warnings = NULL,
    # The outcome of each run, as in a record of runs.
    outcomes = rep("done", length(job$runs)),
    # The seconds of each run up to the last error, and of each since. Rust starts afresh after an error.
    seconds = numeric(), latest_seconds = NULL,
    # Whether any run has moved its streams.
    has_drawn = FALSE
  ))
  # The runs' results. They are assigned apart, since Rust would else have to copy a list that two things refer to.
  batch$values <- vector("list", length(job$runs))
  batch
}

current_position <- function(batch) {
  batch$frame$i %||% (batch$done + 1)
}

current_run <- function(job, batch) {
  job$runs[current_position(batch)]
}

take_warning <- function(condition, job, batch, recorder) {
  if (!can_take_warning()) {
    return()
  }
  condition$run <- current_run(job, batch)
  if (job$keeps_troubles) {
    # A run keeps its first 50 different warnings.
    at <- current_position(batch)
    batch$warnings <- batch$warnings %||% vector("list", length(job$runs))
    texts <- union(batch$warnings[[at]], condition_text(condition))
    set_elements(batch, "warnings", at, list(utils::head(texts, 50L)))
  } else if (is.null(recorder)) {
    tell(job$teller, condition)
  } else if (is_worth_repeating(recorder$counts, condition)) {
    record(recorder, condition)
  }
  invokeRestart("muffleWarning")
}

# Returns the error of the run that failed, or NULL. A job that can `raise` it does so on the spot,
# where traceback() and recover() still see the run's frames.
run_until_error <- function(compute, job, batch) {
  calls <- NULL
  note_calls <- function(e) {
    calls <<- calls_since(batch$frame)
    if (!is.null(job$raise)) job$raise(run_error(current_run(job, batch), e, calls))
  }
  if (!is.null(job$raise)) {
    return(withCallingHandlers(compute(), error = note_calls))
  }
  on_warning <- if (job$muffled) convert_warning else identity
  tryCatch(
    withCallingHandlers(withCallingHandlers(compute(), warning = on_warning), error = note_calls),
    error = function(e) run_error(job$runs[batch$done + 1], e, calls)
  )
}
