# How a worker answers a request. The user's own process and its forks have the study already, and just compute the job.
# A remote worker also checks that it has this package, and keeps the task for later jobs.

# Returns the function that the workers of a runner's engine call with each request.
worker_function <- function(runner) {
  study <- runner$study
  switch(study$engine$where,
    here = local_function(runner),
    forks = fork_function(study),
    remote = eval(worker_entry, baseenv())
  )
}

# Returns the function that computes each job in the user's own process.
local_function <- function(runner) {
  study <- runner$study
  hooks <- local_hooks(runner)
  function(request) run_job(c(study$task, with_inputs(request$job, study), hooks))
}

# Returns the further fields that a job has if it is computed in the user's own process.
local_hooks <- function(runner) {
  study <- runner$study
  # A study of one run has no other results to keep, so its error need not wait for the end of the job.
  raises_at_once <- is_replay(study) && !study$task$collect
  list(
    # With this, the runs' warnings and messages are shown at once.
    teller = runner$teller,
    # See new_loop().
    copies = utils::hashtab(),
    # This raises a run's error while the run's frames are still there to be debugged.
    raise = if (raises_at_once) function(error) raise_failure(error, study, runner$tally),
    # If the job is cut short, as by an interrupt, there is no reply. This then keeps the runs that it has finished.
    rescue = function(record) try(keep_runs(runner, record, task_platform(study$task)), silent = TRUE)
  )
}

# Returns the function that a fork calls with each request. Before any fork exists, this compiles `FUN` and loads the
# code for a job. The forks inherit both, which saves each of them that work.
fork_function <- function(study) {
  task <- study$task
  if (task$jit_level > 0L) {
    # As in R's own JIT compiler, a function that cannot be compiled is left as it is.
    task$fun <- tryCatch(compiler::cmpfun(task$fun), error = function(e) task$fun)
  }
  rehearse_job()
  function(request) answer_in_fork(c(task, with_inputs(request$job, study)))
}

# R loads each function of a package from the disk when it is first called. This computes one empty run, once in a
# session, so that all the functions that a job needs are loaded.
rehearse_job <- function() {
  if (isTRUE(the$is_rehearsed)) {
    return()
  }
  the$is_rehearsed <- TRUE
  plan <- element_plan(list(NULL), 1L, replay = NULL)
  layout <- run_layout(seed = 1, streams = NULL, n = 1)
  study <- list(plan = plan, layout = layout, engine = list(cancels = FALSE))
  task <- new_task(identity, list(), timeout = Inf, collect = FALSE, plan)
  job <- new_job(study, places = 1L, budget = 0)
  answer_in_fork(c(task, with_inputs(job, study)))
}

# Computes a job, and returns its reply as bytes. An error outside the runs becomes a setback().
answer_in_fork <- function(job) {
  tryCatch(pack_reply(run_job(job), job), error = function(e) {
    serialize(setback("refused", paste("A worker failed:", condition_text(e))), NULL)
  })
}

# The function that a remote worker calls with each request. It must work where this package is not installed, so it
# writes out the list that setback() would make. It is sent with every request, and is quoted so that R does not compile
# it, which would make it five times as large.
worker_entry <- quote(function(request) {
  refuse <- function(...) {
    list(status = "refused", reason = paste0("The worker on ", Sys.info()[["nodename"]], ...))
  }
  if (!requireNamespace("rstreamrs", quietly = TRUE)) {
    return(refuse(" cannot load the package rstreamrs. Install it there."))
  }
  version <- getNamespaceVersion("rstreamrs")
  if (version != request$version) {
    return(refuse(" has rstreamrs ", version, ", not ", request$version, "."))
  }
  tryCatch(
    asNamespace("rstreamrs")$answer_remotely(request),
    error = function(e) refuse(" failed: ", conditionMessage(e)),
    # Ctrl-C at a terminal interrupts the workers too. They must still reply, or the user's process would wait for them.
    interrupt = function(e) refuse(" was interrupted.")
  )
})

# Returns the reply of a remote worker to a request. The worker keeps at most one task, in `the$briefing`. That saves
# sending the task with each job, and its functions stay compiled from one job to the next.
answer_remotely <- function(request) {
  is_farewell <- is.null(request$job)
  if (is_farewell) {
    the$briefing <- NULL
    return(setback("unbriefed"))
  }
  keeps_task <- !is.null(request$task_name)
  is_briefed <- keeps_task && identical(the$briefing$name, request$task_name)
  # mirai and future choose the worker themselves. So a request without the task may reach a worker that never got it.
  if (!is_briefed && is.null(request$task)) {
    return(setback("unbriefed"))
  }
  briefing <- if (is_briefed) the$briefing else new_briefing(request)
  the$briefing <- if (keeps_task) briefing else NULL
  job <- c(briefing$task, request$job)
  if (job$session$may_have_tables) job$inputs <- restore_tables(job$inputs)
  in_session(briefing, pack_reply(run_job(job), job))
}

# A briefing is a task as a remote worker keeps it, with its name. It is an environment, since in_session() updates it.
new_briefing <- function(request) {
  task <- request$task
  check_source_packages(task$session$source_states)
  task$versions <- versions_text(task$packages)
  if (task$session$may_have_tables) task <- restore_task_tables(task)
  list2env(list(task = task, name = request$task_name), parent = emptyenv())
}
