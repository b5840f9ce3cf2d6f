test_that("every row of rstream's outputs is reproduced on every path", {
  rows <- read_vectors("mrg32k3a_outputs.csv")
  reproduce <- function(rows) {
    library(rstreamrs)
    values <- vapply(split(rows, seq_len(nrow(rows))), USE.NAMES = FALSE, function(row) {
      stream <- rstream.create(
        as.numeric(strsplit(row$seed, " ")[[1]]), row$stream, row$substream,
        antithetic = as.logical(row$antithetic), incprecision = as.logical(row$incprecision)
      )
      rstream.sample(stream, as.numeric(row$skip) + 200)[as.numeric(row$skip) + 1]
    }, 0)
    list(path = asNamespace("rstreamrs")$rs_simd_paths()$active, values = values)
  }
  for (path in rs_simd_paths()$available) {
    result <- in_new_session(reproduce, rows, env = c(RSTREAMRS_SIMD = path))
    expect_identical(result, list(path = path, values = exact_double(rows$u)))
  }
})

test_that("a path that does not exist is refused at load", {
  load <- function() tryCatch(library(rstreamrs), error = conditionMessage)
  expect_match(in_new_session(load, env = c(RSTREAMRS_SIMD = "mmx")), "`RSTREAMRS_SIMD` must be")
})

test_that("streams and substreams are those of base R", {
  withr::local_seed(1)
  for (seed in c(0, -1, 14203108, -1990828124, 2147483647, sample.int(1e9, 20))) {
    stream <- sample.int(30, 1)
    substream <- sample.int(30, 1)
    expect_identical(
      rstream.seed(rstream.create(seed, stream, substream)),
      base_seed(seed, stream, substream)
    )
  }
})

test_that("all forms of a seed give the same stream", {
  seed <- base_seed(14203108)
  expect_true(anyNA(seed))
  as_unsigned <- ifelse(is.na(seed[-1]), 2^31, seed[-1] %% 2^32)
  as_signed <- ifelse(is.na(seed[-1]), -2^31, seed[-1])
  for (form in list(14203108L, seed, seed[-1], as_unsigned, as_signed, c(407L, seed[-1]))) {
    stream <- expect_silent(rstream.create(form))
    expect_identical(rstream.state(stream), as_unsigned)
    expect_identical(rstream.sample(stream, 5), base_runif(5, 14203108))
  }
})

test_that("a list holds consecutive streams", {
  streams <- rstream.list(3, 7, first = 4, substream = 2, name = c("a", "b", "c"))
  expect_identical(lapply(streams, rstream.seed), lapply(4:6, base_seed, seed = 7, substream = 2))
  expect_identical(sapply(streams, rstream.name), c("a", "b", "c"))
  expect_identical(rstream.list(0, 7), list())
})

test_that("far streams are reached by number", {
  far <- rstream.seed(rstream.create(1, "9007199254740992"))
  expect_identical(rstream.seed(rstream.create(1, 2^53)), far)
  expect_identical(
    rstream.seed(rstream.create(1, "9007199254740993")),
    parallel::nextRNGStream(far)
  )
  expect_refusal(rstream.create(1, 2^64), "`stream` must be at most 18446446923712103913")
  expect_refusal(rstream.create(1, 1, 2^51 + 1), "`substream` must be at most 2251799813685248")
})

test_that("bad arguments are named", {
  expect_refusal(
    rstream.create(c(1, 1, 1, 4294967000, 1, 1)),
    "`seed[4]` must be below 4294944443, not 4294967000."
  )
  expect_refusal(rstream.create(c(0, 0, 0, 1, 1, 1)), "`seed[1:3]` must not be all zero")
  expect_refusal(rstream.create(c(1, 1.5, 1, 1, 1, 1)), "`seed[2]` must be a whole number")
  expect_refusal(rstream.create(c(1, NA, 1, 1, 1, 1)), "not NA")
  expect_refusal(rstream.create(c(2^32, 1, 1, 1, 1, 1)), "fits in 32 bits")
  for (seed in list(1:3, 1:7, "1", 1.5, NA, NA_integer_, 2^31, Inf, factor(1), list(1), sum)) {
    expect_refusal(rstream.create(seed), "`seed` must be")
  }
  expect_refusal(rstream.create(), "either `seed` or `state`")
  for (number in list(0, -1, 1.5, NA, "1e3", 1:2, NULL)) {
    expect_refusal(rstream.create(1, stream = number), "`stream` must be")
    expect_refusal(rstream.create(1, substream = number), "`substream` must be")
    expect_refusal(rstream.list(2, 1, first = number), "`first` must be")
  }
  expect_refusal(rstream.list(1e12, 1), "`n` must be")
  expect_refusal(rstream.create(1, kind = "%s%n"), "not \"%s%n\"")
  expect_refusal(rstream.create(1, antithetic = NA), "`antithetic` must be TRUE or FALSE, not NA")
  expect_refusal(rstream.create(1, order = 3), "`order` is not a parameter")
})

test_that("loading and using the package leaves the session alone", {
  result <- in_new_session(function() {
    RNGkind("Knuth-TAOCP", "Ahrens-Dieter")
    rm(".Random.seed", envir = globalenv())
    library(rstreamrs)
    rstream.sample(new("rstream.mrg32k3a"))
    rstream.sample(new("rstream.runif"))
    rstream.with(rstream.create(1), rnorm(1))
    try(rstream.with(rstream.create(1, antithetic = TRUE), stop(rnorm(1))), silent = TRUE)
    rstream.aligned(rstream.RNG())
    list(exists(".Random.seed", globalenv()), RNGkind()[1:3])
  })
  expect_identical(result, list(FALSE, c("Knuth-TAOCP", "Ahrens-Dieter", "Rejection")))
})
