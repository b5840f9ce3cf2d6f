# An engine is a way to reach workers. Its `open(runs, work)` starts at most `runs` of them, each of
# which answers a job with `work(job)`. It returns their number, `size`, and three functions:
#   start(slot, job)        sends a job to a free worker,
#   collect(busy, overdue)  waits for one of those slots, and returns it with its reply,
#   close(busy)             ends the study, which after an interrupt still has busy slots.
# A reply with a `death` says why a worker gave none. An engine that `owns` its workers replaces one
# that has died. One that `cancels` ends a job for which `overdue(slot)` is TRUE, as if by a death. One that
# may find that it cannot start a worker has a `fallback`, and then raises an `rstream_engine_failure`.

# The workers are `here` in this process, `forks` of it, or `remote` processes that share nothing with it.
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
