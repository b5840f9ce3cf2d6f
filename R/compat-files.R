#' Write and read streams and seeds
#'
#' The extension of `file` selects the format. A stream, or a list of streams, goes to `.json`,
#' which C, C++ and Rust programs read too. A [collection of seeds][seedCreator] goes to `.csv` or
#' `.rds`. A file is replaced only once its new contents are complete.
#'
#' The CSV has the columns `run`, `stream` and the unsigned words `s1` to `s6`. It reads the same
#' after a spreadsheet or another tool has changed its encoding, delimiter, quotes, headings or row
#' order, or has added a title, blank rows, other columns, signs or `.0`. A file that has lost
#' digits, as in `1.81E+09`, or has a gap or a duplicate row, is refused with the line and the cause.
#' Seeds with other than R's default normal and sample kinds get a further column, `rngkind`.
#'
#' Files may have 2 GiB, and a CSV 20 million seeds.
#'
#' @param x A stream, a list of streams, a collection, or a list of seeds, which stands for runs of
#'   one stream.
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
    write_collection(as_collection(x), file)
  }
  invisible(x)
}

#' @rdname rstream.write
#' @export
rstream.read <- function(file) {
  file <- check_path(file)
  if (file_format(file) != "json") {
    return(read_collection(file))
  }
  bytes <- read_bytes(file)
  about_file(file, "read", streams_from_json(bytes))
}

extension <- function(file) {
  tolower(tools::file_ext(file))
}

file_format <- function(file) {
  if (!extension(file) %in% c("json", "csv", "rds")) {
    refuse(file, "file", "a name that ends in .json, .csv or .rds")
  }
  extension(file)
}

as_collection <- function(x) {
  if (is.list(x) && length(x) > 0L && is.numeric(x[[1L]])) x <- lapply(x, list)
  rs_check_collection(check_collection(x, "x"))
  structure(x, class = "portableSeeds")
}

write_collection <- function(seeds, file) {
  bytes <- about_file(file, "written", {
    if (extension(file) == "csv") rs_write_csv(seeds) else rs_write_rds(serialize(seeds, NULL, version = 2L))
  })
  rs_write_file(file, list(bytes), TRUE)
}

# Any name but *.csv is taken for RDS, as portableParallelSeeds takes it.
read_collection <- function(file) {
  bytes <- read_bytes(file)
  if (extension(file) != "csv") {
    return(about_file(file, "read", collection_from_rds(bytes)))
  }
  found <- about_file(file, "read", rs_read_csv(bytes))
  if (found$repeated) warn("The file ", quoted(file), " has a duplicate seed. See `rstream.overlap()`.")
  structure(found$seeds, class = "portableSeeds")
}

collection_from_rds <- function(bytes) {
  starts <- function(...) identical(bytes[1:3], as.raw(c(...)))
  if (starts(0x42, 0x5a, 0x68)) bytes <- memDecompress(bytes, "bzip2")
  if (starts(0xfd, 0x37, 0x7a)) bytes <- memDecompress(bytes, "xz")
  seeds <- unserialize(rs_read_rds(bytes))
  if (!is_collection(seeds)) abort("It holds no collection of seeds.")
  as_collection(seeds)
}
