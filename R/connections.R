# The connections that the user has made, in a list. That leaves out the standard streams and the sockets of clusters.
user_connections <- function() {
  # The garbage collector may close an unused connection at any moment.
  connection_with <- function(number) tryCatch(getConnection(number), error = function(e) NULL)
  connections <- lapply(setdiff(getAllConnections(), 0:2), connection_with)
  is_socket <- function(connection) inherits(connection, c("sockconn", "servsockconn"))
  Filter(function(connection) !is.null(connection) && !is_socket(connection), connections)
}

# Those that are open for writing, except the one to which output is diverted, as under knitr.
output_connections <- function() {
  is_output <- function(connection) {
    connection != stdout() && tryCatch(isOpen(connection, "write"), error = function(e) FALSE)
  }
  Filter(is_output, user_connections())
}
