# What is sent to a worker. A task is the part that is the same for a whole study, and a job is a task with some runs.

new_task <- function(FUN, arguments, timeout, collect, in_design) {
  is_expression <- inherits(FUN, "rstream_expression")
  list(
    fun = if (is_expression) unclass(FUN) else FUN, arguments = arguments, timeout = check_timeout(timeout),
    # Whether `fun` stands for the expression of rstream.replicate().
    is_expression = is_expression,
    # Whether a run's error becomes its result, and the study goes on.
    collect = collect,
    # In a design, each input is a call of `FUN`, and a run's warnings are kept with its result.
    in_design = in_design,
    accelerate = check_flag(getOption("rstreamrs.accelerate", TRUE), "options(rstreamrs.accelerate)"),
    # The version of this package that a worker must have.
    version = getNamespaceVersion("rstreamrs"),
    # What a remote worker needs of this session, or NULL for other workers. See task_for_engine().
    session = NULL
  )
}

# Whether workers get the user's variables and packages. Those of rstream.replicate()'s expression go to any cluster,
# since users do not think of exporting them.
sends_session <- function(engine, task) {
  engine$sends_globals || (engine$where == "remote" && task$is_expression)
}

# `survey` must be thorough if the engine sends the session.
task_for_engine <- function(task, engine, survey, elements) {
  if (engine$where == "remote") {
    task["session"] <- list(if (sends_session(engine, task)) whole_session(survey, elements) else least_session())
  }
  task
}

# The job for the runs at `places` in the runner's study.
new_job <- function(runner, places, budget) {
  study <- runner$study
  runs <- study$runs[places]
  is_here <- study$engine$where == "here"
  c(study$task, list(
    # The numbers of the runs, their elements of `X`, the streams in those, and where the runs' own streams come from.
    runs = runs, inputs = job_inputs(study, runs), own = study$own[runs], layout = layout_part(
      study$layout, runs, study$plan
    ),
    # After so many seconds the worker reports back, and leaves the other runs undone.
    budget = budget,
    # The file in which a run notes that it has begun, if it can be cancelled. See run-timeout.R.
    marker = new_marker(study),
    # Whether the backend takes every warning that the job lets through, as future does. Such an engine sets this.
    muffled = FALSE,
    # In this process, warnings are told at once. So is the error of a replay, which has no other run to lose.
    teller = if (is_here) runner$teller,
    raise = if (is_replay(study) && !study$task$collect) {
      function(error) raise_failure(error, study, runner$tally)
    }
  ))
}

# The runs' elements of `X`. Those of a design are calls of `FUN`, which get their replication only now if it asks for
# it.
job_inputs <- function(study, runs) {
  if (!isTRUE(study$plan$scenarios$takes_replication)) {
    return(study$X[runs])
  }
  .mapply(
    function(call, number) `$<-`(call, "replication", number), list(study$X[runs], study$plan$replication[runs]), NULL
  )
}
