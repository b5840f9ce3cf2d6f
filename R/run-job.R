# What a worker does with a job.

# Computes the job's runs until all are done, one fails, or its budget of seconds is spent. The reply has
#   values, failed  the results of the runs that are done, and which of those are errors,
#   error           the error that stopped the job, if any,
#   seconds         the time that the job took; `run_seconds` has that of each run, also of one that stopped it,
#   arithmetic      as from arithmetic(),
#   said            what the runs printed and signalled, unless that was told at once,
#   streams         what the runs did to streams from outside,
#   stray, forked   the first run that left its own stream, if any, and whether a run forked,
#   idle            whether no run moved its own streams,
#   process         the worker's process id and temporary folder, as strings, which tell it from all others.
# A reply that must travel to another process is wrapped by pack_reply().
run_job <- function(job) {
  started <- clock()
  forked <- fork_seed()
  batch <- new_batch(job, started + job$budget)
  recorder <- if (is.null(job$teller)) new_recorder()
  on.exit(stop_recorder(recorder))
  reply <- withCallingHandlers(
    isolated(run_each(job, batch)),
    warning = function(condition) take_warning(condition, job, batch, recorder),
    message = function(condition) record_message(recorder, condition)
  )
  on.exit()
  said <- stop_recorder(recorder)
  reply <- c(reply, list(said = said, seconds = clock() - started, forked = !identical(forked, fork_seed())))
  reply$arithmetic <- arithmetic()
  reply$process <- c(Sys.getpid(), tempdir())
  reply$streams <- outside_streams(reply$streams, job)
  if (is.null(job$teller)) pack_reply(reply, job) else reply
}

run_each <- function(job, batch) {
  FUN <- with_timeout(job, batch) # nolint: object_usage_linter.
  X <- job$inputs # nolint: object_usage_linter.
  check_known_code(job$layout$code)
  batch$seeds <- part_seeds(job$layout, job$runs)
  failed <- logical(length(job$runs))
  seconds <- NULL
  rs_open_ledger()
  on.exit(rs_close_ledger())
  # Rust calls FUN(X[[i]], ...) in this function's frame.
  carry_on <- function(...) {
    batch$frame <- environment()
    .Call(raw_compute, batch, batch$frame)
  }
  repeat {
    error <- run_until_error(function() do.call(carry_on, job$arguments, quote = TRUE), job, batch)
    seconds <- c(seconds, batch$latest_seconds)
    if (is.null(error) || !job$collect) break
    # If this study is inside a run whose time is up, the error is that run's, and must not be collected here.
    if (past_deadline()) stop(error$parent)
    batch$done <- batch$done + 1
    set_elements(batch, "values", batch$done, list(error))
    failed[batch$done] <- TRUE
  }
  on.exit()
  unlink(job$marker)
  done <- seq_len(batch$done)
  for (i in intersect(which(lengths(batch$warnings) > 0L), done)) {
    warned <- list(value = batch$values[[i]], warnings = paste(batch$warnings[[i]], collapse = "\n"))
    set_elements(batch, "values", i, list(structure(warned, class = "rstream_warned")))
  }
  list(
    streams = rs_close_ledger(), values = batch$values[done], failed = failed[done], error = error,
    stray = job$runs[batch$stray], idle = !batch$has_drawn, run_seconds = seconds
  )
}

# The state of the loop over a job's runs, which is in `run/job.rs`. Rust reads and writes these fields by name.
new_batch <- function(job, deadline) {
  takes_streams <- is.null(job$layout[["seeds"]]) && !job$in_design
  nest <- list(depth = job$layout$depth, used = 0)
  batch <- list2env(parent = emptyenv(), list(
    # As in the job. No run is begun after the `deadline`, which is a time of clock().
    calls = if (job$in_design) job$inputs, streams = job$layout$streams, own = job$own, deadline = deadline,
    # The runs' seeds, and what is loaded as each run but for those.
    seeds = NULL, blank_run = new_run(NULL, nest = nest, takes_streams = takes_streams),
    # The frame from which `FUN` is called, whose `i` is the position in the job of the run in progress.
    frame = NULL,
    # How many runs are done, and the position of the first that left its stream. In a design, also their warnings.
    done = 0, stray = NULL, warnings = NULL,
    # The seconds of each run since the loop was last entered, and whether any run has moved its streams.
    latest_seconds = NULL, has_drawn = FALSE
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
  if (job$in_design) {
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
