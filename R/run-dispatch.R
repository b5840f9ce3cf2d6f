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
  pace <- new_pace(total, !is.null(runner$log), runner$study$plan$is_open)
  guards <- runner$guards
  guards$unproven <- if (runner$study$task$collect && queue$size > 20 && !guards$is_retrying) queued_places(queue, 1:20)
  if (queue$size > 0 && !tally$verdict$enough) isolated(feed_workers(runner, queue, pace))
}

feed_workers <- function(runner, queue, pace) {
  study <- runner$study
  crew <- new_crew(runner, pace$total)
  on.exit(dismiss_crew(crew))
  failure <- NULL
  repeat {
    failure <- failure %||% refill(queue, runner$tally, length(crew$busy))
    for (slot in free_slots(crew)) {
      share <- next_share(runner, queue, pace, crew$workers$size())
      if (length(share$places) == 0L) break
      start_job(crew, slot, new_job(study, share$places, share$budget))
    }
    if (length(crew$busy) == 0L) {
      return(failure$error)
    }
    ended <- await_job(crew)
    if (is.null(ended)) next
    reply <- ended$reply
    if (reply$status == "died" && study$engine$cancels) reply <- examine_death(ended$job, reply, study, queue)
    if (reply$status == "computed") pace <- update_pace(pace, reply, ended$round_trip)
    failure <- earlier_failure(failure, settle(runner, queue, ended$job, reply))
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
  size <- job_size(pace, queue_length(queue), workers)
  list(places = take_from_queue(queue, size), budget = time_budget(pace, workers))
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

# Finds out which run is to blame for a job that was cancelled, or whose worker died. Returns the reply to go on with.
#
# A run that overran its time is known from the marker. A crash is traced only if errors are collected and the worker
# is replaced: its runs go back in the queue, and jobs are halved until the one that crashes has a single run.
examine_death <- function(job, reply, study, queue) {
  on.exit(unlink(job$marker))
  task <- study$task
  blame <- function(run, cause) {
    place <- job$places[job$runs == run]
    new_reply(new_run_record(place, list(run_error(run, cause)), outcome_of_error(task)))
  }
  late <- overdue_run(job$marker, task$timeout)
  if (!is.null(late)) {
    return(blame(job$runs[job$runs == late], timeout_error(task$timeout)))
  }
  if (!task$collect || !study$engine$owns) {
    return(reply)
  }
  if (length(job$runs) == 1L) {
    queue$limit <- Inf
    return(blame(job$runs, new_error(paste("It ended the worker's process:", reply$reason), "rstream_crash")))
  }
  queue$limit <- ceiling(length(job$runs) / 2)
  new_reply(new_run_record())
}

# Takes the runs that a reply has finished, puts the others back in the queue, and repeats what the worker said. Returns
# NULL, or an `error` that stops the study and its `place`, which is 0 if it is no one run's.
settle <- function(runner, queue, job, reply) {
  if (reply$status == "unbriefed") {
    return_to_queue(queue, job$places)
    return(NULL)
  }
  if (reply$status != "computed") {
    end_queue(queue)
    return(list(error = worker_error(job$runs, reply, runner$study$plan), place = 0))
  }
  record <- reply$record
  if (run_count(record) < length(job$places)) return_to_queue(queue, setdiff(job$places, record$place))
  # Under `options(warn = 2)` a guard's warning is an error too. The jobs that are under way are still awaited.
  refusal <- tryCatch(take_results(runner, reply), error = identity)
  relay(runner$teller, reply$said)
  if (inherits(refusal, "error")) {
    end_queue(queue)
    return(list(error = refusal, place = 0))
  }
  if (runner$tally$verdict$enough) end_queue(queue)
  stopped <- pick_rows(record, record$outcome == "stopped")
  if (run_count(stopped) == 0L) {
    return(NULL)
  }
  # The runs before it are still computed, so that every backend reports the same one as the first to fail.
  end_queue(queue, stopped$place)
  save_failure(runner$log, stopped)
  list(error = stopped$value[[1L]], place = stopped$place)
}
