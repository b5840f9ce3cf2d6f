# How a worker answers a request. A remote one checks this package, keeps the task, and stands in for the session that
# sent it.

# The function that the workers of a runner's engine call with each request.
worker_function <- function(runner) {
  study <- runner$study
  switch(study$engine$where,
    here = function(request) run_job(c(study$task, with_inputs(request$job, study), local_hooks(runner))),
    forks = fork_function(study),
    remote = eval(worker_entry, baseenv())
  )
}

# What a job can do only in the user's process.
local_hooks <- function(runner) {
  study <- runner$study
  raises_at_once <- is_replay(study) && !study$task$collect
  list(
    # Warnings are told at once.
    teller = runner$teller,
    # So is the error of a replay, which has no other run to lose.
    raise = if (raises_at_once) function(error) raise_failure(error, study, runner$tally),
    # A job that is left by a jump, as after an interrupt, hands over the runs that it has finished.
    rescue = function(record) try(keep_runs(runner, record, arithmetic()), silent = TRUE)
  )
}

# What is done here, before there are forks, need not be done in each.
fork_function <- function(study) {
  task <- study$task
  # As in R's own JIT compiler, a function that cannot be compiled is left as it is.
  if (task$jit_level > 0L) task$fun <- tryCatch(compiler::cmpfun(task$fun), error = function(e) task$fun)
  rehearse_job()
  function(request) answer_in_fork(c(task, with_inputs(request$job, study)))
}

# R loads a package's functions from the disk as they are first called. One empty run loads those that a job needs.
rehearse_job <- function() {
  if (is.null(the$is_rehearsed)) {
    the$is_rehearsed <- TRUE
    plan <- element_plan(list(NULL), 1L, replay = NULL)
    study <- list(plan = plan, layout = run_layout(1, NULL, 1), engine = list(cancels = FALSE))
    task <- new_task(identity, list(), timeout = Inf, collect = FALSE, plan)
    answer_in_fork(c(task, with_inputs(new_job(study, 1L, budget = 0), study)))
  }
}

answer_in_fork <- function(job) {
  tryCatch(pack_reply(run_job(job), job), error = function(e) {
    serialize(setback("refused", paste("A worker failed:", condition_text(e))), NULL)
  })
}

# What a remote worker is asked to call. It must work where this package is missing, and so makes its own setbacks.
# It goes with every request, and is kept as code since it would be five times as large once compiled.
worker_entry <- quote(function(request) {
  refuse <- function(...) list(status = "refused", reason = paste0("The worker on ", Sys.info()[["nodename"]], ...))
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
    # Ctrl-C at a terminal reaches the workers too. One that gave no reply would be waited for.
    interrupt = function(e) refuse(" was interrupted.")
  )
})

# A worker keeps one task at most, in `the$briefing`. Its functions then stay compiled from one job to the next.
answer_remotely <- function(request) {
  if (is.null(request$job)) {
    the$briefing <- NULL
    return(setback("unbriefed"))
  }
  is_briefed <- !is.null(request$task_name) && identical(the$briefing$name, request$task_name)
  # mirai and future choose the worker themselves, and may choose a new one.
  if (!is_briefed && is.null(request$task)) {
    return(setback("unbriefed"))
  }
  briefing <- if (is_briefed) the$briefing else new_briefing(request)
  the$briefing <- if (!is.null(request$task_name)) briefing
  job <- c(briefing$task, request$job)
  in_session(briefing, pack_reply(run_job(job), job))
}

new_briefing <- function(request) {
  list2env(list(task = request$task, name = request$task_name), parent = emptyenv())
}

# Evaluates `expr` in the session that code-sending.R has described, and then puts this one back as it was. Others may
# use the worker between two jobs.
in_session <- function(briefing, expr) {
  task <- briefing$task
  session <- task$session
  isolated({
    for (package in setdiff(session$packages, .packages())) {
      suppressPackageStartupMessages(library(package, character.only = TRUE, warn.conflicts = FALSE))
    }
    for (package in session$namespaces) requireNamespace(package, quietly = TRUE)
  })
  old <- options(session$options)
  on.exit(options(old))
  # The nodes of a cluster of forks have the compiler turned off.
  jit_level <- compiler::enableJIT(task$jit_level)
  on.exit(compiler::enableJIT(jit_level), add = TRUE)
  restore <- set_variables(globalenv(), c(masked_objects(session$homes), session$globals))
  on.exit(restore(), add = TRUE)
  if (any(startsWith(as.character(names(session$globals)), ".__"))) {
    # S4 dispatches from tables of its own, which learn of methods only when told.
    metadata <- list2env(session$globals, parent = globalenv())
    cacheMetaData(metadata, attach = TRUE)
    on.exit(cacheMetaData(metadata, attach = FALSE), add = TRUE, after = FALSE)
  }
  unregister <- lapply(names(session$registered), function(name) {
    method <- session$registered[[name]]
    set_variables(asNamespace(method$table)[[".__S3MethodsTable__."]], stats::setNames(list(method$value), name))
  })
  on.exit(for (undo in unregister) undo(), add = TRUE)
  value <- with_accelerated(task$accelerate, expr)
  # What runs have assigned, as to a cache, is there for this worker's later runs, as it would be on a fork.
  present <- intersect(as.character(names(session$globals)), names(globalenv()))
  briefing$task$session$globals[present] <- mget(present, globalenv())
  value
}

# Those of the packages' objects that something else hides on this worker, which may have attached other
# packages, or the same in another order. `homes` has the package for each name.
masked_objects <- function(homes) {
  meant <- Map(function(name, package) as.environment(paste0("package:", package))[[name]], names(homes), homes)
  is_hidden <- function(name) !identical(unaccelerated(get0(name, globalenv())), meant[[name]])
  Filter(Negate(is.null), meant[Filter(is_hidden, names(homes))])
}

# Assigns `values` in `env`, and returns a function that puts it back as it was.
set_variables <- function(env, values) {
  sent <- unique(as.character(names(values)))
  hidden <- mget(intersect(sent, names(env)), env)
  list2env(as.list(values), env)
  function() {
    rm(list = intersect(sent, names(env)), envir = env)
    list2env(hidden, env)
  }
}
