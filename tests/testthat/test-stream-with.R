mixture <- function() list(rnorm(3), sample(100, 4), rgamma(2, 0.5), rpois(2, 50), runif(1))

test_that("a plain stream gives what base R gives, whatever the session's kinds", {
  local_generator()
  expected <- from_seed(base_seed(14203108), list(mixture(), mixture(), random_seed()))
  suppressWarnings(set.seed(1, "Wichmann-Hill", "Box-Muller", "Rounding"))
  session <- rnorm(2)
  set.seed(1)
  first <- rnorm(1)
  stream <- rstream.create(14203108)
  drawn <- list(rstream.with(stream, mixture()), rstream.with(stream, mixture()))
  expect_identical(c(drawn, list(rstream.seed(stream))), expected)
  expect_identical(c(first, rnorm(1)), session)
})

test_that("flags hold inside", {
  u <- base_runif(6, 3)
  stream <- rstream.create(3, antithetic = TRUE)
  expect_identical(c(rstream.with(stream, runif(2)), r(stream)), 1 - u[1:3])
  expect_equal(
    rstream.with(rstream.reset(stream), rnorm(50)), -from_seed(base_seed(3), rnorm(50)),
    tolerance = 1e-6
  )
  precise <- rstream.create(3, incprecision = TRUE)
  expect_identical(rstream.with(precise, runif(3)), u[c(1, 3, 5)] + u[c(2, 4, 6)] * 2^-24)
})

test_that("calls nest, also on the same stream, and mix with direct draws", {
  for (antithetic in c(FALSE, TRUE)) {
    a <- rstream.create(1, antithetic = antithetic)
    b <- rstream.create(2, antithetic = TRUE)
    values <- rstream.with(a, c(
      runif(1), r(a), rstream.with(a, runif(1)),
      rstream.with(b, c(runif(1), r(a), rstream.with(a, runif(1)), runif(1))),
      r(rstream.clone(a)), runif(1)
    ))
    u <- if (antithetic) 1 - base_runif(7, 1) else base_runif(7, 1)
    v <- 1 - base_runif(3, 2)
    expect_identical(c(values, r(a), r(b)), c(u[1:3], v[1], u[4:5], v[2], u[6], u[6:7], v[3]))
  }
})

test_that("an error restores the session and keeps what was drawn", {
  withr::local_seed(1)
  before <- random_seed()
  stream <- rstream.create(1)
  expect_error(rstream.with(stream, stop("drew ", length(runif(2)))), "drew 2")
  expect_identical(random_seed(), before)
  expect_identical(r(stream), base_runif(3, 1)[3])
})

test_that("a change of generator inside is an error", {
  withr::local_seed(1)
  before <- random_seed()
  for (stream in list(rstream.create(1), rstream.create(1, antithetic = TRUE))) {
    expect_refusal(rstream.with(stream, RNGkind("Mersenne-Twister")), "changed the kind")
    expect_identical(rstream.state(stream), base_seed(1)[-1] %% 2^32)
  }
  expect_identical(random_seed(), before)
})

test_that("a wrapped generator can be lent", {
  stream <- new("rstream.runif", kind = "Mersenne-Twister", seed = 5)
  values <- c(rstream.with(stream, c(rnorm(1), r(stream), runif(1))), r(stream))
  expect_identical(values, withr::with_seed(5, c(rnorm(1), runif(3))))
  rstream.antithetic(stream) <- TRUE
  expect_refusal(rstream.with(stream, 1), "antithetic")
})

test_that("a copy saved during a loan warns once that it stands where the loan began", {
  stream <- rstream.create(1)
  copy <- rstream.with(stream, unserialize(serialize(stream, NULL)))
  expect_warning(first <- r(copy), "saved or sent from inside its own `rstream.with()`", fixed = TRUE)
  expect_identical(c(first, expect_silent(rstream.with(copy, runif(1)))), base_runif(2, 1))
  expect_silent(r(rstream.with(stream, unserialize(serialize(rstream.clone(stream), NULL)))))
})

test_that("the session survives a call from inside compiled code that draws", {
  stream <- rstream.create(1)
  anneal <- function(f) withr::with_seed(1, optim(1, f, method = "SANN", control = list(maxit = 9)))
  expect_identical(anneal(function(x) x^2 + 0 * rstream.with(stream, runif(1))), anneal(function(x) x^2))
})

test_that("the value keeps its visibility, and a return passes through", {
  for (stream in list(rstream.create(1), rstream.create(1, antithetic = TRUE))) {
    expect_visible(rstream.with(stream, 1))
    expect_invisible(rstream.with(stream, invisible(1)))
    early <- function() rstream.with(stream, return(runif(2)))
    expect_length(early(), 2)
    expect_identical(rstream.distance(1, stream), 2)
  }
})
