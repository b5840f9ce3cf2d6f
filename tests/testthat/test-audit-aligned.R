expect_reason <- function(result, aligned, reason) {
  expect_identical(as.vector(result), aligned)
  expect_match(paste(capture.output(print(result)), collapse = " "), reason, fixed = TRUE)
}

test_that("the default is the session's generator", {
  local_generator()
  set.seed(1, "L'Ecuyer-CMRG")
  stream <- rstream.create(1)
  expect_reason(rstream.aligned(stream), TRUE, "same next value")
  runif(3)
  expect_reason(rstream.aligned(stream), FALSE, "3 steps ahead of `x`")
  rstream.antithetic(stream) <- TRUE
  rstream.RNG(stream)
  expect_identical(runif(2), r(stream, 2))
  expect_true(rstream.aligned(stream))
  set.seed(1, "Mersenne-Twister")
  expect_reason(rstream.aligned(stream), FALSE, "different generators")
  expect_true(rstream.aligned(rstream.RNG()))
  expect_reason(rstream.aligned(new("rstream.runif", seed = 2)), FALSE, "different states")
  set_random_seed(NULL)
  expect_reason(rstream.aligned(stream), FALSE, "no seed yet")
})

test_that("the printout says how two states differ", {
  seed <- base_seed(1)
  expect_reason(rstream.aligned(seed, base_seed(1, 4)), FALSE, "3 streams ahead of")
  expect_reason(rstream.aligned(base_seed(1, 1, 2), seed), FALSE, "1 substream behind")
  expect_reason(
    rstream.aligned(rstream.advance(rstream.create(1), 5), base_seed(1, 2, 3)), FALSE,
    "1 stream ahead of and 2 substreams ahead of and 5 steps behind"
  )
  expect_reason(rstream.aligned(1, 2), FALSE, "no known distance")
  expect_reason(rstream.aligned(seed, c(407L, seed[-1])), FALSE, "another sample kind")
  expect_reason(rstream.aligned(seed, c(10207L, seed[-1])), FALSE, "another normal kind")
  expect_reason(rstream.aligned(seed, rstream.create(1, antithetic = TRUE)), FALSE, "`antithetic`")
  expect_true(rstream.aligned(seed[-1] %% 2^32, c(407L, seed[-1])))
  expect_refusal(rstream.aligned(seed, "seed"), "`y` must be")
})
