# The connections that the user has opened for writing, in a list. That leaves out the standard streams, the sockets of
# clusters, and the connection to which output is diverted, as under knitr.
output_connections <- function() {
  numbers <- setdiff(getAllConnections(), c(0:2, stdout()))
  output_with <- function(number) {
    connection <- getConnection(number)
    is_socket <- inherits(connection, c("sockconn", "servsockconn"))
    if (!is_socket && isOpen(connection, "write")) connection
  }
  # The garbage collector may close an unused connection at any moment.
  connections <- lapply(numbers, function(number) tryCatch(output_with(number), error = function(e) NULL))
  Filter(Negate(is.null), connections)
}
