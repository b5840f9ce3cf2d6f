# What rstream and portableParallelSeeds take, and what scripts read of their objects.

test_that("seeds and counts are truncated, and may be strings or times", {
  local_generator()
  first <- function(seed) r(new("rstream.mrg32k3a", seed = seed, force.seed = 1))
  for (seed in list(1:6 + 0.9, matrix(1:6 + 0.5, 2), as.character(1:6), .POSIXct(1:6 + 0.5, "UTC"))) {
    expect_identical(first(seed), from_seed(c(10407L, 1:6), runif(1)))
  }
  for (seed in list(7.9, "7", .POSIXct(7.2, "UTC"), as.POSIXlt(.POSIXct(7.2, "UTC")))) {
    expect_identical(r(new("rstream.runif", kind = "Mersenne-Twister", seed = seed)), withr::with_seed(
      7, runif(1), .rng_kind = "Mersenne-Twister"
    ))
    seeds <- update(seedCreator(1.9, "2", seed), more = 1.5)
    expect_identical(unlist(seeds, recursive = FALSE), lapply(1:4, base_seed, seed = 7))
  }
  expect_identical(r(rstream.create(1), "2"), base_runif(2, 1))
  expect_identical(r(rstream.create(1), TRUE), base_runif(1, 1))
  expect_refusal(first("one"), "`seed` must be")
  expect_refusal(r(rstream.create(1), "two"), "`n` must be")
  expect_refusal(rstream.create(1.5), "`seed` must be")
  withr::defer(rstream.version("default"))
  rstream.version(1.2)
  expect_identical(rstream.version(), "1.2")
})

test_that("a run is chosen as by [[, and flags may be numbers", {
  local_generator()
  seeds <- seedCreator(3, 2, seed = 1)
  names(seeds) <- c("3", "b", "c")
  for (run in list("b", "2", 2.7, factor("z", c("y", "z")))) {
    setSeeds(seeds, run, verbose = 0)
    expect_identical(random_seed(), base_seed(1, 3))
  }
  setSeeds(seeds, "3")
  useStream(2.5, origin = 1)
  expect_identical(list(random_seed(), getState(1.5, origin = 1)), list(base_seed(1, 2), base_seed(1)))
  setSeedVector(seeds[[1]], "2")
  expect_identical(getCurrentStream(), 2L)
  expect_refusal(setSeeds(seeds, "d"), "`run` must be")
})

test_that("whatever starts a stream afresh drops the normal that Box-Muller has kept", {
  local_generator()
  RNGkind(normal.kind = "Box-Muller")
  seeds <- seedCreator(2, 2, seed = 1)
  wrapped <- new("rstream.runif", kind = "L'Ecuyer-CMRG", seed = 1)
  set.seed(1)
  expected <- rnorm(1)
  starts <- alist(
    setSeeds(seeds, 1), setSeedVector(seeds[[1]]), useStream(1, origin = TRUE), rstream.reset(rstream.current()),
    rstream.RNG(rstream.create(1)), rstream.RNG(wrapped)
  )
  for (start in rep(starts, each = 2)) {
    eval(start)
    expect_identical(rnorm(1), expected, info = deparse(start))
  }
  for (i in 1:2) expect_identical(rstream.with(rstream.reset(wrapped), rnorm(1)), expected)
  twice <- rstream.with(rstream.reset(wrapped), list(rnorm(1), rstream.reset(wrapped), rnorm(1))[-2])
  expect_identical(twice, list(expected, expected))
})

test_that("a subclass has a default name and flags", {
  stream <- local_fixed_stream(0.5)
  expect_identical(
    list(rstream.name(stream), rstream.antithetic(stream), rstream.incprecision(stream)), list("unknown", FALSE, FALSE)
  )
})

test_that("a packed stream has the fields that rstream packs", {
  for (name in c("demand", "orders", "twister")) {
    theirs <- readRDS(test_path("fixtures", "saved", paste0("rstream-", name, ".rds")))
    ours <- as.rstream(theirs)
    rstream.packed(ours) <- 1
    fields <- names(attr(theirs, "pack"))
    expect_identical(ours@pack[fields], attr(theirs, "pack"))
    ours@pack$state[2] <- 1
    expect_refusal(as.rstream(ours), "`pack$state` of the packed stream was changed")
  }
})
