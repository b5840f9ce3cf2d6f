own_seed <- as_global(function(i) globalenv()$.Random.seed)

test_that("parallel's layout is that of clusterSetRNGStream", {
  cluster <- local_cluster()
  local_generator()
  parallel::clusterSetRNGStream(cluster, 123)
  expect_identical(rstream.seeds(2, 123), parallel::clusterCall(cluster, own_seed))
})

test_that("future's layout is future.apply's, which also takes our seeds", {
  skip_if_not_installed("future.apply")
  local_generator()
  for (seed in list(123L, base_seed(5))) {
    expect_identical(rstream.seeds(4, seed, "future"), future.apply::future_lapply(1:4, own_seed, future.seed = seed))
  }
  expect_identical(
    future.apply::future_lapply(1:3, rnorm, future.seed = rstream.seeds(3, 9)),
    rstream.lapply(1:3, rnorm, seed = 9)
  )
})

test_that("doRNG's layout is doRNG's", {
  skip_if_not_installed("doRNG")
  for (seed in list(123, 1:6)) {
    theirs <- in_new_session(function(seed) {
      foreach::registerDoSEQ()
      doRNG::`%dorng%`(foreach::foreach(i = 1:4, .options.RNG = seed), globalenv()$.Random.seed)
    }, seed)
    expect_identical(rstream.seeds(4, seed, "doRNG"), theirs[1:4])
  }
})

test_that("BiocParallel's layout is BiocParallel's", {
  skip_if_not_installed("BiocParallel")
  theirs <- in_new_session(own_seed, f = function(task) {
    BiocParallel::bplapply(1:4, task, BPPARAM = BiocParallel::SerialParam(RNGseed = 123))
  })
  expect_identical(rstream.seeds(4, 123, "BiocParallel"), theirs)
})

test_that("the session neither matters nor changes", {
  local_generator()
  expected <- rstream.seeds(2, 123, "doRNG")
  suppressWarnings(set.seed(1, "Super-Duper", "Box-Muller", "Rounding"))
  before <- random_seed()
  expect_identical(rstream.seeds(2, 123, "doRNG"), expected)
  expect_identical(random_seed(), before)
  expect_refusal(rstream.seeds(2, 1, "snow"), "`layout` must be one of")
  expect_refusal(rstream.seeds(-1, 1), "`n` must be")
})

test_that("mirai's layout is mirai's", {
  skip_on_cran()
  skip_if_not_installed("mirai", "2.4.1")
  mirai::daemons(2, seed = 123)
  withr::defer(mirai::daemons(0))
  expect_identical(rstream.seeds(4, 123, "mirai"), mirai::mirai_map(1:4, own_seed)[])
})
