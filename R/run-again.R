# Computes runs again for run-verify.R, from what the study had before its first run.

# Returns a copy of what runs may change, such as the stream in a run's own element of `X`. It has
#   bytes      the task's function and arguments, the plan's inputs and the global variables of the `survey`, or NULL if
#              those cannot be serialised,
#   pointers   the external pointers in them, which bytes cannot hold,
#   workspace  a list of all global variables. Their values are not copied, so this shows only what runs
#              assign. It serves for those that only a thorough survey finds, as behind a method.
copy_before_runs <- function(task, plan, survey) {
  globals <- survey_globals(survey)
  state <- list(
    task = task[c("fun", "arguments")],
    plan = plan[c("inputs", "own_streams")],
    globals = globals[!duplicated(names(globals))]
  )
  pointers <- list()
  set_aside <- function(reference) {
    # The scan does not count the pointer of a hash table, whose entries must be copied.
    if (length(rs_scan(reference, FALSE)$pointers) == 0L) {
      return(NULL)
    }
    pointers[[length(pointers) + 1L]] <<- reference
    as.character(length(pointers))
  }
  bytes <- try_search(serialize(state, NULL, xdr = FALSE, refhook = set_aside))
  list(bytes = bytes, pointers = pointers, workspace = current_workspace())
}

current_workspace <- function() {
  mget(workspace_names(), globalenv())
}

# The global variables that a run could assign, and that can be read without evaluating anything.
workspace_names <- function() {
  names <- setdiff(plain_names(globalenv()), ".Random.seed")
  as.character(Filter(function(name) !rs_is_delayed(as.name(name)), names))
}

# Makes the global variables those of a current_workspace().
put_workspace <- function(workspace) {
  fixed_names <- setdiff(bound_names(globalenv()), workspace_names())
  suspendInterrupts({
    rm(list = setdiff(workspace_names(), names(workspace)), envir = globalenv())
    list2env(workspace[!names(workspace) %in% fixed_names], globalenv())
  })
}

# Returns the `task`, `plan` and `globals` of such a copy.
read_copy <- function(copy) {
  unserialize(copy$bytes, refhook = function(number) copy$pointers[[as.integer(number)]])
}

# Returns a record of the runs at `places`, which a new process computes in that order. It raises an error if it cannot.
compute_in_new_process <- function(study, places) {
  # One job has all the runs, so the worker need not keep the task.
  study$engine <- socket_engine(1L, lasts = FALSE)
  # The thorough survey is made only now. Before the runs, it could evaluate an argument that is theirs to evaluate.
  survey <- new_survey(study$task$fun, study$task$arguments, thorough = TRUE)
  study$task <- task_for_engine(study$task, study$engine, survey, study$plan$distinct_inputs)
  study$task$collect <- TRUE
  study <- as_before_runs(study, study$verifier$before)

  crew <- new_crew(list(study = study), length(places))
  on.exit(dismiss_crew(crew))
  start_job(crew, 1L, new_job(study, places, budget = Inf))
  ended <- NULL
  while (is.null(ended)) ended <- await_job(crew)
  unlink(ended$job$marker)
  if (ended$reply$status != "computed") {
    text <- conditionMessage(worker_error(ended$job$runs, ended$reply, study$plan))
    stop(new_error(text, if (ended$reply$status == "died") "rstream_crash"))
  }
  ended$reply$record
}

# Returns a study for a remote worker with what is in the `copy`, and without the global variables that runs have made.
as_before_runs <- function(study, copy) {
  if (is.null(copy$bytes)) abort("The study cannot be serialised.")
  before <- read_copy(copy)
  study$task[names(before$task)] <- before$task
  study$plan[names(before$plan)] <- before$plan

  globals <- study$task$session$globals
  made_names <- setdiff(workspace_names(), names(copy$workspace))
  globals <- globals[!names(globals) %in% made_names]
  kept_names <- intersect(names(globals), names(copy$workspace))
  globals[kept_names] <- copy$workspace[kept_names]
  globals[names(before$globals)] <- before$globals
  study$task$session$globals <- globals
  study
}

# Returns the same record from this process. What the runs print and signal is collected as on a worker, and dropped.
#
# The global variables are for a while those from before the study. Of the bytes, only the inputs are taken, since those
# are all that a sound run changes. The rest may work only as the very objects that the session has.
compute_here <- function(study, places) {
  copy <- study$verifier$before
  if (!is.null(copy$bytes)) {
    plan_before <- read_copy(copy)$plan
    study$plan[names(plan_before)] <- plan_before
  }
  study$engine <- choose_engine(NULL)
  job <- with_inputs(new_job(study, places, budget = Inf), study)
  if (isNamespaceLoaded("data.table")) job$inputs <- restore_tables(job$inputs)

  workspace <- current_workspace()
  on.exit(put_workspace(workspace))
  put_workspace(copy$workspace)

  task <- study$task
  task[c("collect", "muffled", "session")] <- list(TRUE, FALSE, NULL)
  with_accelerated(task$accelerate, run_job(c(task, job)))$record
}
