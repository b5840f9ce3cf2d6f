# Forks of this process. See engine-choose.R for the interface.

can_fork <- function() {
  .Platform$OS.type == "unix" && !isFALSE(getOption("rstreamrs.fork"))
}

fork_workers <- function(size, work) {
  children <- vector("list", size)
  parent <- Sys.getpid()
  # The finalisers of what mirai has left behind would abort a fork.
  if (isNamespaceLoaded("nanonext")) gc()
  in_child <- function(job) {
    # A child does not exit until its parent lets it. If the parent was killed, it must end itself.
    on.exit(if (!tools::pskill(parent, 0L)) tools::pskill(Sys.getpid(), tools::SIGKILL))
    # After a crash or quit(), R would delete the temporary folder, which is the parent's too. So a crash gets no
    # handler, and quit() meets a finaliser that kills the child first.
    rs_default_signals()
    reg.finalizer(globalenv(), function(env) tools::pskill(Sys.getpid(), tools::SIGKILL), onexit = TRUE)
    work(job)
  }
  # One call may bring several replies. They wait here, under their slots' names.
  arrived <- list()
  list(
    size = size,
    start = function(slot, job) {
      # Positron refuses to fork, and a system may lack the memory.
      children[slot] <<- list(NULL)
      children[[slot]] <<- tryCatch(
        parallel::mcparallel(in_child(job), name = slot, mc.set.seed = FALSE),
        error = function(e) stop(new_error(conditionMessage(e), "rstream_engine_failure"))
      )
    },
    collect = function(busy, overdue) {
      while (length(arrived) == 0L) {
        kill_processes(process_ids(children[Filter(overdue, busy)]))
        arrived <<- poll_forks(children[busy])
      }
      answer <- list(slot = as.integer(names(arrived)[1L]), reply = arrived[[1L]])
      arrived <<- arrived[-1L]
      if (!is.list(answer$reply)) answer$reply <- list(death = answer$reply %||% "it sent no result.")
      answer
    },
    close = function(busy) {
      running <- Filter(Negate(is.null), children[setdiff(busy, names(arrived))])
      kill_processes(process_ids(running))
      for (child in running) forget_fork(child)
    }
  )
}

process_ids <- function(children) {
  vapply(children, `[[`, 0L, "pid")
}

# The replies that come in a moment, under their children's names. That of a dead child is NULL.
poll_forks <- function(children) {
  # A death closes the child's pipe only if no process that a run started holds it too.
  dead <- Find(function(child) rs_has_ended(child$pid), children)
  if (is.null(dead)) {
    return(suppressWarnings(parallel::mccollect(children, wait = FALSE, timeout = 0.2)))
  }
  forget_fork(dead)
  stats::setNames(list(NULL), dead$name)
}

# parallel has no public call that lets go of a child without reading its pipe to the end.
forget_fork <- function(child) {
  utils::getFromNamespace("rmChild", "parallel")(child)
}
