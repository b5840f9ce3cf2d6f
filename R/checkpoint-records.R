# Reads and writes the files of a checkpoint. docs/formats.md describes them.

checkpoint_magic <- charToRaw("RSRSCKPT")
checkpoint_version <- 3L

# Writes a file of one record, unless another process has been first. Returns whether it did.
write_record <- function(record, file) {
  parts <- list(as.raw(checkpoint_version), serialize(record, NULL, version = 3L))
  header <- c(checkpoint_magic, charToRaw(rs_digest_parts(parts)))
  rs_write_file(file, c(list(header), parts), FALSE)
}

# The record of such a file, with its format's `version`. A damaged file is reported and gives NULL. If we `may_write`,
# it is also renamed, so that it is reported only once.
# The file is read twice and never held whole, so that it needs no more memory than its results.
read_record <- function(file, may_write = TRUE) {
  # unserialize() is not safe on damaged input, so the digest comes first.
  expected <- c(checkpoint_magic, charToRaw(rs_digest_file(file, 24)))
  connection <- file(file, "rb")
  on.exit(close(connection))
  header <- readBin(connection, "raw", 25L)
  if (length(header) < 25L || !identical(header[1:24], expected)) {
    on.exit()
    close(connection)
    if (may_write) suppressWarnings(file.rename(file, paste0(file, ".damaged")))
    warn_of_damage(file)
    return(NULL)
  }
  version <- as.integer(header[25L])
  if (!version %in% seq_len(checkpoint_version)) {
    abort("The checkpoint file ", quoted(file), " has format version ", version, ", which needs a newer rstreamrs.")
  }
  c(unserialize(connection), version = version)
}

warn_of_damage <- function(file) {
  warn("The checkpoint file ", quoted(file), " is damaged. What was lost must be computed again.")
}

# The files of formats 1 and 2, each of which has the runs from `first` to `last` at most. The newest come first.
old_files <- function(folder) {
  pattern <- "^runs-([0-9]+)-([0-9]+)-[0-9a-f]+[.]rsck$"
  names <- list.files(folder, pattern)
  names <- names[order(file.mtime(file.path(folder, names)), decreasing = TRUE)]
  list(
    file = file.path(folder, names),
    first = as.numeric(sub(pattern, "\\1", names)),
    last = as.numeric(sub(pattern, "\\2", names))
  )
}

# Reads such `files`, and returns a source for each study and type of keys among them. A source has the `study` and the
# `version` of its runs, the `file` to name in errors, and the runs as from joined_runs().
read_old_files <- function(files, may_write) {
  studies <- utils::hashtab()
  records <- lapply(files, function(file) {
    record <- read_record(file, may_write)
    if (!is.null(record)) {
      group <- remembered(studies, list(record$study, record$version, typeof(record$keys)), {
        list(study = record$study, version = record$version, file = file, number = utils::numhash(studies))
      })
      list(group = group, runs = record$runs, keys = record$keys, values = record$values)
    }
  })
  records <- records[lengths(records) > 0L]
  groups <- split(records, vapply(records, function(record) record$group$number, 0))
  lapply(unname(groups), function(group) c(group[[1L]]$group, joined_runs(group)))
}

append_record <- function(file, record) {
  bytes <- serialize(record, NULL, version = 3L)
  rs_append_record(file, bytes)
  length(bytes)
}

# The first `limit` sound `records` of a log, whether they begin `at_start`, and whether any other `is_damaged`.
read_log <- function(file, limit = .Machine$integer.max) {
  index <- rs_index_log(file, limit)
  connection <- file(file, "rb")
  on.exit(close(connection))
  records <- lapply(index$starts, function(start) {
    seek(connection, start)
    unserialize(connection)
  })
  list(records = records, at_start = identical(index$starts[1L], 24), is_damaged = index$is_damaged)
}

# The `headers` of a folder's logs, each with its `file`, the newest first; the `logged_edits` in them; and the
# files whose header is `damaged`.
read_headers <- function(folder) {
  files <- list.files(folder, "^log-.*[.]rsck$", full.names = TRUE)
  logs <- lapply(files, read_log, 1L)
  is_sound <- vapply(logs, `[[`, NA, "at_start")
  headers <- Map(function(log, file) c(log$records[[1L]], file = file), logs[is_sound], files[is_sound])
  field <- function(name) vapply(headers, `[[`, 0, name)
  list(
    headers = headers[order(-field("generation"), -field("time"))],
    logged_edits = do.call(rbind, lapply(headers, `[[`, "edits")),
    damaged = files[!is_sound & vapply(logs, `[[`, NA, "is_damaged")]
  )
}

# Joins records into one, whose fields have an element for each run: its number among the `runs`; its key; its value;
# its `seconds`, `outcome` and `warnings`, as in a record of runs; and the `arithmetic` of its worker.
joined_runs <- function(records) {
  records <- lapply(records, with_warnings_apart)
  counts <- lengths(lapply(records, `[[`, "runs"))
  field <- function(name, default = NULL) {
    pieces <- lapply(records, `[[`, name)
    if (!is.null(default)) pieces <- .mapply(function(x, n) rep_len(x %||% default, n), list(pieces, counts), NULL)
    unlist(pieces, recursive = FALSE, use.names = FALSE)
  }
  list(
    runs = as.numeric(field("runs")), keys = field("keys"), values = field("values"),
    seconds = field("seconds", NA_real_), outcome = field("outcome", "done"),
    warnings = field("warnings", NA_character_), arithmetic = field("arithmetic", NA_character_)
  )
}

# Before version 4 of the logs, a run that warned was saved as `list(value, warnings)`, of class "rstream_warned".
with_warnings_apart <- function(record) {
  if (!is.null(record$warnings)) {
    return(record)
  }
  is_warned <- vapply(record$values, function(value) identical(oldClass(value), "rstream_warned"), NA)
  record$warnings <- rep(NA_character_, length(is_warned))
  record$warnings[is_warned] <- vapply(record$values[is_warned], `[[`, "", "warnings")
  record$values[is_warned] <- lapply(record$values[is_warned], `[[`, "value")
  record
}
