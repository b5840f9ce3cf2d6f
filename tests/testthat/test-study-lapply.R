two_streams <- as_global(function(x, scale) {
  first <- rnorm(2)
  useStream(2)
  second <- sample(100, 2)
  useStream(1)
  c(x, scale * first, second, runif(1))
})

# The same by base R alone.
two_streams_by_hand <- function(X, seed) {
  Map(X, seq_along(X), f = function(x, i) {
    first <- from_seed(base_seed(seed, 2 * i - 1), c(10 * rnorm(2), runif(1)))
    c(x, first[1:2], from_seed(base_seed(seed, 2 * i), sample(100, 2)), first[3])
  })
}

for (name in names(backends)) {
  test_that(paste("runs get base R's streams, and the session is untouched:", name), {
    X <- setNames(seq(0.5, 12), letters[1:12])
    expected <- two_streams_by_hand(X, 14203108)
    backends[[name]](function(backend) {
      local_generator()
      suppressWarnings(set.seed(1, "Knuth-TAOCP", "Ahrens-Dieter", "Rounding"))
      before <- random_seed()
      result <- rstream.lapply(X, two_streams, scale = 10, seed = 14203108, streams = 2, backend = backend)
      expect_identical(result, expected)
      expect_identical(random_seed(), before)
    })
  })
}

test_that("MPI gives the same, with errors and warnings", {
  run <- with_mpi(function(cluster) {
    draw <- function(x) if (x == 0) stop("no") else c(runif(1), useStream(2), runif(1))
    list(
      rstream.lapply(1:9, draw, seed = 5, streams = 2, backend = cluster),
      tryCatch(rstream.lapply(2:0, draw, seed = 5, streams = 2, backend = cluster), error = function(e) e$run),
      tryCatch(rstream.replicate(4, warning("w"), 1, backend = cluster), warning = conditionMessage),
      unlist(snow::clusterCall(cluster, Rmpi::mpi.comm.rank))
    )
  })
  expected <- lapply(1:9, function(i) c(base_runif(1, 5, 2 * i - 1), base_runif(1, 5, 2 * i)))
  expect_identical(run$value, list(expected, 3L, "w", 1:2), info = run$output)
})

test_that("a run equals its replay, alone or by initPortableStreams", {
  local_generator()
  whole <- rstream.lapply(1:600, two_streams, 10, seed = 3, streams = 2)
  part <- function(runs, ...) rstream.lapply(1:600, two_streams, 10, runs = runs, ...)
  expect_identical(part(c(512, 99), seed = 3, streams = 2), whole[c(512, 99)])
  expect_identical(c(part(1:200, seed = 3, streams = 2), part(201:600, seed = 3, streams = 2)), whole)
  seeds <- seedCreator(600, 2, seed = 3)
  expect_identical(part(NULL, seed = seeds, backend = 2), whole)
  initPortableStreams(seeds, 99)
  expect_identical(two_streams(99L, 10), whole[[99]])
})

test_that("seeds that a run has kept do not change with later runs", {
  keep <- function(i) list(random_seed(), getState(2), getState(origin = TRUE))[seq_len(i %% 4)]
  expected <- lapply(1:40, function(i) {
    seeds <- list(base_seed(1, 2 * i - 1), base_seed(1, 2 * i))
    c(seeds, list(seeds))[seq_len(i %% 4)]
  })
  expect_identical(rstream.lapply(1:40, keep, seed = 1, streams = 2), expected)
})

test_that("run 10^9 is reached without the others", {
  far <- rstream.lapply(1:1e9, function(i) c(i, runif(1)), seed = 1, runs = 1e9)
  expect_identical(far, list(c(1e9, r(rstream.create(1, 1e9)))))
})

test_that("it treats X, FUN and results as lapply does", {
  inputs <- list(list(), NULL, factor(c("a", "b")), mtcars[1:2], quote(f(x)), expression(a, b), list(NULL, 1))
  for (X in inputs) {
    expect_identical(rstream.lapply(X, identity, seed = 1), lapply(X, identity))
  }
  expect_identical(rstream.lapply(1:2, "list", quote(a), i = 3, seed = 1), lapply(1:2, list, quote(a), i = 3))
  expect_identical(rstream.lapply(7, function(x) parent.frame()$i, seed = 1), list(1L))
  closures <- rstream.lapply(1:3, function(i) function() i, seed = 1)
  expect_identical(closures[[2]](), 2L)
})

test_that("runs inherit the flags of a stream, which does not move", {
  twin <- rstream.create(4, antithetic = TRUE)
  expected <- sapply(1:3, function(i) 1 - base_runif(2, 4, i))
  expect_identical(rstream.replicate(3, runif(2), twin), expected)
  expect_identical(rstream.replicate(3, runif(2), twin, backend = local_cluster()), expected)
  expect_identical(r(twin), expected[1])
})

test_that("a run that changes R's generator affects no other", {
  meddle <- function(i) {
    value <- rnorm(1)
    if (i == 1) RNGkind("Mersenne-Twister", "Box-Muller")
    if (i == 2) rm(".Random.seed", envir = globalenv())
    if (i == 3) rstream.RNG(rstream.create(9))
    value
  }
  expected <- lapply(1:4, function(i) from_seed(base_seed(1, i), rnorm(1)))
  expect_warning(drawn <- rstream.lapply(1:4, meddle, seed = 1), "Run 1 left its stream")
  expect_identical(drawn, expected)

  box_muller <- c(10207L, base_seed(1)[-1])
  whole <- rstream.replicate(9, rnorm(1), box_muller)
  expect_identical(whole, sapply(1:9, function(i) rstream.replicate(9, rnorm(1), box_muller, runs = i)))
})

test_that("without a seed, set.seed decides, calls differ, and the seed comes back", {
  withr::local_seed(1)
  first <- rstream.replicate(3, runif(1))
  second <- rstream.replicate(3, runif(1))
  expect_length(unique(c(first, second)), 6)
  set.seed(1)
  expect_identical(rstream.replicate(3, runif(1), backend = 2), first)
  expect_identical(rstream.replicate(3, runif(1), attr(second, "seed")), second)
  expect_identical(r(rstream.create(attr(second, "seed"), 3)), second[[3]])
  expect_output(print(first), "<seed = c(", fixed = TRUE)
})

test_that("nested calls without a seed get disjoint substreams of their run", {
  # Not random_seed(): workers without fork do not get the helpers of the tests.
  here <- function(...) globalenv()$.Random.seed
  nest <- function(i) {
    inner <- function(j) c(list(here()), rstream.lapply(1:3, here))
    c(list(here()), rstream.lapply(1:3, here), unlist(rstream.lapply(1:3, inner), recursive = FALSE))
  }
  result <- rstream.lapply(1:3, nest, seed = 1)
  expect_identical(rstream.lapply(1:3, nest, seed = 1, backend = 2), result)
  expect_length(unique(unlist(result, recursive = FALSE)), 3 * 16)
  offsets <- 2^50 + c(0:2 * 2^25, rep(3:5 * 2^25, each = 4) + c(0, 2^24 + 0:2))
  expect_identical(result[[2]][-1], lapply(offsets + 1, function(k) rstream.seed(rstream.create(1, 2, k))))

  inner <- rstream.lapply(1, function(i) rstream.replicate(2, runif(1)), seed = 1)[[1]]
  expect_identical(rstream.replicate(2, runif(1), attr(inner, "seed")), inner)
})

test_that("nesting that cannot be kept disjoint is an error", {
  deep <- function(levels) if (levels > 0) rstream.lapply(levels - 1, deep)
  expect_refusal(rstream.lapply(3, deep, seed = 1), "nest at most 2 deep")
  expect_refusal(rstream.replicate(1, rstream.lapply(1:2^26, c, runs = 1), 1), "room for 33554432")
  skip_on_os("windows")
  forked <- function(i) parallel::mccollect(parallel::mcparallel(rstream.replicate(1, 1)))[[1]]
  expect_match(rstream.lapply(1, forked, seed = 1)[[1]], "a run has forked")
})

test_that("replicate simplifies as base R does", {
  expect_identical(rstream.replicate(3, diag(2), 1), replicate(3, diag(2)))
  expect_identical(rstream.replicate(3, diag(2), 1, simplify = TRUE), replicate(3, diag(2), TRUE))
  expect_identical(rstream.replicate(2, 1, 1, simplify = FALSE), list(1, 1))
  expect_identical(rstream.replicate(0, 1, 1), list())
})

test_that("bad arguments are named before anything is drawn", {
  withr::local_seed(1)
  before <- random_seed()
  expect_refusal(rstream.lapply(1:3, "absent"), "`FUN` must be")
  for (runs in list(0, 4, 1.5, NA, "1", c(1, 1))) expect_refusal(rstream.lapply(1:3, c, runs = runs), "`runs`")
  for (backend in list(0, "mpi", 1:2, NA)) expect_refusal(rstream.lapply(1, c, backend = backend), "`backend`")
  expect_refusal(rstream.lapply(1:3, c, streams = 0), "`streams` must be")
  expect_refusal(rstream.lapply(1:3, c, on.error = "skip"), "`on.error` must be")
  expect_refusal(rstream.lapply(1:3, c, seed = 1:2), "`seed` must be")
  expect_refusal(rstream.lapply(1:3, c, seed = new("rstream.runif")), "rstream.runif")
  expect_refusal(rstream.replicate(3, 1, workers = 2), "not \"workers\"")
  expect_identical(random_seed(), before)
  seeds <- from_seed(before, seedCreator(2, 2, seed = 1))
  expect_refusal(rstream.lapply(1:3, c, seed = seeds), "`seed` has 2 runs, but 3 are needed")
  expect_refusal(rstream.lapply(1:2, c, seed = seeds, streams = 3), "`streams` must be 2")
})
