# Tells the durations and time stamps in a result, which no run can reproduce, from times that it has simulated.
# Ids count as such stamps. A mistake here hides little, since a real fault seldom changes only such a part, and the
# user is told what was passed over.

# A plain number is taken for a duration only under a name that has one of these words. `fit_time` and `runTime` have
# one, and `lifetime` has none.
duration_words <- c(
  "time", "times", "timing", "timings", "runtime", "walltime", "cputime", "elapsed", "duration", "took", "cpu",
  "sec", "secs", "seconds", "user[.]self", "sys[.]self"
)

# One of these beside it, as in `time_ms`, gives its unit.
millisecond_words <- c("ms", "msec", "millis", "milliseconds")

# An address, a temporary file, and a UUID such as igraph gives to each graph. They are others in every process.
id_patterns <- c("0x[[:xdigit:]]{6,}", "Rtmp[^ '\"]*", "[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}")

# R's clocks tick this many seconds apart at most.
clock_tick <- 0.02

# Returns whether the vectors of a pair hold a time at each of these `positions`. `timing` has the seconds that the run
# took when it `was` computed and `now`, and the `period` during which it was computed again.
is_time <- function(pair, positions, timing) {
  if (inherits(pair$now, "proc_time")) {
    return(rep(TRUE, length(positions)))
  }
  if (inherits(pair$now, "difftime")) {
    # A clock gives seconds, and longer units only in a run that takes as long.
    seconds <- as.double(pair$now, units = "secs")[positions]
    return(units(pair$now) == "secs" | fits_in(seconds, timing$now) %in% TRUE)
  }
  was <- unclass(pair$was)[positions]
  now <- unclass(pair$now)[positions]
  if (is.character(now)) {
    differs_in_ids <- without_ids(was) == without_ids(now)
    return(tells_present(now, timing$period) | differs_in_ids %in% TRUE)
  }
  if (!is.double(now)) {
    return(logical(length(positions)))
  }
  if (inherits(pair$now, "Date")) {
    days <- as.Date(format(timing$period))
    return(now %in% as.double(days))
  }
  period <- as.double(timing$period) + c(-1, 1)
  is_stamp <- now >= period[1L] & now <= period[2L]

  names <- paste(pair$part, element_names(pair$now, positions))
  unit <- ifelse(has_word(names, millisecond_words), 0.001, 1)
  # A waiting time of 3.7 in a run that took a millisecond was not measured, whatever its name.
  fits_in_run <- fits_in(was * unit, timing$was) & fits_in(now * unit, timing$now)
  is_duration <- fits_in_run & has_word(names, duration_words)
  (is_stamp | is_duration) %in% TRUE
}

has_word <- function(names, words) {
  spaced <- gsub("([a-z])([A-Z])", "\\1 \\2", names, useBytes = TRUE)
  pattern <- paste0("(^|[^a-z])(", paste(words, collapse = "|"), ")([^a-z]|$)")
  grepl(pattern, spaced, ignore.case = TRUE, useBytes = TRUE)
}

without_ids <- function(texts) {
  gsub(paste(id_patterns, collapse = "|"), "", texts, useBytes = TRUE)
}

# Checkpoints of the oldest formats have NA for the `seconds` of a run.
fits_in <- function(durations, seconds) {
  durations >= 0 & (is.na(seconds) | durations <= seconds + clock_tick)
}

# Returns whether each of some `texts` has the date or the minute of some moment in the `period`.
tells_present <- function(texts, period) {
  moments <- c(seq(period[1L], period[2L], by = 60), period[2L])
  has_text <- function(text) grepl(text, texts, fixed = TRUE, useBytes = TRUE)
  present <- unique(c(format(moments, "%Y-%m-%d"), format(moments, "%H:%M")))
  Reduce(`|`, lapply(present, has_text))
}
