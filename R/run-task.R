# What is sent to a worker. A *task* is what is the same for a whole study, and a *job* is some of its runs. A worker
# gets the task once, and then a *request* for each job. run-worker.R answers those.

new_task <- function(FUN, arguments, timeout, collect, plan) {
  is_expression <- inherits(FUN, "rstream_expression")
  accelerate <- getOption("rstreamrs.accelerate", TRUE)
  list(
    fun = if (is_expression) unclass(FUN) else FUN,
    # The further arguments of `fun`, which are the same for all runs.
    arguments = arguments,
    # The seconds that one run may take.
    timeout = check_timeout(timeout),
    # Whether `fun` stands for the expression of rstream.replicate().
    is_expression = is_expression,
    # Whether a run's error becomes its result, and the study goes on.
    collect = collect,
    # new_plan() explains these two.
    inputs_are_calls = plan$inputs_are_calls,
    keeps_troubles = plan$keeps_troubles,
    # Whether the runs get the accelerated versions of R's functions for random numbers.
    accelerate = check_flag(accelerate, "options(rstreamrs.accelerate)"),
    # The level of R's JIT compiler in the user's process, which workers are to use too.
    jit_level = compiler::enableJIT(-1L),
    # task_for_engine() sets the rest. These are the packages that the code uses, and this process's versions_text() of
    # them. They are known only if a checkpoint or a remote worker needs them.
    packages = NULL,
    versions = NA_character_,
    # What a remote worker needs of the user's session, or NULL for others.
    session = NULL,
    # Whether the engine muffles every warning that a job lets through.
    muffled = FALSE
  )
}

# Returns the outcome that a run of this task has in its record if it raises an error.
outcome_of_error <- function(task) {
  if (task$collect) "failed" else "stopped"
}

# Returns whether workers are sent the user's variables and packages. A cluster that the user has set up is not, as a
# rule, since its user exports what `FUN` needs. But people do not think of that for the variables in the expression of
# rstream.replicate(), so those are sent to any remote worker.
sends_session <- function(engine, task) {
  engine$sends_globals || (engine$where == "remote" && task$is_expression)
}

# Returns the task with the fields that depend on the engine. `survey` must be thorough if sends_session() is TRUE.
task_for_engine <- function(task, engine, survey, inputs) {
  is_remote <- engine$where == "remote"
  if (is_remote) {
    sends_all <- sends_session(engine, task)
    task$session <- if (sends_all) whole_session(survey, inputs) else least_session(survey)
  }
  if (is_remote || survey$thorough) {
    task$packages <- used_packages(survey)
    task$versions <- versions_text(task$packages)
  }
  task$muffled <- engine$muffles
  task
}

# Returns the platform on which this process computes the runs of a task.
task_platform <- function(task) {
  new_platform(arithmetic(), task$versions)
}

# Returns the job for the runs at `places` in a study.
new_job <- function(study, places, budget) {
  runs <- study$plan$ids[places]
  list(
    places = places,
    # The ids of the runs.
    runs = runs,
    # Where their streams come from.
    layout = layout_part(study$layout, runs, study$plan),
    # After so many seconds the worker reports back, and leaves the other runs undone.
    budget = budget,
    # The file in which each run notes that it has begun, or NULL. See run-timeout.R.
    marker = new_marker(study)
  )
}

# Returns a job with two more fields: the `inputs` of its runs, and the cells of the streams that are each run's `own`.
# A fork calls this itself. It has inherited the whole study, and some inputs, such as a pointer to compiled code, would
# not survive being sent.
with_inputs <- function(job, study) {
  plan <- study$plan
  c(job, list(inputs = plan$inputs(job$runs), own = plan$own_streams(job$runs)))
}

# Returns the request that asks a worker to compute a job. `has_task` is whether that worker has kept the task from an
# earlier job. Only a remote worker needs more than the job itself.
new_request <- function(study, job, task_name, has_task) {
  if (study$engine$where != "remote") {
    return(list(job = job))
  }
  list(
    job = with_inputs(job, study),
    task = if (!has_task) study$task,
    # The name under which the worker is to keep the task, or NULL if it is not to keep it.
    task_name = task_name,
    # The version of this package that the worker must have.
    version = getNamespaceVersion("rstreamrs")
  )
}

# Returns a request without a job, which tells a remote worker to forget its task.
farewell_request <- function() {
  list(job = NULL, version = getNamespaceVersion("rstreamrs"))
}
