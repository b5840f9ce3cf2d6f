# What all runners share. A runner checks its own arguments, makes a study and a tally, and calls compute_runs().

# A study calls `FUN` for each run of a `plan`, with its input and the further `arguments`. `seeding` and `checkpoint`
# are as from new_seeding() and new_checkpoint(). The other arguments are the runners' own.
new_study <- function(FUN, arguments, plan, seeding, backend, timeout, collect = FALSE, checkpoint = NULL) {
  engine <- choose_engine(backend)
  task <- new_task(FUN, arguments, timeout, collect, plan)
  survey <- new_survey(task$fun, arguments, thorough = !is.null(checkpoint) || sends_session(engine, task))
  store <- if (!is.null(checkpoint)) open_store(checkpoint, survey, plan)
  task <- task_for_engine(task, engine, survey, plan$distinct_inputs)
  # This comes last because it may draw a seed, which a call that is refused must not do.
  layout <- run_layout(seeding$seed, seeding$streams, plan$total, seeding$scattered, exact = !plan$is_open)
  joined <- if (!is.null(store)) join_checkpoint(store, layout)
  list(
    plan = plan, task = task, engine = engine,
    # Which streams each run gets.
    layout = joined$layout %||% layout,
    # The checkpoint, or NULL.
    store = joined$store,
    # The name of another package's parallel loop that the code mentions, if any.
    loop = survey$loop
  )
}

# Gives `tally` the runs that are saved, computes the rest, and returns `finish()`, which makes the user's result.
# Raises the error that stops the study, if any.
compute_runs <- function(study, tally, display, finish) {
  guards <- new_guards(study)
  log <- NULL
  if (is.null(study$store)) start_round(tally) else log <- resume(study, tally, guards)
  # Remote workers see to their own R and their own search path. Forks inherit ours.
  is_local <- study$engine$where != "remote"
  if (is_local && tally$count < tally$size) check_known_code(study$layout$code)
  progress <- new_progress(display, tally)
  runner <- list(study = study, tally = tally, log = log, progress = progress, guards = guards, teller = new_teller())
  on.exit(show_progress(progress, tally, last = TRUE))
  keeping_partial(study, tally, {
    failure <- with_accelerated(study$task$accelerate && is_local, dispatch_and_flush(runner))
    check_repeats(guards, study)
    conclude(study, tally, runner$teller, failure)
    finish()
  })
}

conclude <- function(study, tally, teller, failure) {
  tell_surplus(teller)
  if (tally$failures > 0 && !study$plan$keeps_troubles) {
    warn_gently(tally$failures, " of ", length(study$plan$ids), " runs failed. Their results are the errors.")
  }
  # A study that has enough runs can do without a later one, or its worker. A warning that R has made an error stands.
  is_moot <- tally$verdict$enough && inherits(failure, "rstream_error")
  if (!is.null(failure) && !is_moot) raise_failure(failure, study, tally)
}

dispatch_and_flush <- function(runner) {
  log <- runner$log
  if (is.null(log)) {
    return(dispatch_with_fallback(runner))
  }
  # A full disk must not hide what has ended the study.
  on.exit(try(flush_log(log), silent = TRUE))
  dispatch_with_fallback(runner) %||% tryCatch(flush_log(log), rstream_error = identity)
}

dispatch_with_fallback <- function(runner) {
  study <- runner$study
  if (is.null(study$engine$fallback)) {
    return(dispatch(runner))
  }
  tryCatch(dispatch(runner), rstream_engine_failure = function(e) {
    study$engine <- study$engine$fallback
    survey <- new_survey(study$task$fun, study$task$arguments, thorough = TRUE)
    study$task <- task_for_engine(study$task, study$engine, survey, study$plan$distinct_inputs)
    runner$study <- study
    dispatch(runner)
  })
}

# Takes the runs that a worker has finished. They are kept before anything is said, since a warning may end the study.
take_results <- function(runner, reply) {
  record <- finished_runs(reply$record)
  if (run_count(record) == 0L) {
    return()
  }
  study <- runner$study
  sharing <- find_sharing(runner$guards, reply$streams, study)
  # On workers the values of a shared stream do repeat, so they are not kept.
  if (!is.null(sharing) && study$engine$where != "here") refuse_sharing(sharing, study)
  keep_runs(runner, record, reply$arithmetic)
  if (!is.null(sharing)) warn_of_sharing(runner$guards, sharing, study)
  review_record(runner$tally, record)
  show_progress(runner$progress, runner$tally)
  check_hazards(runner$guards, record, reply, study)
}

# Gives a record of finished runs to the tally and to the checkpoint.
keep_runs <- function(runner, record, arithmetic) {
  add_to_tally(runner$tally, record)
  if (!is.null(runner$log)) {
    record$outcome[!runner$tally$is_valid(record$value)] <- "stopped"
    save_runs(runner$log, record, arithmetic)
  }
}

# Notes in the checkpoint the run that stopped the study, for rstream.partial(). A full disk must not hide its error.
save_failure <- function(log, record) {
  if (!is.null(log)) try(save_runs(log, record, NA_character_), silent = TRUE)
}

check_function <- function(FUN, env) {
  find_function(FUN, env) %||% refuse(FUN, "FUN", "a function or the name of one")
}

find_function <- function(FUN, env) {
  if (is_string(FUN) || is.name(FUN)) get0(as.character(FUN), env, mode = "function") else if (is.function(FUN)) FUN
}

# The test of `FUN` for as_meant().
names_function <- function(env) {
  force(env)
  function(FUN) !is.null(find_function(FUN, env))
}

# Returns the numbers of the runs to compute, of `n` in all.
check_runs <- function(runs, n) {
  if (is.null(runs)) {
    return(seq_len(n))
  }
  if (!is.numeric(runs)) refuse(runs, "runs", "numbers of runs")
  bad <- runs[is.na(runs) | runs < 1 | runs > n | runs != trunc(runs)]
  if (length(bad) > 0L) refuse(bad[1L], "runs", paste("whole numbers between 1 and", plain_number(n)))
  repeated <- anyDuplicated(runs)
  if (repeated > 0L) abort("`runs` must not repeat a run, but has ", runs[repeated], " twice.")
  as.vector(runs)
}

with_seed_attribute <- function(result, seed) {
  if (!is.null(seed)) attr(result, "seed") <- seed
  result
}
