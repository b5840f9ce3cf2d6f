seeds <- lapply(1:3, base_seed, seed = 1)
twisters <- lapply(1:3, function(seed) withr::with_seed(seed, random_seed(), .rng_kind = "Mersenne-Twister"))

in_rows <- function(seeds) do.call(rbind, seeds)
model <- as_global(function(run) c(rnorm(1), sample(100, 1)))
in_base_r <- function(seeds) lapply(seeds, function(seed) from_seed(seed, model()))

saved_by <- function(write, x, ..., extension = ".csv", env = parent.frame()) {
  file <- withr::local_tempfile(fileext = extension, .local_envir = env)
  write(x, file, ...)
  file
}

forms_of <- function(seeds) {
  rows <- in_rows(seeds)
  list(
    list = seeds, matrix = rows, doubles = rows + 0, columns = t(rows), frame = as.data.frame(rows),
    `with row names` = utils::read.csv(saved_by(utils::write.csv, rows)),
    labelled = data.frame(label = letters[seq_along(seeds)], rows),
    csv = rstream.read(saved_by(utils::write.csv, rows)),
    `csv, no row names` = rstream.read(saved_by(utils::write.csv, rows, row.names = FALSE)),
    `csv, text as row names` = rstream.read(saved_by(utils::write.csv, `rownames<-`(rows, letters[seq_along(seeds)]))),
    `csv, among other columns` = rstream.read(saved_by(utils::write.csv, cbind(mean = 0.5, rev(data.frame(rows))))),
    csv2 = rstream.read(saved_by(utils::write.csv2, rows + 0)),
    table = rstream.read(saved_by(utils::write.table, rows, extension = ".txt")),
    bare = rstream.read(saved_by(utils::write.table, rows, sep = "\t", row.names = FALSE, col.names = FALSE)),
    `rds of a collection` = rstream.read(saved_by(saveRDS, lapply(seeds, list), extension = ".rds")),
    `rds of a list` = rstream.read(saved_by(saveRDS, seeds, extension = ".rds")),
    `rds of a matrix` = rstream.read(saved_by(saveRDS, rows, extension = ".rds")),
    `rds of a frame` = rstream.read(saved_by(saveRDS, as.data.frame(rows), extension = ".rds"))
  )
}

cases <- list(
  `L'Ecuyer-CMRG` = seeds, `Mersenne-Twister` = twisters,
  `the word that R shows as NA` = list(seeds[[1]], replace(seeds[[2]], 3, NA), seeds[[3]]),
  `seven runs` = lapply(1:7, base_seed, seed = 1), `six runs` = lapply(1:6, base_seed, seed = 1)
)

for (case in names(cases)) {
  test_that(paste("every form of stored seeds gives base R's numbers:", case), {
    local_generator()
    withr::defer(the$run <- NULL)
    expected <- in_base_r(cases[[case]])
    forms <- expect_silent(forms_of(cases[[case]]))
    for (name in names(forms)) {
      found <- expect_silent(rstream.lapply(seq_along(expected), model, seed = forms[[name]]))
      expect_identical(found, expected, label = name)
      initPortableStreams(forms[[name]], 2)
      expect_identical(model(), expected[[2]], label = name)
    }
  })
}

test_that("stored seeds work with names, workers, checkpoints, stopping rules and writing", {
  named <- as_global(function(run) r(rstream.current("a")))
  folder <- withr::local_tempdir()
  expected <- rstream.lapply(1:3, named, seed = 1)
  expect_identical(rstream.lapply(1:3, named, seed = rstream.seeds(3, 1), backend = 2, checkpoint = folder), expected)
  resumed <- suppressMessages(rstream.lapply(1:3, named, seed = in_rows(seeds), checkpoint = folder))
  expect_identical(resumed, expected)
  until <- function(seed) rstream.until(function(run) runif(1), precision = 0.1, seed = seed)$values
  expect_identical(until(in_rows(rstream.seeds(500, 1))), until(1))
  expect_identical(unclass(rstream.read(saved_by(rstream.write, in_rows(seeds)))), lapply(seeds, list))
  expect_identical(rstream.lapply(1:3, model, seed = in_rows(seeds)[, -1]), in_base_r(seeds))
})

test_that("a table that is changed in place between two runs is read again", {
  skip_if_not_installed("data.table")
  local_generator()
  withr::defer(the$run <- NULL)
  table <- data.table::as.data.table(in_rows(seeds))
  initPortableStreams(table, 1)
  data.table::set(table, 1L, 1:7, as.list(base_seed(2)))
  initPortableStreams(table, 1)
  expect_identical(runif(2), base_runif(2, 2))
})

test_that("a matrix as long as one seed is still that seed", {
  for (seed in list(t(seeds[[1]]), matrix(seeds[[1]][-1], 2), matrix(1))) {
    expect_identical(rstream.lapply(1:3, model, seed = seed), in_base_r(seeds))
  }
})

test_that("a data frame of runs and streams keeps them, in any order of its rows", {
  local_generator()
  collection <- seedCreator(3, 2, seed = c(407L, seeds[[1]][-1]))
  table <- utils::read.csv(saved_by(rstream.write, collection))
  study <- function(seed) rstream.lapply(1:3, function(run) getState(), seed = seed)
  expect_identical(study(table[6:1, ]), unclass(collection))
  expect_refusal(study(table[-3, ]), "one row for each `run` and `stream`")
  expect_refusal(study(table[c(1, 1, 3:6), ]), "one row for each `run` and `stream`")
})

test_that("a bad seed is named before any run is computed", {
  study <- function(seed) rstream.lapply(1:3, function(run) stop("computed"), seed = seed)
  rows <- in_rows(seeds)
  expect_refusal(study(replace(seeds, 3, list(1:9))), "`seed[[3]]` must be")
  expect_refusal(study(list(1, 2, 3)), "`seed[[1]]` must be a `.Random.seed`")
  expect_refusal(study(replace(rows, 3, 10403L)), "`seed[3, ]` must be")
  expect_refusal(study(replace(rows, 6, 0.5)), "`seed[3, ][2]` must be a whole number")
  expect_refusal(study(replace(rows, c(6, 9), NA)), "Seed 3 of `seed` has missing values")
  expect_refusal(study(replace(in_rows(twisters), 6, 999L)), "`seed[3, ]` is not a valid state of Mersenne-Twister")
  expect_refusal(study(rows[, 1:5]), "in each row or column")
  expect_refusal(study(iris), "`seed` must be")
  expect_refusal(study(rows[1:2, ]), "`seed` has 2 runs, but 3 are needed")
  expect_refusal(rstream.study(data.frame(n = 1), rnorm, replications = 3, seed = rows), "and no collection")
})

test_that("a damaged matrix in a file is refused with its line, also if that is the first", {
  # Headings other than R's own are not read.
  with_headings <- function(rows) `colnames<-`(rows, paste0("word", seq_len(ncol(rows))))
  plain <- list(in_rows(seeds), in_rows(twisters))
  for (rows in c(plain, lapply(plain, with_headings))) {
    lines <- readLines(saved_by(utils::write.csv, rows))
    refused <- function(line, pattern, replacement, text) {
      lines[line] <- sub(pattern, replacement, lines[line])
      expect_refusal(rstream.read(saved_by(writeLines, lines)), paste0("Line ", line, ": ", text))
    }
    for (line in 2:4) {
      refused(line, "[^,]*$", "1.81E+09", paste0("`V", ncol(rows), "` is \"1.81E+09\", which has lost digits"))
      refused(line, ",[0-9]+,", ",10400,", "`V1` is 10400")
      # The cause differs in the first row, whose length tells whether the rows have names.
      refused(line, ",[^,]*$", "", "")
      refused(line, "$", ",5", "")
    }
    rounded <- cbind(rows[, 1], signif(rows[, -1], 4))
    expect_refusal(rstream.read(saved_by(utils::write.csv, format(rounded, scientific = FALSE))), "lost digits")
  }
  transposed <- t(in_rows(cases$`seven runs`))
  expect_refusal(rstream.read(saved_by(utils::write.csv, transposed)), "Line 3: `V1`")
  expect_refusal(rstream.read(saved_by(utils::write.csv, mtcars)), "lines is a `.Random.seed`, or a header")
})

test_that("a saved matrix whose dimensions were damaged is refused", {
  bytes <- serialize(in_rows(seeds), NULL)
  # The number of rows comes before that of the columns and the mark that ends the attributes.
  bytes[length(bytes) - 10] <- as.raw(1)
  expect_identical(dim(unserialize(bytes)), c(65539L, 7L))
  expect_refusal(rstream.read(saved_by(writeBin, bytes, extension = ".rds")), "cannot be read")
})

test_that("equal seeds are warned of, by whatever route they come", {
  local_generator()
  withr::defer(the$run <- NULL)
  warned <- function(code) {
    text <- "duplicate seed: run 3, stream 1 repeats the random numbers of run 1, stream 1"
    expect_warning(code, text, class = "rstream_warning")
  }
  for (repeated in list(seeds[c(1, 2, 1)], twisters[c(1, 2, 1)])) {
    for (form in suppressWarnings(forms_of(repeated))) warned(rstream.lapply(1, model, seed = form))
    warned(rstream.read(saved_by(utils::write.csv, in_rows(repeated))))
    warned(rstream.read(saved_by(saveRDS, repeated, extension = ".rds")))
    warned(initPortableStreams(repeated, 1))
    expect_silent(initPortableStreams(repeated, 2))
  }
  # The methods and the spelling of a seed make no difference to its uniforms.
  respelt <- lapply(list(seeds[[1]], seeds[[2]], seeds[[1]][-1] %% 2^32), list)
  for (extension in c(".csv", ".rds")) warned(rstream.read(saved_by(rstream.write, respelt, extension = extension)))
  warned(rstream.replicate(1, 0, seed = respelt))
  warned(rstream.replicate(1, 0, seed = list(seeds[[1]], seeds[[2]], c(407L, seeds[[1]][-1]))))
  expect_warning(setSeedVector(seeds[c(1, 2, 2)]), "stream 3 repeats the random numbers of stream 2")
})
