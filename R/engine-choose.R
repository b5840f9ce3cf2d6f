# An engine's `open(runs)` gives its workers: their number, `size`, and
#   start(slot, job)  sends a job to a free worker,
#   collect(busy)     waits for one of those slots, and returns it with its reply,
#   close(busy)       ends the study, which after an interrupt still has busy slots.
# A reply with a `death` says why a worker gave none.

choose_engine <- function(backend) {
  engine <- function(name, open, remote = TRUE, sends_globals = FALSE) {
    list(name = name, open = open, remote = remote, sends_globals = sends_globals)
  }
  if (is.null(backend)) {
    return(engine("serial", serial_workers, remote = FALSE))
  }
  if (inherits(backend, "cluster") && length(backend) > 0L) {
    return(engine("cluster", function(runs) cluster_workers(backend)))
  }
  if (identical(backend, "future")) {
    if (!requireNamespace("future", quietly = TRUE)) abort("`backend` needs the package future.")
    return(engine("future", future_workers, sends_globals = TRUE))
  }
  if (!is_number(backend)) refuse(backend, "backend", "NULL, a number, a cluster or \"future\"")
  check_whole(backend, "backend", 1, 1024)
  if (can_fork()) {
    engine("fork", function(runs) fork_workers(min(backend, runs)), remote = FALSE)
  } else {
    engine("sockets", function(runs) socket_workers(min(backend, runs)), sends_globals = TRUE)
  }
}
