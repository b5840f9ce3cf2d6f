# Socket and MPI clusters of the packages parallel and snow. See engine-choose.R for the interface.

the$calls_sent <- 0

whoami <- quote(list(host = Sys.info()[["nodename"]], process = Sys.getpid()))

can_signal <- function(identity) {
  .Platform$OS.type == "unix" && identical(identity$host, Sys.info()[["nodename"]])
}

has_sockets <- function(cluster) {
  all(vapply(cluster, function(node) is.list(node) && inherits(node[["con"]], "connection"), NA))
}

# A `team` holds a cluster's `nodes`, their `link`, the `tags` of the calls that are awaited, the nodes
# that were `lost` as a call was sent, and each node's `identity` once it has told it.
new_team <- function(cluster) {
  sockets <- has_sockets(cluster)
  list2env(parent = emptyenv(), list(
    nodes = unclass(cluster), sockets = sockets, link = if (sockets) socket_link() else snow_link(cluster),
    tags = character(length(cluster)), lost = list(), identity = vector("list", length(cluster))
  ))
}

# Sends a call with a new tag. poll_team() drops replies that have another tag, such as those left by an earlier study.
call_node <- function(team, slot, fun, argument) {
  the$calls_sent <- the$calls_sent + 1
  team$tags[slot] <- paste("rstreamrs", the$calls_sent)
  tryCatch(
    # Half a message would make the node unusable.
    suspendInterrupts(team$link$send(team$nodes[[slot]], fun, list(argument), tag = team$tags[slot])),
    error = function(e) team$lost[[as.character(slot)]] <- dead_node(slot, e)
  )
}

# The awaited reply of one of the `busy` nodes, or NULL if none comes in a moment.
poll_team <- function(team, busy) {
  answer <- Find(function(answer) answer$slot %in% busy, team$lost) %||% team$link$poll(team$nodes, busy)
  if (is.null(answer) || !is.null(answer$reply)) {
    return(answer)
  }
  value <- answer$message$value
  if (is.list(value) && identical(names(value), c("host", "process"))) team$identity[[answer$slot]] <- value
  if (identical(answer$message$tag, team$tags[answer$slot])) {
    list(slot = answer$slot, reply = if (is.list(value)) value else list(death = value))
  }
}

cluster_workers <- function(cluster, work) {
  team <- new_team(cluster)
  greeted <- logical(length(cluster))
  list(
    size = length(cluster),
    start = function(slot, job) {
      if (team$sockets && !greeted[slot]) call_node(team, slot, eval, whoami)
      greeted[slot] <<- TRUE
      call_node(team, slot, work, job)
    },
    collect = function(busy, overdue) {
      while (is.null(answer <- poll_team(team, busy))) next
      answer
    },
    close = function(busy) drain_team(team, busy)
  )
}

# Reads and drops the replies of the `busy` nodes, which would else answer the user's next call on the cluster. A node
# that was interrupted too may never reply, so each gets one more call, and the reply to that is awaited. A node on this
# machine that is still at work after half a second is interrupted.
drain_team <- function(team, busy) {
  drain <- function(seconds) {
    for (slot in busy) call_node(team, slot, eval, NULL)
    deadline <- clock() + seconds
    while (length(busy) > 0L && clock() < deadline) busy <<- setdiff(busy, poll_team(team, busy)$slot)
  }
  drain(0.5)
  for (identity in Filter(can_signal, team$identity[busy])) tools::pskill(identity$process, tools::SIGINT)
  # The signal must have arrived before the call does.
  if (length(busy) > 0L) Sys.sleep(0.1)
  drain(Inf)
}

dead_node <- function(slot, cause) {
  list(slot = slot, reply = list(death = paste0("node ", slot, " is gone (", conditionMessage(cause), ").")))
}

socket_link <- function() {
  receive <- parallel_generic("recvData")
  list(
    send = send_call,
    poll = function(nodes, busy) {
      slot <- busy[socketSelect(lapply(nodes[busy], `[[`, "con"), timeout = 0.2)][1L]
      if (!is.na(slot)) {
        tryCatch(
          list(slot = slot, message = suspendInterrupts(receive(nodes[[slot]]))),
          error = function(e) dead_node(slot, e)
        )
      }
    }
  )
}

snow_link <- function(cluster) {
  if (!requireNamespace("snow", quietly = TRUE)) abort("`backend` needs the package snow.")
  # MPI does not tell us of a death. mpirun ends the whole job, but a session that was started
  # without it would wait for ever, so the workers on this machine are watched.
  identities <- snow::clusterCall(cluster, eval, whoami)
  is_gone <- function(slot) can_signal(identities[[slot]]) && rs_has_ended(identities[[slot]]$process)
  is_ready <- function(slot) {
    node <- cluster[[slot]]
    !inherits(node, "MPInode") || Rmpi::mpi.iprobe(node$rank, node$RECVTAG, node$comm)
  }
  list(
    send = snow::sendCall,
    poll = function(nodes, busy) {
      # A blocking receive would spin on a core, and could not be interrupted.
      slot <- Find(is_ready, busy)
      if (!is.null(slot)) {
        return(list(slot = slot, message = snow::recvData(nodes[[slot]])))
      }
      Sys.sleep(0.001)
      gone <- Find(is_gone, busy)
      if (!is.null(gone)) dead_node(gone, simpleError("its process has ended"))
    }
  )
}
