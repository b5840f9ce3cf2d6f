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
    error = function(e) list(problem = paste(worker, "failed:", conditionMessage(e)))
  )
})

run_remote_job <- function(job) {
  isolated(for (package in setdiff(job$packages, .packages())) {
    suppressPackageStartupMessages(library(package, character.only = TRUE, warn.conflicts = FALSE))
  })
  session <- globalenv()
  sent <- as.character(names(job$globals))
  hidden <- mget(intersect(sent, names(session)), session)
  on.exit({
    rm(list = intersect(sent, names(session)), envir = session)
    list2env(hidden, session)
  })
  list2env(as.list(job$globals), session)
  with_accelerated(job$accelerate, run_job(job))
}
