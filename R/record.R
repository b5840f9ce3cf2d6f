# A record of runs is the one shape that results have, from the worker to the tally, the checkpoint and the data frame.

# Returns a list of equally long columns, with an element for each run:
#   place     its place in the study,
#   value     what it returned, or its error,
#   outcome   "done", "failed" if its error is its result, or "stopped" if its error has ended the study,
#   warnings  the texts of the warnings that are kept with it, a line for each, or NA,
#   seconds   the time that it took, or NA.
# One value of any of the last three stands for all runs.
new_run_record <- function(place = numeric(), value = list(), outcome = "done", warnings = NA_character_,
                           seconds = NA_real_) {
  count <- length(place)
  is_sound <- all(
    is.numeric(place), is.list(value), is.character(warnings), is.double(seconds),
    outcome %in% c("done", "failed", "stopped"),
    length(value) == count,
    lengths(list(outcome, warnings, seconds)) %in% c(1L, count)
  )
  if (!is_sound) abort("rstreamrs failed internally (a record of runs is malformed). Please report this.")
  for_each_run <- function(column) if (length(column) == count) column else rep_len(column, count)
  list(
    place = place,
    value = value,
    outcome = for_each_run(outcome),
    warnings = for_each_run(warnings),
    seconds = for_each_run(seconds)
  )
}

# The columns that tell how a run went. A checkpoint saves and reads all of them, and gives older runs the default
# of any that they lack.
detail_columns <- setdiff(names(new_run_record()), c("place", "value"))

run_count <- function(record) {
  length(record$place)
}

# The runs that have a result, even if that is an error.
finished_runs <- function(record) {
  is_stopped <- record$outcome == "stopped"
  if (any(is_stopped)) pick_rows(record, !is_stopped) else record
}

join_run_records <- function(records) {
  join_columns(c(list(new_run_record()), records))
}

# A *platform* tells what has computed some runs. It has a digest of the machine's `arithmetic`, and the `versions` of R
# and of the study's packages, as from versions_text(). Either is NA if it is not known.
new_platform <- function(arithmetic = NA_character_, versions = NA_character_) {
  list(arithmetic = arithmetic, versions = versions)
}
