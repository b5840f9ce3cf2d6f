# Saves a study's runs. Each call appends them to a log of its own, so that jobs which share a folder need no locks.

# What was appended outlasts a kill at once, and a power cut once it is flushed. A flush can take as long as thousands
# of short runs, so there are this many seconds between two.
flush_interval <- 1

# The values of one record take about this many bytes at most, so that one run can be read without many others.
record_bytes <- 1e6

# The seconds to wait after each failure to write. A virus scanner or a sync client holds a file only for a moment.
retry_pauses <- c(0.05, 0.1, 0.2, 0.4, 0.8, 1.6)

# Starts the log of a call with this `description`, whose runs lie on `grid`, and returns it.
new_log <- function(store, description, grid) {
  if (!is.null(store$array)) {
    # A shard's log has only its own scenarios. Whichever shard is first writes them all, once for the whole array job.
    file <- file.path(store$folder, paste0("array-", store$array, ".rsck"))
    if (!file.exists(file)) patiently(function() write_record(list(description = description), file))
  }
  rows <- used_rows(grid)
  header <- list(version = checkpoint_version, description = with_rows(description, rows))
  log <- list2env(parent = emptyenv(), list(
    folder = store$folder, prefix = log_prefix(store$array, description$shard), file = NULL,
    # The first record of its file, as bytes.
    header = serialize(header, NULL, version = 3L),
    # The study's grid, and the rows of that which the header has.
    grid = grid, rows = rows,
    # Whether all of the file is on the disk, and when it last was.
    is_flushed = TRUE, flushed_at = clock(),
    # Whether a write has failed for good, and whether large results have been warned of.
    has_failed = FALSE, has_warned = FALSE
  ))
  patiently(function() begin_file(log))
  log
}

# Makes a new file for a log, with only the header.
begin_file <- function(log) {
  file <- rs_new_log(log$folder, log$prefix)
  withCallingHandlers(
    {
      rs_append_record(file, log$header)
      rs_flush_log(file)
    },
    error = function(e) unlink(file)
  )
  log$file <- file
}

# Returns `write()`. If that fails, it is tried again for some seconds.
patiently <- function(write) {
  for (pause in retry_pauses) {
    outcome <- tryCatch(write(), rstream_error = identity)
    if (!inherits(outcome, "rstream_error")) {
      return(outcome)
    }
    Sys.sleep(pause)
  }
  write()
}

# Calls `write(file)` for the file of a log. If that file stays out of reach, the log goes on in a new one.
write_to_log <- function(log, write) {
  if (log$has_failed) {
    # The study is ending, and must not wait again for each job that is still under way.
    return(write(log$file))
  }
  tryCatch(patiently(function() write(log$file)), rstream_error = function(e) {
    log$has_failed <- TRUE
    begin_file(log)
    write(log$file)
    log$has_failed <- FALSE
  })
}

# Appends a record of runs to a log. `platform` is that of their worker.
save_runs <- function(log, record, platform) {
  warning_text <- NULL
  for (piece in in_small_pieces(record)) {
    position <- locate_places(log$grid, piece$place)
    place <- list(row = one_for_all(match(position$row, log$rows)), number = position$number)
    index <- c(place, lapply(piece[detail_columns], one_for_all), platform)
    bytes <- c(serialize(index, NULL, version = 3L), serialize(piece$value, NULL, version = 3L))
    write_to_log(log, function(file) rs_append_record(file, bytes))
    log$is_flushed <- FALSE
    if (!log$has_warned) warning_text <- warning_text %||% large_result(piece, position, length(bytes))
  }
  if (clock() > log$flushed_at + flush_interval) flush_log(log)
  # A warning may end the study, so it comes after all runs are saved.
  if (!is.null(warning_text)) {
    log$has_warned <- TRUE
    warn_gently(warning_text)
  }
}

# A list of records that together have the runs of `record`, and each of which is about `record_bytes` large at most.
in_small_pieces <- function(record) {
  count <- run_count(record)
  if (count == 0L) {
    return(list())
  }
  # Runs are taken to be of one size, which three of them tell. To measure all would cost as much as to save them.
  examples <- record$value[unique(c(1L, (count + 1L) %/% 2L, count))]
  run_bytes <- rough_size(examples) / length(examples)
  runs_in_piece <- max(1, record_bytes %/% run_bytes)
  if (count <= runs_in_piece) {
    return(list(record))
  }
  firsts <- seq(1, count, by = runs_in_piece)
  lapply(firsts, function(first) pick_rows(record, first:min(count, first + runs_in_piece - 1)))
}

# The bytes that `x` takes in memory, without the environments that it refers to.
rough_size <- function(x) {
  as.double(utils::object.size(x))
}

# A column whose values are all equal is written as one value. Many strings would take longer than the runs' results.
one_for_all <- function(column) {
  distinct <- unique(column)
  if (length(distinct) == 1L) distinct else column
}

# The text of a warning, if a `record` takes so many `bytes` mostly because of the environments in it. Else NULL.
large_result <- function(record, position, bytes) {
  megabytes <- bytes / run_count(record) / 1e6
  if (megabytes <= 1 || bytes <= 5 * rough_size(record$value)) {
    return(NULL)
  }
  paste0(
    "The result of run ", plain_number(position$number[1L]), " takes ", plain_number(round(megabytes)),
    " MB in the checkpoint, nearly all for environments that it refers to, as a formula or a model fit does to the ",
    "function that made it. Return only the numbers that you need."
  )
}

flush_log <- function(log) {
  if (!log$is_flushed) write_to_log(log, rs_flush_log)
  log$is_flushed <- TRUE
  log$flushed_at <- clock()
  NULL
}
