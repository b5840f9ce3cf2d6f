# What all runners share. A runner checks its own arguments, makes a study and a tally, and calls compute_runs().

# Returns a study, which calls `FUN` for each run of a `plan`, with the run's input and the further `arguments`.
# `seeding` and `checkpoint` are as from new_seeding() and new_checkpoint(). `backend`, `timeout` and `verify` are as
# the user gave them. `collect` is whether a run's error becomes its result, and the study goes on.
new_study <- function(FUN, arguments, plan, seeding, backend, timeout, collect = FALSE,
                      checkpoint = NULL, verify = 0) {
  verify <- check_verify(verify)
  engine <- choose_engine(backend)
  task <- new_task(FUN, arguments, timeout, collect, plan)
  needs_thorough_survey <- !is.null(checkpoint) || sends_session(engine, task)
  survey <- new_survey(task$fun, arguments, thorough = needs_thorough_survey)
  store <- if (!is.null(checkpoint)) open_store(checkpoint, survey, plan)
  task <- task_for_engine(task, engine, survey, plan$distinct_inputs)
  # The layout may draw a seed from R's generator. It comes after the steps above, so that a call which they refuse
  # leaves that generator as it was.
  layout <- run_layout(
    seeding$seed, seeding$streams, plan$total, seeding$scattered,
    exact = !plan$is_open, sampling = seeding$sampling
  )
  if (!is.null(store)) {
    # If this call has drawn its seed, it goes on with the one that the checkpoint was begun with.
    joined <- join_checkpoint(store, layout)
    layout <- joined$layout
    store <- joined$store
  }
  list(
    plan = plan,
    task = task,
    engine = engine,
    # Which streams each run gets.
    layout = layout,
    # The checkpoint, or NULL.
    store = store,
    # The name of another package's parallel loop that the code mentions, if any.
    foreign_loop = survey$loop,
    # The names of the connections to which the runs would write in vain.
    connections = if (engine$where != "here") connection_holders(survey, plan$distinct_inputs),
    # What is needed to compute runs again, or NULL if the user has not asked for that.
    verifier = if (verify > 0) new_verifier(verify, task, plan, survey)
  )
}

# Gives `tally` the runs that are saved, computes the rest, and returns `finish()`, which makes the user's result. If an
# error stops the study, this raises it. `display` says how to show progress.
compute_runs <- function(study, tally, display, finish) {
  guards <- new_guards(study)
  has_checkpoint <- !is.null(study$store)
  # resume() starts the first round itself, once the tally has the saved runs.
  if (!has_checkpoint) start_round(tally)
  log <- if (has_checkpoint) resume(study, tally, guards)

  # Forks are copies of this process. So for them, as for runs in this process, it is this R that must know the seed's
  # methods. A remote worker checks that for itself.
  is_local <- study$engine$where != "remote"
  has_work <- tally$count < tally$size
  if (is_local && has_work) check_known_code(study$layout$code)
  if (length(study$connections) > 0L && has_work) warn_of_connections(study$connections)

  progress <- new_progress(display, tally)
  # The runner holds all that is needed to send jobs and to take their replies. Its study changes if the engine
  # falls back.
  runner <- list2env(parent = emptyenv(), list(
    study = study,
    tally = tally,
    log = log,
    progress = progress,
    guards = guards,
    teller = new_teller()
  ))
  if (has_checkpoint) on.exit(remember_assignments(study$store))
  keeping_partial(study, tally, {
    result <- complete_study(runner, finish)
    if (!is.null(study$verifier)) verify_new_runs(study, tally)
    result
  })
}

# Computes the runs that the runner's tally lacks, ends the display of progress, and returns `finish()`.
complete_study <- function(runner, finish) {
  on.exit(show_progress(runner$progress, runner$tally, last = TRUE))
  study <- runner$study
  # Forks inherit the accelerated functions on this search path. A remote worker attaches them for itself.
  accelerates_here <- study$task$accelerate && study$engine$where != "remote"
  failure <- with_accelerated(accelerates_here, dispatch_and_flush(runner))
  check_repeats(runner$guards, study)
  conclude(runner$study, runner$tally, runner$teller, failure)
  finish()
}

# Gives the warnings that are due at the end of a study. Then it raises `failure`, which is NULL or the error that
# stopped the study.
conclude <- function(study, tally, teller, failure) {
  tell_surplus(teller)
  if (tally$failures > 0 && !study$plan$keeps_troubles) {
    run_total <- length(study$plan$ids)
    warn_gently(tally$failures, " of ", run_total, " runs failed. Their results are the errors.")
  }
  pointers <- if (tally$failures > 0) pointer_note(study)
  if (!is.null(pointers)) warn_gently("Runs have failed on the workers. ", pointers)
  # Workers compute a little beyond the run at which a study has enough. If such a run fails or its worker dies, that
  # does not matter. A warning that R has turned into an error is no "rstream_error", and so is still raised.
  is_harmless <- tally$verdict$enough && inherits(failure, "rstream_error")
  if (!is.null(failure) && !is_harmless) raise_failure(failure, study, tally)
}

# Computes the runs, and then writes out any that the checkpoint's log still holds. Returns NULL, or the error that
# stopped the study, or else the error of that writing.
dispatch_and_flush <- function(runner) {
  log <- runner$log
  if (is.null(log)) {
    return(dispatch_with_fallback(runner))
  }
  # The log is also written out if the study ends early. A full disk must then not hide what has ended it.
  on.exit(try(flush_log(log), silent = TRUE))
  dispatch_with_fallback(runner) %||% tryCatch(flush_log(log), rstream_error = identity)
}

# Calls dispatch(). If the engine cannot start a worker and has a fallback, as forks have sockets, the remaining runs
# are computed with that.
dispatch_with_fallback <- function(runner) {
  study <- runner$study
  if (is.null(study$engine$fallback)) {
    return(dispatch(runner))
  }
  tryCatch(dispatch(runner), rstream_engine_failure = function(e) {
    study$engine <- study$engine$fallback
    # The new workers inherit nothing, so the task must bring all that it needs from this session.
    survey <- new_survey(study$task$fun, study$task$arguments, thorough = TRUE)
    study$task <- task_for_engine(study$task, study$engine, survey, study$plan$distinct_inputs)
    runner$study <- study
    dispatch(runner)
  })
}

# Keeps the runs that a reply has finished, and has the guards judge them. The runs are kept before any warning is
# given, since a warning may end the study.
take_results <- function(runner, reply) {
  record <- finished_runs(reply$record)
  if (run_count(record) == 0L) {
    return()
  }
  study <- runner$study
  sharing <- find_sharing(runner$guards, reply$streams, study)
  shares_stream <- !is.null(sharing)
  # Each worker has its own copy of a shared stream, so their runs repeat each other's values and must not be kept. In
  # this process there is only the one stream, and a warning is enough.
  if (shares_stream && study$engine$where != "here") refuse_sharing(sharing, study)
  keep_runs(runner, record, reply$platform)
  if (shares_stream) warn_of_sharing(runner$guards, sharing, study)
  review_record(runner$tally, record)
  show_progress(runner$progress, runner$tally)
  check_hazards(runner$guards, record, reply, study)
}

# Gives a record of finished runs to the tally and to the checkpoint.
keep_runs <- function(runner, record, platform) {
  add_to_tally(runner$tally, record)
  if (!is.null(runner$log)) {
    # A result that the study cannot use is saved as if its run had failed, so that a later call computes it again.
    is_valid <- runner$tally$is_valid(record$value)
    record$outcome[!is_valid] <- "stopped"
    save_runs(runner$log, record, platform)
  }
}

# Saves the record of the run that stopped the study, so that rstream.partial() can report it from the checkpoint. If
# the disk is full this does nothing, since the run's own error is what the user needs to see.
save_failure <- function(log, record) {
  if (!is.null(log)) try(save_runs(log, record, new_platform()), silent = TRUE)
}

# Returns the function that the argument `FUN` stands for, or raises an error.
check_function <- function(FUN, env) {
  find_function(FUN, env) %||% refuse(FUN, "FUN", "a function or the name of one")
}

# Returns `FUN` if it is a function, or the function that it names as seen from `env`, or else NULL.
find_function <- function(FUN, env) {
  if (is_string(FUN) || is.name(FUN)) {
    return(get0(as.character(FUN), env, mode = "function"))
  }
  if (is.function(FUN)) FUN else NULL
}

# Returns a function that tells whether a value would do as `FUN`. as_meant() uses such tests to find out which of the
# user's arguments was meant for which parameter.
names_function <- function(env) {
  force(env)
  function(FUN) !is.null(find_function(FUN, env))
}

# Checks the argument `runs`, and returns the numbers of the runs to compute. NULL stands for all `n` runs.
check_runs <- function(runs, n) {
  if (is.null(runs)) {
    return(seq_len(n))
  }
  if (!is.numeric(runs)) refuse(runs, "runs", "numbers of runs")
  is_bad <- is.na(runs) | runs < 1 | runs > n | runs != trunc(runs)
  bad <- runs[is_bad]
  if (length(bad) > 0L) {
    refuse(bad[1L], "runs", paste("whole numbers between 1 and", plain_number(n)))
  }
  repeated <- anyDuplicated(runs)
  if (repeated > 0L) abort("`runs` must not repeat a run, but has ", runs[repeated], " twice.")
  as.vector(runs)
}

with_seed_attribute <- function(result, seed) {
  if (!is.null(seed)) attr(result, "seed") <- seed
  result
}
