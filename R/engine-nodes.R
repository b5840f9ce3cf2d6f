# Clusters whose nodes answer only to parallel's generics, such as mirai's and future's. See engine-choose.R
# for the interface.

# The generics cannot ask whether a reply is ready, so the nodes are heard in the order of their jobs.
node_workers <- function(cluster, work) {
  # For each slot that has had a job: TRUE if its request was sent, or else a setback.
  sent <- vector("list", length(cluster))
  send <- function(slot, request) {
    tryCatch(error = refused_by("The cluster"), {
      send_call(cluster[[slot]], work, list(request))
      TRUE
    })
  }
  receive <- function(slot) {
    tryCatch(node_reply(receive_answer(cluster[[slot]])), error = function(e) dead_node(slot, e)$reply)
  }
  list(
    size = function() length(cluster),
    start = function(slot, request) sent[[slot]] <<- send(slot, request),
    collect = function(busy) {
      slot <- busy[1L]
      reply <- if (isTRUE(sent[[slot]])) receive(slot) else sent[[slot]]
      # A dead node gets no farewell, to which it would never reply.
      if (!is.raw(reply)) sent[[slot]] <<- FALSE
      list(slot = slot, reply = reply)
    },
    close = function(busy, farewell) {
      used <- which(vapply(sent, isTRUE, NA))
      # A reply left unread would answer the user's next call. The nodes of mirai and future drop it themselves.
      is_unread <- function(slot) !inherits(cluster[[slot]], c("miraiNode", "FutureNode"))
      unread <- Filter(is_unread, intersect(busy, used))
      for (slot in unread) receive(slot)
      if (!is.null(farewell)) {
        idle <- union(setdiff(used, busy), unread)
        for (slot in idle) if (isTRUE(send(slot, farewell))) receive(slot)
      }
    }
  )
}

# Returns a handler for the error with which a backend declines a job, as future does if that is too large.
refused_by <- function(backend) {
  function(error) setback("refused", paste(backend, "did not take the job:", condition_text(error)))
}
