# Brings the runs that an older walk has described up to date.
#
# That walk may have missed a variable, so nothing tells what value it had. But once a later call has found the runs
# unchanged, it is taken to speak for them: it *adopts* them. From then on they are judged by its description, and an
# edit of that variable is noticed.

# Returns the `entries` of a folder, with each run moved to the first later entry of another walk that adopts it.
adopt_runs <- function(entries, edits) {
  walks <- vapply(entries, function(entry) own_fingerprint(entry)$walk, "")
  if (length(unique(walks)) < 2L) {
    return(entries)
  }
  for (later in rev(seq_along(entries))) {
    has_runs <- vapply(entries, function(entry) length(entry$runs$row) > 0L, NA)
    candidates <- which(seq_along(entries) > later & walks != walks[later] & has_runs)
    candidates <- Filter(function(earlier) may_adopt(entries[[later]], entries[[earlier]]), candidates)
    if (length(candidates) == 0L) next

    accepted <- accepted_editions(entries[[later]], entries, edits)
    for (earlier in candidates) {
      entries[c(later, earlier)] <- adopt_from(entries[[later]], entries[[earlier]], accepted, edits)
    }
  }
  entries
}

# Whether the study of a `later` entry is that of an `earlier` one. It may differ in a part that the later walk does not
# compare as a whole, such as a list of methods that it compares one by one.
may_adopt <- function(later, earlier) {
  if (!ranges_overlap(later$numbers, earlier$numbers)) {
    return(FALSE)
  }
  own_parts <- unlist(lapply(own_fingerprint(later)$digests, names))
  differences <- study_differences(later, earlier)
  !anyNA(differences) && !any(differences %in% own_parts)
}

# Returns both entries, once the `later` one has taken the runs of the `earlier` that count for it unchanged.
adopt_from <- function(later, earlier, accepted, edits) {
  judged <- judge_entry(earlier, later, accepted, edits)
  has_other_parts <- earlier$runs$row %in% part_differences(later, earlier)$row
  is_adopted <- judged$verdict == "counts" & !has_other_parts
  # They go first, since they are older than the entry's own runs.
  adopted <- pick_rows(judged[names(later$runs)], is_adopted)
  later$runs <- join_columns(list(adopted, later$runs))
  earlier$runs <- pick_rows(earlier$runs, !is_adopted)
  list(later, earlier)
}
