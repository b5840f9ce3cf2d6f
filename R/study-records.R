# The files of a checkpoint. docs/formats.md describes them.

checkpoint_magic <- charToRaw("RSRSCKPT")
checkpoint_version <- 2L

run_files <- function(folder) {
  pattern <- "^runs-([0-9]+)-([0-9]+)-[0-9a-f]+[.]rsck$"
  names <- list.files(folder, pattern)
  list(
    file = file.path(folder, names),
    first = as.numeric(sub(pattern, "\\1", names)),
    last = as.numeric(sub(pattern, "\\2", names))
  )
}

# Returns the size of the record, or NULL if the file exists and is not to be replaced.
write_record <- function(record, file, replace = TRUE) {
  parts <- list(as.raw(checkpoint_version), serialize(record, NULL, version = 3L))
  header <- c(checkpoint_magic, charToRaw(rs_digest_parts(parts)))
  if (rs_write_file(file, c(list(header), parts), replace)) length(parts[[2L]])
}

# The record with its format's `version`, or NULL for a damaged file, which is reported and set aside.
# The file is read twice and never held whole, so that it needs no more memory than its results.
read_record <- function(file) {
  # unserialize() is not safe on damaged input, so the digest comes first.
  expected <- c(checkpoint_magic, charToRaw(rs_digest_file(file, 24)))
  connection <- file(file, "rb")
  on.exit(close(connection))
  header <- readBin(connection, "raw", 25L)
  if (length(header) < 25L || !identical(header[1:24], expected)) {
    on.exit()
    close(connection)
    suppressWarnings(file.rename(file, paste0(file, ".damaged")))
    warn("The checkpoint file ", quoted(file), " is damaged. What it held is computed again.")
    return(NULL)
  }
  version <- as.integer(header[25L])
  if (!version %in% seq_len(checkpoint_version)) {
    abort("The checkpoint file ", quoted(file), " has format version ", version, ", which needs a newer rstreamrs.")
  }
  c(unserialize(connection), version = version)
}

first_record <- function(files) {
  for (file in files) {
    record <- read_record(file)
    if (!is.null(record)) {
      return(record)
    }
  }
}
