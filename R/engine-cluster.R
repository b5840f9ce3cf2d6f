# Clusters of the packages parallel and snow. See engine-choose.R for the interface.

the$calls_sent <- 0

cluster_workers <- function(cluster, work) {
  sockets <- all(vapply(cluster, function(node) inherits(node$con, "connection"), NA))
  link <- if (sockets) socket_link(cluster) else snow_link(cluster)
  tags <- character(length(cluster))
  lost <- list()
  collect <- function(busy) {
    repeat {
      answer <- Find(function(answer) answer$slot %in% busy, lost) %||% link$receive(busy)
      # A reply to an earlier call that was interrupted must not pass for ours.
      if (!is.null(answer$reply) || identical(answer$message$tag, tags[answer$slot])) break
    }
    value <- answer$message$value
    list(slot = answer$slot, reply = answer$reply %||% if (is.list(value)) value else list(death = value))
  }
  list(
    size = length(cluster),
    start = function(slot, job) {
      the$calls_sent <- the$calls_sent + 1
      tags[slot] <<- paste("rstreamrs", the$calls_sent)
      tryCatch(
        link$send(cluster[[slot]], work, list(job), tag = tags[slot]),
        error = function(e) lost[[length(lost) + 1L]] <<- dead_node(slot, e)
      )
    },
    collect = collect,
    # Replies left unread would answer the user's next call on the cluster.
    close = function(busy) while (length(busy) > 0L) busy <- setdiff(busy, collect(busy)$slot)
  )
}

dead_node <- function(slot, cause) {
  list(slot = slot, reply = list(death = paste0("node ", slot, " is gone (", conditionMessage(cause), ").")))
}

# parallel has no public call that returns before the reply.
socket_link <- function(cluster) {
  receive <- utils::getFromNamespace("recvData", "parallel")
  list(
    send = utils::getFromNamespace("sendCall", "parallel"),
    receive = function(busy) {
      connections <- lapply(cluster[busy], `[[`, "con")
      while (!any(ready <- socketSelect(connections, timeout = 1))) next
      slot <- busy[ready][1L]
      tryCatch(list(slot = slot, message = receive(cluster[[slot]])), error = function(e) dead_node(slot, e))
    }
  )
}

snow_link <- function(cluster) {
  if (!requireNamespace("snow", quietly = TRUE)) abort("`backend` needs the package snow.")
  # MPI does not tell us of a death. mpirun ends the whole job, but a session that was started
  # without it would wait for ever, so the workers on this machine are watched.
  whoami <- quote(list(host = Sys.info()[["nodename"]], process = Sys.getpid()))
  nodes <- snow::clusterCall(cluster, eval, whoami)
  is_gone <- function(slot) {
    local <- .Platform$OS.type == "unix" && identical(nodes[[slot]]$host, eval(whoami)$host)
    local && !tools::pskill(nodes[[slot]]$process, 0L)
  }
  is_ready <- function(slot) {
    node <- cluster[[slot]]
    !inherits(node, "MPInode") || Rmpi::mpi.iprobe(node$rank, node$RECVTAG, node$comm)
  }
  list(
    send = snow::sendCall,
    receive = function(busy) {
      # A blocking receive would spin on a core, and could not be interrupted.
      while (is.null(slot <- Find(is_ready, busy))) {
        gone <- Find(is_gone, busy)
        if (!is.null(gone)) {
          return(dead_node(gone, simpleError("its process has ended")))
        }
        Sys.sleep(0.001)
      }
      list(slot = slot, message = snow::recvData(cluster[[slot]]))
    }
  )
}

# Local workers where R cannot fork.
socket_workers <- function(size, work) {
  cluster <- parallel::makeCluster(size)
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  processes <- unlist(parallel::clusterCall(cluster, Sys.getpid))
  workers <- cluster_workers(cluster, work)
  workers$close <- function(busy) {
    tools::pskill(processes[busy])
    for (i in seq_along(cluster)) {
      tryCatch(parallel::stopCluster(cluster[i]), error = function(e) close(cluster[[i]]$con))
    }
  }
  workers
}
