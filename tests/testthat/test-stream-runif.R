builtin_kinds <- c(
  "Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Mersenne-Twister", "Knuth-TAOCP",
  "Knuth-TAOCP-2002", "L'Ecuyer-CMRG"
)

test_that("every built-in kind is wrapped without disturbing the session", {
  local_generator()
  for (kind in builtin_kinds) {
    suppressWarnings(set.seed(4, kind))
    expected <- runif(300)
    set.seed(1, "default")
    before <- random_seed()
    stream <- suppressWarnings(new("rstream.runif", kind = kind, seed = 4))
    expect_identical(c(r(stream, 120), r(as.rstream(`rstream.packed<-`(stream, TRUE)), 180)), expected)
    rstream.reset(stream)
    rstream.antithetic(stream) <- TRUE
    expect_identical(r(rstream.clone(stream), 3), 1 - expected[1:3])
    expect_identical(random_seed(), before)
    expect_output(show(stream), kind)
  }
})

test_that("the current kind starts from a copy of the session's state", {
  withr::local_seed(8)
  stream <- new("rstream.runif")
  expect_identical(r(stream, 3), runif(3))
})

test_that("what the class lacks is an error", {
  stream <- new("rstream.runif", kind = "Mersenne", seed = 1)
  expect_false(rstream.incprecision(stream))
  expect_refusal(rstream.incprecision(stream) <- TRUE, "class \"rstream.runif\"")
  expect_refusal(rstream.nextsubstream(stream), "class \"rstream.runif\"")
  expect_refusal(rstream.advance(stream, 1), "class \"rstream.runif\"")
  expect_refusal(r(stream, -1), "`n` must be")
  expect_refusal(r(stream, 1e15), "`n` is too large")
  expect_refusal(new("rstream.runif", kind = "user"), "`kind` must be one of")
  expect_refusal(new("rstream.runif", seed = 2^31), "`seed` must be")
})

test_that("under the hook the current kind is R's default", {
  local_generator()
  set.seed(3, "default")
  expected <- runif(2)
  rstream.RNG(rstream.create(1))
  expect_warning(stream <- new("rstream.runif", seed = 3), "default kind")
  expect_identical(c(r(stream, 2), runif(1)), c(expected, base_runif(1, 1)))
})
