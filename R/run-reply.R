# Carries a job's reply from a worker to the user's process.

# The worker serialises its reply itself, so that a result that cannot travel is not taken for a death.
pack_reply <- function(reply, job) {
  pack <- function(x) tryCatch(readable(serialize(x, NULL, xdr = !is.null(job$session))), error = identity)
  packed <- pack(reply)
  if (!is.raw(packed)) packed <- serialize(without_unsendable(reply, job, pack), NULL)
  list(packed = packed)
}

# Returns serialised `bytes`, or raises the error that reading them would. With the usual C stack of 8 MB, R writes
# nothing that nests too deep to be read. With a larger one, such as its 64 MB on Windows, it does.
readable <- function(bytes) {
  if (length(bytes) > 1e5 && !isTRUE(Cstack_info()[["size"]] < 12e6)) unserialize(bytes)
  bytes
}

# `reply` with an error in the place of each result that `pack()` cannot serialise.
without_unsendable <- function(reply, job, pack) {
  for (place in seq_along(reply$values)) {
    cause <- pack(reply$values[[place]])
    if (is.raw(cause)) next
    text <- paste("Its result cannot be serialised:", condition_text(cause))
    error <- run_error(job$runs[place], new_error(text))
    if (!job$collect) {
      before <- seq_len(place - 1L)
      reply[c("values", "failed", "error")] <- list(reply$values[before], reply$failed[before], error)
      break
    }
    reply$values[[place]] <- error
    reply$failed[place] <- TRUE
  }
  # A condition may hold such a thing too.
  if (!is.raw(pack(reply$error))) reply$error$parent <- new_error(condition_text(reply$error$parent))
  reply$said$items <- Filter(function(item) is.raw(pack(item)), reply$said$items)
  reply
}

unpack_reply <- function(reply) {
  if (is.null(reply$packed)) {
    return(reply)
  }
  tryCatch(unserialize(reply$packed), error = function(e) {
    list(problem = paste("A worker's results cannot be read here:", condition_text(e)))
  })
}
