# R 4.7 adds a binomial kind to the first element of `.Random.seed`.

# A seed from an R that has a method which this one lacks.
future_seed <- function() base_seed(1) + c(100000L, integer(6))

test_that("new seeds have the running R's default methods", {
  local_generator()
  expected <- base_seed(1)
  expect_identical(rstream.seed(rstream.create(1)), expected)
  expect_identical(rstream.with(rstream.create(1), random_seed()), expected)
  expect_identical(rstream.lapply(1, function(i) random_seed(), seed = 1)[[1]], expected)
  expect_identical(rstream.with(rstream.create(1, antithetic = TRUE), random_seed()[1]), expected[1] - 2L)
  expect_true(rstream.aligned(rstream.create(1), expected))
  old <- replace(expected, 1, 10407L)
  expect_identical(rstream.lapply(1, function(i) random_seed(), seed = old)[[1]], old)
})

test_that("a seed that this R would discard is an error wherever it would become R's generator", {
  local_generator()
  set.seed(1)
  before <- random_seed()
  seed <- future_seed()
  twister <- withr::with_seed(1, random_seed(), "Mersenne-Twister")
  twister <- as.rstream(replace(twister, 1, seed[1] - 4L))
  uses <- alist(
    rstream.lapply(1:2, runif, seed = seed), rstream.lapply(1:2, runif, seed = seed, backend = 2),
    rstream.lapply(1, runif, seed = list(list(seed))), setSeedVector(list(seed)), seedCreator(1, 1, seed),
    rstream.with(twister, runif(1)), r(twister), rstream.RNG(twister),
    rstream.lapply(1:2, runif, seed = seed, backend = local_cluster(1), on.error = "collect")
  )
  for (use in uses) {
    expect_refusal((function() eval(use))(), "Use the R that made it, or a later one")
    expect_identical(random_seed(), before)
  }
  # Its state is of use in any R.
  expect_identical(r(rstream.create(seed), 2), base_runif(2, 1))
  file <- withr::local_tempfile(fileext = ".csv")
  rstream.write(list(seed), file)
  expect_identical(rstream.read(file)[[1]][[1]], seed)
})

test_that("a checkpoint keeps the methods of the R that began it", {
  folder <- withr::local_tempdir()
  other <- replace(base_seed(1), 1, setdiff(c(10407L, 110407L), base_seed(1)[1]))
  model <- as_global(function(i) globalenv()$.Random.seed[1])
  rstream.lapply(1:2, model, seed = other, checkpoint = folder, runs = integer())
  resume <- function(seed) rstream.lapply(1:2, model, seed = seed, checkpoint = folder)
  expect_refusal(resume(base_seed(1)), "differs in `seed`")
  if (other[1] == 10407L) {
    expect_message(expect_identical(resume(1), list(10407L, 10407L)), "methods of the R that began")
  } else {
    expect_refusal(suppressMessages(resume(1)), "Use the R that made it")
  }
})
