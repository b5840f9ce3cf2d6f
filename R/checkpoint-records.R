# The framing of a checkpoint's files. docs/formats.md describes it. A *record* here is what one frame holds.

checkpoint_magic <- charToRaw("RSRSCKPT")
checkpoint_version <- 4L

# Writes a file of one record, unless another process has been first. Returns whether it did.
write_record <- function(record, file) {
  body <- list(as.raw(checkpoint_version), serialize(record, NULL, version = 3L))
  header <- c(checkpoint_magic, charToRaw(rs_digest_parts(body)))
  rs_write_file(file, c(list(header), body), FALSE)
}

# The record of such a file, with the `version` of its format. A damaged file gives a warning and NULL. If we
# `may_write`, it is also renamed, so that it is warned of only once.
read_record <- function(file, may_write) {
  # unserialize() is not safe on damaged input, so the digest is checked first. For that the file is read twice and
  # never held whole, so that it needs no more memory than its results.
  expected <- c(checkpoint_magic, charToRaw(rs_digest_file(file, 24)))
  header <- readBin(file, "raw", 25L)
  if (length(header) < 25L || !identical(header[1:24], expected)) {
    if (may_write) suppressWarnings(file.rename(file, paste0(file, ".damaged")))
    warn_of_damage(file)
    return(NULL)
  }
  version <- as.integer(header[25L])
  if (!version %in% seq_len(checkpoint_version)) {
    abort("The checkpoint file ", quoted(file), " has format version ", version, ", which needs a newer rstreamrs.")
  }
  c(read_objects(file, 25)[[1L]], version = version)
}

warn_of_damage <- function(file) {
  warn("The checkpoint file ", quoted(file), " is damaged. What was lost must be computed again.")
}

# Finds the first `limit` sound records of a log. Returns their offsets as `starts`, whether the log
# `starts_soundly`, and whether any other record `is_damaged`.
scan_log <- function(file, limit = .Machine$integer.max) {
  log <- rs_index_log(file, limit)
  # The first record follows the 24 bytes of its own frame.
  c(log, list(starts_soundly = identical(log$starts[1L], 24)))
}

# Returns what `read(connection, i)` gives at the `i`-th of these offsets in a file.
read_objects <- function(file, offsets, read = function(connection, i) unserialize(connection)) {
  connection <- file(file, "rb")
  on.exit(close(connection))
  lapply(seq_along(offsets), function(i) {
    seek(connection, offsets[i])
    read(connection, i)
  })
}
