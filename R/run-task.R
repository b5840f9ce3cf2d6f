# What is sent to a worker. A *task* is what is the same for a whole study, and a *job* is some of its runs. A worker
# gets the task once, and then a *request* for each job. run-worker.R answers those.

new_task <- function(FUN, arguments, timeout, collect, plan) {
  is_expression <- inherits(FUN, "rstream_expression")
  list(
    fun = if (is_expression) unclass(FUN) else FUN, arguments = arguments, timeout = check_timeout(timeout),
    # Whether `fun` stands for the expression of rstream.replicate().
    is_expression = is_expression,
    # Whether a run's error becomes its result, and the study goes on.
    collect = collect,
    # As in the plan.
    inputs_are_calls = plan$inputs_are_calls, keeps_troubles = plan$keeps_troubles,
    accelerate = check_flag(getOption("rstreamrs.accelerate", TRUE), "options(rstreamrs.accelerate)"),
    # How eagerly R compiles functions here.
    jit_level = compiler::enableJIT(-1L),
    # These two are set by task_for_engine(): what a remote worker needs of this session, or NULL for other workers,
    # and whether the engine muffles warnings.
    session = NULL, muffled = FALSE
  )
}

# The outcome of a run of this task that has failed.
outcome_of_error <- function(task) {
  if (task$collect) "failed" else "stopped"
}

# Whether workers get the user's variables and packages. Those of rstream.replicate()'s expression go to any cluster,
# since users do not think of exporting them.
sends_session <- function(engine, task) {
  engine$sends_globals || (engine$where == "remote" && task$is_expression)
}

# `survey` must be thorough if the engine sends the session.
task_for_engine <- function(task, engine, survey, inputs) {
  if (engine$where == "remote") {
    task["session"] <- list(if (sends_session(engine, task)) whole_session(survey, inputs) else least_session())
  }
  task$muffled <- engine$muffles
  task
}

# The job for the runs at `places` in a study.
new_job <- function(study, places, budget) {
  runs <- study$plan$ids[places]
  list(
    places = places,
    # The ids of the runs, and where their streams come from.
    runs = runs, layout = layout_part(study$layout, runs, study$plan),
    # After so many seconds the worker reports back, and leaves the other runs undone.
    budget = budget,
    # The file in which a run notes that it has begun, if it can be cancelled. See run-timeout.R.
    marker = new_marker(study)
  )
}

# Adds to a job its runs' `inputs`, and the streams that are each one's `own`. A fork does that itself: it has the whole
# study, and some things, such as a pointer to compiled code, would not survive being sent.
with_inputs <- function(job, study) {
  c(job, list(inputs = study$plan$inputs(job$runs), own = study$plan$own_streams(job$runs)))
}

# A remote worker is to keep the task under `task_name`, unless that is NULL. It is not sent to one that `has_task`.
new_request <- function(study, job, task_name, has_task) {
  if (study$engine$where != "remote") {
    return(list(job = job))
  }
  list(
    job = with_inputs(job, study), task = if (!has_task) study$task, task_name = task_name,
    # The version of this package that the worker must have.
    version = getNamespaceVersion("rstreamrs")
  )
}

# A request without a job tells a remote worker to forget its task.
farewell_request <- function() {
  list(job = NULL, version = getNamespaceVersion("rstreamrs"))
}
