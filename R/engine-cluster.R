# Socket and MPI clusters of the packages parallel and snow. See engine-choose.R for the interface.

the$calls_sent <- 0

has_sockets <- function(cluster) {
  all(vapply(cluster, function(node) is.list(node) && inherits(node[["con"]], "connection"), NA))
}

# A `team` holds a cluster's `nodes`, their `link`, the `tags` of the calls that are awaited, the answers of the nodes
# that are `lost`, and each node's `identity` once it has told it.
new_team <- function(cluster) {
  size <- length(cluster)
  list2env(parent = emptyenv(), list(
    nodes = unclass(cluster),
    link = if (has_sockets(cluster)) socket_link(cluster) else snow_link(cluster),
    tags = character(size),
    lost = vector("list", size),
    identity = vector("list", size)
  ))
}

# Sends a call with a new tag. poll_team() drops replies that have another tag, such as those left by an earlier study.
call_node <- function(team, slot, fun, argument) {
  the$calls_sent <- the$calls_sent + 1
  team$tags[slot] <- paste("rstreamrs", the$calls_sent)
  tryCatch(
    # Half a message would make the node unusable.
    suspendInterrupts(team$link$send(team$nodes[[slot]], fun, list(argument), tag = team$tags[slot])),
    error = function(e) team$lost[[slot]] <- dead_node(slot, e)
  )
}

# The awaited `reply` of one of the `busy` nodes with its `slot`, or NULL if none comes in a moment.
poll_team <- function(team, busy) {
  answer <- Find(Negate(is.null), team$lost[busy]) %||% team$link$poll(team$nodes, busy)
  if (is.null(answer)) {
    return(NULL)
  }
  if (!is.null(answer$reply)) {
    team$lost[[answer$slot]] <- answer
    return(answer)
  }
  if (is_identity(answer$message$value)) team$identity[[answer$slot]] <- answer$message$value
  if (identical(answer$message$tag, team$tags[answer$slot])) {
    list(slot = answer$slot, reply = node_reply(answer$message))
  }
}

cluster_workers <- function(cluster, work) {
  team <- new_team(cluster)
  is_used <- logical(length(cluster))
  list(
    size = function() length(cluster),
    start = function(slot, request) {
      if (!is_used[slot]) team$link$greet(team, slot)
      is_used[slot] <<- TRUE
      call_node(team, slot, work, request)
    },
    collect = function(busy) poll_team(team, busy),
    close = function(busy, farewell) {
      is_alive <- lengths(team$lost) == 0L
      dismiss_team(team, which(is_used & is_alive), busy, work, farewell)
    }
  )
}

# Gives the nodes in `slots` their `farewell`, and waits for their replies. That also drops the replies of those that
# are `busy`, which would else answer the user's next call on the cluster. A busy node on this machine that is still at
# work after half a second is interrupted.
dismiss_team <- function(team, slots, busy, work, farewell) {
  await <- function(seconds) {
    for (slot in slots) call_node(team, slot, if (is.null(farewell)) identity else work, farewell)
    deadline <- clock() + seconds
    while (length(slots) > 0L && clock() < deadline) slots <<- setdiff(slots, poll_team(team, slots)$slot)
  }
  await(0.5)
  late <- Filter(can_signal, team$identity[intersect(slots, busy)])
  tools::pskill(process_ids(late), tools::SIGINT)
  # The signal must have arrived before the next call does. It may end the first farewell, and not the job.
  if (length(late) > 0L) Sys.sleep(0.1)
  await(Inf)
}

dead_node <- function(slot, cause) {
  list(slot = slot, reply = setback("died", paste0("node ", slot, " is gone (", conditionMessage(cause), ").")))
}

# A link is a list of functions. `greet()` prepares a node for its first job, `send()` makes a call, and `poll()`
# returns the `slot` and the `message` of a node that has sent one, a dead_node(), or NULL.
socket_link <- function(cluster) {
  ports <- vapply(cluster, node_port, 0L)
  for (port in unique(ports)) rs_send_without_delay(port)
  list(
    greet = function(team, slot) call_node(team, slot, eval, greeting(ports[slot])),
    send = send_call,
    poll = function(nodes, busy) {
      slot <- busy[first_ready_node(nodes[busy], moment)]
      if (!is.na(slot)) {
        tryCatch(
          list(slot = slot, message = suspendInterrupts(receive_answer(nodes[[slot]]))),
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
    greet = function(team, slot) NULL,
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
