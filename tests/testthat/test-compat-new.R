test_that("new() takes consecutive streams, with a seed for each class and one counter", {
  result <- in_new_session(function() {
    library(rstreamrs)
    streams <- list(
      new("rstream.mrg32k3a", seed = 1), new("rstream.lecuyer", seed = 2), new("rstream.runif"),
      rstream.create(3), new("rstream.mrg32k3a", antithetic = TRUE), new("rstream.mrg32k3a"),
      new("rstream.lecuyer")
    )
    list(sapply(streams[1:3], rstream.name), sapply(streams[-(3:4)], rstream.sample))
  })
  expect_identical(result[[1]], c("mrg32k3a1", "lecuyer2", "runif3"))
  expect_identical(result[[2]], c(
    base_runif(1, 1), base_runif(1, 2), 1 - base_runif(1, 1, 2), base_runif(1, 1, 3),
    base_runif(1, 2, 2)
  ))
})

test_that("a refused call leaves the package seed where it was", {
  new("rstream.mrg32k3a", seed = 1, force.seed = TRUE)
  expect_refusal(new("rstream.mrg32k3a", seed = 2), "force.seed = TRUE")
  expect_refusal(new("rstream.mrg32k3a", seed = 1:4, force.seed = TRUE), "`seed` must be")
  expect_refusal(new("rstream.mrg32k3a", seed = 2, force.seed = TRUE, antithetic = "no"), "`anti")
  expect_refusal(new("rstream.mrg32k3a", name = c("a", "b")), "`name` must be")
  expect_identical(r(new("rstream.mrg32k3a")), base_runif(1, 1, 2))
})

test_that("a long seed is cut to six numbers, unless it is a .Random.seed", {
  expect_warning(stream <- new("rstream.lecuyer", seed = 1:7, force.seed = TRUE), "first six")
  expect_identical(rstream.state(stream), c(1, 2, 3, 4, 5, 6))
  stream <- expect_silent(new("rstream.lecuyer", seed = base_seed(3), force.seed = TRUE))
  expect_identical(r(stream), base_runif(1, 3))
})

test_that("processes without a seed share no streams", {
  draw <- function(cores) {
    set.seed(1)
    library(rstreamrs)
    first <- function(i) r(new("rstream.mrg32k3a"))
    c(first(), unlist(parallel::mclapply(1:2, first, mc.cores = cores)))
  }
  expect_length(unique(c(in_new_session(draw, fork_cores), in_new_session(draw, fork_cores))), 6)
})
