local_quiet()

log_files <- function(folder) dir(folder, "^log-", full.names = TRUE)
bytes_of <- function(file) readBin(file, "raw", file.size(file))
# A run that fills a job, and so gets a record of its own.
slowly <- as_global(function(i, log) {
  Sys.sleep(0.26)
  cat(i, "\n", file = log, append = TRUE)
  runif(1)
})

test_that("a study leaves two files, and a call that finds all done adds none", {
  folder <- withr::local_tempdir()
  for (backend in list(2, NULL)) {
    rstream.lapply(1:3000, function(i) i, seed = 1, backend = backend, checkpoint = folder)
    expect_length(dir(folder, all.files = TRUE, no.. = TRUE), 2)
  }
})

test_that("a torn or damaged record costs only its own runs", {
  log <- withr::local_tempfile()
  whole <- withr::local_tempdir()
  study <- function(folder, seed = 1) rstream.lapply(1:3, slowly, log, seed = seed, checkpoint = folder)
  study(whole)
  bytes <- bytes_of(log_files(whole))
  starts <- rs_index_log(log_files(whole), 9)$starts
  expect_length(starts, 4)
  flip <- function(at) replace(bytes, at, !bytes[at])
  cases <- list(
    list(bytes[-length(bytes)], 3, FALSE), list(bytes[1:(starts[3] - 9)], 2:3, FALSE), list(raw(), 1:3, FALSE),
    list(flip(starts[3] + 40), 2, TRUE), list(flip(starts[2] - 12), 1, TRUE), list(flip(60), 1:3, TRUE)
  )
  for (case in cases) {
    folder <- withr::local_tempdir()
    file.copy(file.path(whole, "study.rsck"), folder)
    writeBin(case[[1]], file.path(folder, "log-1.rsck"))
    unlink(log)
    warnings <- capture_warnings(expect_identical(study(folder), first_values(3, 1)))
    expect_identical(grepl("log-1.rsck\" is damaged", warnings, fixed = TRUE), rep(TRUE, case[[3]]))
    expect_equal(logged_calls(log), case[[2]])
    expect_no_warning(study(folder))
  }
  writeBin(bytes, file.path(whole, "study.rsck"))
  expect_warning(expect_identical(study(whole), first_values(3, 1)), "study.rsck\" is damaged", fixed = TRUE)
  unlink(file.path(whole, "study.rsck"))
  expect_refusal(study(whole, 2), "differs in `seed`")
})

test_that("two jobs write at once, are killed as they write, and are watched meanwhile", {
  skip_on_cran()
  skip_if_not_installed("callr")
  folder <- withr::local_tempdir()
  # Nearly all of the time goes into writing.
  study <- as_global(function(folder, runs = NULL) {
    rstreamrs::rstream.lapply(1:60, function(i) rep(runif(1), 3e5), seed = 1, runs = runs, checkpoint = folder)
  })
  expected <- lapply(first_values(60, 1), rep, 3e5)
  size <- function() sum(file.size(log_files(folder)))
  for (round in 1:3) {
    goal <- size() + 8e6
    jobs <- lapply(list(1:30, 21:60), function(runs) callr::r_bg(study, list(folder, runs)))
    while (size() < goal && jobs[[2]]$is_alive()) Sys.sleep(0.001)
    seen <- expect_no_warning(rstream.partial(folder))
    for (job in jobs) job$kill()
    expect_true(identical(seen$results[seen$finished], expected[seen$finished]))
  }
  expect_no_warning(expect_true(identical(study(folder), expected)))
})

test_that("a full disk or an impossible folder is an error that loses nothing", {
  file <- withr::local_tempfile(lines = "x")
  expect_refusal(rstream.lapply(1, c, seed = 1, checkpoint = file.path(file, "a")), "cannot be created")
  skip_on_os(c("windows", "mac"))
  folder <- withr::local_tempdir()
  code <- sprintf("rstreamrs::rstream.lapply(c(1, 1, 1e5), runif, seed = 1, checkpoint = '%s')", folder)
  expect_match(run_with_file_limit(code, blocks = 32), "cannot be written", all = FALSE)
  expect_identical(rstream.partial(folder)$finished, 1:2)
  expect_no_warning(expect_identical(eval(str2lang(code))[1:2], first_values(2, 1)))
})

test_that("a worker or saved runs with other arithmetic are warned of once", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  cluster <- local_cluster()
  study <- function(...) capture_warnings(rstream.lapply(1:9, as_global(function(i) i), seed = 1, ...))
  expect_length(study(backend = cluster), 0)
  # One machine has one arithmetic, so the worker is told that it has another.
  parallel::clusterEvalQ(cluster, assign("arithmetic", "other", asNamespace("rstreamrs")$the))
  warnings <- c(study(backend = cluster, checkpoint = folder), study(checkpoint = folder))
  expect_length(warnings, 2)
  expect_match(warnings[1], "A worker runs on a machine whose arithmetic differs.*rstream.rnorm")
  expect_match(warnings[2], "saved runs were computed on a machine")
})

test_that("the sign of a NaN does not tell studies apart", {
  folder <- withr::local_tempdir()
  study <- function(x) rstream.lapply(list(x), function(i, y) 1, c(1, x), seed = 1, checkpoint = folder)
  study(NaN)
  expect_message(study(-NaN), "Left to compute: none")
  expect_refusal(study(NA_real_), "differs in the argument")
})

test_that("rstream.until() goes on from its saved runs", {
  folder <- withr::local_tempdir()
  log <- withr::local_tempfile()
  until <- function(precision, ...) rstream.until(logged, log, seed = 1, precision = precision, max.runs = 2e9, ...)
  expected <- lapply(c(0.1, 0.03), until)
  unlink(log)
  for (i in c(1, 2, 1, 2)) expect_identical(until(c(0.1, 0.03)[i], run.checkpoint = folder), expected[[i]])
  expect_false(anyDuplicated(logged_calls(log)) > 0)
  expect_identical(rstream.partial(folder)$values[1:100, ], expected[[1]]$values[1:100, ])
  expect_refusal(until(0.1, run.checkpoint = folder, streams = 2), "name in `run.unchecked`")
})

test_that("rstream.until() does not keep a result that it cannot use", {
  folder <- withr::local_tempdir()
  model <- function(i) if (i == 2 && Sys.getenv("BROKEN") == "yes") NA else c(Sys.sleep(0.2 * (i == 1)), runif(1))
  until <- function(...) rstream.until(model, seed = 1, precision = 0.2, ...)
  expect_refusal(withr::with_envvar(c(BROKEN = "yes"), until(backend = 2, run.checkpoint = folder)), "FUN(2)")
  expect_identical(until(run.checkpoint = folder), until())
})

test_that("short runs are saved many at a time", {
  for (backend in list(NULL, 2)) {
    folder <- withr::local_tempdir()
    rstream.lapply(1:1e4, as_global(function(i) i), seed = 1, backend = backend, checkpoint = folder)
    expect_lt(length(scan_log(log_files(folder))$starts), 100)
  }
})

for (workers in list(NULL, 2)) {
  test_that(paste("a kill loses about a second of each worker's runs at most:", toString(workers %||% "serial")), {
    skip_on_cran()
    skip_if_not_installed("callr")
    folder <- withr::local_tempdir()
    begun <- withr::local_tempdir()
    # The first runs take no time, so the jobs are large when the runs slow down to 20 a second.
    study <- as_global(function(folder, begun, workers) {
      model <- function(i) if (i > 100) c(file.create(file.path(begun, i)), Sys.sleep(0.05))
      rstreamrs::rstream.lapply(1:1e4, model, seed = 1, backend = workers, checkpoint = folder)
    })
    session <- callr::r_bg(study, list(folder, begun, workers))
    while (length(dir(begun)) < 150 && session$is_alive()) Sys.sleep(0.01)
    slow_runs <- as.integer(dir(begun))
    session$kill()
    expect_gte(length(slow_runs), 150)
    expect_lte(length(setdiff(slow_runs, rstream.partial(folder)$finished)), 22 * (workers %||% 1))
  })
}

test_that("a log that is held for a moment is written once it is back", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  model <- function(i) {
    if (i == 2) {
      log <- log_files(folder)
      file.rename(log, file.path(folder, "held"))
      system(paste("(sleep 0.6; mv", shQuote(file.path(folder, "held")), shQuote(log), ")"), wait = FALSE)
    }
    runif(1)
  }
  expect_identical(rstream.lapply(1:3, model, seed = 1, checkpoint = folder), first_values(3, 1))
  expect_identical(rstream.partial(folder)$results, first_values(3, 1))
})

test_that("a study whose log stays out of reach goes on in a new one", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  held <- withr::local_tempfile()
  model <- function(i) {
    if (i == 2) file.rename(log_files(folder), held)
    runif(1)
  }
  expect_identical(rstream.lapply(1:3, model, seed = 1, checkpoint = folder), first_values(3, 1))
  expect_identical(rstream.partial(folder)$finished, 2:3)
  file.rename(held, file.path(folder, "log-back.rsck"))
  expect_identical(rstream.partial(folder)$results, first_values(3, 1))
})

test_that("a log that was emptied during its study counts as damaged", {
  folder <- withr::local_tempdir()
  rstream.lapply(1:2, function(i) i == 2 && file.create(log_files(folder)), seed = 1, checkpoint = folder)
  expect_warning(expect_length(rstream.partial(folder)$finished, 0), "is damaged")
})

test_that("shards with another seed are refused even if only the logs are left", {
  folder <- withr::local_tempdir()
  model <- as_global(function(n) 1)
  shard <- function(k, seed) {
    rstream.study(data.frame(n = 1:2), model, replications = 1, seed = seed, shard = c(k, 2), checkpoint = folder)
  }
  shard(1, seed = 1)
  unlink(setdiff(dir(folder, full.names = TRUE), log_files(folder)))
  expect_refusal(shard(2, seed = 2), "differs in `seed`")
})
