# Brings the runs that an older walk has described up to date.
#
# Say that release 0.3.0 overlooked the global `k`, so that nothing tells what value it had. The first newer call that
# accepts those runs records `k`, and *adopts* them: they are taken to have had that value. From then on they are judged
# by the description of that call, and so an edit of `k` is noticed.

# Returns the `entries` of a folder, with each run moved to the first later entry of another walk that adopts it.
adopt_runs <- function(entries, edits) {
  walks <- vapply(entries, function(entry) own_fingerprint(entry)$walk, "")
  if (length(unique(walks)) < 2L) {
    return(entries)
  }
  # These let an entry pass over those that cannot have any of its runs, without comparing them one by one.
  scenarios <- lapply(entries, `[[`, "scenarios")
  entry_of_scenario <- rep(seq_along(entries), lengths(scenarios))
  scenarios <- unlist(scenarios)
  saved_ranges <- vapply(entries, saved_range, numeric(2L))

  for (later in rev(seq_along(entries))) {
    numbers <- entries[[later]]$numbers
    if (length(numbers) == 0L) next
    has_numbers <- saved_ranges[1L, ] <= numbers[length(numbers)] & saved_ranges[2L, ] >= numbers[1L]
    candidates <- which(seq_along(entries) > later & walks != walks[later] & has_numbers)
    if (length(candidates) == 0L) next
    schemes <- names(entries[[later]]$fingerprints)
    own_texts <- unlist(lapply(schemes, scenario_texts, description = entries[[later]]))

    for (earlier in intersect(candidates, entry_of_scenario[scenarios %in% own_texts])) {
      if (!may_adopt(entries[[later]], entries[[earlier]])) next
      pair <- c(later, earlier)
      entries[pair] <- adopt_from(entries[[later]], entries[[earlier]], edits)
      saved_ranges[, pair] <- vapply(entries[pair], saved_range, numeric(2L))
    }
  }
  entries
}

# The lowest and the highest number among the runs of an entry. If it has none, no number lies between the two.
saved_range <- function(entry) {
  c(min(Inf, entry$runs$number), max(-Inf, entry$runs$number))
}

# Whether the study of a `later` entry is that of an `earlier` one. The older walk may see a change in a list of methods
# as a whole, where the later one compares each method. That does not prevent adoption.
may_adopt <- function(later, earlier) {
  compared_as_whole <- unlist(lapply(own_fingerprint(later)$digests, names))
  differences <- study_differences(later, earlier)
  !anyNA(differences) && !any(differences %in% compared_as_whole)
}

# Returns both entries, once the `later` one has taken the runs of the `earlier` that count for it unchanged.
adopt_from <- function(later, earlier, edits) {
  judged <- judge_entry(earlier, later, accepted_editions(later, list(earlier), edits), edits)
  has_other_parts <- earlier$runs$row %in% part_differences(later, earlier)$row
  is_adopted <- judged$verdict == "counts" & !has_other_parts
  # They go first, since they are older than the entry's own runs.
  adopted <- pick_rows(judged[names(later$runs)], is_adopted)
  later$runs <- join_columns(list(adopted, later$runs))
  earlier$runs <- pick_rows(earlier$runs, !is_adopted)
  list(later, earlier)
}
