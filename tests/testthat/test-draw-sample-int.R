expect_fit <- function(observed, p = rep(1, length(observed))) {
  expect_gt(chisq.test(as.vector(observed), p = p, rescale.p = TRUE)$p.value, 1e-4)
}

test_that("small ranges are the generator's integers, cut into equal parts", {
  z <- round(base_runif(1000, 1) * 4294967088) - 1
  expected <- as.integer(z %/% (4294967087 %/% 6) + 1)
  expect_identical(rstream.sample.int(rstream.create(1), 6, 1000, TRUE), expected)
  expect_identical(rstream.sample.int(rstream.create(1, antithetic = TRUE), 6, 1000, TRUE), 7L - expected)
})

test_that("ranges at which scaling is badly biased are not", {
  twister <- new("rstream.runif", kind = "Mersenne", seed = 1)
  for (stream in list(rstream.create(1), rstream.create(1, incprecision = TRUE), twister)) {
    for (n in c(1717986918, 3 * 2^30, 3 * 2^51, 2^53)) {
      x <- rstream.sample.int(stream, n, 2e4, replace = TRUE)
      expect_type(x, if (n < 2^31) "integer" else "double")
      expect_true(all(x >= 1 & x <= n))
      expect_fit(tabulate(x %% 6 + 1, 6))
      expect_fit(tabulate(ceiling(x / n * 6), 6))
    }
  }
})

test_that("without replacement all orders are equally likely, in any size of urn", {
  stream <- rstream.create(2)
  orders <- table(replicate(6000, paste(rstream.sample.int(stream, 4), collapse = "")))
  expect_length(orders, 24)
  expect_fit(orders)
  whole <- rstream.sample.int(rstream.create(3), 1e5)
  expect_identical(sort(whole), 1:1e5)
  expect_identical(rstream.sample.int(rstream.create(3), 1e5, 5000), whole[1:5000])
  expect_length(unique(rstream.sample.int(stream, 1e12, 10)), 10)
  expect_identical(rstream.sample.int(stream, 0), integer())
})

test_that("weights hold, with and without replacement", {
  stream <- rstream.create(4)
  counts <- tabulate(rstream.sample.int(stream, 5, 1e5, TRUE, c(1e308, 0, 1.5e308, 1e307, 0)), 5)
  expect_identical(counts[c(2, 5)], c(0L, 0L))
  expect_fit(counts[c(1, 3, 4)], c(10, 15, 1))

  w <- c(0.1, 0.3, 0.6)
  pairs <- table(replicate(6000, paste(rstream.sample.int(stream, 3, 2, prob = w), collapse = "")))
  first <- c(1, 1, 2, 2, 3, 3)
  expect_fit(pairs, w[first] * w[c(2, 3, 1, 3, 1, 2)] / (1 - w[first]))
  expect_identical(rstream.sample.int(stream, 4, 3, prob = c(1e-200, 1e200, 0, 1)), c(2L, 4L, 1L))
})

test_that("a wrapped generator takes the same values, and no more", {
  native <- rstream.create(5)
  wrapped <- new("rstream.runif", kind = "L'Ecuyer", seed = 5)
  expect_identical(rstream.sample.int(wrapped, 3e9, 500), rstream.sample.int(native, 3e9, 500))
  expect_identical(r(wrapped), r(native))
})

test_that("bad arguments move nothing", {
  for (stream in list(rstream.create(1), new("rstream.runif", kind = "L'Ecuyer", seed = 1))) {
    for (n in list(-1, NA, 2.5, 2^54, 1:2)) expect_refusal(rstream.sample.int(stream, n, 1), "`n` must be")
    expect_refusal(rstream.sample.int(stream, 3, 4), "at most 3 without replacement, not 4")
    expect_refusal(rstream.sample.int(stream, 0, 1, TRUE), "`size` must be at most 0")
    expect_refusal(rstream.sample.int(stream, 2^53, 1e15), "`size` is too large")
    expect_refusal(rstream.sample.int(stream, 3, prob = 1:2), "`prob` must be of length 3")
    expect_refusal(rstream.sample.int(stream, 2, prob = c(1, -1)), "`prob[2]` must be")
    expect_refusal(rstream.sample.int(stream, 2, prob = 0:1), "at least 2 positive")
    expect_identical(r(stream), base_runif(1, 1))
  }
})

test_that("a long sample equals single draws, and leaves the stream in the same place", {
  streams <- list(
    rstream.create(1), rstream.create(1, kind = "mt19937", antithetic = TRUE), rstream.create(1, incprecision = TRUE),
    rstream.leapfrog(rstream.create(1), 3)[[2]]
  )
  for (s in streams) {
    for (n in c(1, 6, 2^16, 3e9, 2^32, 1e13)) {
      twin <- rstream.clone(s)
      expect_identical(rstream.sample.int(s, n, 2500, TRUE), replicate(2500, rstream.sample.int(twin, n, 1)))
      expect_identical(r(s), r(twin))
    }
  }
})
