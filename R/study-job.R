# A job is a batch of runs, with all that a worker needs to compute them.

# The part that all jobs of a study share.
make_task <- function(FUN, arguments, X, engine, collect, timeout) {
  remote <- engine$where == "remote"
  send <- engine$sends_globals || (remote && inherits(FUN, "rstream_expression"))
  if (inherits(FUN, "rstream_expression")) FUN <- unclass(FUN)
  # The search also forces promises, which would else draw from the first run's stream. So it is made
  # even if nothing is sent.
  found <- find_globals(list(FUN, arguments, if (send && is.list(X)) X))
  task <- list(
    fun = FUN,
    arguments = arguments,
    collect = collect,
    timeout = timeout,
    accelerate = check_flag(getOption("rstreamrs.accelerate", TRUE), "options(rstreamrs.accelerate)"),
    remote = remote,
    loop = found$loop,
    version = getNamespaceVersion("rstreamrs")
  )
  c(task, if (remote) session_parts(FUN, arguments, X, found, send))
}

# Computes runs until all are done, one fails, or the job's `budget` of seconds is spent. The reply has
#   values, failed  the results of those done, and which of them are errors,
#   error           the error that stopped it,
#   said            what the runs printed and signalled, unless the job can `tell` that at once,
#   streams         the streams from outside that the runs used,
#   stray, forked   a run that left its own stream, and whether one forked.
# A reply that must travel is `packed`.
run_job <- function(job) {
  started <- clock()
  forked <- fork_seed()
  batch <- new_batch(job, started + job$budget)
  keep <- if (isTRUE(job$keeps_warnings)) function(warning) keep_warning(batch, warning)
  listener <- new_listener(job$tell, function() current_run(job, batch), keep)
  on.exit(listener$stop())
  reply <- withCallingHandlers(
    isolated(run_each(job, batch)),
    warning = listener$on_warning,
    message = listener$on_message
  )
  on.exit()
  reply <- c(reply, list(said = listener$stop(), seconds = clock() - started, forked = !identical(forked, fork_seed())))
  reply$streams <- outside_streams(reply$streams, job)
  if (is.null(job$tell)) pack_reply(reply, job) else reply
}

run_each <- function(job, batch) {
  FUN <- with_timeout(job, function() current_run(job, batch)) # nolint: object_usage_linter.
  X <- job$inputs # nolint: object_usage_linter.
  check_known_code(job$layout$code)
  batch$seeds <- part_seeds(job$layout, job$runs)
  failed <- logical(length(job$runs))
  rs_open_ledger()
  on.exit(rs_close_ledger())
  # Rust calls FUN(X[[i]], ...) in this function's frame.
  carry_on <- function(...) {
    batch$frame <- environment()
    .Call(raw_compute, batch, batch$frame)
  }
  repeat {
    error <- run_until_error(function() do.call(carry_on, job$arguments, quote = TRUE), job, batch)
    if (is.null(error) || !job$collect) break
    # The time limit of a run around this study is that run's failure.
    if (past_deadline()) stop(error$parent)
    batch$done <- batch$done + 1
    batch$values[[batch$done]] <- error
    failed[batch$done] <- TRUE
  }
  on.exit()
  unlink(job$marker)
  done <- seq_len(batch$done)
  for (i in intersect(which(lengths(batch$warnings) > 0L), done)) {
    warned <- list(value = batch$values[[i]], warnings = paste(batch$warnings[[i]], collapse = "\n"))
    batch$values[[i]] <- structure(warned, class = "rstream_warned")
  }
  list(
    streams = rs_close_ledger(), values = batch$values[done], failed = failed[done], error = error,
    stray = job$runs[batch$stray]
  )
}

# What Rust's loop over a job's runs reads, and where it keeps their `values` and how many are `done`.
new_batch <- function(job, deadline) {
  nest <- list(depth = job$layout$depth, used = 0)
  batch <- list2env(parent = emptyenv(), list(
    calls = if (isTRUE(job$has_calls)) job$inputs, streams = job$layout$streams, own = job$own,
    blank_run = list(origin = NULL, current = NULL, stream = 1L, process = Sys.getpid(), nest = nest),
    deadline = deadline, done = 0
  ))
  batch$values <- vector("list", length(job$runs))
  batch
}

current_place <- function(batch) {
  batch$frame$i %||% (batch$done + 1)
}

current_run <- function(job, batch) {
  job$runs[current_place(batch)]
}

# For a job that `keeps_warnings` with the results of their runs: the first 50 different ones of each.
keep_warning <- function(batch, warning) {
  place <- current_place(batch)
  batch$warnings <- batch$warnings %||% vector("list", length(batch$values))
  batch$warnings[[place]] <- utils::head(union(batch$warnings[[place]], conditionMessage(warning)), 50L)
}

# Returns the error of the run that failed, or NULL. A job that can `raise` it does so on the spot,
# where traceback() and recover() still see the run's frames.
run_until_error <- function(compute, job, batch) {
  calls <- NULL
  note_calls <- function(e) {
    calls <<- calls_since(batch$frame)
    if (!is.null(job$raise)) job$raise(run_error(current_run(job, batch), e, calls))
  }
  if (!is.null(job$raise)) {
    return(withCallingHandlers(compute(), error = note_calls))
  }
  on_warning <- if (isTRUE(job$muffled)) convert_warning else identity
  tryCatch(
    withCallingHandlers(withCallingHandlers(compute(), warning = on_warning), error = note_calls),
    error = function(e) run_error(job$runs[batch$done + 1], e, calls)
  )
}

# The worker serialises its reply itself, so that a result that cannot travel is not taken for a death.
pack_reply <- function(reply, job) {
  pack <- function(x) tryCatch(serialize(x, NULL, xdr = job$remote), error = identity)
  packed <- pack(reply)
  if (!is.raw(packed)) packed <- serialize(without_unsendable(reply, job, pack), NULL)
  list(packed = packed)
}

without_unsendable <- function(reply, job, pack) {
  for (place in seq_along(reply$values)) {
    cause <- pack(reply$values[[place]])
    if (is.raw(cause)) next
    text <- paste("Its result cannot be serialised:", conditionMessage(cause))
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
  if (!is.raw(pack(reply$error))) reply$error$parent <- new_error(conditionMessage(reply$error$parent))
  reply$said$items <- Filter(function(item) is.raw(pack(item)), reply$said$items)
  reply
}

unpack_reply <- function(reply) {
  if (is.null(reply$packed)) {
    return(reply)
  }
  tryCatch(unserialize(reply$packed), error = function(e) {
    list(problem = paste("A worker's results cannot be read here:", conditionMessage(e)))
  })
}
