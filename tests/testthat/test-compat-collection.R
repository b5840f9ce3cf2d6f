test_that("a collection has base R's streams, and leaves R on the first", {
  local_generator()
  set.seed(1, "Knuth-TAOCP")
  seeds <- expect_invisible(seedCreator(4, 3, seed = 14203108))
  expect_identical(random_seed(), base_seed(14203108))
  expect_s3_class(seeds, "portableSeeds")
  expect_identical(lengths(seeds), rep(3L, 4))
  expect_identical(unlist(seeds, recursive = FALSE), lapply(1:12, base_seed, seed = 14203108))
  expect_output(print(seeds), "4 runs of 3 streams")
})

test_that("without a seed the session's generator decides", {
  local_generator()
  set.seed(1, "default")
  expected <- from_seed(random_seed(), list(RNGkind("L'Ecuyer-CMRG"), random_seed())[[2]])
  expect_identical(seedCreator(1, 1)[[1]][[1]], expected)
  expect_false(identical(seedCreator(1, 1)[[1]][[1]], expected))
})

test_that("updating equals creating at once", {
  local_generator()
  file <- withr::local_tempfile()
  updated <- update(seedCreator(2, 3, seed = 5), more = 3, file = file)
  expect_identical(updated, seedCreator(5, 3, seed = 5))
  expect_identical(readRDS(file), updated)
})

test_that("the original's files are read, with their own sample kind", {
  local_generator()
  for (name in c("portableSeeds.rds", "portableSeeds-407.rds")) {
    file <- test_path("fixtures", "saved", name)
    stored <- readRDS(file)
    expected <- from_seed(stored[[4]][[1]], sample(1000, 5))
    initPortableStreams(file, 4)
    expect_identical(sample(1000, 5), expected)
    expect_identical(update(stored, 1)[[6]][[1]], parallel::nextRNGStream(stored[[5]][[3]]))
  }
})

test_that("bad input changes neither the session nor a good file", {
  withr::local_seed(1)
  before <- random_seed()
  folder <- withr::local_tempdir()
  file <- file.path(folder, "100%s.rds")
  saveRDS("good", file)
  expect_refusal(seedCreator(0, file = file), "`nReps` must be")
  expect_refusal(seedCreator(1e12, file = file), "at most 100000000 seeds")
  expect_refusal(seedCreator(2, NA), "`streamsPerRep` must be")
  expect_refusal(seedCreator(2, seed = "half", file = file), "`seed` must be")
  expect_refusal(seedCreator(2, file = file.path(file, "x")), "100%s.rds/x\" cannot be written")
  expect_refusal(seedCreator(2, file = folder), "not a regular file")
  expect_identical(random_seed(), before)
  expect_identical(readRDS(file), "good")
  expect_identical(dir(folder, all.files = TRUE, no.. = TRUE), basename(file))
})

test_that("a write that fails half way keeps the old file", {
  skip_on_os(c("windows", "mac"))
  file <- withr::local_tempfile()
  saveRDS("good", file)
  code <- sprintf("rstreamrs::seedCreator(1e4, seed = 1, file = '%s')", file)
  output <- run_with_file_limit(code, blocks = 8)
  expect_match(output, "cannot be written: File too large", all = FALSE)
  expect_identical(readRDS(file), "good")
})

test_that("missing, truncated and foreign files are named", {
  file <- withr::local_tempfile()
  expect_refusal(initPortableStreams(file, 1), "does not exist")
  writeBin(readBin(test_path("fixtures", "saved", "portableSeeds.rds"), "raw", 300), file)
  expect_refusal(initPortableStreams(file, 1), "truncated")
  saveRDS(mtcars, file)
  expect_refusal(initPortableStreams(file, 1), "holds no collection")
})
