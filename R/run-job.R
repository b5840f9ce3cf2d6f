# What a worker does with a job. In this file a job also has the fields of its task and its inputs. In the user's own
# process it has those of local_hooks() as well.

# Computes the job's runs until all are done, an error stops them, or the job's budget of seconds is spent. Returns a
# new_reply().
run_job <- function(job) {
  started <- clock()
  fork_seed_before <- fork_seed()
  loop <- new_loop(job, started + job$budget)
  # In the user's own process the job has a teller, and what the runs say is shown at once.
  recorder <- if (is.null(job$teller)) new_recorder()
  # This is for a job that is cut short, as by an interrupt. It is called off below.
  on.exit({
    stop_recorder(recorder)
    if (!is.null(job$rescue)) job$rescue(finished_runs(loop_record(loop, job)))
  })
  ledger <- withCallingHandlers(
    isolated(with_unsampled(job$layout$unsampled, run_each(job, loop))),
    warning = function(condition) take_warning(condition, job, loop, recorder),
    message = function(condition) take_message(condition, job$teller, recorder)
  )
  streams <- outside_streams(ledger, job)
  on.exit()
  new_reply(
    loop_record(loop, job),
    seconds = clock() - started,
    said = stop_recorder(recorder),
    streams = streams,
    stray = job$runs[loop$stray],
    forked = !identical(fork_seed_before, fork_seed()),
    idle = !loop$has_drawn,
    platform = task_platform(job),
    process = c(Sys.getpid(), tempdir())
  )
}

# `run/snapshot.rs` calls these.
#' @importFrom utils gethash sethash
NULL

# Returns the state of the loop over a job's runs. The loop itself is in `run/job.rs`, which reads and writes these
# fields by name. A run is known here by its position in the job.
new_loop <- function(job, deadline) {
  layout <- job$layout
  # The argument `streams` could give a run more streams, unless its seeds are listed or chosen by keys.
  takes_streams <- is.null(layout[["seeds"]]) && is.null(layout[["keys"]])
  nest <- list(depth = layout$depth, used = 0)
  loop <- list2env(parent = emptyenv(), list(
    # The call of `FUN` for each run, or NULL if that is `FUN(X[[i]], ...)`.
    calls = if (job$inputs_are_calls) job$inputs,
    # How many streams each run has.
    streams = layout$streams,
    # For each run, the cells of the streams that are in its input and in no other. The ledger ignores those.
    own = job$own,
    # Where `run/snapshot.rs` keeps its copies of parts of results. In the user's own process this outlasts the job.
    copies = job$copies %||% utils::hashtab(),
    # After this time of clock() no further run is begun. The first run always is.
    deadline = deadline,
    # The runs' seeds, as from part_seeds().
    seeds = NULL,
    # A loaded run that lacks only its seeds. Rust fills those in for each run.
    blank_run = new_run(NULL, nest = nest, takes_streams = takes_streams),
    # The frame from which `FUN` is called. Its variable `i` is the position of the run in progress.
    frame = NULL,
    # How many runs are done.
    done = 0,
    # The outcome of each run, as in a record of runs.
    outcomes = rep("done", length(job$runs)),
    # The texts of each run's warnings, if those are kept with the results. This is NULL until there is a warning.
    warnings = NULL,
    # The seconds that each run took. An error ends the call of Rust, and each call overwrites `latest_seconds`. So
    # add_error() moves those to the end of `seconds`.
    seconds = numeric(),
    latest_seconds = NULL,
    # The position of the first run that has left its stream, if any.
    stray = NULL,
    # Whether any run has drawn from its own streams.
    has_drawn = FALSE
  ))
  # These are the runs' results. If they were in the list above, that list would refer to them too, and Rust would have
  # to copy them before it could write to them.
  loop$values <- vector("list", length(job$runs))
  loop
}

# Computes the runs and puts their results in `loop`. Returns the ledger of what they did to streams from outside.
run_each <- function(job, loop) {
  FUN <- with_timeout(job, loop) # nolint: object_usage_linter.
  X <- job$inputs # nolint: object_usage_linter.
  check_known_code(job$layout$code)
  loop$seeds <- part_seeds(job$layout, job$runs)
  rs_open_ledger()
  on.exit(rs_close_ledger())
  # This goes on from the first run that is not done. Rust calls FUN(X[[i]], ...) in this function's frame.
  carry_on <- function(...) {
    loop$frame <- environment()
    .Call(raw_compute, loop, loop$frame)
  }
  repeat {
    error <- run_until_error(function() do.call(carry_on, job$arguments, quote = TRUE), job, loop)
    if (is.null(error)) break
    # This study may be nested in a run of another study. If the time of that outer run is up, the error is meant to end
    # that run, and must not be collected here.
    if (job$collect && past_deadline()) stop(error$parent)
    add_error(loop, error, outcome_of_error(job))
    if (!job$collect) break
  }
  on.exit()
  unlink(job$marker)
  rs_close_ledger()
}

# Calls `compute()`, and returns the run_error() of the run that failed, or NULL if none did. If the job has the hook
# `raise`, the error is instead raised on the spot, where traceback() and recover() still see the run's frames.
run_until_error <- function(compute, job, loop) {
  calls <- NULL
  note_calls <- function(e) {
    calls <<- calls_since(loop$frame)
    if (!is.null(job$raise)) job$raise(run_error(current_run(job, loop), e, calls))
  }
  if (!is.null(job$raise)) {
    return(withCallingHandlers(compute(), error = note_calls))
  }
  on_warning <- if (job$muffled) convert_warning else identity
  # The handlers are set by two calls, so that note_calls() also sees an error that convert_warning() raises.
  tryCatch(
    withCallingHandlers(withCallingHandlers(compute(), warning = on_warning), error = note_calls),
    error = function(e) run_error(job$runs[loop$done + 1], e, calls)
  )
}

# Makes `error` the result of the run in progress.
add_error <- function(loop, error, outcome) {
  suspendInterrupts({
    loop$done <- loop$done + 1
    set_elements(loop, "values", loop$done, list(error))
    set_elements(loop, "outcomes", loop$done, outcome)
    loop$seconds <- c(loop$seconds, loop$latest_seconds)
    loop$latest_seconds <- NULL
  })
}

# Returns the record of the runs that are done.
loop_record <- function(loop, job) {
  done <- seq_len(loop$done)
  warnings <- rep(NA_character_, loop$done)
  warned <- which(lengths(loop$warnings[done]) > 0L)
  warnings[warned] <- vapply(loop$warnings[warned], paste, "", collapse = "\n")
  seconds <- c(loop$seconds, loop$latest_seconds)
  new_run_record(job$places[done], loop$values[done], loop$outcomes[done], warnings, seconds[done])
}

# Returns the position in the job of the run in progress. Rust brings `done` up to date only when it returns, so that
# serves only until the first run has begun.
current_position <- function(loop) {
  loop$frame$i %||% (loop$done + 1)
}

# Returns the id of the run in progress.
current_run <- function(job, loop) {
  job$runs[current_position(loop)]
}

# Handles a warning of the run in progress. It is kept with the run's result, or shown at once if this is the user's own
# process, or else sent back with the reply.
take_warning <- function(condition, job, loop, recorder) {
  if (!can_take_warning()) {
    return()
  }
  condition$run <- current_run(job, loop)
  if (job$keeps_troubles) {
    keep_warning(condition, job, loop)
  } else if (is.null(recorder)) {
    tell(job$teller, condition)
  } else if (is_worth_repeating(recorder$counts, condition)) {
    record(recorder, condition)
  }
  invokeRestart("muffleWarning")
}

# Keeps the text of a warning with the run in progress. A run keeps its first 50 different texts.
keep_warning <- function(condition, job, loop) {
  if (is.null(loop$warnings)) loop$warnings <- vector("list", length(job$runs))
  position <- current_position(loop)
  texts <- union(loop$warnings[[position]], condition_text(condition))
  set_elements(loop, "warnings", position, list(utils::head(texts, 50L)))
}
