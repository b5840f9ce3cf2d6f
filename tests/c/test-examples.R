karl <- new.env()
sys.source(file.path(examples, "latent-trait.R"), karl)
first_values <- sapply(1:4, base_runif, n = 1, seed = 123)

expect_karl <- function(outputs) {
  values <- exact_double(outputs[[1]])
  expect_identical(values[1:4], first_values)
  expect_lt(max(abs(values[-(1:4)] - karl$published_integral)), 1e-9)
  expect_equal(values[-(1:4)], rowMeans(sapply(rstream.list(4, 123), karl$latent_trait)), tolerance = 1e-13)
  expect_length(unique(outputs), 1)
}

test_that("C gets the four first values from the shared and the static library", {
  for (static in c(FALSE, TRUE)) {
    program <- compile("cc", file.path(examples, "first-values.c"), "-std=c99", "-pedantic", static = static)
    expect_identical(exact_double(run_program(program)), first_values)
  }
})

test_that("OpenMP gives the published values on any number of threads", {
  program <- compile("c++", file.path(examples, "openmp.cpp"), "-fopenmp")
  expect_karl(lapply(c(1, 2, 4), function(threads) run_program(program, env = c(OMP_NUM_THREADS = threads))))
})

test_that("MPI gives the published values on any number of ranks, fed either way", {
  program <- compile("mpicxx", file.path(examples, "mpi.cpp"))
  expect_karl(Map(c(1, 2, 4), rep(c("index", "seeds"), each = 3), f = function(ranks, way) {
    run_program("mpirun", "-np", ranks, program, way, env = mpi_environment)
  }))
})
