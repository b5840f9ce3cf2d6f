# Feeds jobs to an engine's free workers.
#
# The engines' own maps say nothing until all is done, which rules out checkpoints, progress,
# stopping early and naming the runs of a dead worker. So their asynchronous calls are used.

# Computes the runs that the runner's tally lacks. Returns NULL, or the error that stopped the study. If several runs
# failed, that is the error of the first.
dispatch <- function(runner) {
  tally <- runner$tally
  queue <- new_queue(tally)
  total <- max(queue$size, if (!is.null(tally$next_round)) tally$verdict$expected - tally$count)
  pace <- new_pace(total, !is.null(runner$study$store), runner$study$open_ended)
  guards <- runner$guards
  guards$unproven <- if (runner$study$task$collect && queue$size > 20 && !guards$is_retrying) queued_places(queue, 1:20)
  if (queue$size > 0 && !tally$verdict$enough) isolated(feed_workers(runner, queue, pace))
}

feed_workers <- function(runner, queue, pace) {
  engine <- runner$study$engine
  task <- runner$study$task
  workers <- engine$open(pace$total, if (engine$where == "remote") worker_entry else run_job)
  # For each worker, NULL or what it has in hand: its runs' `places` and numbers, its `marker`, and when it was `sent`.
  held <- vector("list", workers$size)
  busy <- function() which(lengths(held) > 0L)
  overdue <- function(slot) !is.null(overdue_run(held[[slot]]$marker, task$timeout))
  on.exit({
    workers$close(busy())
    unlink(unlist(lapply(held, `[[`, "marker")))
  })
  failure <- NULL
  repeat {
    failure <- failure %||% refill(queue, runner$tally, length(busy()))
    for (slot in which(lengths(held) == 0L)) {
      share <- next_share(runner, queue, pace, length(held))
      if (length(share$places) == 0L) break
      job <- new_job(runner, share$places, share$budget)
      held[[slot]] <- list(places = share$places, runs = job$runs, marker = job$marker, sent = clock())
      workers$start(slot, job)
    }
    if (length(busy()) == 0L) {
      return(failure$error)
    }
    answer <- workers$collect(busy(), overdue)
    if (!is.null(answer$size)) {
      length(held) <- answer$size
      next
    }
    batch <- held[[answer$slot]]
    held[answer$slot] <- list(NULL)
    reply <- unpack_reply(answer$reply)
    if (!is.null(reply$death) && engine$cancels) {
      inquest <- examine_death(batch, reply, task, queue, engine$owns)
      pace$limit <- inquest$limit
      batch <- inquest$batch
      reply <- inquest$reply
    }
    failure <- earlier_failure(failure, settle(runner, queue, batch, reply))
    pace <- update_pace(pace, reply, clock() - batch$sent)
  }
}

# Of two failures from settle(), the one with the earlier place. Either may be NULL.
earlier_failure <- function(known, latest) {
  force(latest)
  if (is.null(known) || isTRUE(latest$place < known$place)) latest else known
}

# Takes the `places` of the next job's runs from the queue, and gives them with the job's `budget` of seconds.
next_share <- function(runner, queue, pace, workers) {
  if (wants_pair(runner$guards, runner$study)) {
    return(list(places = take_from_queue(queue, 2), budget = Inf))
  }
  list(places = take_from_queue(queue, batch_size(pace, queue_length(queue), workers)), budget = time_budget(pace))
}

# Puts the tally's next round, if any, in the queue once that is empty and no worker is `busy`. Returns NULL, or a
# failure as settle() does.
refill <- function(queue, tally, busy) {
  if (!is.null(tally$next_round) && busy + queue_length(queue) == 0) {
    error <- tryCatch(start_round(tally), rstream_error = identity)
    if (inherits(error, "error")) {
      return(list(error = error, place = 0))
    }
    list2env(as.list(new_queue(tally)), queue)
  }
  NULL
}

# Finds out which run is to blame for a job that was cancelled, or whose worker died. Returns the `batch` and the
# `reply` to go on with, and the `limit` on the size of later jobs.
#
# A run that overran its time is known from the marker. A crash is traced only if errors are collected and the worker
# can be `replaced`: its runs go back in the queue, and jobs are halved until the one that crashes has a single run.
examine_death <- function(batch, reply, task, queue, replaced) {
  on.exit(unlink(batch$marker))
  late <- overdue_run(batch$marker, task$timeout)
  if (is.null(late) && !(task$collect && replaced)) {
    return(list(batch = batch, reply = reply, limit = Inf))
  }
  half <- ceiling(length(batch$runs) / 2)
  blamed <- if (is.null(late)) length(batch$runs) == 1L else batch$runs == late
  return_to_queue(queue, batch$places[!blamed])
  batch[c("places", "runs")] <- list(batch$places[blamed], batch$runs[blamed])
  if (!any(blamed)) {
    return(list(batch = batch, reply = list(values = list()), limit = half))
  }
  crash <- new_error(paste("It ended the worker's process:", reply$death), "rstream_crash")
  error <- run_error(batch$runs, if (is.null(late)) crash else timeout_error(task$timeout))
  reply <- if (task$collect) list(values = list(error), failed = TRUE) else list(values = list(), error = error)
  list(batch = batch, reply = reply, limit = Inf)
}

# Takes the runs that a reply has finished, puts the others back in the queue, and repeats what the worker said. Returns
# NULL, or an `error` that stops the study and its `place`, which is 0 if it is no one run's.
settle <- function(runner, queue, batch, reply) {
  if (is.null(reply$values)) {
    end_queue(queue)
    return(list(error = worker_error(batch$runs, reply, runner$study$plan), place = 0))
  }
  finished <- seq_along(batch$places) <= length(reply$values)
  unfinished <- batch$places[!finished]
  return_to_queue(queue, unfinished)
  refusal <- if (any(finished)) tryCatch(take_results(runner, batch$places[finished], reply), rstream_error = identity)
  relay(runner$teller, reply$said)
  if (inherits(refusal, "error") || runner$tally$verdict$enough) end_queue(queue)
  if (inherits(refusal, "error")) {
    list(error = refusal, place = 0)
  } else if (!is.null(reply$error)) {
    # The runs before it are still computed, so that every backend reports the same one as the first to fail.
    end_queue(queue, unfinished[1L])
    save_failure(runner$study$store, unfinished[1L], reply)
    list(error = reply$error, place = unfinished[1L])
  }
}
