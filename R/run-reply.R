# What a worker sends back for a job, and how that gets to the user's process.

# Returns the reply for a job that was computed. Any other job gets a setback(), and `status` tells the two apart.
new_reply <- function(record, seconds = NA_real_, said = NULL, streams = NULL, stray = NULL,
                      forked = FALSE, idle = FALSE, platform = new_platform(), process = NULL) {
  list(
    status = "computed",
    # The runs that were computed. If the error of one has stopped the job, that run is the last.
    record = record,
    # The time that the whole job took.
    seconds = seconds,
    # What the runs printed and signalled, as from stop_recorder(). It is NULL if that was shown at once.
    said = said,
    # The other fields are for the guards. This one is what the runs did to streams, as from outside_streams().
    streams = streams,
    # The id of the first run that left its own stream, if any did.
    stray = stray,
    # Whether a run forked through the package parallel.
    forked = forked,
    # Whether no run drew from its own streams.
    idle = idle,
    # The worker's new_platform().
    platform = platform,
    # The worker's process id and temporary folder, as strings. Together they tell it from all other workers.
    process = process
  )
}

# Returns the reply as bytes. A backend would serialise the reply too. But if that failed for some result, it would look
# as if the worker had died. Here it becomes an error of the run that gave that result.
pack_reply <- function(reply, job) {
  # `reply` may be a promise to compute the job, whose errors must not be caught below.
  force(reply)
  # A remote worker may be on a machine with another byte order. For a fork, the native order is quicker.
  is_remote <- !is.null(job$session)
  # This returns bytes, or else an error.
  pack <- function(x) tryCatch(readable(serialize(x, NULL, xdr = is_remote)), error = identity)
  packed <- pack(reply)
  if (is.raw(packed)) {
    return(packed)
  }
  serialize(without_unsendable(reply, job, pack), NULL)
}

# Returns serialised `bytes`, or raises the error that reading them would raise.
#
# With the usual C stack of 8 MB, R cannot write an object that nests too deep to be read. With a larger stack, such as
# R's 64 MB on Windows, it can. So there the bytes are read once as a test, unless they are too few to nest that deep.
readable <- function(bytes) {
  if (length(bytes) > 1e5) {
    has_usual_stack <- isTRUE(Cstack_info()[["size"]] < 12e6)
    if (!has_usual_stack) unserialize(bytes)
  }
  bytes
}

# Returns `reply` without what `pack()` cannot serialise. Such a result is replaced by an error, and such a message or
# warning is dropped.
without_unsendable <- function(reply, job, pack) {
  record <- reply$record
  for (row in seq_len(run_count(record))) {
    packed <- pack(record$value[[row]])
    if (is.raw(packed)) next
    if (record$outcome[row] != "done") {
      # The run has failed already, with an error that holds something that cannot be sent. Only its message is kept.
      text <- condition_text(record$value[[row]]$parent)
      record$value[[row]]$parent <- new_error(text)
      next
    }
    text <- paste("Its result cannot be serialised:", condition_text(packed))
    record$value[[row]] <- run_error(job$runs[row], new_error(text))
    record$outcome[row] <- outcome_of_error(job)
    if (!job$collect) {
      # This error stops the job, so its run must be the last in the record.
      record <- pick_rows(record, seq_len(row))
      break
    }
  }
  reply$record <- record
  can_be_sent <- function(item) is.raw(pack(item))
  reply$said$items <- Filter(can_be_sent, reply$said$items)
  reply
}

# Returns the reply that an engine has delivered, as a list. It comes as bytes if it has been through pack_reply().
unpack_reply <- function(reply) {
  if (!is.raw(reply)) {
    return(reply)
  }
  tryCatch(unserialize(reply), error = function(e) {
    setback("refused", paste("A worker's results cannot be read here:", condition_text(e)))
  })
}
