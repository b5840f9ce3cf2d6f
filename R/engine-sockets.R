# New R processes on this machine, as a transport of engine-pool.R. They serve where R cannot fork.

socket_transport <- function(work) {
  list(
    launch = launch_nodes,
    send = function(worker, request) {
      tryCatch(error = function(e) FALSE, {
        send_call(worker$node, work, list(request))
        TRUE
      })
    },
    first_ready = function(workers, seconds) first_ready_node(lapply(workers, `[[`, "node"), seconds),
    receive = function(worker) tryCatch(node_reply(receive_answer(worker$node)), error = function(e) NULL),
    release = release_nodes
  )
}

# Starts a cluster on parallel's default port, or on another of its range if that is taken, as by a second job on this
# machine. A port is held only while workers connect.
cluster_on_free_port <- function(size, spare = 11000L + (Sys.getpid() + 37L * 1:20) %% 1000L, ...) {
  tryCatch(parallel::makeCluster(size, type = "PSOCK", ...), error = function(e) {
    is_taken <- identical(conditionCall(e)[[1L]], quote(serverSocket))
    if (is_taken && length(spare) > 0L) cluster_on_free_port(size, spare[-1L], port = spare[1L]) else stop(e)
  })
}

launch_nodes <- function(count) {
  cluster <- cluster_on_free_port(count)
  on.exit(try(parallel::stopCluster(cluster), silent = TRUE))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  port <- node_port(cluster[[1L]])
  rs_send_without_delay(port)
  identities <- parallel::clusterCall(cluster, eval, greeting(port, session = Sys.getpid()))
  on.exit()
  Map(function(node, identity) c(list(node = node), identity), unclass(cluster), identities)
}

release_nodes <- function(workers) {
  for (worker in workers) {
    cluster <- structure(list(worker$node), class = c("SOCKcluster", "cluster"))
    tryCatch(parallel::stopCluster(cluster), error = function(e) close(worker$node$con))
  }
  processes <- process_ids(workers)
  # A worker that was killed has not removed its temporary folder.
  is_gone <- rs_has_ended(processes)
  unlink(vapply(workers[is_gone], `[[`, "", "folder"), recursive = TRUE, expand = FALSE)
}
