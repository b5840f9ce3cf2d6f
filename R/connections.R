# The connections that the user has opened for writing, in a list. That leaves out the standard streams, the sockets of
# clusters, and the connection to which output is diverted, as under knitr.
output_connections <- function() {
  numbers <- setdiff(getAllConnections(), c(0:2, stdout()))
  is_output <- function(connection) {
    !inherits(connection, c("sockconn", "servsockconn")) && isOpen(connection, "write")
  }
  Filter(is_output, lapply(numbers, getConnection))
}
