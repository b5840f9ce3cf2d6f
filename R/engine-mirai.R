# mirai's current daemons. See engine-choose.R for the interface.

check_daemons <- function() {
  if (!requireNamespace("mirai", quietly = TRUE)) abort("`backend` needs the package mirai.")
  if (!mirai::daemons_set()) abort("`backend = \"mirai\"` needs daemons. Start them with `mirai::daemons()`.")
}

daemon_count <- function() {
  mirai::status()$connections
}

# Daemons take a moment to connect, and those on a cluster may take hours.
await_daemons <- function() {
  deadline <- clock() + 5
  while (daemon_count() == 0L && clock() < deadline) Sys.sleep(0.05)
  if (daemon_count() == 0L) message("Waiting for a daemon to connect. If they have died, call `mirai::daemons()` anew.")
}

mirai_workers <- function(runs, work) {
  tasks <- list()
  # Once a daemon has died, a task may wait for one that never comes.
  bereaved <- FALSE
  await_daemons()
  size <- min(max(daemon_count(), 1L), runs)
  counted <- clock()
  # Daemons that wait in a scheduler's queue connect one by one. They are counted again twice a second.
  has_grown <- function() {
    before <- size
    if (clock() > counted + 0.5) {
      counted <<- clock()
      size <<- max(size, min(daemon_count(), runs))
    }
    size > before
  }
  list(
    size = size,
    start = function(slot, job) {
      tasks[[slot]] <<- mirai::mirai(work(job), .args = list(work = work, job = job))
    },
    collect = function(busy, overdue) {
      repeat {
        if (has_grown()) {
          return(list(size = size))
        }
        slot <- Find(function(slot) !mirai::unresolved(tasks[[slot]]), busy)
        if (!is.null(slot)) break
        hopeless <- if (bereaved && daemon_count() == 0L) busy else Filter(overdue, busy)
        for (task in tasks[hopeless]) mirai::stop_mirai(task)
        Sys.sleep(0.001)
      }
      reply <- tasks[[slot]]$data
      if (mirai::is_error_value(reply)) {
        bereaved <<- TRUE
        reply <- list(death = paste0("mirai reports \"", trimws(utils::capture.output(print(reply))[1L]), "\"."))
      }
      list(slot = slot, reply = reply)
    },
    close = function(busy) for (task in tasks[busy]) if (!is.null(task)) mirai::stop_mirai(task)
  )
}
