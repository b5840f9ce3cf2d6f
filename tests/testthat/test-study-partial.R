local_quiet()

test_that("a folder gives what the session has after an error, with seconds and failures", {
  folder <- withr::local_tempdir()
  model <- function(x) if (x == 3) stop("no") else c(Sys.sleep(x / 20), runif(1))
  X <- c(a = 1, b = 2, c = 3, d = 4)
  expect_error(rstream.lapply(X, model, seed = 7, checkpoint = folder), "no")
  before <- tools::md5sum(dir(folder, full.names = TRUE))
  read <- in_new_session(function(folder) rstreamrs::rstream.partial(folder), folder)
  expect_identical(unclass(read)[1:3], rstream.partial())
  expect_identical(read$failed, 3L)
  expect_true(all(read$seconds[1:2] >= 1:2 / 21))
  expect_identical(is.na(read$seconds), c(FALSE, FALSE, FALSE, TRUE))
  expect_output(print(read), "2 done, 1 failed, 1 left")
  expect_identical(tools::md5sum(dir(folder, full.names = TRUE)), before)

  results <- suppressWarnings(rstream.lapply(X, model, seed = 7, checkpoint = folder, on.error = "collect"))
  expect_identical(rstream.partial(folder)[c("results", "failed")], list(results = results, failed = 3L))
})

test_that("the shards of a design are gathered without computing what they lack", {
  folder <- withr::local_tempdir()
  design <- expand.grid(n = c(10, 20), way = c("a", "b"))
  model <- as_global(function(n, way, extra = 0) {
    if (n == 20 && way == "b") stop("no") else data.frame(term = c("x", "y"), u = runif(2))
  })
  study <- function(design, ...) suppressWarnings(rstream.study(design, model, seed = 1, common = "way", ...))
  whole <- study(design, replications = 6)
  for (k in 1:2) study(design, replications = 6, shard = c(k, 3), checkpoint = folder)
  read <- rstream.partial(folder)
  expect_identical(read$results$u, whole$u[whole$replication %% 3 != 0])
  expect_length(read$seconds, nrow(read$results))
  expect_identical(read$failed$replication, c(1L, 2L, 4L, 5L))
  expect_identical(unique(read$failed$error), "no")
  expect_output(print(read), "12 done, 4 failed, 8 left.*10 +a +4 +0 +2.*20 +b +0 +4 +2")

  study(design, replications = 6, shard = c(3, 3), checkpoint = folder)
  study(design[2, ], runs = 2, checkpoint = folder)
  expect_identical(rstream.partial(folder)$results, whole)
  study(data.frame(way = "a", n = 10, extra = 1), replications = 1, checkpoint = folder)
  expect_identical(rstream.partial(folder)$results$extra, c(rep(0, nrow(whole)), 1, 1))
})

test_that("folders of older formats give what they hold, also once they are continued", {
  copy <- function(name) {
    folder <- withr::local_tempdir(.local_envir = parent.frame())
    file.copy(dir(test_path("fixtures", "stored", name), full.names = TRUE), folder)
    folder
  }
  for (name in c("checkpoint", "checkpoint-2")) {
    folder <- copy(name)
    read <- rstream.partial(folder)
    results <- stored_study(folder)
    expect_identical(read[c("results", "seconds")], list(results = unname(results[1:2]), seconds = c(NA_real_, NA)))
    expect_identical(rstream.partial(folder)$results, results)
    results <- withr::with_envvar(c(STORED_MARK = "x"), stored_study(folder, change = rev, unchecked = "X"))
    expect_identical(rstream.partial(folder)$results, results)
  }
  folder <- copy("checkpoint-design")
  read <- rstream.partial(folder)$results
  results <- stored_design(folder, 2)
  expect_named(read, c("scenario", "replication", "u", "mark", "error", "warnings"))
  expect_identical(read$u, results$u[c(1, 3)])
  expect_identical(rstream.partial(folder)$results, results)
})

test_that("what is no checkpoint is refused, and a damaged one is left as it is", {
  folder <- withr::local_tempdir()
  expect_refusal(rstream.partial(file.path(folder, "none")), "does not exist")
  expect_refusal(rstream.partial(folder), "holds no checkpoint")
  expect_refusal(rstream.partial(1), "`checkpoint` must be")
  rstream.lapply(1:2, identity, seed = 1, checkpoint = folder)
  writeLines("x", file.path(folder, "study.rsck"))
  files <- dir(folder)
  expect_warning(expect_identical(rstream.partial(folder)$results, list(1L, 2L)), "is damaged")
  expect_identical(dir(folder), files)
})

test_that("a folder keeps the runs of the elements that an edit of X has left alone", {
  folder <- withr::local_tempdir()
  study <- function(X, ...) rstream.lapply(X, identity, seed = 1, checkpoint = folder, ...)
  study(1:4)
  study(c(1L, 20L, 3L, 4L), runs = 2, unchecked = "X")
  expect_identical(rstream.partial(folder)$results, list(1L, 20L, 3L, 4L))

  # This call computes no run that was saved, but its `X` has another first element.
  study(c(10L, 20L, 3L, 4L, 5L), runs = 5)
  expect_message(partial <- rstream.partial(folder), "Left out.*1 saved with a difference in `X`")
  expect_identical(partial$results, list(NULL, 20L, 3L, 4L, 5L))
})

test_that("a stopping rule cuts only the scenarios of its own call", {
  folder <- withr::local_tempdir()
  model <- as_global(function(s) c(x = s * rnorm(1)))
  study <- function(s, ...) rstream.study(data.frame(s), model, replications = 300, seed = 1, checkpoint = folder, ...)
  counts <- function() as.vector(table(rstream.partial(folder)$results$s))
  study(1:2)
  study(3L, run.until = c(x = 0.5))
  expect_identical(counts(), c(300L, 300L, 100L))
  study(1L, run.until = c(x = 0.5))
  expect_identical(counts(), c(100L, 300L, 100L))
})

test_that("the log of another study is left out, with a warning", {
  folders <- c(withr::local_tempdir(), withr::local_tempdir())
  study <- function(seed) rstream.lapply(1:3, function(i) runif(1), seed = seed, checkpoint = folders[seed])
  lapply(1:2, study)
  file.copy(dir(folders[2], "^log-", full.names = TRUE), folders[1])
  expect_warning(partial <- rstream.partial(folders[1]), "different study than its folder.*differs in `seed`")
  expect_identical(partial[c("results", "seed")], list(results = first_values(3, 1), seed = 1L))
  expect_refusal(study(1L), "differs in `seed`")
})

test_that("a folder shows a corrected column, also if the call had nothing to compute", {
  folder <- withr::local_tempdir()
  model <- as_global(function(n) runif(1))
  study <- function(truth) rstream.study(data.frame(n = 1:2, truth), model, runs = 1, seed = 1, checkpoint = folder)
  for (truth in c(5, 0.5, 5)) {
    results <- study(truth)
    expect_identical(rstream.partial(folder)$results, results)
  }
})

test_that("a column that one call had as NA keeps the type that it has in another", {
  for (width in list(c(2, 10), as.Date("2026-01-01") + 0:1, factor(c("wide", "narrow")))) {
    folder <- withr::local_tempdir()
    model <- as_global(function(method, width) 1)
    study <- function(...) rstream.study(data.frame(...), model, runs = 1, seed = 1, checkpoint = folder)
    study(method = "linear", width = NA)
    study(method = "kernel", width = width)
    expect_identical(rstream.partial(folder)$results$width, width[c(1, 2, NA)])
  }
})

test_that("a folder knows the scenarios of shards that have not begun", {
  folder <- withr::local_tempdir()
  model <- as_global(function(n) runif(1))
  rstream.study(data.frame(n = 1:6), model, replications = 1, seed = 1, shard = c(2, 3), checkpoint = folder)
  partial <- rstream.partial(folder)
  expect_identical(partial$results$n, c(2L, 5L))
  expect_identical(attr(partial, "progress")$left, c(1, 0, 1, 1, 0, 1))
})

test_that("64-bit integers keep their values among the doubles of another call", {
  skip_if_not_installed("bit64")
  folder <- withr::local_tempdir()
  for (x in list(bit64::as.integer64(1:2), 1.5)) {
    rstream.study(data.frame(x), as_global(function(x) 1), runs = 1, seed = 1, checkpoint = folder)
  }
  expect_identical(rstream.partial(folder)$results$x, c(1, 2, 1.5))
})
