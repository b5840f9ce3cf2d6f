# Decides which runs go into the next job, and how many.

# A queue hands out the places that a tally lacks, in order: the `gaps` among its results, and then those after the
# `last` result. If the tally goes in rounds, it has only the places of one. Places that were `returned` come first, and
# none comes from `horizon` on.
new_queue <- function(tally) {
  round <- tally$verdict$places
  gaps <- if (is.null(round)) which(is.na(tally$done)) else round[is.na(tally$done[round])]
  list2env(parent = emptyenv(), list(
    gaps = gaps, last = length(tally$done), size = if (is.null(round)) tally$size - tally$count else length(gaps),
    taken = 0, returned = integer(), horizon = Inf
  ))
}

queued_places <- function(queue, ranks) {
  ifelse(ranks <= length(queue$gaps), queue$gaps[ranks], queue$last + ranks - length(queue$gaps))
}

queue_length <- function(queue) {
  queue$size - queue$taken + length(queue$returned)
}

take_from_queue <- function(queue, size) {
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
    # The least seconds that a job's round trip has cost, and how many runs take that long.
    latency = NULL, per_trip = NULL,
    # How many runs fill a job's time budget, and the most that a job may have while a crash is being traced.
    size = 1, limit = Inf
  )
}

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

# The seconds after which a worker reports back: soon, but so that reporting costs it about 2%.
time_budget <- function(pace) {
  min(600, max(0.1, 50 * (pace$latency %||% 0)))
}

# The number of runs for the next job, when so many are `left`.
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
