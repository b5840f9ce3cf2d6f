# An engine is a way to reach workers. new_engine() takes
#   where          "here" for this process, "forks" of it, or "remote" for processes that share nothing with it,
#   open           a function of `runs` and `work`, described below,
#   sends_globals  whether remote workers are sent the user's variables and packages,
#   owns           whether the engine started the workers, and so replaces one that has died,
#   cancels        whether it ends a job that is overdue, and then replies as if the worker had died,
#   fallback       the engine to go on with if this one raises an `rstream_engine_failure` as it starts a worker.
#
# `open(runs, work)` is told how many `runs` are left, and starts no more workers than that. A worker answers a job with
# `work(job)`, and that value is its reply. Workers are known by their slots, from 1 on. `open()` returns a list of
#   size                    the number of workers,
#   start(slot, job)        sends a job to a free worker, or computes it at once,
#   collect(busy, overdue)  waits for one of the `busy` slots, and returns `list(slot, reply)`. If the worker has died,
#                           the reply is `list(death = "the reason")`. `overdue(slot)` tells whether a job is overdue.
#                           A slot gets its next job as soon as it has answered, so none should be passed over for long.
#                           If more workers have come, it may return `list(size)` with their new number instead,
#   close(busy)             ends the study. After an interrupt some slots are still `busy`.
new_engine <- function(where, open, sends_globals = FALSE, owns = FALSE, cancels = owns, fallback = NULL) {
  list(where = where, open = open, sends_globals = sends_globals, owns = owns, cancels = cancels, fallback = fallback)
}

choose_engine <- function(backend) {
  if (is.null(backend)) {
    return(new_engine("here", function(runs, work) serial_workers(work)))
  }
  if (inherits(backend, "cluster") && length(backend) > 0L) {
    return(cluster_engine(backend))
  }
  if (identical(backend, "future")) {
    if (!requireNamespace("future", quietly = TRUE)) abort("`backend` needs the package future.")
    return(new_engine("remote", future_workers, sends_globals = TRUE))
  }
  if (identical(backend, "mirai")) {
    check_daemons()
    return(new_engine("remote", mirai_workers, sends_globals = TRUE, cancels = TRUE))
  }
  if (!is_number(backend)) refuse(backend, "backend", "NULL, a number, a cluster, \"future\" or \"mirai\"")
  check_whole(backend, "backend", 1, 1024)
  local_engine(backend)
}

cluster_engine <- function(cluster) {
  workers <- if (has_sockets(cluster) || inherits(cluster[[1L]], "MPInode")) cluster_workers else node_workers
  new_engine("remote", function(runs, work) workers(cluster, work))
}

local_engine <- function(size) {
  sockets <- new_engine("remote", function(runs, work) socket_workers(min(size, runs), work), TRUE, owns = TRUE)
  if (!can_fork()) {
    return(sockets)
  }
  new_engine("forks", function(runs, work) fork_workers(min(size, runs), work), owns = TRUE, fallback = sockets)
}
