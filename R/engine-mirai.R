# mirai's current daemons. See engine-choose.R for the interface.

check_daemons <- function() {
  if (!requireNamespace("mirai", quietly = TRUE)) abort("`backend` needs the package mirai.")
  if (!mirai::daemons_set()) abort("`backend = \"mirai\"` needs daemons. Start them with `mirai::daemons()`.")
}

# NA if mirai's dispatcher does not answer in time, as on a node that is swapping.
daemon_count <- function() {
  status <- mirai::status()
  if (is.list(status)) status$connections else NA
}

has_no_daemon <- function() {
  isTRUE(daemon_count() == 0L)
}

# Daemons take a moment to connect, and those on a cluster may take hours.
await_daemons <- function() {
  deadline <- clock() + 5
  while (has_no_daemon() && clock() < deadline) Sys.sleep(0.05)
  if (has_no_daemon()) message("Waiting for a daemon to connect. If they have died, call `mirai::daemons()` anew.")
}

# Daemons that wait in a scheduler's queue connect one by one. Returns a function that gives the most that have been
# connected, from 1 to `limit`. It asks mirai twice a second at most.
daemon_counter <- function(limit) {
  most <- 1L
  counted <- -Inf
  function() {
    if (clock() > counted + 0.5) {
      counted <<- clock()
      most <<- max(most, min(daemon_count(), limit), na.rm = TRUE)
    }
    most
  }
}

mirai_workers <- function(runs, work) {
  tasks <- list()
  # Once a daemon has died, a task may wait for one that never comes.
  bereaved <- FALSE
  await_daemons()
  connected <- daemon_counter(runs)
  size <- connected()
  list(
    size = size,
    start = function(slot, job) {
      tasks[[slot]] <<- mirai::mirai(work(job), .args = list(work = work, job = job))
    },
    collect = function(busy, overdue) {
      repeat {
        if (connected() > size) {
          size <<- connected()
          return(list(size = size))
        }
        slot <- Find(function(slot) !mirai::unresolved(tasks[[slot]]), busy)
        if (!is.null(slot)) break
        stop_tasks(tasks[if (bereaved && has_no_daemon()) busy else Filter(overdue, busy)])
        Sys.sleep(0.001)
      }
      reply <- tasks[[slot]]$data
      if (mirai::is_error_value(reply)) {
        bereaved <<- TRUE
        reply <- list(death = paste0("mirai reports \"", trimws(utils::capture.output(print(reply))[1L]), "\"."))
      }
      list(slot = slot, reply = reply)
    },
    close = function(busy) stop_tasks(tasks[busy])
  )
}

stop_tasks <- function(tasks) {
  for (task in tasks) if (!is.null(task)) mirai::stop_mirai(task)
}
