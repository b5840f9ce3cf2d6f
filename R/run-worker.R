# How a remote process takes a job: it checks this package, and stands in for the session that sent it.

# What a remote worker is asked to call. It must work where this package is missing.
worker_entry <- local(envir = baseenv(), function(job) {
  worker <- paste("The worker on", Sys.info()[["nodename"]])
  if (!requireNamespace("rstreamrs", quietly = TRUE)) {
    return(list(problem = paste(worker, "cannot load the package rstreamrs. Install it there.")))
  }
  version <- getNamespaceVersion("rstreamrs")
  if (version != job$version) {
    return(list(problem = paste0(worker, " has rstreamrs ", version, ", not ", job$version, ".")))
  }
  tryCatch(
    asNamespace("rstreamrs")$run_remote_job(job),
    error = function(e) list(problem = paste(worker, "failed:", conditionMessage(e))),
    # Ctrl-C at a terminal reaches the workers too. One that gave no reply would be waited for.
    interrupt = function(e) list(problem = paste(worker, "was interrupted."))
  )
})

# Runs a job with the session that code-sending.R has described, and then puts this one back as it was.
run_remote_job <- function(job) {
  session <- job$session
  isolated(for (package in setdiff(session$packages, .packages())) {
    suppressPackageStartupMessages(library(package, character.only = TRUE, warn.conflicts = FALSE))
  })
  isolated(for (package in session$namespaces) requireNamespace(package, quietly = TRUE))
  old <- options(session$options)
  on.exit(options(old))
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
  with_accelerated(job$accelerate, run_job(job))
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
