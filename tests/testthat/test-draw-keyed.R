# tests/c/test-formats.R compares the values with their definition.

test_that("a key gives one value, whatever is asked beside it and wherever the stream stands", {
  stream <- rstream.create(1)
  ids <- c(-2^53, -2^31 + 1, -1, 0:1000, 2^31 - 1, 2^40, 2^53)
  events <- rep_len(c("a", "b", "\u00e9"), length(ids))
  all <- rstream.at(stream, ids, events, 7)
  expect_identical(all, unlist(Map(rstream.at, c(stream), ids, events, 7)))
  expect_identical(r(stream), base_runif(1, 1))
  rstream.nextsubstream(stream)
  small <- which(abs(ids) < 2^31)
  days <- rep(.Date(7), length(small))
  expect_identical(rstream.at(stream, as.integer(ids[small]), factor(events[small]), days), all[small])
  expect_identical(rstream.at(stream, rev(ids), iconv(rev(events), "UTF-8", "latin1"), s = 7L), rev(all))
  expect_identical(rstream.at(stream, 1:900, 1:3), rstream.at(stream, 1:900, rep(1:3, 300)))
  expect_identical(rstream.at(`rstream.packed<-`(stream, TRUE), ids, events, 7), all)
  expect_identical(rstream.at(rstream.create(1, antithetic = TRUE), ids, events, 7), 1 - all)
  expect_identical(rstream.at(stream, integer(), "a"), numeric())
})

test_that("other keys and other streams give other values, of 52 bits", {
  stream <- rstream.create(1)
  keys <- list(list(1), list("1"), list(1, 0), list(0, 1), list(1, 1), list("ab", "c"), list("a", "bc"), list(""))
  others <- list(rstream.create(1, 2), rstream.create(1, kind = "ceicg"), rstream.child(1, 1))
  values <- c(sapply(keys, function(key) do.call(rstream.at, c(stream, key))), sapply(others, rstream.at, 1))
  expect_identical(anyDuplicated(values), 0L)
  u <- rstream.at(stream, 1:400, rep(1:400, each = 400))
  expect_true(all(u * 2^52 - floor(u * 2^52) == 0.5) && !anyDuplicated(u))
  for (bits in c(0, 20, 40)) expect_gt(chisq.test(tabulate(floor(u * 2^(bits + 12)) %% 4096 + 1))$p.value, 0.001)
})

test_that("it takes the streams of a run, on any worker", {
  model <- as_global(function(i) c(runif(1), rstream.at(rstream.current(), 5), rstream.at(rstream.current("x"), 5))[-1])
  expected <- lapply(1:2, function(i) {
    c(rstream.at(rstream.create(1, i), 5), rstream.at(rstream.child(rstream.create(1, i), "x"), 5))
  })
  for (backend in list(NULL, 2)) expect_identical(rstream.lapply(1:2, model, seed = 1, backend = backend), expected)
})

test_that("the bits do not depend on the path", {
  draw <- function() rstreamrs::rstream.at(rstreamrs::rstream.create(1), -500:499, (1:1000) * 2^40, "a")
  for (path in rs_simd_paths()$available) expect_identical(in_new_session(draw, env = c(RSTREAMRS_SIMD = path)), draw())
})

test_that("what cannot be a key is named", {
  stream <- rstream.create(1)
  for (key in list(c(1, NA), c(1L, NA), c("a", NA), factor(c("a", NA)), c(1, 1.5), c(1, 2^53 + 2), c(1, Inf))) {
    expect_refusal(rstream.at(stream, 1, key), "`..2[2]` must be a whole number")
    expect_refusal(rstream.at(stream, key[2]), "`..1")
  }
  for (key in list(TRUE, list(1), NULL, Sys.time(), 1i)) expect_refusal(rstream.at(stream, key), "`..1` must be")
  expect_refusal(rstream.at(stream, 1:2, 1:3), "must divide the longest, but are 2, 3")
  expect_refusal(rstream.at(stream), "At least one key")
  expect_refusal(rstream.at(1, 1), "`stream` must be a stream")
  expect_refusal(rstream.at(new("rstream.runif"), 1), "not available for class")
})

test_that("one key at a time gives the values of the vector, for any stream", {
  singly <- function(stream) sapply(c(-3, 0, 2^40), function(id) rstream.at(stream, id, "Z\u00fcrich", 7L))
  together <- function(stream) rstream.at(stream, c(-3, 0, 2^40), iconv("Z\u00fcrich", "UTF-8", "latin1"), 7)
  streams <- list(rstream.create(1), rstream.create(1, antithetic = TRUE), rstream.create(1, kind = "philox"))
  for (stream in c(streams, streams)) expect_identical(singly(stream), together(stream))
  in_run <- function(i) {
    if (i == 2) rstream.antithetic(current) <- TRUE
    lapply(list(current, rstream.current("a")), function(stream) identical(singly(stream), together(stream)))
  }
  current <- rstream.current()
  expect_true(all(unlist(rstream.lapply(1:3, in_run, seed = 1))))
})
