# Makes a remote worker's session look like the user's while it computes a job. code-sending.R has listed what it needs.

# Evaluates `expr` with the packages, options, time zone, variables and methods of the user's session. Afterwards all
# but the packages are put back as they were, since others may use the worker between two jobs.
in_session <- function(briefing, expr) {
  task <- briefing$task
  session <- task$session
  # A package may use R's generator as it loads.
  isolated(load_session_packages(session))

  old_options <- options(session$options)
  on.exit(options(old_options))

  # If the user has no `TZ`, a worker on another machine keeps its own, which may be there to match the user's zone.
  if (!is.na(session$time_zone) || identical(session$host, Sys.info()[["nodename"]])) {
    old_time_zone <- set_time_zone(session$time_zone)
    on.exit(set_time_zone(old_time_zone), add = TRUE)
  }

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

# Raises an error unless this worker has the code of each package that the user has loaded from its sources. R sends
# only the name of a package, so the worker would else compute with any older copy that is installed.
check_source_packages <- function(states) {
  for (package in names(states)) {
    if (!has_source_state(package, states[[package]])) {
      abort(
        "It lacks the code of the package ", package, " that `load_all()` has loaded in your session. ",
        "If you have edited the package since, load it again. Otherwise install it for the workers, ",
        "or give a number as `backend`."
      )
    }
  }
}

# Sets the environment variable `TZ`, or removes it for NA. Returns what it was, in the same form.
set_time_zone <- function(time_zone) {
  old_time_zone <- Sys.getenv("TZ", NA)
  if (is.na(time_zone)) Sys.unsetenv("TZ") else Sys.setenv(TZ = time_zone)
  old_time_zone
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
