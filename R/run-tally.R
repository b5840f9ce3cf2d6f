# A tally keeps the results of a study's runs as they arrive, in any order. It knows a run by its place in the study.

# `present(tally)` returns the elements with which an error or an interrupt hands back what was finished.
# `review(verdict, places, values)` sees each batch first, and may raise an error. It returns the next `verdict`: a
# list that says whether the study has `enough` runs, and how many it is `expected` to need.
# `next_round(tally)`, if there is one, is called whenever no run is under way. It returns the next `verdict`, with the
# `places` to compute before it is called again.
# `is_valid(values)` tells which results a later call may take from a checkpoint.
new_tally <- function(size, present, review = NULL, verdict = list(enough = FALSE, expected = size),
                      next_round = NULL, is_valid = function(values) TRUE) {
  list2env(parent = emptyenv(), list(
    size = size, present = present, review = review, verdict = verdict, next_round = next_round, is_valid = is_valid,
    # The batches are joined only at the end, since R's collector would scan one long list again after each change.
    batches = list(),
    # TRUE at each place that has a result. It grows as needed, since rstream.until() may be allowed billions of runs.
    done = logical(),
    # How many places have a result, and how many of the results that this call computed are errors.
    count = 0, failures = 0
  ))
}

add_to_tally <- function(tally, places, values) {
  if (!is.null(tally$review)) tally$verdict <- tally$review(tally$verdict, places, values)
  add_element(tally, "batches", list(places = places, values = values))
  tally$count <- tally$count + length(places)
  set_elements(tally, "done", places, TRUE)
}

start_round <- function(tally) {
  if (!is.null(tally$next_round)) tally$verdict <- tally$next_round(tally)
}

# The results at `places`, which must all have one.
tally_values <- function(tally, places) {
  field <- function(name) unlist(lapply(tally$batches, `[[`, name), recursive = FALSE, use.names = FALSE)
  as.list(field("values"))[match(places, field("places"))]
}

finished_places <- function(tally) {
  which(tally$done)
}

# A list with the result at each place, or NULL.
tally_results <- function(tally) {
  results <- vector("list", tally$size)
  for (batch in tally$batches) results[batch$places] <- batch$values
  results
}
