# Feeds jobs to an engine's free workers.
#
# The backends have functions like lapply() of their own, but those return nothing until all is done. That would rule
# out checkpoints, progress, stopping early, and naming the runs of a worker that has died. So jobs are sent one by one,
# and each reply is dealt with as it comes.

# Computes the runs that the runner's tally lacks. Returns NULL, or the error that stopped the study. If several runs
# failed, that is the error of the one with the earliest place.
dispatch <- function(runner) {
  study <- runner$study
  tally <- runner$tally
  queue <- new_queue(tally)
  runs_left <- queue$size
  if (!is.null(tally$next_round)) {
    # The queue holds only the first round, and more may follow.
    runs_left <- max(runs_left, tally$verdict$expected - tally$count)
  }
  pace <- new_pace(runs_left, saving = !is.null(runner$log), open_ended = study$plan$is_open)
  watch_first_runs(runner$guards, queue, study)
  if (queue$size == 0 || tally$verdict$enough) {
    return(NULL)
  }
  isolated(feed_workers(runner, queue, pace))
}

# Keeps the workers busy until the queue has nothing more to hand out and all have replied. Returns what dispatch()
# does.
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
    if (reply$status == "died" && study$engine$cancels) {
      reply <- examine_death(ended$job, reply, study, queue)
    }
    if (reply$status == "computed") {
      pace <- update_pace(pace, reply, ended$round_trip)
    }
    latest_failure <- settle(runner, queue, ended$job, reply)
    failure <- earlier_failure(failure, latest_failure)
  }
}

# A failure is an `error` that stops the study, with the `place` of the run that raised it. An error that belongs to no
# one run, such as the death of a worker, has the place 0, and so is reported before that of any run.
new_failure <- function(error, place = 0) {
  list(error = error, place = place)
}

# Returns the one of two failures that has the earlier place. Either may be NULL, for no failure.
earlier_failure <- function(known, latest) {
  if (is.null(known)) {
    return(latest)
  }
  is_earlier <- !is.null(latest) && latest$place < known$place
  if (is_earlier) latest else known
}

# Takes the runs for the next job out of the queue. Returns their `places`, and the job's `budget` of seconds.
next_share <- function(runner, queue, pace, workers) {
  if (wants_pair(runner$guards, runner$study)) {
    return(list(places = take_from_queue(queue, 2), budget = Inf))
  }
  size <- job_size(pace, queue_length(queue), workers)
  list(places = take_from_queue(queue, size), budget = time_budget(pace, workers))
}

# Some studies go in rounds, and choose the runs of a round from the results so far. Once all runs of a round are done,
# this fills the queue with those of the next. Returns NULL, or a new_failure() if the round cannot be chosen.
refill <- function(queue, tally, busy_workers) {
  if (is.null(tally$next_round) || busy_workers > 0L || queue_length(queue) > 0) {
    return(NULL)
  }
  error <- tryCatch(start_round(tally), rstream_error = identity)
  if (inherits(error, "error")) {
    return(new_failure(error))
  }
  # The caller holds on to this queue, so it is overwritten and not replaced.
  next_queue <- new_queue(tally)
  list2env(as.list(next_queue), queue)
  NULL
}

# Finds out which run is to blame for a job that was cancelled, or whose worker died. Returns the reply to go on with.
#
# A run that took too long is known from the job's marker file. A run that crashed its worker is searched for only if
# errors are collected, and if the engine replaces dead workers. The job's runs then go back in the queue, to be handed
# out in jobs of half the size. So a crash among 8 runs leads to jobs of 4, of 2, and then of the one run that is to
# blame.
examine_death <- function(job, reply, study, queue) {
  on.exit(unlink(job$marker))
  task <- study$task
  late_run <- overdue_run(job$marker, task$timeout)
  if (!is.null(late_run)) {
    position <- which(job$runs == late_run)
    return(blaming_reply(job, position, timeout_error(task$timeout), task))
  }
  if (!task$collect || !study$engine$owns) {
    return(reply)
  }
  if (length(job$runs) == 1L) {
    queue$limit <- Inf
    crash <- new_error(paste("It ended the worker's process:", reply$reason), "rstream_crash")
    return(blaming_reply(job, 1L, crash, task))
  }
  queue$limit <- ceiling(length(job$runs) / 2)
  # This reply has no runs, so settle() puts all of the job's runs back in the queue.
  new_reply(new_run_record())
}

# Returns a reply which says only that the run at this `position` in the job has failed with the error `cause`.
blaming_reply <- function(job, position, cause, task) {
  error <- run_error(job$runs[position], cause)
  record <- new_run_record(job$places[position], list(error), outcome_of_error(task))
  new_reply(record)
}

# Deals with the reply to a job: keeps the runs that it has finished, puts the others back in the queue, and shows what
# they printed and signalled. Returns NULL, or a new_failure() if the study must stop.
settle <- function(runner, queue, job, reply) {
  if (reply$status == "unbriefed") {
    # The worker did not have the task, which the next request for that slot will bring.
    return_to_queue(queue, job$places)
    return(NULL)
  }
  if (reply$status != "computed") {
    end_queue(queue)
    return(new_failure(worker_error(job$runs, reply, runner$study$plan)))
  }

  record <- reply$record
  if (run_count(record) < length(job$places)) {
    return_to_queue(queue, setdiff(job$places, record$place))
  }
  # Taking the results may raise an error, as a guard's warning does under `options(warn = 2)`. It is held back, so that
  # the jobs that other workers hold can still end and be kept.
  refusal <- tryCatch(take_results(runner, reply), error = identity)
  relay(runner$teller, reply$said)
  if (inherits(refusal, "error")) {
    end_queue(queue)
    return(new_failure(refusal))
  }
  if (runner$tally$verdict$enough) end_queue(queue)

  stopped <- pick_rows(record, record$outcome == "stopped")
  if (run_count(stopped) == 0L) {
    return(NULL)
  }
  # The runs before the one that failed are still computed. One of them may fail too, and every backend is to report the
  # same run as the first to fail.
  end_queue(queue, stopped$place)
  save_failure(runner$log, stopped)
  new_failure(stopped$value[[1L]], stopped$place)
}
