# Reads a checkpoint folder as a table. It has an *entry* for each call: the call's description, with the `file` that it
# came from and the `runs` that it saved. Older formats are converted as they are read, by checkpoint-older.R.

# Saved runs are a table. Each has its `row` among the scenarios of its entry, its `number`, its `value`, the
# `detail_columns` of a record in `...`, and the fields of its worker's new_platform(). All but `number` and `value` may
# be given once for all.
new_saved_runs <- function(row = integer(), number = numeric(), value = vector("list", length(number)), ...,
                           arithmetic = NA_character_, versions = NA_character_) {
  record <- new_run_record(number, value, ...)
  count <- length(number)
  position <- list(row = rep_len(row, count), number = number)
  record$place <- NULL
  platform <- lapply(new_platform(arithmetic, versions), rep_len, count)
  c(position, record, platform)
}

# The record of some saved `runs`, which are at these `places`.
saved_record <- function(runs, places) {
  do.call(new_run_record, c(list(places, runs$value), runs[detail_columns]))
}

# Returns the `entries` of a folder, the newest first; its `founding` description, if it has one; and the logs whose
# headers are `damaged`. The runs of logs are left for with_runs() to read. Logs for whose names `is_skipped()` is
# true are not read, and nor are files of formats 1 and 2 whose names rule out the increasing `numbers`.
read_folder <- function(folder, may_write, numbers = NULL, is_skipped = function(names) logical(length(names))) {
  log_names <- list.files(folder, "^log-.*[.]rsck$")
  log_files <- file.path(folder, log_names[!is_skipped(log_names)])
  logs <- lapply(log_files, read_log_header)
  is_damaged <- vapply(logs, identical, NA, "damaged")
  array_files <- list.files(folder, "^array-.*[.]rsck$", full.names = TRUE)
  calls <- Filter(is.list, c(logs, lapply(array_files, read_description, may_write)))
  newest_first <- order(-vapply(calls, `[[`, 0, "generation"), -vapply(calls, `[[`, 0, "time"))
  list(
    entries = c(calls[newest_first], read_older_files(folder, may_write, numbers)),
    founding = read_description(founding_file(folder), may_write),
    damaged = log_files[is_damaged]
  )
}

founding_file <- function(folder) {
  file.path(folder, "study.rsck")
}

# The entry for a file that has only a description. It is NULL if the file is missing or damaged.
read_description <- function(file, may_write) {
  record <- if (file.exists(file)) read_record(file, may_write)
  if (is.null(record)) {
    return(NULL)
  }
  description <- if (record$version < checkpoint_version) older_founding(record) else record$description
  new_entry(description, file)
}

# The entry for a log, "damaged" if it has lost its header, or NULL if that is not yet written.
read_log_header <- function(file) {
  log <- scan_log(file, limit = 1L)
  if (!log$starts_soundly) {
    return(if (log$is_damaged) "damaged" else NULL)
  }
  header <- read_objects(file, log$starts)[[1L]]
  # If a log was emptied while its study went on, it starts with a record of runs.
  if (is.null(header[["version"]])) {
    return("damaged")
  }
  is_older <- header$version < checkpoint_version
  description <- if (is_older) older_header(header) else header$description
  new_entry(description, file, reader = if (is_older) older_log_reader(header) else log_reader)
}

# `reader` is like `log_reader` if the file is a log, and else NULL.
new_entry <- function(description, file, runs = new_saved_runs(), reader = NULL) {
  description[c("file", "runs", "reader", "is_damaged")] <- list(file, runs, reader, FALSE)
  description
}

# How to read a record of runs, from a connection that is at its start. It has an *index*, with all the columns of the
# runs but their values, and then those values.
log_reader <- list(
  index = function(connection) unserialize(connection),
  values = function(connection) {
    unserialize(connection)
    unserialize(connection)
  }
)

# Returns an entry with the runs in its log. `needs_value(row, number)` tells for which the values are read. The others
# have NULL, so that to take one run out of a large log needs little memory.
with_runs <- function(entry, needs_value = function(row, number) rep(TRUE, length(row))) {
  if (is.null(entry$reader)) {
    return(entry)
  }
  log <- scan_log(entry$file)
  starts <- log$starts[-1L]
  indices <- read_objects(entry$file, starts, function(connection, i) entry$reader$index(connection))
  counts <- lengths(lapply(indices, `[[`, "number"))
  runs <- join_indices(indices, counts)

  is_needed <- needs_value(runs$row, runs$number)
  record_of_run <- rep(seq_along(starts), counts)
  positions <- split(sequence(counts)[is_needed], record_of_run[is_needed])
  records <- as.integer(names(positions))
  read_needed <- function(connection, i) entry$reader$values(connection)[positions[[i]]]
  values <- read_objects(entry$file, starts[records], read_needed)
  runs$value[is_needed] <- unlist(c(list(list()), values), recursive = FALSE, use.names = FALSE)

  entry[c("runs", "is_damaged")] <- list(runs, log$is_damaged)
  entry
}

# The saved runs, without their values, of records that have these `counts` of runs.
join_indices <- function(indices, counts) {
  if (length(indices) == 0L) {
    return(new_saved_runs())
  }
  defaults <- new_saved_runs(row = 1L, number = 1)
  defaults$value <- NULL
  column <- function(name) {
    # An older record may lack a column, such as the versions.
    pieces <- lapply(indices, function(index) index[[name]] %||% defaults[[name]])
    # In an index, one value may stand for all runs.
    is_short <- lengths(pieces) != counts
    pieces[is_short] <- .mapply(rep_len, list(pieces[is_short], counts[is_short]), NULL)
    unlist(pieces, use.names = FALSE)
  }
  do.call(new_saved_runs, lapply(stats::setNames(nm = names(defaults)), column))
}

# Whether two sets of increasing numbers may have any in common.
ranges_overlap <- function(a, b) {
  length(a) > 0L && length(b) > 0L && a[1L] <= b[length(b)] && b[1L] <= a[length(a)]
}
