# What all runners share. A runner checks its own arguments, describes its study, and chooses a tally.
#
# A tally keeps the results, and says when there are enough. It is a list of functions:
#   add(places, values)  takes the results for some places in the study's `runs`,
#   pending()            gives the places that have none yet,
#   progress()           gives how many runs are `done`, and how many are expected in `total`,
#   enough()             tells whether the study may stop before its last run,
#   partial()            gives the elements with which an error hands back what was finished.

# A study calls `FUN(X[[run]], ...)` for each of `runs`. The runner adds its `layout`, and study-design.R
# a `design`.
new_study <- function(FUN, arguments, X, runs, backend, timeout, collect = FALSE, open_ended = FALSE) {
  engine <- choose_engine(backend)
  task <- make_task(FUN, arguments, X, engine, collect, check_timeout(timeout))
  list(task = task, engine = engine, X = X, own = own_cells(X), runs = runs, open_ended = open_ended)
}

# Computes the runs that `tally` lacks, and saves them if the study has a checkpoint `store`.
# `replay` names the function that repeats a failed run, if that is not the caller.
compute_runs <- function(study, tally, display, replay = NULL) {
  if (study$engine$where != "remote" && length(tally$pending()) > 0L) check_known_code(study$layout$code)
  keep_partial(NULL)
  report <- start_progress(display, tally$progress())
  on.exit(report(tally$progress(), last = TRUE))
  partial <- function() c(tally$partial(), list(seed = study$layout$drawn %||% study$layout$given))
  raise <- function(failure) raise_failure(failure, study, partial(), replay)
  client <- new_client(study, tally, report, raise)
  # Forks inherit the handler below.
  speaker <- if (is.null(the$run$nest)) Sys.getpid()
  failure <- withCallingHandlers(
    # Forks inherit the search path, and remote workers see to their own.
    with_accelerated(study$task$accelerate && study$engine$where != "remote", dispatch_pending(study, tally, client)),
    interrupt = function(condition) {
      keep_partial(partial())
      done <- plain_number(tally$progress()[["done"]])
      if (Sys.getpid() %in% speaker) {
        message("Interrupted after ", done, " runs. `rstream.partial()` has their results.")
      }
    }
  )
  client$finish()
  if (!is.null(failure) && !tally$enough()) raise(failure)
  keep_partial(NULL)
}

dispatch_pending <- function(study, tally, client) {
  fallback <- study$engine$fallback
  if (is.null(fallback)) {
    return(dispatch(tally$pending(), study, client))
  }
  tryCatch(dispatch(tally$pending(), study, client), rstream_engine_failure = function(e) {
    task <- study$task
    X <- if (is.null(study$design)) study$X else list(study$design$strings)
    remote <- make_task(task$fun, task$arguments, X, fallback, task$collect, task$timeout)
    study$task[names(remote)] <- remote
    study$engine <- fallback
    dispatch(tally$pending(), study, client)
  })
}

# What dispatch() calls, and `finish()`, which gives the closing warnings.
new_client <- function(study, tally, report, raise) {
  here <- study$engine$where == "here"
  saving <- !is.null(study$store)
  sees_all <- !saving && length(study$runs) == length(study$X)
  check_sharing <- sharing_watch(if (sees_all) 0 else length(study$X), !here, study$design)
  check_hazards <- hazard_watch(study)
  teller <- new_teller()
  # A replay has no other run to lose, so its error need not wait.
  local <- if (here) list(tell = teller$tell, raise = if (length(study$runs) == 1L && !study$task$collect) raise)
  errors <- 0
  list(
    job = function(study, places) c(make_job(study, study$runs[places]), local),
    deliver = function(places, reply) {
      check_sharing(reply$streams)
      tally$add(places, reply$values)
      errors <<- errors + sum(reply$failed)
      report(tally$progress())
      if (saving) save_runs(study, places[!reply$failed], reply$values[!reply$failed])
      check_hazards(reply)
      if (tally$enough()) "stop"
    },
    relay = teller$relay,
    finish = function() {
      teller$finish()
      if (errors > 0 && is.null(study$design)) {
        warn_gently(errors, " of ", length(study$runs), " runs failed. Their results are the errors.")
      }
    }
  )
}

make_job <- function(study, runs) {
  layout <- layout_part(study$layout, runs)
  design <- study$design
  if (!is.null(design)) {
    layout[c("keys", "replications")] <- list(design$keys[design$row[runs]], design$replication[runs])
  }
  c(study$task, list(layout = layout, runs = runs, inputs = study$X[runs], own = study$own[runs]))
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
