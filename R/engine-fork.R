# Forks of this process. See engine-choose.R for the interface.

can_fork <- function() {
  .Platform$OS.type == "unix" && !isFALSE(getOption("rstreamrs.fork"))
}

fork_workers <- function(size, work) {
  children <- vector("list", size)
  parent <- Sys.getpid()
  in_child <- function(job) {
    # A child whose parent was killed would wait for ever for leave to exit.
    on.exit(if (!tools::pskill(parent, 0L)) tools::pskill(Sys.getpid(), tools::SIGKILL))
    # After a crash or quit(), R would delete the temporary folder, which is the parent's too. The
    # newest finaliser runs first, and before that.
    rs_default_signals()
    reg.finalizer(globalenv(), function(env) tools::pskill(Sys.getpid(), tools::SIGKILL), onexit = TRUE)
    work(job)
  }
  # One call may bring several replies. They wait here, under their slots' names.
  arrived <- list()
  list(
    size = size,
    start = function(slot, job) {
      children[[slot]] <<- parallel::mcparallel(in_child(job), name = slot, mc.set.seed = FALSE)
    },
    collect = function(busy, overdue) {
      while (length(arrived) == 0L) {
        for (child in children[Filter(overdue, busy)]) tools::pskill(child$pid, tools::SIGKILL)
        arrived <<- suppressWarnings(parallel::mccollect(children[busy], wait = FALSE, timeout = 0.2))
      }
      answer <- list(slot = as.integer(names(arrived)[1L]), reply = arrived[[1L]])
      arrived <<- arrived[-1L]
      if (!is.list(answer$reply)) answer$reply <- list(death = answer$reply %||% "it sent no result.")
      answer
    },
    close = function(busy) {
      running <- Filter(Negate(is.null), children[setdiff(busy, names(arrived))])
      for (child in running) tools::pskill(child$pid, tools::SIGKILL)
      suppressWarnings(parallel::mccollect(running))
    }
  )
}
