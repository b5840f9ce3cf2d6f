# Shows the user what runs print, and their messages and warnings, in the same way for every backend.
#
# On a worker, a *recorder* collects these during a job, and they go back with the job's reply. In the user's process, a
# *teller* then prints and signals them again. Runs in the user's own process give their warnings to the teller at once.

# A warning or a message is shown at most this many times. After that it is only counted, and the count is reported at
# the end.
most_repeats <- 10

# Counts a warning or a message in the hash table `counts`, and returns whether it is still to be shown. Two count as
# the same if they have the same first class and the same text.
is_worth_repeating <- function(counts, condition) {
  type <- if (inherits(condition, "warning")) "warning" else "message"
  key <- c(type = type, class = class(condition)[1L], text = condition_text(condition))
  count <- utils::gethash(counts, key, nomatch = 0) + 1
  utils::sethash(counts, key, count)
  count <= most_repeats
}

# Takes a hash `table` in which is_worth_repeating() has counted. Returns the `keys` of the conditions that came too
# often to be shown each time, and as `counts` how many times each was not shown.
surplus_conditions <- function(table) {
  keys <- list()
  counts <- numeric()
  utils::maphash(table, function(key, count) {
    if (count > most_repeats) {
      keys[[length(keys) + 1L]] <<- key
      counts[length(keys)] <<- count - most_repeats
    }
  })
  list(keys = keys, counts = counts)
}

# Returns whether a handler may collect the warning that is being signalled, and then muffle it. It must not do so under
# `options(warn = 2)`, where the user wants R to turn the warning into an error of the run.
can_take_warning <- function() {
  can_muffle_warning() && getOption("warn") < 2L
}

# A warning that comes from warning() can be muffled. One that comes from signalCondition() cannot.
can_muffle_warning <- function() {
  !is.null(findRestart("muffleWarning"))
}

# A handler that turns a warning into an error under `options(warn = 2)`. R does that by itself only if no handler
# muffles the warning, and some backends have a handler of their own that muffles them all.
#
# There is one difference from R's error. This one is raised in a handler that was set outside the run, so a tryCatch()
# inside the run does not catch it.
convert_warning <- function(condition) {
  if (can_muffle_warning() && getOption("warn") >= 2L) {
    text <- paste("(converted from warning)", condition_text(condition))
    stop(simpleError(text, conditionCall(condition)))
  }
}

# Starts to collect standard output, until stop_recorder() is called. Returns an environment with
#   items       the printed texts and the conditions so far, in the order in which they came,
#   counts      how often each warning and message has come, for is_worth_repeating(),
#   connection  the connection to which the output is diverted,
#   sinks       how many diversions by sink() there were before this one.
new_recorder <- function() {
  recorder <- list2env(list(
    items = list(),
    counts = utils::hashtab(),
    connection = NULL,
    sinks = 0L
  ))
  divert_output(recorder)
  recorder
}

# Sends standard output to a new connection of the recorder.
divert_output <- function(recorder) {
  recorder$connection <- rawConnection(raw(), "w")
  recorder$sinks <- sink.number()
  sink(recorder$connection)
}

# Adds to the recorder's items what has been printed since the last call, and then `condition`, if there is one.
record <- function(recorder, condition = NULL) {
  if (is_still_open(recorder$connection)) {
    record_printed_text(recorder)
  } else {
    # A run has closed the connection, as closeAllConnections() does. Later output goes to a new one.
    divert_output(recorder)
  }
  if (!is.null(condition)) add_element(recorder, "items", condition)
}

# Returns whether a connection has not been closed. Its number does not tell, since R gives the number of a closed
# connection to the next one that is opened. So this also compares their ids.
is_still_open <- function(connection) {
  if (!connection %in% getAllConnections()) {
    return(FALSE)
  }
  current <- getConnection(connection)
  identical(attr(current, "conn_id"), attr(connection, "conn_id"))
}

# Moves the text that the recorder's connection holds, if there is any, to its items.
record_printed_text <- function(recorder) {
  connection <- recorder$connection
  bytes <- rawConnectionValue(connection)
  if (length(bytes) == 0L) {
    return()
  }
  seek(connection, 0)
  truncate(connection)
  # A string in R cannot hold a zero byte.
  text <- rawToChar(bytes[bytes != 0])
  add_element(recorder, "items", text)
}

# Handles a message of a run. On a worker it is recorded, and not shown there. In the user's own process, which has a
# `teller` and no `recorder`, it takes its usual course, unless it has come too often.
take_message <- function(condition, teller, recorder) {
  if (is.null(findRestart("muffleMessage"))) {
    return()
  }
  if (is_worth_repeating(teller %||% recorder$counts, condition)) {
    if (is.null(recorder)) {
      return()
    }
    record(recorder, condition)
  }
  invokeRestart("muffleMessage")
}

# Ends the diversion of standard output, and returns what was collected: the `items`, and the `keys` and `counts` of
# surplus_conditions(). Returns NULL if there is no recorder.
stop_recorder <- function(recorder) {
  if (is.null(recorder)) {
    return(NULL)
  }
  record(recorder)
  # This also ends any diversion that a run has started and not ended.
  while (sink.number() > recorder$sinks) sink()
  close(recorder$connection)
  c(list(items = recorder$items), surplus_conditions(recorder$counts))
}

# Returns a teller for one study. All that it must remember is how often each warning and message has come, from all
# workers together. So it is just a hash table for is_worth_repeating().
new_teller <- function() {
  utils::hashtab()
}

# Shows the user one `item`, which is printed text, a message or a warning.
tell <- function(teller, item) {
  if (is.character(item)) {
    cat(item)
  } else if (is_worth_repeating(teller, item)) {
    if (inherits(item, "warning")) warning(item) else message(item)
  }
}

# Shows the user what a worker's runs have `said`, which is as from stop_recorder(). What the worker has only
# counted is added to the teller's counts.
relay <- function(teller, said) {
  for (item in said$items) tell(teller, item)
  for (i in seq_along(said$keys)) {
    key <- said$keys[[i]]
    count <- utils::gethash(teller, key, nomatch = 0) + said$counts[i]
    utils::sethash(teller, key, count)
  }
}

# Tells the user, at the end of a study, how many times each warning or message was not shown. The most frequent comes
# first.
tell_surplus <- function(teller) {
  surplus <- surplus_conditions(teller)
  # Most studies have none, and order() takes time even then.
  if (length(surplus$counts) == 0L) {
    return()
  }
  for (i in order(-surplus$counts)) {
    key <- surplus$keys[[i]]
    count <- plain_number(surplus$counts[i])
    note <- paste0("The runs gave this ", key[["type"]], " ", count, " more times: ", key[["text"]])
    if (key[["type"]] == "warning") {
      warn_gently(note)
    } else {
      message(note, appendLF = !endsWith(note, "\n"), domain = NA)
    }
  }
}
