check_path <- function(file, name = "file") {
  if (!is_string(file) || !nzchar(file)) refuse(file, name, "the name of a file")
  as_utf8(path.expand(as.vector(file)), name)
}

read_bytes <- function(file) {
  if (!file.exists(file)) abort("The file ", quoted(file), " does not exist.")
  if (dir.exists(file)) abort(quoted(file), " is a folder, not a file.")
  about_file(file, "read", rs_check_size(file.size(file)))
  bytes <- tryCatch(readBin(file, "raw", file.size(file)), error = identity, warning = identity)
  if (!is.raw(bytes)) abort("The file ", quoted(file), " cannot be read: ", conditionMessage(bytes), ".")
  bytes
}

# Puts the name of the file before an error's message.
about_file <- function(file, verb, expr) {
  tryCatch(expr, error = function(e) {
    abort("The file ", quoted(file), " cannot be ", verb, ". ", conditionMessage(e))
  })
}
