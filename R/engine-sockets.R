# Workers that we start on this machine, where R cannot fork. See engine-choose.R for the interface.

# Starts a cluster on parallel's default port, or on another of its range if that is taken, as by a second job on this
# machine. A port is held only while workers connect.
cluster_on_free_port <- function(size, spare = 11000L + (Sys.getpid() + 37L * 1:20) %% 1000L, ...) {
  tryCatch(parallel::makeCluster(size, type = "PSOCK", ...), error = function(e) {
    is_taken <- identical(conditionCall(e)[[1L]], quote(serverSocket))
    if (is_taken && length(spare) > 0L) cluster_on_free_port(size, spare[-1L], port = spare[1L]) else stop(e)
  })
}

start_nodes <- function(size) {
  cluster <- cluster_on_free_port(size)
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  list(cluster = cluster, processes = unlist(parallel::clusterCall(cluster, Sys.getpid)))
}

socket_workers <- function(size, work) {
  started <- start_nodes(size)
  team <- new_team(started$cluster)
  # NA for a worker that has died.
  processes <- started$processes
  kill <- function(slots) kill_processes(c(stats::na.omit(processes[slots])))
  list(
    size = size,
    start = function(slot, job) {
      if (is.na(processes[slot])) {
        fresh <- start_nodes(1L)
        close(team$nodes[[slot]]$con)
        team$nodes[[slot]] <- fresh$cluster[[1L]]
        team$lost[[as.character(slot)]] <- NULL
        processes[slot] <<- fresh$processes
      }
      call_node(team, slot, work, job)
    },
    collect = function(busy, overdue) {
      repeat {
        kill(Filter(overdue, busy))
        # A death closes the socket only if no process that a run started holds it too.
        dead <- Find(function(slot) rs_has_ended(processes[slot]), busy)
        answer <- if (is.null(dead)) poll_team(team, busy) else dead_node(dead, simpleError("its process has ended"))
        if (!is.null(answer)) break
      }
      if (!is.null(answer$reply$death)) processes[answer$slot] <<- NA
      answer
    },
    close = function(busy) {
      kill(busy)
      for (node in team$nodes) {
        one <- structure(list(node), class = class(started$cluster))
        tryCatch(parallel::stopCluster(one), error = function(e) close(node$con))
      }
    }
  )
}
