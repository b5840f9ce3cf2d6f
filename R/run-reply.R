# What a worker sends back for a job, and how that gets to the user's process.

# The reply for a job that was computed. Any other is a setback(), and `status` tells them apart.
new_reply <- function(record, seconds = NA_real_, said = NULL, streams = NULL, stray = NULL, forked = FALSE,
                      idle = FALSE, arithmetic = NA_character_, process = NULL) {
  list(
    status = "computed",
    # The runs that were computed. If one has stopped the job, that is the last.
    record = record,
    # The time that the whole job took.
    seconds = seconds,
    # What the runs printed and signalled, unless that was told at once.
    said = said,
    # For the guards: what the runs did to `streams` from outside; the first run that left its own stream, if any;
    # whether a run `forked`; and whether they were all `idle`, and so moved none of their own streams.
    streams = streams, stray = stray, forked = forked, idle = idle,
    # As from arithmetic().
    arithmetic = arithmetic,
    # The worker's process id and temporary folder, as strings, which tell it from all others.
    process = process
  )
}

# Returns the reply as bytes. The worker serialises it itself, so that a result that cannot travel is not taken for a
# death.
pack_reply <- function(reply, job) {
  force(reply)
  is_remote <- !is.null(job$session)
  pack <- function(x) tryCatch(readable(serialize(x, NULL, xdr = is_remote)), error = identity)
  packed <- pack(reply)
  if (is.raw(packed)) packed else serialize(without_unsendable(reply, job, pack), NULL)
}

# Returns serialised `bytes`, or raises the error that reading them would. With the usual C stack of 8 MB, R writes
# nothing that nests too deep to be read. With a larger one, such as its 64 MB on Windows, it does.
readable <- function(bytes) {
  if (length(bytes) > 1e5 && !isTRUE(Cstack_info()[["size"]] < 12e6)) unserialize(bytes)
  bytes
}

# `reply` with an error in the place of each result that `pack()` cannot serialise.
without_unsendable <- function(reply, job, pack) {
  record <- reply$record
  for (row in seq_len(run_count(record))) {
    cause <- pack(record$value[[row]])
    if (is.raw(cause)) next
    if (record$outcome[row] != "done") {
      # A condition may hold such a thing too.
      record$value[[row]]$parent <- new_error(condition_text(record$value[[row]]$parent))
      next
    }
    text <- paste("Its result cannot be serialised:", condition_text(cause))
    record$value[[row]] <- run_error(job$runs[row], new_error(text))
    record$outcome[row] <- outcome_of_error(job)
    if (!job$collect) {
      record <- pick_rows(record, seq_len(row))
      break
    }
  }
  reply$record <- record
  reply$said$items <- Filter(function(item) is.raw(pack(item)), reply$said$items)
  reply
}

unpack_reply <- function(reply) {
  if (!is.raw(reply)) {
    return(reply)
  }
  tryCatch(unserialize(reply), error = function(e) {
    setback("refused", paste("A worker's results cannot be read here:", condition_text(e)))
  })
}
