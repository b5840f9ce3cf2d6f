#' Write and read streams and seeds
#'
#' `rstream.write()` saves streams or seeds in a file, and `rstream.read()` reads them back. The extension of `file`
#' selects the format to write. A stream, or a list of streams, goes to `.json`, which C, C++ and Rust programs read
#' too. A [collection of seeds][seedCreator] goes to `.csv` or `.rds`. A file is replaced only once its new contents are
#' complete. A file can be read whatever its name.
#'
#' The CSV has the columns `run`, `stream` and the unsigned words `s1` to `s6`. It gives the same seeds after a
#' spreadsheet or another tool has changed its encoding, delimiter, quotes, headings or row order, or has added a title,
#' blank rows, other columns, signs or `.0`. A file that has lost digits, or has a gap or a duplicate row, is refused
#' with an error that gives the line and the cause. Lost digits show as `1.81E+09`, or as words like `1806550000`
#' throughout a row or a column. A further column, `rngkind`, is written if the seeds use methods other than the
#' defaults of R 3.6 to 4.6.
#'
#' `rstream.read()` also takes what [write.csv()] or [write.table()] makes of a matrix with a `.Random.seed` of
#' L'Ecuyer-CMRG or Mersenne-Twister in each row, with or without row names. Row `i` of the file becomes run `i`. An RDS
#' file may hold [any form of a collection][seedCreator]. Two equal seeds in a file give a warning.
#'
#' A file may be up to 2 GiB in size. A CSV may hold up to 20 million seeds, and up to 4 MiB in one row.
#'
#' @param x A stream, a list of streams, or a collection of L'Ecuyer-CMRG seeds. A list, matrix or data frame of
#'   seeds is written as a collection with one stream in each run.
#' @param file The name of the file.
#' @return `rstream.write()` returns `x` invisibly. `rstream.read()` returns a stream, a list of
#'   streams, or a collection.
#' @examples
#' file <- tempfile(fileext = ".json")
#' rstream.write(rstream.create(123), file)
#' rstream.sample(rstream.read(file))
#'
#' table <- tempfile(fileext = ".csv")
#' rstream.write(rstream.seeds(3, seed = 123), table)
#' readLines(table)
#' rstream.read(table)
#' unlink(c(file, table))
#' @export
rstream.write <- function(x, file) {
  file <- check_path(file)
  if (file_format(file) == "json") {
    bytes <- streams_to_json(x)
    rs_write_file(file, list(bytes), TRUE)
  } else {
    write_collection(storable_collection(x), file)
  }
  invisible(x)
}

#' @rdname rstream.write
#' @export
rstream.read <- function(file) {
  file <- check_path(file)
  bytes <- read_bytes(file)
  format <- stored_format(bytes) %||% file_format(file)
  if (format == "json") about_file(file, "read", streams_from_json(bytes)) else parse_collection(bytes, format, file)
}

# The format that the first bytes leave no doubt of, or NULL.
stored_format <- function(bytes) {
  if (any(vapply(rds_starts, starts_with, NA, bytes))) {
    return("rds")
  }
  start <- utils::head(bytes, 65536L)
  # Its ASCII characters, in any encoding.
  text <- tolower(rawToChar(start[start > as.raw(0L) & start < as.raw(128L)]))
  if (grepl("^\\s*[{]\\s*\"", text)) {
    "json"
  } else if (all(vapply(c("run", "stream", "s\\W?_?1", "s\\W?_?6"), grepl, NA, text)) || grepl(seed_row, text)) {
    "csv"
  }
}

# A line that starts as a `.Random.seed` does, such as `10407,-98`, perhaps after a row name.
seed_row <- "(^|[\r\n])([^\r\n,;\t]*[,;\t ])?\"?[0-9]{0,3}[0-5]0[37]\"?[,;\t |]+\"?-?[0-9]"

starts_with <- function(magic, bytes) {
  identical(bytes[seq_along(magic)], as.raw(magic))
}

rds_starts <- list(gzip = c(0x1f, 0x8b), bzip2 = c(0x42, 0x5a, 0x68), xz = c(0xfd, 0x37, 0x7a), c(0x58, 0x0a, 0, 0))

extension <- function(file) {
  tolower(tools::file_ext(file))
}

file_format <- function(file) {
  if (!extension(file) %in% c("json", "csv", "rds")) {
    refuse(file, "file", "a name that ends in .json, .csv or .rds")
  }
  extension(file)
}

storable_collection <- function(x) {
  # Single numbers are seeds here too.
  x <- if (is_many_seeds(x) && is.vector(x) && !is_collection(x)) lapply(x, list) else as_collection(x, "x")
  rs_check_collection(x)
  structure(x, class = "portableSeeds")
}

write_collection <- function(seeds, file) {
  bytes <- about_file(file, "written", {
    if (extension(file) == "csv") rs_write_csv(seeds) else rs_write_rds(serialize(seeds, NULL, version = 2L))
  })
  rs_write_file(file, list(bytes), TRUE)
}

# portableParallelSeeds takes any name for RDS.
read_collection <- function(file) {
  bytes <- read_bytes(file)
  parse_collection(bytes, stored_format(bytes) %||% if (extension(file) == "csv") "csv" else "rds", file)
}

parse_collection <- function(bytes, format, file) {
  if (format == "json") abort("The file ", quoted(file), " holds JSON, and so no collection of seeds.")
  seeds <- about_file(file, "read", if (format == "rds") collection_from_rds(bytes) else rs_read_csv(bytes))
  warn_of_equal_seeds(seeds, paste("The file", quoted(file)))
  structure(seeds, class = "portableSeeds")
}

collection_from_rds <- function(bytes) {
  for (type in c("bzip2", "xz")) if (starts_with(rds_starts[[type]], bytes)) bytes <- memDecompress(bytes, type)
  seeds <- unserialize(rs_read_rds(bytes))
  if (!is_many_seeds(seeds)) abort("It holds no collection of seeds.")
  if (is_collection(seeds)) {
    # Rust knows only L'Ecuyer-CMRG. The seeds of another generator are checked as each run is loaded.
    if (!is_other_seed(seeds[[1L]][[1L]])) rs_check_collection(seeds)
    return(seeds)
  }
  # unserialize() does not check that the dimensions suit the length, and R would read past the end.
  if (!is.list(seeds)) seeds <- `dim<-`(as.vector(seeds), dim(seeds))
  tryCatch(as_collection(seeds, "x"), rstream_error = function(e) {
    abort("It holds no collection of seeds: ", conditionMessage(e))
  })
}
