check_path <- function(file, name = "file") {
  if (!is_string(file) || !nzchar(file)) refuse(file, name, "the name of a file")
  as_utf8(path.expand(as.vector(file)))
}

check_readable <- function(file) {
  if (!file.exists(file)) abort("The file ", quoted(file), " does not exist.")
  if (dir.exists(file)) abort(quoted(file), " is a folder, not a file.")
}

# Uncompressed, since random words do not shrink.
write_rds <- function(object, file, replace = TRUE) {
  rs_write_file(file, serialize(object, NULL, version = 3L), replace)
}

read_rds <- function(file) {
  check_readable(file)
  unreadable <- function(cause) {
    abort(
      "The file ", quoted(file), " is truncated, damaged or not an RDS file: ",
      conditionMessage(cause), "."
    )
  }
  # One handler inside the other would catch the other's error.
  outcome <- tryCatch(list(readRDS(file)), error = identity, warning = identity)
  if (inherits(outcome, "condition")) unreadable(outcome) else outcome[[1L]]
}

read_bytes <- function(file) {
  check_readable(file)
  bytes <- tryCatch(readBin(file, "raw", file.size(file)), error = identity, warning = identity)
  if (!is.raw(bytes)) abort("The file ", quoted(file), " cannot be read: ", conditionMessage(bytes), ".")
  bytes
}
