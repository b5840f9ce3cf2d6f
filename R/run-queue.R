# A queue hands out, in order, the places of the runs that are still to compute.

# Returns a queue of the places that a tally lacks. If the tally goes in rounds, it has only those of the present round.
#
# Not all places are listed, since rstream.until() may be allowed billions of runs. If a tally of 100 places has results
# at 1, 2 and 5, the queue lists 3 and 4, and then counts on from 5.
new_queue <- function(tally) {
  round_places <- tally$verdict$places
  is_round <- !is.null(round_places)
  finished <- if (is_round) numeric() else finished_places(tally)
  last_finished <- max(0, finished)
  list2env(parent = emptyenv(), list(
    # The `listed` places come first, and then those after `last_finished`.
    listed = if (is_round) round_places else setdiff(seq_len(last_finished), finished),
    last_finished = last_finished,
    # How many places there are in all, and how many of them have been handed out.
    size = if (is_round) length(round_places) else tally$size - tally$count,
    taken = 0,
    # The places that jobs have left undone. They are handed out again before any others.
    returned = integer(),
    # No place from this one on is handed out, because the study is ending.
    horizon = Inf,
    # The most places that a job may get. examine_death() lowers this while it searches for a run that crashes.
    limit = Inf
  ))
}

# Returns the places that have these `ranks` in the queue, where 1 is the rank of the first that it ever hands out.
queued_places <- function(queue, ranks) {
  listed_count <- length(queue$listed)
  counted_places <- queue$last_finished + ranks - listed_count
  ifelse(ranks <= listed_count, queue$listed[ranks], counted_places)
}

# Returns how many places are waiting in the queue.
queue_length <- function(queue) {
  queue$size - queue$taken + length(queue$returned)
}

# Takes up to `size` places out of the queue, and returns them.
take_from_queue <- function(queue, size) {
  # A run that crashes is searched for among the returned places. Without any, jobs need no longer be small.
  if (length(queue$returned) == 0L) queue$limit <- Inf
  size <- min(size, queue$limit)

  is_taken <- seq_along(queue$returned) <= size
  returned_places <- queue$returned[is_taken]
  queue$returned <- queue$returned[!is_taken]

  fresh_count <- min(size - length(returned_places), queue$size - queue$taken)
  fresh_places <- queued_places(queue, queue$taken + seq_len(fresh_count))
  queue$taken <- queue$taken + length(fresh_places)

  places <- c(returned_places, fresh_places)
  places[places < queue$horizon]
}

return_to_queue <- function(queue, places) {
  if (length(places) > 0L) queue$returned <- sort(c(queue$returned, places))
}

# Makes the queue hand out only places before `horizon`. By default it hands out no more at all.
end_queue <- function(queue, horizon = 0) {
  queue$horizon <- min(queue$horizon, horizon)
}
