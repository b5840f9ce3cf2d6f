# Brings back what runs print and signal, in the same way from every backend. On a worker a recorder collects it, and
# in the user's process a teller repeats it.

# Equal warnings beyond this many are only counted.
warnings_repeated <- 10

# Counts a warning in a hash table, and returns whether it is still to be shown.
is_worth_repeating <- function(counts, warning) {
  key <- c(class(warning)[1L], condition_text(warning))
  utils::sethash(counts, key, utils::gethash(counts, key, 0) + 1) <= warnings_repeated
}

# The `keys` of the warnings that were not all shown, and the `counts` of those left out.
surplus_warnings <- function(table) {
  keys <- list()
  counts <- numeric()
  utils::maphash(table, function(key, count) {
    if (count > warnings_repeated) {
      keys[[length(keys) + 1L]] <<- key
      counts[length(keys)] <<- count - warnings_repeated
    }
  })
  list(keys = keys, counts = counts)
}

# Whether a handler may take this warning. With `warn = 2`, R is about to make it the run's error.
can_take_warning <- function() {
  !is.null(findRestart("muffleWarning")) && getOption("warn") < 2L
}

# Does what R does for `warn = 2`, on a backend that would take the warning first. Unlike R's error, this one cannot be
# caught by the run's own code.
convert_warning <- function(condition) {
  if (!is.null(findRestart("muffleWarning")) && getOption("warn") >= 2L) {
    stop(simpleError(paste("(converted from warning)", condition_text(condition)), conditionCall(condition)))
  }
}

# Diverts standard output, until stop_recorder().
new_recorder <- function() {
  # `items` are text and conditions, in the order in which they came. `sinks` is how many sinks there were before ours.
  recorder <- list2env(list(items = list(), counts = utils::hashtab(), connection = NULL, sinks = 0L))
  divert_output(recorder)
  recorder
}

divert_output <- function(recorder) {
  recorder$connection <- rawConnection(raw(), "w")
  recorder$sinks <- sink.number()
  sink(recorder$connection)
}

# Adds what has been printed since the last time, and then `condition`, if there is one.
record <- function(recorder, condition = NULL) {
  connection <- recorder$connection
  # A run may have called closeAllConnections(), and another connection may have the number by now.
  id <- if (connection %in% getAllConnections()) attr(getConnection(connection), "conn_id")
  bytes <- if (identical(id, attr(connection, "conn_id"))) rawConnectionValue(connection) else divert_output(recorder)
  if (length(bytes) > 0L) {
    seek(connection, 0)
    truncate(connection)
    add_element(recorder, "items", rawToChar(bytes[bytes != 0]))
  }
  if (!is.null(condition)) add_element(recorder, "items", condition)
}

record_message <- function(recorder, condition) {
  if (!is.null(recorder) && !is.null(findRestart("muffleMessage"))) {
    record(recorder, condition)
    invokeRestart("muffleMessage")
  }
}

# Returns what was said: the `items`, and the `keys` and `counts` of the warnings that were left out.
stop_recorder <- function(recorder) {
  if (!is.null(recorder)) {
    record(recorder)
    # A run may have left a sink of its own.
    while (sink.number() > recorder$sinks) sink()
    close(recorder$connection)
    c(list(items = recorder$items), surplus_warnings(recorder$counts))
  }
}

# A teller is only its count of each warning.
new_teller <- function() {
  utils::hashtab()
}

tell <- function(teller, item) {
  if (is.character(item)) {
    cat(item)
  } else if (!inherits(item, "warning")) {
    message(item)
  } else if (is_worth_repeating(teller, item)) {
    warning(item)
  }
}

# Repeats what a recorder has collected.
relay <- function(teller, said) {
  for (item in said$items) tell(teller, item)
  for (i in seq_along(said$keys)) {
    utils::sethash(teller, said$keys[[i]], utils::gethash(teller, said$keys[[i]], 0) + said$counts[i])
  }
}

tell_surplus <- function(teller) {
  surplus <- surplus_warnings(teller)
  for (i in if (length(surplus$counts) > 0L) order(-surplus$counts)) {
    warn_gently("The runs gave this warning ", plain_number(surplus$counts[i]), " more times: ", surplus$keys[[i]][2L])
  }
}
