test_that("C continues R's stream, and R continues C's", {
  stream <- rstream.create(9, 2, kind = "well512a", antithetic = TRUE)
  r(stream, 3)
  file <- withr::local_tempfile(fileext = ".json")
  rstream.write(stream, file)
  output <- run_program(compile("cc", "interface.c"), paste(readLines(file), collapse = "\n"))
  expect_identical(exact_double(output[1:6]), c(
    r(stream), rstream.rnorm(stream, 3, 1, 2)[3], rstream.sample.int(stream, 1000, 1),
    r(rstream.advance(rstream.create(9, 4, 5, "well512a", antithetic = TRUE), 1e20)),
    r(rstream.create(-4, 3, kind = "acorn", order = 16, modulus.bits = 90)), r(rstream.child(stream, "site", 3))
  ))
  expect_true(all.equal(as.rstream(output[-(1:6)]), stream))
})

test_that("C has the Sobol' points that R has", {
  stream <- rstream.create(9, 2, 300, kind = "sobol")
  expected <- c(rstream.sample(stream, 300), rstream.sample(rstream.child(stream, "a")))
  expect_identical(exact_double(run_program(compile("cc", "sobol.c"))), expected)
})

test_that("a program for the original RngStreams gets base R's numbers", {
  start <- c(10407L, rep(12345L, 6))
  u <- from_seed(start, runif(32))
  v <- from_seed(c(10407L, 1:6), runif(2))
  third <- from_seed(parallel::nextRNGStream(parallel::nextRNGStream(start)), runif(1))
  substream <- from_seed(parallel::nextRNGSubStream(start), runif(1))
  for (standard in c("-std=c++11", "-std=c++20")) {
    output <- run_program(compile("c++", "classic.cpp", standard, "-pedantic"))
    expect_identical(exact_double(output[1:10]), c(
      u[1], third, u[2], u[2], -5 + floor(1006 * u[3]), u[32], 1 - substream, 1 - v[1], v[1] + v[2] * 2^-24, 6
    ))
    expect_match(paste(output, collapse = " "), "named: +Cg = \\{ 1, 2, 3, 4, 5, 6 \\}.*incPrec = true +Ig")
  }
})

test_that("threads that construct streams at once each get another", {
  output <- run_program(compile("c++", "extensions.cpp", "-fopenmp"))
  seeds <- Reduce(function(seed, i) parallel::nextRNGStream(seed), 1:399, c(10407L, rep(12345L, 6)), accumulate = TRUE)
  expect_identical(sort(exact_double(output)), sort(sapply(seeds, function(seed) from_seed(seed, runif(1)))))
})

test_that("C's variates are R's", {
  s <- rstream.create(1)
  expect_identical(exact_double(run_program(compile("cc", "variates.c"))), c(
    rstream.rgamma(s, 3, 2.5, scale = 2), rstream.rchisq(s, 3, 4), rstream.rbeta(s, 3, 2, 5), rstream.rt(s, 3, 5),
    rstream.rf(s, 3, 4, 20), rstream.rcauchy(s, 3, -1, 2), t(rstream.rdirichlet(s, 2, c(0.001, 2, 700)))
  ))
})

test_that("a C program for the original RngStreams gets base R's numbers", {
  start <- c(10407L, rep(12345L, 6))
  u <- from_seed(start, runif(32))
  v <- from_seed(c(10407L, 1:6), runif(2))
  first_of <- function(jump) from_seed(jump(start), runif(1))
  other <- compile("cc", "classic.c", "-c", "-DOTHER_FILE")
  for (standard in c("-std=c99", "-std=c17")) {
    output <- run_program(compile("cc", "classic.c", standard, "-pedantic", other))
    expect_identical(exact_double(output[1:8]), c(
      u[1], first_of(parallel::nextRNGStream), -5 + floor(1006 * u[2]), u[32], 1 - first_of(parallel::nextRNGSubStream),
      1 - v[1], v[1] + v[2] * 2^-24, 6
    ))
    expect_match(paste(output, collapse = " "), "100%s: +Cg = \\{ 1, 2, 3, 4, 5, 6 \\}.*incPrec = true +Ig")
  }
  as_cpp <- withr::local_tempfile(lines = sub("RngStream.h", "RngStreamC.h", readLines("classic.c")), fileext = ".cpp")
  other <- compile("c++", as_cpp, "-c", "-DOTHER_FILE")
  expect_identical(run_program(compile("c++", as_cpp, "-pedantic", other)), output)
})

test_that("an MPI program that advances seeds itself gets consecutive streams", {
  program <- compile("mpicxx", "supplement.cpp", "-DOMPI_SKIP_MPICXX")
  output <- run_program("mpirun", "-n", "3", program, env = mpi_environment)
  seeds <- Reduce(function(seed, i) parallel::nextRNGStream(seed), 1:2, c(10407L, 1:6), accumulate = TRUE)
  expect_setequal(exact_double(output), sapply(seeds, function(seed) from_seed(seed, runif(1))))
})
