# Decides which runs go into the next job, and how many.

# A queue hands out the places that a tally lacks, in order. If the tally goes in rounds, it has only those of one.
new_queue <- function(tally) {
  round <- tally$verdict$places
  finished <- if (is.null(round)) finished_places(tally)
  last <- max(0, finished)
  list2env(parent = emptyenv(), list(
    # First come the `gaps`, and then the places after the `last` that has a result. Those are not listed, since
    # rstream.until() may be allowed billions. There are `size` places in all, of which some have been `taken`.
    gaps = round %||% setdiff(seq_len(last), finished), last = last,
    size = if (is.null(round)) tally$size - tally$count else length(round), taken = 0,
    # Places that a job has left undone, which are handed out before any others.
    returned = integer(),
    # No place from this one on is handed out, because the study is ending.
    horizon = Inf,
    # While a crash is being traced, a job gets no more than so many of the returned places.
    limit = Inf
  ))
}

# The places that have these `ranks` in the queue.
queued_places <- function(queue, ranks) {
  ifelse(ranks <= length(queue$gaps), queue$gaps[ranks], queue$last + ranks - length(queue$gaps))
}

queue_length <- function(queue) {
  queue$size - queue$taken + length(queue$returned)
}

take_from_queue <- function(queue, size) {
  if (length(queue$returned) == 0L) queue$limit <- Inf
  size <- min(size, queue$limit)
  again <- queue$returned[seq_along(queue$returned) <= size]
  queue$returned <- queue$returned[seq_along(queue$returned) > size]
  fresh <- queued_places(queue, queue$taken + seq_len(min(size - length(again), queue$size - queue$taken)))
  queue$taken <- queue$taken + length(fresh)
  places <- c(again, fresh)
  places[places < queue$horizon]
}

return_to_queue <- function(queue, places) {
  if (length(places) > 0L) queue$returned <- sort(c(queue$returned, places))
}

end_queue <- function(queue, horizon = 0) {
  queue$horizon <- min(queue$horizon, horizon)
}

# What has been learnt of the speed of a study that has `total` runs to compute.
new_pace <- function(total, saving, open_ended) {
  list(
    total = total, saving = saving, open_ended = open_ended, done = 0,
    # The seconds that each run of the latest job took, and the least that a job's round trip has cost beyond its runs.
    run_seconds = Inf, latency = NULL
  )
}

# `round_trip` is the seconds from the start of a job to its `reply`, or NA if those say nothing of later jobs.
update_pace <- function(pace, reply, round_trip) {
  count <- run_count(reply$record)
  if (is.na(reply$seconds) || count == 0L) {
    return(pace)
  }
  pace$done <- pace$done + count
  pace$run_seconds <- max(reply$seconds, 1e-4) / count
  if (!is.na(round_trip)) pace$latency <- min(pace$latency, max(0, round_trip - reply$seconds))
  pace
}

# The seconds after which a worker reports back, and its runs are saved.
time_budget <- function(pace, workers) {
  latency <- pace$latency %||% 0
  # Soon, but so that this process gets about 100 replies a second at most, and reporting costs a worker about 2%.
  wanted <- max(0.25, min(workers / 100, 1), 50 * latency)
  # A kill is to lose about a second. Only a backend as slow to answer as a scheduler would spend its time on that.
  most <- if (pace$saving) max(1, 10 * latency) else Inf
  min(wanted, most, 600)
}

# The number of runs for the next job, when so many are `left`.
job_size <- function(pace, left, workers) {
  # More than fit, since the worker stops in time, and runs may get faster.
  fitting <- 1.5 * time_budget(pace, workers) / pace$run_seconds
  # This process takes about a millisecond for a reply, so a worker may wait that long for each of the others.
  trip_seconds <- max(pace$latency, workers / 1000)
  # Jobs shrink towards the end, so that the workers finish together, but stay worth their round trip. The first trips
  # may include loading packages.
  worth_a_trip <- if (pace$done > 4) trip_seconds / pace$run_seconds
  fair_share <- if (workers > 1L) max(left / (2 * workers), worth_a_trip)
  # Little is computed past the run at which the study stops.
  likely_needed <- if (pace$open_ended) pace$done / (8 * workers)
  # Seeds are made for a job at a time.
  most <- 10000
  max(1, ceiling(min(fitting, fair_share, likely_needed, most)))
}
