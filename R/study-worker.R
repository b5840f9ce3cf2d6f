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

# The options that change results or output, with R's defaults.
result_options <- list(
  contrasts = c(unordered = "contr.treatment", ordered = "contr.poly"), na.action = "na.omit", digits = 7L,
  scipen = 0, OutDec = ".", width = 80L, max.print = 99999L, warn = 0L, matprod = "default", expressions = 5000L,
  ts.eps = 1e-5, ts.S.compat = FALSE, useFancyQuotes = TRUE, show.signif.stars = TRUE
)

# What a remote worker needs of this session. With `send`, that is all that the code may depend on.
# Without, the cluster is the user's to set up, and gets only the options that were changed here.
session_parts <- function(FUN, arguments, X, found, send) {
  settings <- options()[intersect(names(result_options), names(options()))]
  if (!send) {
    is_default <- function(name) isTRUE(all.equal(settings[[name]], result_options[[name]]))
    changed <- settings[!vapply(names(settings), is_default, NA)]
    return(list(options = changed, packages = intersect(.packages(), "rstreamrs")))
  }
  survey <- new_survey(list(FUN, arguments), environment(FUN))
  # Any method may be reached from a package's code, so all are sent.
  plain_form(list(lapply(survey$known, `[[`, "value"), if (!is.numeric(X)) X), survey)
  in_strings <- packages_of(c(survey$words, code_words(survey$words)))
  packages <- intersect(.packages(), c(found$packages, survey$homes, in_strings, "rstreamrs"))
  s3 <- Filter(function(name) identical(get0(name, globalenv()), survey$known[[name]]$value), names(survey$known))
  generics <- intersect(sub("^[.]__T__(.*):.*", "\\1", s4_metadata("T")), names(globalenv()))
  # The survey leaves out a variable that has a column's name. Here one too many does no harm.
  globals <- c(found$globals, survey$globals, mget(c(s3, generics, s4_metadata()), globalenv(), inherits = TRUE))
  list(
    options = c(settings, named_options(survey, packages)), packages = rev(packages),
    homes = survey$homes[survey$homes %in% packages], namespaces = namespaces_for(survey$words),
    globals = globals[!duplicated(names(globals))],
    registered = lapply(Filter(function(method) !is.null(method$table), survey$known), `[`, c("table", "value"))
  )
}

# The attached packages that have something by one of these names.
packages_of <- function(words) {
  attached <- grep("^package:", search(), value = TRUE)
  sub("^package:", "", Filter(function(package) any(names(as.environment(package)) %in% words), attached))
}

# The loaded packages that have S3 methods for any of these `classes`, other than those of R's own packages.
namespaces_for <- function(classes) {
  served <- function(package) getNamespaceInfo(package, "S3methods")[, 2L]
  plain <- c(.S3_methods_table[, 2L], unlist(lapply(c("stats", "utils"), served)), "character", "numeric", "list")
  classes <- setdiff(classes, plain)
  Filter(function(package) any(served(package) %in% classes), setdiff(loadedNamespaces(), "base"))
}

# The options that the code names, and those that are named after a package that it uses, if they are
# plain values. Those of the parallel frameworks describe this process.
named_options <- function(survey, packages) {
  all <- options()
  packages <- setdiff(packages, c("future", "parallel", "parallelly", "mirai", "nanonext", "testthat"))
  named <- names(all) %in% survey$words & any(c("getOption", "options") %in% survey$called)
  prefixed <- sub("[._].*", "", names(all)) %in% packages & vapply(all, is.atomic, NA)
  all[(named | prefixed) & !names(all) %in% names(result_options)]
}

run_remote_job <- function(job) {
  isolated(for (package in setdiff(job$packages, .packages())) {
    suppressPackageStartupMessages(library(package, character.only = TRUE, warn.conflicts = FALSE))
  })
  isolated(for (package in job$namespaces) requireNamespace(package, quietly = TRUE))
  old <- options(job$options)
  on.exit(options(old))
  restore <- set_variables(globalenv(), c(masked_objects(job$homes), job$globals))
  on.exit(restore(), add = TRUE)
  if (any(startsWith(as.character(names(job$globals)), ".__"))) {
    # S4 dispatches from tables of its own, which learn of methods only when told.
    metadata <- list2env(job$globals, parent = globalenv())
    cacheMetaData(metadata, attach = TRUE)
    on.exit(cacheMetaData(metadata, attach = FALSE), add = TRUE, after = FALSE)
  }
  unregister <- lapply(names(job$registered), function(name) {
    method <- job$registered[[name]]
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

# Returns a function that puts `env` back as it was.
set_variables <- function(env, values) {
  sent <- unique(as.character(names(values)))
  hidden <- mget(intersect(sent, names(env)), env)
  list2env(as.list(values), env)
  function() {
    rm(list = intersect(sent, names(env)), envir = env)
    list2env(hidden, env)
  }
}
