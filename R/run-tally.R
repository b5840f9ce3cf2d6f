# A tally keeps the records of a study's runs as they arrive, in any order. It knows a run by its place in the study.

# `present(tally)` returns the elements with which an error or an interrupt hands back what was finished.
# `review(verdict, record)` sees each record once it is kept, and may raise an error. It returns the next `verdict`: a
# list that says whether the study has `enough` runs, and how many it is `expected` to need.
# `next_round(tally)`, if there is one, is called whenever no run is under way. It returns the next `verdict`, with the
# `places` that are still to compute before it is called again.
# `is_valid(values)` tells which results a later call may take from a checkpoint.
new_tally <- function(size, present, review = NULL, verdict = list(enough = FALSE, expected = size),
                      next_round = NULL, is_valid = function(values) TRUE) {
  list2env(parent = emptyenv(), list(
    size = size, present = present, review = review, verdict = verdict, next_round = next_round, is_valid = is_valid,
    # The records are joined only at the end, since R's collector would scan one long list again after each change.
    records = list(),
    # How many places have a result, and how many of those results are errors.
    count = 0, failures = 0,
    # What `present()` gave last, with the seed, and the count at that time.
    partial = NULL, presented = NULL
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

# The record of the runs at `places`, which must all have a result. NULL stands for all that have one, in order.
tally_record <- function(tally, places = NULL) {
  record <- join_run_records(tally$records)
  rows <- if (is.null(places)) order(record$place) else match(places, record$place)
  if (identical(rows, seq_along(record$place))) record else pick_rows(record, rows)
}

finished_places <- function(tally) {
  sort(as.double(unlist(lapply(tally$records, `[[`, "place"))))
}

# A list with the result at each place, or NULL.
tally_results <- function(tally) {
  results <- vector("list", tally$size)
  for (record in tally$records) results[record$place] <- record$value
  results
}
