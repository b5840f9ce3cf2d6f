# An engine is a way to reach workers. Its `open(runs, work)` starts at most `runs` of them, each of
# which answers a job with `work(job)`. It returns their number, `size`, and three functions:
#   start(slot, job)        sends a job to a free worker,
#   collect(busy, overdue)  waits for one of those slots, and returns it with its reply,
#   close(busy)             ends the study, which after an interrupt still has busy slots.
# A reply with a `death` says why a worker gave none. An engine that `owns` its workers replaces one
# that has died, and kills one for which `overdue(slot)` is TRUE.

# The workers are `here` in this process, `forks` of it, or `remote` processes that share nothing with it.
new_engine <- function(where, open, sends_globals = FALSE, owns = FALSE) {
  list(where = where, open = open, sends_globals = sends_globals, owns = owns)
}

choose_engine <- function(backend) {
  if (is.null(backend)) {
    return(new_engine("here", function(runs, work) serial_workers(work)))
  }
  if (inherits(backend, "cluster") && length(backend) > 0L) {
    return(new_engine("remote", function(runs, work) cluster_workers(backend, work)))
  }
  if (identical(backend, "future")) {
    if (!requireNamespace("future", quietly = TRUE)) abort("`backend` needs the package future.")
    return(new_engine("remote", future_workers, sends_globals = TRUE))
  }
  if (!is_number(backend)) refuse(backend, "backend", "NULL, a number, a cluster or \"future\"")
  check_whole(backend, "backend", 1, 1024)
  if (can_fork()) {
    new_engine("forks", function(runs, work) fork_workers(min(backend, runs), work), owns = TRUE)
  } else {
    open <- function(runs, work) socket_workers(min(backend, runs), work)
    new_engine("remote", open, sends_globals = TRUE, owns = TRUE)
  }
}
