# Calls of one node of a cluster, for all engines that have nodes.

# parallel exports sendData() and recvData() only from R 4.4 on. To compare versions takes longer than to send a job.
exports_generics <- getRversion() >= "4.4"

parallel_generic <- function(name) {
  if (exports_generics) getExportedValue("parallel", name) else asNamespace("parallel")[[name]]
}

send_call <- function(node, fun, arguments, tag = NULL) {
  call <- list(fun = fun, args = arguments, return = TRUE, tag = tag)
  parallel_generic("sendData")(node, list(type = "EXEC", data = call, tag = NULL))
}

# Waits for a node's next message, which has the `value` and the `tag` of a call.
receive_answer <- function(node) {
  parallel_generic("recvData")(node)
}

# The reply in such a message. A node that could not make the call sends the text or the number of an error instead.
node_reply <- function(answer) {
  value <- answer$value
  if (is.raw(value) || (is.list(value) && !is.object(value))) {
    return(value)
  }
  setback("died", paste0("its node sent ", toString(unclass(value)), "."))
}

# Waits so many `seconds` at most, and returns the index of the first of some socket `nodes` that has a message, or NA.
first_ready_node <- function(nodes, seconds) {
  match(TRUE, socketSelect(lapply(nodes, `[[`, "con"), timeout = seconds))
}

# The port of a socket node, or 0 if it is not known. R describes its connection as "<-localhost:11234".
node_port <- function(node) {
  description <- summary(node$con)$description
  if (grepl(":[0-9]{1,5}$", description)) as.integer(sub(".*:", "", description)) else 0L
}

# The code with which a node tells its identity.
whoami <- quote(list(host = Sys.info()[["nodename"]], process = Sys.getpid(), folder = tempdir()))

is_identity <- function(x) {
  is.list(x) && identical(names(x), names(whoami)[-1L])
}

can_signal <- function(identity) {
  .Platform$OS.type == "unix" && identical(identity$host, Sys.info()[["nodename"]])
}

# The code that prepares a socket node on `port`, and gives its identity. The node is to end with the process `session`,
# if there is one. A node that lacks this version of the package says so in reply to its first job.
greeting <- function(port, session = NULL) {
  bquote({
    try(asNamespace("rstreamrs")$prepare_node(.(port), .(session)), silent = TRUE)
    .(whoami)
  })
}

prepare_node <- function(port, session) {
  rs_send_without_delay(port)
  if (!is.null(session)) rs_end_with(session)
}
