test_that("streams continue where they were left", {
  local_generator()
  u <- lapply(4:6, base_runif, n = 3, seed = 9)
  seeds <- seedCreator(2, 3, seed = 9)
  setSeeds(seeds, 2)
  first <- runif(2)
  expect_identical(getState(1), random_seed())
  useStream(3)
  expect_identical(getCurrentStream(), 3L)
  third <- runif(1)
  useStream(1)
  expect_identical(c(first, runif(1), third), c(u[[1]], u[[3]][1]))
  useStream(3, origin = TRUE)
  expect_identical(runif(1), third)
  expect_identical(getState(origin = TRUE), seeds[[2]])
  expect_identical(getState()[[2]], seeds[[2]][[2]])
  expect_output(useStream(2, verbose = TRUE), "Stream 2 of 3")
})

test_that("one run can be loaded in either form, on any stream", {
  local_generator()
  seeds <- seedCreator(3, 2, seed = 9)
  for (run in list(seeds[[2]], seeds[2])) {
    setSeedCollection(run, currentStream = 2)
    expect_identical(random_seed(), base_seed(9, 4))
  }
})

test_that("bad input leaves the loaded run as it was", {
  local_generator()
  seeds <- seedCreator(2, 2, seed = 9)
  initPortableStreams(seeds, 1)
  for (number in list(0, 3, 0.5, NA, "", 1:2)) {
    expect_refusal(initPortableStreams(seeds, number), "`run` must be a whole number between 1 and 2")
    expect_refusal(useStream(number), "`n` must be")
    expect_refusal(getState(number), "`stream` must be")
    expect_refusal(setSeedVector(seeds[[2]], number), "`currentStream` must be")
  }
  seeds[[2]][[2]][2:4] <- 0L
  expect_refusal(initPortableStreams(seeds, 2), "projSeeds[[2]][[2]]")
  expect_refusal(initPortableStreams(list(), 1), "`projSeeds` must be a collection")
  expect_refusal(rstream.with(rstream.create(1), useStream(2)), "No run is loaded")
  expect_identical(getState(), seeds[[1]])
})

test_that("nothing works before a run is loaded", {
  message <- in_new_session(function() {
    tryCatch(rstreamrs::useStream(1), rstream_error = conditionMessage)
  })
  expect_match(message, "No run is loaded.*rstream.replicate.*initPortableStreams")
})
