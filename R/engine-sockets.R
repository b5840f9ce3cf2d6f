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
cluster_on_free_port <- function(size, spare = 11000L + (Sys.getpid() + 37L * 1:20) %% 1000L,
                                 rscript_args = character(), ...) {
  tryCatch(makeCluster(size, type = "PSOCK", rscript_args = rscript_args, ...), error = function(e) {
    is_taken <- identical(conditionCall(e)[[1L]], quote(serverSocket))
    if (!is_taken || length(spare) == 0L) stop(e)
    cluster_on_free_port(size, spare[-1L], rscript_args, port = spare[1L])
  })
}

launch_nodes <- function(count) {
  cluster <- cluster_on_free_port(count, rscript_args = reserving_arguments())
  on.exit(try(parallel::stopCluster(cluster), silent = TRUE))
  parallel::clusterCall(cluster, eval, session_setup())
  port <- node_port(cluster[[1L]])
  rs_send_without_delay(port)
  identities <- parallel::clusterCall(cluster, eval, greeting(port, session = Sys.getpid()))
  on.exit()
  Map(function(node, identity) c(list(node = node), identity), unclass(cluster), identities)
}

# The arguments with which Rscript first opens the null device under the number of each connection that the user
# has here. A connection is sent as its number, so a run that uses one could else hit the worker's own socket.
reserving_arguments <- function() {
  # The first three numbers are those of the standard streams.
  count <- max(2L, unlist(user_connections())) - 2L
  if (count == 0L) {
    return(character())
  }
  # The option keeps R from closing them as unused.
  code <- paste0("options(rstreamrs.reserved=lapply(rep(nullfile(),", count, "),file,'w'))")
  c("-e", shQuote(code))
}

# The code that gives a new process what a fork would inherit: the libraries, the locale, and the packages that were
# loaded from their sources. Those must be there before the task comes, or R would load the installed ones.
session_setup <- function() {
  locale_call <- function(category) call("Sys.setlocale", category, Sys.getlocale(category))
  locale_calls <- lapply(c("LC_COLLATE", "LC_CTYPE", "LC_TIME"), locale_call)
  loading_calls <- lapply(source_packages(), loading_call)
  as.call(c(as.name("{"), call(".libPaths", .libPaths()), locale_calls, loading_calls, list(NULL)))
}

# If the package cannot be loaded, that matters only to a study that uses it, and such a study checks for itself.
loading_call <- function(package) {
  path <- getNamespaceInfo(package, "path")
  is_attached <- package %in% .packages()
  bquote(try(pkgload::load_all(.(path), compile = FALSE, attach = .(is_attached), quiet = TRUE)))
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
