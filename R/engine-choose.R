# An engine is a way to reach workers. new_engine() takes
#   where          "here" for this process, "forks" of it, or "remote" for processes that share nothing with it,
#   open           a function of `runs` and `work`, described below,
#   lasts          whether a worker outlives its job, and so can keep what it was sent for the next one,
#   sends_globals  whether remote workers are sent the user's variables and packages,
#   muffles        whether the backend takes every warning that a job lets through, as future does,
#   owns           whether the engine started the workers, and so replaces one that has died,
#   cancels        whether it can end a job, and then replies as if the worker had died,
#   fallback       the engine to go on with if this one raises an `rstream_engine_failure` as it starts a worker.
#
# `open(runs, work)` is told how many `runs` are left, and starts no more workers than that. A worker answers a request
# with `work(request)`, and that value is its reply. An engine looks into neither. Workers are known by their slots,
# from 1 on. `open()` returns a list of functions:
#   size()                 the number of workers, which may grow,
#   start(slot, request)   sends a request to a free worker, or answers it at once,
#   collect(busy)          returns `list(slot, reply)` for one of the `busy` slots, the first if there is a choice. If
#                          the worker gave no reply, that is a setback(). An engine that cancels or grows waits only
#                          for a `moment`, and then returns NULL,
#   cancel(slots)          ends the jobs of some busy slots, if the engine `cancels`,
#   close(busy, farewell)  ends the study. After an interrupt some slots are still `busy`. Workers that outlive the
#                          study get the request `farewell`, unless that is NULL.
new_engine <- function(where, open, lasts = TRUE, sends_globals = FALSE, muffles = FALSE, owns = FALSE, cancels = owns,
                       fallback = NULL) {
  list(
    where = where, open = open, lasts = lasts, sends_globals = sends_globals, muffles = muffles, owns = owns,
    cancels = cancels, fallback = fallback
  )
}

# In seconds.
moment <- 0.2

# Stands in the place of a reply. The `status` is "died" if the worker has gone, "refused" if the job could not be sent
# or begun, or "unbriefed" if the worker lacks the study's task. The `reason` is for the user.
setback <- function(status, reason = "") {
  list(status = status, reason = reason)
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
    lasts <- plan_has_lasting_workers()
    return(new_engine("remote", future_workers, lasts = lasts, sends_globals = TRUE, muffles = TRUE))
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
  is_future <- inherits(cluster[[1L]], "FutureNode")
  new_engine("remote", function(runs, work) workers(cluster, work), lasts = !is_future, muffles = is_future)
}

local_engine <- function(size) {
  if (!can_fork()) {
    return(socket_engine(size))
  }
  new_engine("forks", pool_opener(size, fork_transport), owns = TRUE, fallback = socket_engine(size))
}

socket_engine <- function(size, lasts = TRUE) {
  new_engine("remote", pool_opener(size, socket_transport), lasts = lasts, sends_globals = TRUE, owns = TRUE)
}

pool_opener <- function(size, new_transport) {
  function(runs, work) pool_workers(min(size, runs), new_transport(work))
}
