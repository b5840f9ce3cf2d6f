# mirai's current daemons. See engine-choose.R for the interface.

# How many seconds a study may be without any daemon before it says so.
daemon_patience <- 5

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
  deadline <- clock() + daemon_patience
  while (has_no_daemon() && clock() < deadline) Sys.sleep(0.05)
  if (has_no_daemon()) tell_of_waiting()
}

tell_of_waiting <- function() {
  message("Waiting for a daemon to connect. If they have died or retired, call `mirai::daemons()` anew.")
}

mirai_workers <- function(runs, work) {
  await_daemons()
  daemons <- list2env(parent = emptyenv(), list(
    # The latest task of each slot.
    tasks = list(),
    # The most daemons that have been connected, but at least 1; when they were last `counted`, and last `seen`.
    most = 1L, counted = -Inf, seen = clock(),
    # Whether the study has said that it waits, and whether any daemon has died.
    is_waiting = has_no_daemon(), is_bereaved = FALSE,
    # Once no daemon will come again, the setback that every job gets.
    verdict = NULL
  ))
  count_daemons(daemons)
  launch <- function(request) mirai::mirai(work(request), .args = list(work = work, request = request))
  list(
    size = function() min(daemons$most, runs),
    start = function(slot, request) daemons$tasks[[slot]] <- launch(request),
    collect = function(busy) collect_from_daemons(daemons, busy),
    cancel = function(slots) stop_tasks(daemons$tasks[slots]),
    close = function(busy, farewell) {
      stop_tasks(daemons$tasks[busy])
      # mirai cannot address a daemon, but deals tasks out in turn. One that is missed forgets at its next study.
      if (!is.null(farewell) && !has_no_daemon()) {
        farewells <- lapply(daemons$tasks, function(last) launch(farewell))
        for (task in farewells) first_finished(list(task))
        stop_tasks(Filter(mirai::unresolved, farewells))
      }
    }
  )
}

collect_from_daemons <- function(daemons, busy) {
  count_daemons(daemons)
  if (!is.null(daemons$verdict)) stop_tasks(daemons$tasks[busy])
  slot <- busy[first_finished(daemons$tasks[busy])]
  if (is.na(slot)) {
    return(NULL)
  }
  reply <- daemons$tasks[[slot]]$data
  if (mirai::is_error_value(reply)) {
    daemons$is_bereaved <- TRUE
    report <- trimws(utils::capture.output(print(reply))[1L])
    reply <- daemons$verdict %||% setback("died", paste0("mirai reports \"", report, "\"."))
  }
  list(slot = slot, reply = reply)
}

# Asks mirai twice a second at most. Daemons that wait in a scheduler's queue connect one by one, and any may leave.
count_daemons <- function(daemons) {
  if (clock() < daemons$counted + 0.5) {
    return()
  }
  count <- daemon_count()
  daemons$counted <- clock()
  daemons$most <- max(daemons$most, count, na.rm = TRUE)
  if (isTRUE(count == 0L)) {
    note_absence(daemons)
  } else {
    daemons$seen <- clock()
    daemons$is_waiting <- FALSE
  }
}

# A task waits for ever while no daemon is connected. Daemons on other machines may be replaced by a scheduler, so the
# study waits for those, but nothing replaces the ones that `daemons(2, maxtasks = 10)` has started on this machine.
note_absence <- function(daemons) {
  if (daemons$is_bereaved) {
    daemons$verdict <- daemons$verdict %||% setback("died", "no daemon is left.")
  }
  if (daemons$is_waiting || clock() < daemons$seen + daemon_patience) {
    return()
  }
  daemons$is_waiting <- TRUE
  is_local <- grepl("^(abstract|ipc)://", mirai::nextget("url")[1L])
  if (is_local) {
    daemons$verdict <- setback("refused", paste(
      "All of mirai's daemons have retired, as `maxtasks`, `idletime` or `walltime` makes them do, and runs are left.",
      "Call `mirai::daemons()` anew, without that limit."
    ))
  } else {
    tell_of_waiting()
  }
}

# Waits a moment at most, and returns the index of the first of `tasks` that has its value, or NA.
first_finished <- function(tasks) {
  deadline <- clock() + moment
  repeat {
    index <- match(FALSE, vapply(tasks, mirai::unresolved, NA))
    if (!is.na(index) || clock() > deadline) {
      return(index)
    }
    Sys.sleep(0.001)
  }
}

stop_tasks <- function(tasks) {
  for (task in tasks) if (!is.null(task)) mirai::stop_mirai(task)
}
