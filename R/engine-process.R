# Ends the processes of workers on this machine.

# Kills `processes`, and what they have started: a run's own forks would else work on, and then wait for ever.
kill_processes <- function(processes) {
  if (length(processes) == 0L) {
    return()
  }
  if (.Platform$OS.type == "windows") {
    arguments <- c("/F", "/T", rbind("/PID", processes))
    suppressWarnings(system2("taskkill", arguments, stdout = FALSE, stderr = FALSE))
    tools::pskill(processes)
  } else {
    rs_kill(with_descendants(processes))
  }
}

# Returns `processes` and all their descendants. Where the program ps is missing, no descendants are found.
with_descendants <- function(processes) {
  listing <- if (nzchar(Sys.which("ps"))) suppressWarnings(system2("ps", "-A -o pid= -o ppid=", TRUE, FALSE))
  table <- matrix(scan(text = as.character(listing), what = 0L, quiet = TRUE), nrow = 2L)
  repeat {
    more <- setdiff(table[1L, table[2L, ] %in% processes], processes)
    if (length(more) == 0L) {
      return(processes)
    }
    processes <- c(processes, more)
  }
}

# Waits until `processes` have ended, but not for one that the system holds up, as on a disk that does not answer.
await_end <- function(processes, seconds = 2) {
  deadline <- clock() + seconds
  for (process in processes) {
    while (!rs_has_ended(process) && clock() < deadline) Sys.sleep(0.001)
  }
}
