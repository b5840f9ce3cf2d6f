test_that("base R continues a stream from its seed, and the other way round", {
  stream <- rstream.create(3, 2)
  r(stream, 4)
  expect_identical(from_seed(rstream.seed(stream), runif(2)), base_runif(6, 3, 2)[5:6])
  expect_identical(r(as.rstream(base_seed(3, 2)), 2), base_runif(2, 3, 2))
  withr::local_seed(1)
  expect_identical(r(as.rstream(random_seed()), 2), runif(2))
})

test_that("what base R cannot continue has no seed", {
  expect_refusal(rstream.seed(rstream.create(1, antithetic = TRUE)), "Base R has no seed")
  expect_refusal(rstream.seed(rstream.create(1, incprecision = TRUE)), "Base R has no seed")
  expect_refusal(rstream.seed(1), "must be a stream")
})

test_that("a seed that R would replace in silence is refused", {
  expect_refusal(as.rstream(c(10407L, 0L, 0L, 0L, 1L, 1L, 1L)), "all zero")
  expect_refusal(as.rstream(c(10403L, 624L, integer(624))), "not a valid state")
  for (x in list(list(1), 1:3, 7:13, c(90407L, 1:6))) expect_refusal(as.rstream(x), "`x` must be")
})
