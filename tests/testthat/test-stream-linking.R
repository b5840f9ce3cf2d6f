test_that("a package draws from a stream in C, and R goes on from there", {
  draw <- withr::with_libpaths(fixture_library("client"), asNamespace("client")$draw, "prefix")
  stream <- rstream.create(1)
  drawn <- c(r(stream), draw(stream, 100), r(stream), rstream.with(stream, c(runif(1), draw(stream, 2), runif(1))))
  expect_identical(drawn, base_runif(106, 1))
  twister <- rstream.create(1, kind = "mt19937", antithetic = TRUE)
  expect_identical(c(draw(twister, 700), r(twister)), r(rstream.reset(twister), 701))
  expect_error(draw(quote(stop()), 1), "`stream` must be a stream")
  expect_error(draw(new("rstream.runif"), 1), "class \"rstream.runif\"")
  expect_error(draw(`rstream.packed<-`(stream, TRUE), 1), "is packed")
})

test_that("compiled code draws from the current stream, and is watched for shared ones", {
  draw <- withr::with_libpaths(fixture_library("client"), asNamespace("client")$draw, "prefix")
  second <- rstream.current(2)
  model <- function(i) c(runif(1), draw(rstream.current(), 100), runif(1), draw(second, 2), r(second))
  expected <- c(base_runif(102, 1), base_runif(3, 1, 2))
  expect_identical(rstream.lapply(1, model, seed = 1, streams = 2), list(expected))
  twin <- rstream.create(1, antithetic = TRUE)
  expect_identical(rstream.lapply(1, model, seed = twin, streams = 2), list(1 - expected))
  expect_warning(rstream.lapply(1:2, function(i, s) draw(s, 1), rstream.create(1), seed = 1), "shares the stream")
})

test_that("sourceCpp borrows a stream, and gives it back after an exception", {
  skip_on_cran()
  skip_if_not_installed("Rcpp")
  # Under devtools::test(), Rcpp would not look for the header in inst/.
  sources <- file.path(find.package("rstreamrs"), "inst", "include")
  withr::local_envvar(R_TESTS = "", PKG_CPPFLAGS = if (dir.exists(sources)) paste0("-I", shQuote(sources)) else NA)
  compiled <- new.env()
  Rcpp::sourceCpp(test_path("fixtures", "borrow.cpp"), env = compiled)
  stream <- rstream.create(1)
  expect_identical(c(compiled$next_substream_value(stream, FALSE), r(stream)), base_runif(2, 1, 1, 2))
  expect_error(compiled$next_substream_value(stream, TRUE), "failed")
  expect_identical(c(rstream.substream(stream), r(stream)), c(3, base_runif(2, 1, 1, 3)[2]))
  expect_error(compiled$difference(stream, stream), "Values may have been used twice")
  expect_error(compiled$difference(stream, 1), "must be a stream")

  study <- function(FUN, ...) rstream.lapply(1:2, FUN, rstream.create(1), ..., seed = 1)
  own <- expect_silent(study(function(i, s) compiled$substream_value(s, i, FALSE)))
  expect_identical(own, list(base_runif(1, 1), base_runif(1, 1, 1, 2)))
  expect_warning(study(function(i, s) compiled$substream_value(s, 1 + i, TRUE)), "shares the stream")
  expect_warning(study(function(i, s) compiled$next_substream_value(s, FALSE)), "shares the stream")
})

test_that("the header for R offers every function of the C library", {
  named <- function(header, pattern) {
    lines <- readLines(system.file("include", header, package = "rstreamrs"))
    unlist(regmatches(lines, regexpr(pattern, lines, perl = TRUE)))
  }
  declared <- c(named("rstreamrs.h", "^\\w.*?\\Krstreamrs_\\w+(?=\\()"), "rstreamrs_borrow", "rstreamrs_give_back")
  expect_setequal(named("rstreamrs_r.h", "^#define \\Krstreamrs_\\w+"), declared)
})
