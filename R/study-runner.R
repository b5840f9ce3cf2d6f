# What all runners share. A runner checks its own arguments, describes its study, and chooses a tally.
#
# A tally keeps the results, and says when there are enough. It is a list of functions:
#   add(places, values)  takes the results for some places in the study's `runs`,
#   pending()            gives the places that have none yet,
#   progress()           gives how many runs are `done`, and how many are expected in `total`,
#   enough()             tells whether the study may stop before its last run,
#   partial()            gives the elements with which an error hands back what was finished.

# A study calls `FUN(X[[run]], ...)` for each of `runs`. The runner adds its `layout`.
new_study <- function(FUN, arguments, X, runs, backend, collect = FALSE, open_ended = FALSE) {
  engine <- choose_engine(backend)
  task <- make_task(FUN, arguments, X, engine, collect)
  list(task = task, engine = engine, X = X, own = own_cells(X), runs = runs, open_ended = open_ended)
}

# Computes the runs that `tally` lacks, and saves them if the study has a checkpoint `store`.
# `replay` names the function that repeats a failed run, if that is not the caller.
compute_runs <- function(study, tally, display, replay = NULL) {
  report <- start_progress(display, tally$progress())
  on.exit(report(tally$progress(), last = TRUE))
  saving <- !is.null(study$store)
  errors <- 0
  sees_all <- !saving && length(study$runs) == length(study$X)
  check_sharing <- sharing_watch(if (sees_all) 0 else length(study$X), study$engine$where != "here")
  deliver <- function(places, reply) {
    check_sharing(reply$streams)
    tally$add(places, reply$values)
    errors <<- errors + sum(reply$failed)
    report(tally$progress())
    if (saving) save_runs(study$store, study$runs[places][!reply$failed], reply$values[!reply$failed])
    if (tally$enough()) "stop"
  }
  job <- function(places) make_job(study, study$runs[places])
  # Forks inherit the search path, and remote workers see to their own.
  failure <- with_accelerated(
    study$task$accelerate && study$engine$where != "remote",
    dispatch(tally$pending(), job, deliver, study$engine, saving, study$open_ended)
  )
  if (!is.null(failure) && !tally$enough()) raise_failure(failure, study$layout, tally$partial(), replay)
  if (errors > 0) warn(errors, " of ", length(study$runs), " runs failed. Their results are the errors.")
}

make_job <- function(study, runs) {
  part <- list(layout = layout_part(study$layout, runs), runs = runs, inputs = study$X[runs], own = study$own[runs])
  c(study$task, part)
}

# Adds to a failure of dispatch() what the user needs to carry on.
raise_failure <- function(failure, layout, data, replay = NULL) {
  failure$place <- NULL
  if (is_run_error(failure)) {
    seed <- if (is.null(layout$drawn)) "the same `seed`" else seed_hint(layout$drawn)
    failure$message <- paste0(
      failure$message, "\nReplay it alone with ", sprintf("`%s()`, ", replay),
      "`runs = ", plain_number(failure$run), "` and ", seed, "."
    )
  }
  data["seed"] <- list(layout$drawn %||% layout$given)
  failure[names(data)] <- data
  stop(failure)
}

check_function <- function(FUN, env) {
  found <- if (is_string(FUN) || is.name(FUN)) get0(as.character(FUN), env, mode = "function") else FUN
  if (!is.function(found)) refuse(FUN, "FUN", "a function or the name of one")
  found
}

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
