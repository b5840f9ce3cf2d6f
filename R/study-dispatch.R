# Feeds batches of runs to an engine's free workers.
#
# The engines' own maps say nothing until all is done, which rules out checkpoints, progress,
# stopping early and naming the runs of a dead worker. So their asynchronous calls are used.

# `todo` are places in the study's list of runs. The `client` has three functions: `job(study, places)`
# makes the job for some of them; `deliver(places, reply)` gets what was finished, and may return "stop"; and
# `relay(said)` gets what was printed and signalled. Returns NULL, or the failure: of several runs, that
# of the first.
dispatch <- function(todo, study, client) {
  if (length(todo) == 0L) {
    return(NULL)
  }
  pace <- list(
    total = length(todo), saving = !is.null(study$store), open_ended = study$open_ended, done = 0, size = 1, limit = Inf
  )
  isolated(feed(run_queue(todo), pace, study, client))
}

feed <- function(queue, pace, study, client) {
  engine <- study$engine
  workers <- engine$open(pace$total, if (engine$where == "remote") worker_entry else run_job)
  held <- vector("list", workers$size)
  busy <- function() which(lengths(held) > 0L)
  overdue <- function(slot) !is.null(overdue_run(held[[slot]]$marker, study$task$timeout))
  on.exit({
    workers$close(busy())
    unlink(unlist(lapply(held, `[[`, "marker")))
  })
  failure <- NULL
  repeat {
    for (slot in which(lengths(held) == 0L)) {
      places <- queue$take(batch_size(pace, queue$left(), workers$size))
      if (length(places) == 0L) break
      marker <- new_marker(study)
      job <- c(client$job(study, places), budget = time_budget(pace), marker = marker)
      held[[slot]] <- list(places = places, runs = job$runs, marker = marker, sent = clock())
      workers$start(slot, job)
    }
    if (length(busy()) == 0L) {
      return(failure)
    }
    answer <- workers$collect(busy(), overdue)
    batch <- held[[answer$slot]]
    held[answer$slot] <- list(NULL)
    reply <- unpack_reply(answer$reply)
    if (!is.null(reply$death) && engine$cancels) {
      inquest <- examine_death(batch, reply, study$task, queue, engine$owns)
      pace$limit <- inquest$limit
      batch <- inquest$batch
      reply <- inquest$reply
    }
    failure <- earlier_failure(failure, settle(batch, reply, queue, client))
    pace <- update_pace(pace, reply, clock() - batch$sent)
  }
}

earlier_failure <- function(first, second) {
  if (is.null(first) || isTRUE(second$place < first$place)) second else first
}

# For a job that was cancelled, or whose worker died and may be `replaced`. Returns the `batch` and the
# `reply` to go on with: the one run that is to blame and its error, or no run if that is not yet known.
# The other runs go back in the queue. A crash that cannot be collected stays what it is. `limit` is the
# largest batch from now on: it is halved until the run that kills its worker is alone.
examine_death <- function(batch, reply, task, queue, replaced) {
  on.exit(unlink(batch$marker))
  late <- overdue_run(batch$marker, task$timeout)
  if (is.null(late) && !(task$collect && replaced)) {
    return(list(batch = batch, reply = reply, limit = Inf))
  }
  half <- ceiling(length(batch$runs) / 2)
  blamed <- if (is.null(late)) length(batch$runs) == 1L else batch$runs == late
  queue$give_back(batch$places[!blamed])
  batch[c("places", "runs")] <- list(batch$places[blamed], batch$runs[blamed])
  if (!any(blamed)) {
    return(list(batch = batch, reply = list(values = list()), limit = half))
  }
  crash <- new_error(paste("It ended the worker's process:", reply$death), "rstream_crash")
  error <- run_error(batch$runs, if (is.null(late)) crash else timeout_error(task$timeout))
  reply <- if (task$collect) list(values = list(error), failed = TRUE) else list(values = list(), error = error)
  list(batch = batch, reply = reply, limit = Inf)
}

# Delivers the runs that a reply finished, puts the others back in the queue, and repeats what the
# worker said. Returns the failure in the reply, if any, with its `place`.
settle <- function(batch, reply, queue, client) {
  if (is.null(reply$values)) {
    queue$stop_at(0)
    return(worker_failure(batch$runs, reply))
  }
  finished <- seq_along(batch$places) <= length(reply$values)
  unfinished <- batch$places[!finished]
  queue$give_back(unfinished)
  verdict <- if (any(finished)) tryCatch(client$deliver(batch$places[finished], reply), rstream_error = identity)
  client$relay(reply$said)
  if (identical(verdict, "stop") || inherits(verdict, "error")) queue$stop_at(0)
  if (inherits(verdict, "error")) {
    verdict$place <- 0
    return(verdict)
  }
  if (!is.null(reply$error)) {
    # Earlier runs go on, so that every backend reports the same one.
    queue$stop_at(unfinished[1L])
    reply$error$place <- unfinished[1L]
  }
  reply$error
}

worker_failure <- function(runs, reply) {
  shown <- paste(c(plain_number(utils::head(runs, 10L)), if (length(runs) > 10L) "..."), collapse = ", ")
  held <- paste0(if (length(runs) > 1L) "runs " else "run ", shown)
  text <- reply$problem %||% paste0("A worker died while it held ", held, ": ", reply$death)
  new_error(text, "rstream_worker_error", list(runs = runs, place = 0))
}

# The increasing numbers `todo`, handed out in order, with those given back first.
run_queue <- function(todo) {
  taken <- 0
  returned <- todo[0L]
  horizon <- Inf
  list(
    left = function() length(todo) - taken + length(returned),
    give_back = function(places) if (length(places) > 0L) returned <<- sort(c(returned, places)),
    stop_at = function(place) horizon <<- min(horizon, place),
    take = function(size) {
      again <- utils::head(returned, size)
      returned <<- returned[seq_along(returned) > size]
      fresh <- todo[taken + seq_len(min(size - length(again), length(todo) - taken))]
      taken <<- taken + length(fresh)
      places <- c(again, fresh)
      places[places < horizon]
    }
  )
}

# A worker reports back after this many seconds: soon, but so that reporting costs it about 2%.
time_budget <- function(pace) {
  min(600, max(0.1, 50 * (pace$latency %||% 0)))
}

# Learns from a reply what a round trip costs, and how many runs take as long as that, or fill the time budget.
update_pace <- function(pace, reply, round_trip) {
  count <- length(reply$values)
  if (count > 0L && !is.null(reply$seconds)) {
    pace$done <- pace$done + count
    pace$latency <- min(pace$latency, max(0, round_trip - reply$seconds))
    pace$size <- 1.5 * count * time_budget(pace) / max(reply$seconds, 1e-4)
    # The first trips include loading packages.
    if (pace$done > 4) pace$per_trip <- count * pace$latency / max(reply$seconds, 1e-4)
  }
  pace
}

batch_size <- function(pace, left, workers) {
  ceiling(min(
    pace$size,
    pace$limit,
    # Seeds are made for a batch at a time.
    10000,
    # Batches shrink towards the end, so that the workers finish together, but stay worth their round trip.
    if (workers > 1L) max(left / (2 * workers), pace$per_trip),
    # Runs are saved one by one, unless that would add more than a few seconds to the study.
    if (pace$saving) max(1, pace$total * (pace$latency %||% 0) / 3),
    # Little is computed past the run at which the study stops.
    if (pace$open_ended) max(1, pace$done / (8 * workers))
  ))
}
