test_that("any split into batches gives base R's values and end state", {
  withr::local_seed(2)
  for (case in 1:20) {
    sizes <- sample(c(0:70, sample.int(9000, 30)), 8)
    stream <- rstream.create(case)
    values <- unlist(lapply(sizes, rstream.sample, stream = stream))
    expected <- from_seed(base_seed(case), list(runif(sum(sizes)), random_seed()))
    expect_identical(list(values, rstream.seed(stream)), expected)
  }
})

test_that("n is read as rstream reads it", {
  stream <- rstream.create(1)
  expect_identical(rstream.sample(stream, 0), numeric())
  values <- c(r(stream), rstream.sample(stream, 2.9), r(n = 1L, stream), r(stream = stream, n = 2))
  expect_identical(values, base_runif(6, 1))
})

test_that("a bad n moves nothing", {
  stream <- rstream.create(1)
  for (n in list(-1, NA, NaN, Inf, 1e300, 1:2, "a", NULL, numeric())) {
    expect_refusal(rstream.sample(stream, n), "`n` must be")
  }
  expect_refusal(rstream.sample(stream, 1e15), "`n` is too large")
  expect_identical(rstream.sample(stream), base_runif(1, 1))
  expect_refusal(rstream.sample(42), "`stream` must be a stream, not 42")
  expect_refusal(rstream.sample(new.env()), "`stream` must be a stream")
})

test_that("a long draw can be interrupted, and then has not moved", {
  skip_on_cran()
  skip_on_os("windows")
  outcome <- in_new_session(function() {
    stream <- rstreamrs::rstream.create(1, incprecision = TRUE)
    # system() ignores an interrupt, so the signal waits for a sign that it has returned.
    sign <- tempfile()
    waiting <- paste("until [ -f", shQuote(sign), "]; do sleep 0.05; done")
    system(paste("(", waiting, "; sleep 0.2; kill -INT", Sys.getpid(), ")"), wait = FALSE)
    caught <- tryCatch(interrupt = function(i) "yes", {
      file.create(sign)
      length(rstreamrs::rstream.sample(stream, 6e8))
    })
    list(caught, rstreamrs::rstream.state(stream))
  })
  expect_identical(outcome, list("yes", base_seed(1)[-1] %% 2^32))
})

test_that("a draw may be longer than 2^31", {
  skip_if_not(nzchar(Sys.getenv("RSTREAMRS_TEST_HUGE")), "needs 17 GB: set RSTREAMRS_TEST_HUGE")
  ends <- in_new_session(function() rstreamrs::r(rstreamrs::rstream.create(1), 2^31 + 2)[2^31 + 1:2])
  expect_identical(ends, rstream.sample(rstream.advance(rstream.create(1), 2^31), 2))
})

test_that("resets go where they say, and keep the flags", {
  stream <- rstream.create(5, 2, antithetic = TRUE)
  r(stream, 3)
  expect_invisible(rstream.nextsubstream(stream))
  expect_identical(r(stream, 3), 1 - base_runif(3, 5, 2, 2))
  expect_invisible(rstream.resetsubstream(stream))
  expect_identical(r(stream, 3), 1 - base_runif(3, 5, 2, 2))
  rstream.substream(stream) <- 7
  rstream.nextsubstream(stream)
  expect_identical(rstream.substream(stream), 8)
  expect_identical(r(stream), 1 - base_runif(1, 5, 2, 8))
  expect_invisible(rstream.reset(stream))
  rstream.resetsubstream(stream)
  expect_identical(c(rstream.substream(stream), r(stream)), c(1, 1 - base_runif(1, 5, 2)))
})

test_that("advancing agrees with base R, both ways", {
  stream <- rstream.create(9)
  rstream.advance(stream, 1000)
  expect_identical(r(stream), base_runif(1001, 9)[1001])
  rstream.advance(stream, "-1001")
  rstream.advance(stream, 2^127)
  rstream.advance(stream, "75557863725914323419136")
  expect_identical(rstream.seed(stream), base_seed(9, 2, 2))
  rstream.advance(stream, -2^127)
  for (n in list(0.5, NA, Inf, "x", 1:2)) expect_refusal(rstream.advance(stream, n), "`n` must be")
  expect_identical(rstream.seed(stream), base_seed(9, 1, 2))
})

test_that("aliases share everything, and clones nothing", {
  stream <- rstream.create(1, name = "a")
  alias <- stream
  copy <- rstream.clone(stream)
  rstream.name(alias) <- "b"
  rstream.antithetic(alias) <- TRUE
  r(alias)
  expect_identical(r(stream), 1 - base_runif(2, 1)[2])
  rstream.incprecision(alias) <- TRUE
  expect_true(rstream.incprecision(stream))
  expect_identical(c(rstream.name(stream), rstream.name(copy)), c("b", "a."))
  expect_identical(r(copy), base_runif(1, 1))
})

test_that("different streams compare different", {
  a <- rstream.create(1, name = "s")
  b <- rstream.create(2, name = "s")
  expect_false(identical(a, b))
  expect_false(isTRUE(all.equal(a, b)))
  expect_true(all.equal(a, rstream.create(1, name = "s")))
})

test_that("names are text and nothing else", {
  for (name in c("100%s %n %d", "caf\u00e9 \u6d41", "", iconv("\u00e9", "UTF-8", "latin1"))) {
    stream <- rstream.create(1, name = name)
    expect_identical(rstream.name(stream), name)
  }
  expect_output(show(rstream.create(1, name = "%s%s%n")), "%s%s%n", fixed = TRUE)
  expect_refusal(rstream.name(stream) <- NA_character_, "`value` must be one string")
  expect_refusal(rstream.advance(stream, "%s%s%n"), "%s%s%n")
})

test_that("printing shows the flags and the three states", {
  stream <- rstream.create(123, name = "demand")
  rstream.nextsubstream(stream)
  text <- paste(capture.output(print(stream)), collapse = "\n")
  expect_match(text, "rstream.mrg32k3a.*demand.*antithetic: +FALSE.*packed: +FALSE")
  expect_match(text, "initial state: +1806547166 3311292359 643431772")
  expect_match(text, paste0("current state: +", base_seed(123, 1, 2)[2] %% 2^32))
})

test_that("another package's class gets its own methods, and clear errors for the rest", {
  where <- globalenv()
  withr::defer({
    for (class in c("halves", "doubled")) {
      removeMethod("rstream.sample", class, where)
      removeClass(class, where)
    }
  })
  setClass("halves", contains = "rstream", where = where)
  setClass("doubled", contains = "rstream.mrg32k3a", where = where)
  setMethod("rstream.sample", "halves", function(stream, n = 1) rep(0.5, n), where = where)
  setMethod("rstream.sample", "doubled", function(stream, n = 1) 2 * callNextMethod(), where = where)
  halves <- new(getClass("halves", where = where))
  expect_identical(r(halves, 2), c(0.5, 0.5))
  expect_refusal(rstream.reset(halves), "`rstream.reset` is not available for class \"halves\"")
  expect_refusal(rstream.with(halves, 1), "class \"halves\"")
  doubled <- new(getClass("doubled", where = where), seed = 1, force.seed = TRUE)
  expect_identical(rstream.sample(doubled), 2 * base_runif(1, 1))
})

test_that("a draw changes no copy of the stored bytes", {
  s <- rstream.create(1)
  kept <- as.list(s@xstate)
  before <- serialize(kept, NULL)
  for (move in list(r, rstream.nextsubstream, function(s) rstream.with(s, runif(1)))) move(s)
  expect_identical(serialize(kept, NULL), before)
})

test_that("a stream that has lost a part is an error, and an environment is no stream", {
  s <- rstream.create(1)
  rm("source", envir = s@xstate)
  uses <- list(
    r, rstream.reset, rstream.clone, function(s) rstream.rnorm(s, 1), function(s) rstream.sample.int(s, 2),
    function(s) rstream.with(s, 1)
  )
  for (use in uses) {
    expect_refusal(use(s), "a part is missing")
    expect_refusal(use(list2env(list(number = 0))), "must be a stream")
  }
})
