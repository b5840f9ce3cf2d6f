# Brings back what runs print and signal, in the same way from every backend.

# Equal warnings beyond this many are only counted.
warnings_repeated <- 10

warning_key <- function(condition) {
  c(class(condition)[1L], conditionMessage(condition))
}

# Counts a warning in a hash table, and returns how many equal ones there now are.
count_warning <- function(counts, key, more = 1) {
  utils::sethash(counts, key, utils::gethash(counts, key, 0) + more)
}

# On the worker. Gives the handlers for a job's warnings and messages, and `stop()`, which returns what
# was `said`. In this process `tell(warning)` takes each warning at once, and the rest is left alone.
# `run()` is the run in progress. If there is a `keep(warning)`, that takes the warnings instead.
new_listener <- function(tell, run, keep = NULL) {
  listener <- if (is.null(tell)) new_recorder() else list(take = tell, on_message = identity, stop = function() NULL)
  listener$on_warning <- function(condition) {
    # With `warn = 2`, R is about to make it the run's error.
    if (!is.null(findRestart("muffleWarning")) && getOption("warn") < 2L) {
      condition$run <- run()
      (keep %||% listener$take)(condition)
      invokeRestart("muffleWarning")
    }
  }
  listener
}

# What R does for `warn = 2`, on a backend that would take the warning first. It is the second best, since
# the run's own code cannot catch this error.
convert_warning <- function(condition) {
  if (!is.null(findRestart("muffleWarning")) && getOption("warn") >= 2L) {
    stop(simpleError(paste("(converted from warning)", conditionMessage(condition)), conditionCall(condition)))
  }
}

# What it says at the end is the `items`, which are text and conditions, and the `keys` and `counts` of
# the warnings that were left out.
new_recorder <- function() {
  items <- list()
  counts <- utils::hashtab()
  printed <- capture_printing()
  keep <- function(condition = NULL) {
    for (item in list(printed$take(), condition)) if (!is.null(item)) items[[length(items) + 1L]] <<- item
  }
  list(
    take = function(warning) if (count_warning(counts, warning_key(warning)) <= warnings_repeated) keep(warning),
    on_message = function(condition) {
      if (!is.null(findRestart("muffleMessage"))) {
        keep(condition)
        invokeRestart("muffleMessage")
      }
    },
    stop = function() {
      keep()
      printed$stop()
      c(list(items = items), surplus_warnings(counts))
    }
  )
}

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

# Diverts standard output. `take()` gives the text since the last time, or NULL.
capture_printing <- function() {
  connection <- rawConnection(raw(), "w")
  depth <- sink.number()
  sink(connection)
  # A run may have called closeAllConnections(), and another connection may have the number by now.
  reopen <- function() {
    id <- if (connection %in% getAllConnections()) attr(getConnection(connection), "conn_id")
    if (!identical(id, attr(connection, "conn_id"))) {
      connection <<- rawConnection(raw(), "w")
      depth <<- sink.number()
      sink(connection)
    }
  }
  list(
    take = function() {
      reopen()
      bytes <- rawConnectionValue(connection)
      if (length(bytes) > 0L) {
        seek(connection, 0)
        truncate(connection)
        rawToChar(bytes)
      }
    },
    stop = function() {
      # A run may have left a sink of its own.
      while (sink.number() > depth) sink()
      close(connection)
    }
  )
}

# On the master. `tell(item)` repeats text or a condition, `relay(said)` all that a job said, and
# `finish()` reports the warnings that were only counted.
new_teller <- function() {
  counts <- utils::hashtab()
  tell <- function(item) {
    if (is.character(item)) {
      cat(item)
    } else if (!inherits(item, "warning")) {
      message(item)
    } else if (count_warning(counts, warning_key(item)) <= warnings_repeated) {
      warning(item)
    }
  }
  list(
    tell = tell,
    relay = function(said) {
      for (item in said$items) tell(item)
      for (i in seq_along(said$keys)) count_warning(counts, said$keys[[i]], said$counts[i])
    },
    finish = function() {
      surplus <- surplus_warnings(counts)
      for (i in order(-surplus$counts)) {
        times <- plain_number(surplus$counts[i])
        warn_gently("The runs gave this warning ", times, " more times: ", surplus$keys[[i]][2L])
      }
    }
  )
}
