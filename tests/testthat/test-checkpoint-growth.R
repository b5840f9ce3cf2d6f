# Memory and disk must follow the work that is done. bench/growth.R has the times.

local_quiet()

test_that("a cap on the replications costs no memory", {
  skip_on_cran()
  peak <- function(cap) {
    model <- function(a) c(x = stats::rnorm(1))
    gc(reset = TRUE)
    rstreamrs::rstream.study(
      data.frame(a = 1:20), model,
      replications = cap, seed = 1, run.until = c(x = 0.2), checkpoint = tempfile()
    )
    sum(gc()[, 6])
  }
  expect_lt(in_new_session(peak, 1e8) - in_new_session(peak, 1e3), 20)
})

test_that("one saved run is read without the others", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  peak <- function(folder, runs) {
    loadNamespace("rstreamrs")
    before <- gc(reset = TRUE)[2, 2]
    rstreamrs::rstream.lapply(1:30, function(i) numeric(5e5), seed = 1, runs = runs, checkpoint = folder)
    gc()[2, 6] - before
  }
  in_new_session(peak, folder, NULL)
  # Each run has 4 MB.
  expect_lt(in_new_session(peak, folder, 17), 16)
})

test_that("ten times the shards and scenarios take about ten times the disk", {
  bytes <- function(shards) {
    folder <- withr::local_tempdir()
    design <- data.frame(a = seq_len(50 * shards))
    model <- as_global(function(a) a)
    for (k in seq_len(shards)) {
      rstream.study(design, model, replications = 1, seed = 1, shard = c(k, shards), checkpoint = folder)
    }
    expect_identical(rstream.partial(folder)$results$value, design$a)
    sum(file.size(dir(folder, full.names = TRUE)))
  }
  expect_lt(bytes(20) / bytes(2), 11)
})
