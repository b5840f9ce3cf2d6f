# Clusters whose nodes answer only to parallel's generics, such as mirai's and future's. See engine-choose.R
# for the interface.

# Returns parallel's sendData() or recvData(), which it exports only from R 4.4 on.
parallel_generic <- function(name) {
  exported <- name %in% getNamespaceExports("parallel")
  if (exported) getExportedValue("parallel", name) else utils::getFromNamespace(name, "parallel")
}

send_call <- function(node, fun, arguments, tag = NULL) {
  call <- list(fun = fun, args = arguments, return = TRUE, tag = tag)
  parallel_generic("sendData")(node, list(type = "EXEC", data = call, tag = NULL))
}

# The generics cannot ask whether a reply is ready, so the nodes are heard in the order of their jobs.
node_workers <- function(cluster, work) {
  awaited <- integer()
  refusals <- list()
  receive <- function(slot) parallel_generic("recvData")(cluster[[slot]])$value
  list(
    size = length(cluster),
    start = function(slot, job) {
      # future takes every warning that a job lets through.
      job$muffled <- inherits(cluster[[slot]], "FutureNode")
      refusals[slot] <<- list(tryCatch(error = identity, {
        send_call(cluster[[slot]], work, list(job))
        NULL
      }))
      awaited <<- c(awaited, slot)
    },
    collect = function(busy, overdue) {
      slot <- awaited[1L]
      reply <- refusals[[slot]] %||% tryCatch(receive(slot), error = identity)
      awaited <<- awaited[-1L]
      if (inherits(reply, "error")) {
        return(dead_node(slot, reply))
      }
      if (!is.list(reply)) reply <- list(death = paste0("its node sent ", toString(unclass(reply)), "."))
      list(slot = slot, reply = reply)
    },
    close = function(busy) {
      # A reply left unread would answer the user's next call. The nodes of mirai and future drop it themselves.
      unread <- function(slot) is.null(refusals[[slot]]) && !inherits(cluster[[slot]], c("miraiNode", "FutureNode"))
      for (slot in Filter(unread, awaited)) try(receive(slot), silent = TRUE)
    }
  )
}
