# Decides how many runs go into the next job, and how long the job may take. Small jobs waste time on their way to the
# worker and back. Large ones leave workers idle at the end, and lose more work if the study is killed.

# A pace is what has been learnt of the speed of a study that has `total` runs to compute. `saving` is whether the study
# has a checkpoint, and `open_ended` whether it may stop before its last run.
new_pace <- function(total, saving, open_ended) {
  list(
    total = total,
    saving = saving,
    open_ended = open_ended,
    # How many runs have been timed.
    done = 0,
    # The mean seconds of a run in the latest job. It starts at Inf, so that the first jobs get one run each.
    run_seconds = Inf,
    # The fewest seconds that any job has spent on its way to the worker and back, or NULL if that is not yet known.
    latency = NULL
  )
}

# Returns the pace with what a `reply` has shown. `round_trip` is as from await_job(), and may be NA.
update_pace <- function(pace, reply, round_trip) {
  count <- run_count(reply$record)
  if (is.na(reply$seconds) || count == 0L) {
    return(pace)
  }
  pace$done <- pace$done + count
  pace$run_seconds <- max(reply$seconds, 1e-4) / count
  if (!is.na(round_trip)) {
    latency <- max(0, round_trip - reply$seconds)
    pace$latency <- min(pace$latency, latency)
  }
  pace
}

# Returns the seconds after which a worker is to report back, so that its runs can be counted and saved.
time_budget <- function(pace, workers) {
  latency <- pace$latency %||% 0
  # With up to 100 workers, this process gets no more than about 100 replies a second.
  to_spare_this_process <- min(workers / 100, 1)
  # A worker spends no more than about 2% of its time between jobs.
  to_spare_the_worker <- 50 * latency
  budget <- max(0.25, to_spare_this_process, to_spare_the_worker)
  if (pace$saving) {
    # If a study with a checkpoint is killed, each worker is to lose only about a second of work. A backend that is slow
    # to answer, such as a cluster's scheduler, gets longer, or its workers would do little but wait.
    budget <- min(budget, max(1, 10 * latency))
  }
  min(budget, 600)
}

# Returns the number of runs for the next job, when so many are `left` in the queue.
job_size <- function(pace, left, workers) {
  # A job gets more runs than seem to fit in its time, since they may get faster. The worker stops in time anyway.
  size <- 1.5 * time_budget(pace, workers) / pace$run_seconds
  if (workers > 1L) {
    size <- min(size, fair_share(pace, left, workers))
  }
  if (pace$open_ended) {
    # The study may stop at any run, and later runs are then wasted. So the workers together hold only about an eighth
    # as many runs as are done.
    size <- min(size, pace$done / (8 * workers))
  }
  # The seeds of all of a job's runs may be made before the first run begins, which takes time and memory.
  size <- min(size, 10000)
  max(1, ceiling(size))
}

# Returns the most runs that one of several `workers` should get, when so many are `left`. This shrinks towards the end
# of the study, so that the workers finish together. But a job stays large enough to take as long as its round trip.
fair_share <- function(pace, left, workers) {
  share <- left / (2 * workers)
  # The first few round trips may include loading packages, and so cannot be trusted.
  if (pace$done <= 4) {
    return(share)
  }
  # This process takes about a millisecond to deal with a reply, and a worker may have to wait for all the others'
  # turns.
  trip_seconds <- max(pace$latency, workers / 1000)
  max(share, trip_seconds / pace$run_seconds)
}
