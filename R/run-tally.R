# A tally keeps the records of a study's runs as they arrive, in any order. It knows a run by its place in the study.

# Returns an empty tally for `size` places.
#
# The `verdict` is a list that says whether the study has `enough` runs, and how many it is `expected` to need. A runner
# may keep more in it. The other arguments are functions, by which a runner makes the tally suit its kind of study.
#
# `present(tally)` returns a list of what is finished. If the study ends early, its elements go into the error, and to
# rstream.partial().
#
# `review(verdict, record)`, if given, is called with each record once that is kept. It returns the next verdict, and
# may raise an error.
#
# `next_round(tally)`, if given, makes the study go in rounds. It is called at the start, and whenever all runs of a
# round are done. It returns the next verdict, which also has the `places` to compute in the next round.
#
# `is_valid(values)` returns, for each of some results, whether a later call may take it from a checkpoint.
#
# `kept(verdict)`, if given, returns the places of the runs that the study's result has, once it has enough. Any others
# lie beyond the point at which it has stopped.
new_tally <- function(size, present, review = NULL, verdict = list(enough = FALSE, expected = size),
                      next_round = NULL, is_valid = function(values) TRUE, kept = NULL) {
  list2env(parent = emptyenv(), list(
    size = size,
    present = present,
    review = review,
    verdict = verdict,
    next_round = next_round,
    is_valid = is_valid,
    kept = kept,
    # The records are kept apart, and joined only when they are needed. If all results were in one long list, R's
    # garbage collector would scan the whole of it again after each change.
    records = list(),
    # How many places have a result, and how many of those results are errors.
    count = 0,
    failures = 0,
    # What keep_partial() made last, and the `count` at that time.
    partial = NULL,
    partial_count = NULL
  ))
}

add_to_tally <- function(tally, record) {
  suspendInterrupts({
    add_element(tally, "records", record)
    tally$count <- tally$count + run_count(record)
    tally$failures <- tally$failures + sum(record$outcome == "failed")
  })
}

review_record <- function(tally, record) {
  if (!is.null(tally$review)) tally$verdict <- tally$review(tally$verdict, record)
}

start_round <- function(tally) {
  if (!is.null(tally$next_round)) tally$verdict <- tally$next_round(tally)
}

# Returns one record of the runs at `places`, which must all have a result. By default it has all runs that have a
# result, in the order of their places.
tally_record <- function(tally, places = NULL) {
  record <- join_run_records(tally$records)
  rows <- if (is.null(places)) order(record$place) else match(places, record$place)
  is_as_wanted <- identical(rows, seq_along(record$place))
  if (is_as_wanted) record else pick_rows(record, rows)
}

# Returns the places that have a result, in order.
finished_places <- function(tally) {
  places <- unlist(lapply(tally$records, `[[`, "place"))
  sort(as.double(places))
}

# Returns those of them that are in the study's result, as far as that is known.
result_places <- function(tally) {
  has_stopped <- tally$verdict$enough && !is.null(tally$kept)
  if (has_stopped) tally$kept(tally$verdict) else finished_places(tally)
}

# Returns a list with an element for each place, which is the result there, or NULL if there is none yet.
tally_results <- function(tally) {
  results <- vector("list", tally$size)
  for (record in tally$records) results[record$place] <- record$value
  results
}
