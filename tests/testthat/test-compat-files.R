# With the methods for which a CSV needs no further column, in any R.
collection <- function(...) from_seed(replace(base_seed(1), 1, 10407L), seedCreator(...))

read_back <- function(content, extension) {
  file <- withr::local_tempfile(fileext = extension)
  writeBin(if (is.raw(content)) content else charToRaw(paste0(content, "\n", collapse = "")), file)
  rstream.read(file)
}

written <- function(x, extension) {
  file <- withr::local_tempfile(fileext = extension)
  rstream.write(x, file)
  if (extension == ".rds") readBin(file, "raw", 1e6) else readLines(file, encoding = "UTF-8")
}

encoded <- function(lines, encoding, mark = "\ufeff") {
  iconv(paste0(mark, paste0(lines, "\r\n", collapse = "")), "UTF-8", encoding, toRaw = TRUE)[[1]]
}

test_that("streams of every class come back whole from JSON", {
  streams <- list(
    a = rstream.create(14203108, "9007199254740993", 3, name = "\"\u00e9\" %s", antithetic = TRUE),
    rstream.create(1, kind = "lecuyer", incprecision = TRUE),
    c = new("rstream.runif", kind = "Knuth-TAOCP", seed = 1)
  )
  lapply(streams, r, 5)
  expect_true(all.equal(read_back(written(streams, ".json"), ".json"), streams))
  expect_true(all.equal(as.rstream(written(streams$a, ".json")), streams$a))
  expect_identical(read_back(written(list(), ".json"), ".JSON"), list())
})

test_that("another parser reads the JSON exactly, and we read what it writes", {
  skip_if_not_installed("jsonlite")
  stream <- rstream.create(123, "9007199254740993")
  lines <- written(stream, ".json")
  parsed <- jsonlite::fromJSON(lines)
  expect_identical(parsed$stream$stream, "9007199254740993")
  expect_identical(parsed$stream$state, rstream.state(stream))
  parsed$stream <- rev(parsed$stream)
  reordered <- jsonlite::toJSON(rev(parsed), auto_unbox = TRUE, digits = NA)
  for (content in list(reordered, encoded(lines, "UTF-8"), encoded(lines, "UTF-16LE"))) {
    expect_true(all.equal(read_back(content, ".json"), stream))
  }
})

test_that("a whole number in JSON may be written with a point", {
  stream <- rstream.create(123, name = "version 1.0")
  lines <- written(stream, ".json")
  for (form in c("\\1\\2.0\\3", "\\1\\2.000e+00\\3")) {
    read <- read_back(sub("( )([0-9]+)(,?)$", form, lines), ".json")
    expect_identical(list(rstream.name(read), r(read)), list("version 1.0", base_runif(1, 123)))
  }
  expect_refusal(read_back(sub("1806547166", "1806547166.5", lines), ".json"), "floating point")
})

test_that("no file takes much more memory than its size", {
  header <- "run,stream,s1,s2,s3,s4,s5,s6"
  expect_refusal(read_back(c(header, strrep(",", 5e6)), ".csv"), "Line 2: it is longer than the limit of 4194304")
  expect_refusal(read_back(c(header, "\"", rep(strrep("a", 99), 1e5)), ".csv"), "Line 2: it is longer than")
  words <- c("{\"stream\": {\"state\": [", strrep("0,", 1e5), "0]}}")
  expect_refusal(read_back(words, ".json"), "longer than the limit of 65536")
})

test_that("wrong JSON is refused with the cause", {
  lines <- written(rstream.create(123), ".json")
  edited <- function(from, to) read_back(sub(from, to, lines, fixed = TRUE), ".json")
  expect_refusal(edited("\"version\": 1", "\"version\": 2"), "version 2, which needs a newer")
  expect_refusal(edited("rstreamrs", "other"), "lacks \"format\"")
  expect_refusal(edited("antithetic", "antithetc"), "unknown field `antithetc`")
  expect_refusal(edited("1806547166", "1.81e9"), paste("at line", grep("1806547166", lines)[1]))
  expect_refusal(edited("1806547166", "4294967087"), "must be below 4294967087")
  expect_refusal(edited("\"substream\": \"1\"", "\"substream\": \"2\""), "does not follow")
  expect_refusal(edited("1806547166", "-1"), "at `stream.stream_start[0]`")
  expect_refusal(edited("\"leap\": 1", "\"leap\": true"), "at `stream.leap`")
  expect_refusal(read_back(c(lines, "{}"), ".json"), "trailing characters")
  expect_refusal(read_back(lines[1:20], ".json"), "EOF")
  expect_refusal(read_back(strrep("[", 1e6), ".json"), "deeper than the limit of 32")
})

test_that("collections come back whole, with their kinds", {
  old <- readRDS(test_path("fixtures", "saved", "portableSeeds-407.rds"))
  for (seeds in list(collection(3, 2, seed = 14203108), old)) {
    for (extension in c(".csv", ".rds")) expect_identical(read_back(written(seeds, extension), extension), seeds)
  }
  expect_identical(written(list(replace(base_seed(123), 1, 10407L)), ".csv"), c(
    "run,stream,s1,s2,s3,s4,s5,s6",
    "1,1,1806547166,3311292359,643431772,1162448557,3335719306,4161054083"
  ))
  file <- withr::local_tempfile(fileext = ".rds")
  names(old) <- seq_along(old)
  for (compress in list(FALSE, "gzip", "bzip2", "xz")) {
    saveRDS(old, file, compress = compress)
    expect_identical(rstream.read(file), old)
  }
  rstream.write(old, file)
  expect_identical(readRDS(file), old)
})

test_that("a CSV that went through another tool reads the same", {
  seeds <- collection(3, 2, seed = 14203108)
  lines <- written(seeds, ".csv")
  table <- read.csv(text = lines)
  signed <- table
  signed[3:8] <- do.call(rbind, unlist(seeds, recursive = FALSE))[, -1]
  by_r <- function(write, x, ...) capture.output(write(x, ...))
  variants <- list(
    encoded(lines, "UTF-8"), encoded(lines, "UTF-16LE"), encoded(lines, "UTF-16BE"),
    encoded(lines, "UTF-16LE", ""), encoded(c("Graines \u00e9t\u00e9", lines), "latin1", ""),
    charToRaw(paste(lines, collapse = "\r")), c("sep=;", gsub(",", ";", lines)), gsub(",", "\t", lines),
    gsub("([^,]+)", " \"\\1\" ", lines), c(" Run, STREAM ,S 1,S2,s3,s4,s5,s6", lines[-1]),
    c("\"Seeds, 2026", "", rbind(lines, ",,,,,,,", "")), paste0(lines, ","), c(lines[1], rev(lines[-1])),
    c(lines[1], gsub("([0-9]+)", "\\1.0", lines[-1])), c(lines[1:3], lines[-(2:3)]),
    by_r(write.csv, table), by_r(write.csv2, rev(table)), by_r(write.table, table),
    by_r(write.table, table, sep = "\t"), by_r(write.csv, signed),
    by_r(write.csv, format(table, big.mark = ",")), by_r(write.csv, format(table, scientific = TRUE, digits = 15))
  )
  for (variant in variants) expect_identical(read_back(variant, ".csv"), seeds)
})

test_that("a CSV that lost something is refused with the line and the cause", {
  lines <- c("A title", "", written(collection(3, 2, seed = 123), ".csv"))
  refused <- function(content, text) expect_refusal(read_back(content, ".csv"), text)
  edited <- function(to) encoded(sub("1806547166", to, lines), "UTF-8")
  refused(edited("1.81E+09"), "Line 4: `s1` is \"1.81E+09\", which has lost digits")
  refused(edited(""), "Line 4: `s1` is missing")
  refused(edited("NA"), "Line 4: a word is NA")
  refused(edited("%s"), "\"%s\", which is not a whole number")
  refused(edited("4294967296"), "does not fit in 32 bits")
  refused(edited("4294967087"), "Line 4: `s[1]` must be below")
  refused(edited("1,806,547,166"), "Line 4: it has 11 fields, not 8")
  refused(lines[-6], "Line 6: there is a gap here: run 2, stream 1 is missing")
  refused(lines[-9], "run 3, stream 2 is missing")
  refused(c(lines, lines[5]), "Line 10: run 1, stream 2 is a duplicate of line 5")
  refused(head(charToRaw(paste(lines, collapse = "\n")), -2), "Line 9: `s6` has lost digits")
  refused(sub("s4", "x", lines), "there is no `s4`")
  refused(lines[1:3], "no seeds")
  expect_warning(read_back(c(lines[3:4], sub("^1", "2", lines[4])), ".csv"), "duplicate seed")
})

test_that("a row that starts with # is a comment only if it is no row of seeds", {
  seeds <- collection(3, 1, seed = 1)
  lines <- written(seeds, ".csv")
  noted <- paste0(c("note", "#1", "ok", "#N/A"), ",", lines)
  comments <- c("# 3 runs, 1 stream, 2026, 12, 20", "#N/A")
  old <- paste0(c("#", "## ", "# old: "), lines[2])
  for (variant in list(noted, c(noted, comments), c(lines, comments, old), c(lines[1], noted[-1]))) {
    expect_identical(read_back(variant, ".csv"), seeds)
  }
  expect_refusal(read_back(sub("^3", "#REF!", lines), ".csv"), "Line 4: `run` is \"#REF!\"")
  expect_refusal(read_back(c(lines, strrep("#N/A,", 8)), ".csv"), "Line 5: `run` is \"#N/A\"")
})

test_that("words that were rounded and written in full are refused, and round seeds are not", {
  table <- read.csv(text = written(collection(12, 1, seed = 123), ".csv"), colClasses = "double")
  rounded <- function(digits, rows = 1:12, columns = 3:8, kept = 1:12) {
    table[rows, columns] <- signif(table[rows, columns], digits)
    read_back(capture.output(write.csv(format(table[kept, ], scientific = FALSE))), ".csv")
  }
  for (digits in c(2, 3, 6, 8, 9)) expect_refusal(rounded(digits), "have lost digits to rounding")
  expect_refusal(rounded(6, kept = 1), "Line 2: the words have lost digits to rounding: none has more than 6")
  expect_refusal(rounded(6, rows = 5), "Line 6: the words have lost digits")
  expect_refusal(rounded(6, columns = 4), "the words in `s2` have lost digits")
  chosen <- list(
    list(1:6 * 5e8), list(rep(1234500000, 6)), lapply(1:40, function(i) i * 1e8 + 0:5),
    lapply(1:200, function(i) i * 1000 * 1:6), rstream.seeds(2, c(181, 331, 643, 116, 334, 416) * 1e6)
  )
  for (seeds in chosen) {
    read <- read_back(written(seeds, ".csv"), ".csv")
    expect_identical(r(rstream.create(read[[1]][[1]])), r(rstream.create(seeds[[1]])))
  }
})

test_that("a file is read by its contents, under any name", {
  local_generator()
  seeds <- collection(2, 2, seed = 1)
  stream <- rstream.create(1, name = "run stream s1 s6")
  for (extension in c(".txt", ".tsv", "", ".csv", ".rds", ".json")) {
    expect_identical(read_back(encoded(written(seeds, ".csv"), "UTF-16LE"), extension), seeds)
    expect_identical(read_back(written(seeds, ".rds"), extension), seeds)
    expect_true(all.equal(read_back(written(stream, ".json"), extension), stream))
  }
  initPortableStreams(withr::local_tempfile(lines = written(seeds, ".csv"), fileext = ".txt"), 2)
  expect_identical(random_seed(), seeds[[2]][[1]])
})

test_that("text in no known encoding is refused, and not rewritten", {
  skip_if(isTRUE(l10n_info()[["Latin-1"]]))
  bad <- rawToChar(as.raw(c(0x63, 0x61, 0x66, 0xe9)))
  stream <- rstream.create(1)
  uses <- alist(
    rstream.create(1, name = bad), rstream.name(stream) <- bad, new("rstream.runif", name = bad), rstream.child(1, bad),
    written(stats::setNames(list(stream), bad), ".json"), rstream.write(stream, paste0(tempfile(), bad, ".json")),
    as.rstream(bad)
  )
  for (use in uses) expect_refusal(eval(use), "is not UTF-8")
  Encoding(bad) <- "latin1"
  expect_identical(rstream.name(rstream.create(1, name = bad)), "caf\u00e9")
})

test_that("mutated files give an error or the right kind of object, and RDS never a wrong seed", {
  withr::local_seed(1)
  seeds <- collection(2, 2, seed = 1)
  text <- function(x, extension) charToRaw(paste(written(x, extension), collapse = "\n"))
  files <- list(
    .csv = text(seeds, ".csv"), .rds = written(seeds, ".rds"), .plain.rds = serialize(seeds, NULL),
    .json = text(list(rstream.create(1), new("rstream.runif", kind = "Super", seed = 1)), ".json")
  )
  for (extension in names(files)) {
    outcomes <- replicate(400, {
      bytes <- files[[extension]]
      places <- sample(length(bytes), sample(3, 1))
      bytes <- switch(sample(3, 1),
        replace(bytes, places, as.raw(sample(0:255, length(places)))), bytes[-places], bytes[seq_len(places[1])]
      )
      found <- tryCatch(suppressWarnings(read_back(bytes, extension)), rstream_error = function(e) NULL)
      if (is.null(found)) "refused" else if (identical(found, seeds)) "same" else class(found)
    })
    allowed <- switch(extension, .json = "list", .rds = "same", c("same", "portableSeeds"))
    expect_true("refused" %in% outcomes && all(outcomes %in% c("refused", allowed)))
  }
})

test_that("what is too large, too deep or of the wrong kind is refused", {
  deep <- Reduce(function(x, i) list(x), 1:100, 1)
  expect_refusal(read_back(serialize(deep, NULL), ".rds"), "nests deeper than 32")
  expect_refusal(read_back("some text", ".txt"), "ends in .json, .csv or .rds")
  expect_refusal(written(rstream.create(1), ".csv"), "`x` must be a collection")
  expect_refusal(written(collection(1, 1), ".json"), "`x` must be a stream")
  expect_refusal(written(list(list(1:6), list(1:6, 1:6)), ".csv"), "`x[[2]]` must be a list of 1 seeds")
  skip_on_cran()
  skip_on_os("windows")
  file <- withr::local_tempfile(fileext = ".csv")
  sparse <- file(file, "wb")
  seek(sparse, 2^33, rw = "write")
  writeBin(raw(1), sparse)
  close(sparse)
  expect_refusal(rstream.read(file), "larger than the limit")
})
