# How a worker answers a request. The user's own process and its forks have the study already, and just compute the job.
# A remote worker also checks that it has this package, keeps the task for later jobs, and makes its session look like
# the user's while it computes.

# Returns the function that the workers of a runner's engine call with each request.
worker_function <- function(runner) {
  study <- runner$study
  switch(study$engine$where,
    here = function(request) {
      run_job(c(study$task, with_inputs(request$job, study), local_hooks(runner)))
    },
    forks = fork_function(study),
    remote = eval(worker_entry, baseenv())
  )
}

# Returns the further fields that a job has if it is computed in the user's own process.
local_hooks <- function(runner) {
  study <- runner$study
  # A study of one run has no other results to keep, so its error need not wait for the end of the job.
  raises_at_once <- is_replay(study) && !study$task$collect
  list(
    # With this, the runs' warnings are shown at once.
    teller = runner$teller,
    # This raises a run's error while the run's frames are still there to be debugged.
    raise = if (raises_at_once) function(error) raise_failure(error, study, runner$tally),
    # If the job is cut short, as by an interrupt, there is no reply. This then keeps the runs that it has finished.
    rescue = function(record) try(keep_runs(runner, record, arithmetic()), silent = TRUE)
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
  in_session(briefing, pack_reply(run_job(job), job))
}

# A briefing is a task as a remote worker keeps it, with its name. It is an environment, since in_session() updates it.
new_briefing <- function(request) {
  list2env(list(task = request$task, name = request$task_name), parent = emptyenv())
}

# Evaluates `expr` with the packages, options, variables and methods of the user's session, as code-sending.R has listed
# them. Afterwards all but the packages are put back as they were, since others may use the worker between two jobs.
in_session <- function(briefing, expr) {
  task <- briefing$task
  session <- task$session
  # A package may use R's generator as it loads.
  isolated(load_session_packages(session))

  old_options <- options(session$options)
  on.exit(options(old_options))

  # The nodes of a cluster of forks have the compiler turned off, which would make the runs slower than in the session.
  old_jit_level <- compiler::enableJIT(task$jit_level)
  on.exit(compiler::enableJIT(old_jit_level), add = TRUE)

  variables <- c(masked_objects(session$homes), session$globals)
  restore_variables <- set_variables(globalenv(), variables)
  on.exit(restore_variables(), add = TRUE)

  # S4 classes and methods come as variables whose names start with ".__". It is not enough to assign those, since S4
  # dispatches from tables of its own. cacheMetaData() enters them there.
  global_names <- as.character(names(session$globals))
  if (any(startsWith(global_names, ".__"))) {
    metadata <- list2env(session$globals, parent = globalenv())
    cacheMetaData(metadata, attach = TRUE)
    on.exit(cacheMetaData(metadata, attach = FALSE), add = TRUE, after = FALSE)
  }

  unregister_methods <- register_methods(session$registered)
  on.exit(unregister_methods(), add = TRUE)

  value <- with_accelerated(task$accelerate, expr)
  # The runs may have assigned to the user's variables, as to a cache. The briefing keeps the new values, so that this
  # worker's later runs see them, as they would on a fork.
  remaining_names <- intersect(global_names, names(globalenv()))
  briefing$task$session$globals[remaining_names] <- mget(remaining_names, globalenv())
  value
}

# Attaches the packages that the task needs on the search path, and loads those that it needs only for their methods.
load_session_packages <- function(session) {
  for (package in setdiff(session$packages, .packages())) {
    suppressPackageStartupMessages(library(package, character.only = TRUE, warn.conflicts = FALSE))
  }
  for (package in session$namespaces) requireNamespace(package, quietly = TRUE)
}

# Registers the S3 methods that the user has given to registerS3method(). Returns a function that undoes this.
register_methods <- function(registered) {
  register <- function(name) {
    method <- registered[[name]]
    table <- asNamespace(method$table)[[".__S3MethodsTable__."]]
    set_variables(table, stats::setNames(list(method$value), name))
  }
  restorers <- lapply(names(registered), register)
  function() {
    for (restore in restorers) restore()
  }
}

# Returns a named list of the packages' objects that the user's code means, but would not find on this worker. `homes`
# gives the package of each name in the user's session. For example, the user's `filter` may be that of stats, while
# this worker has attached dplyr, which masks it.
masked_objects <- function(homes) {
  object_in <- function(name, package) as.environment(paste0("package:", package))[[name]]
  meant <- Map(object_in, names(homes), homes)
  is_masked <- function(name) {
    found <- unaccelerated(get0(name, globalenv()))
    !identical(found, meant[[name]])
  }
  masked <- meant[Filter(is_masked, names(homes))]
  # This worker's version of a package may lack an object.
  Filter(Negate(is.null), masked)
}

# Assigns the named list `values` in `env`. Returns a function that puts those variables back as they were.
set_variables <- function(env, values) {
  assigned_names <- unique(as.character(names(values)))
  old_values <- mget(intersect(assigned_names, names(env)), env)
  list2env(as.list(values), env)
  function() {
    rm(list = intersect(assigned_names, names(env)), envir = env)
    list2env(old_values, env)
  }
}
