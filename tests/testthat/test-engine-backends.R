fails_at <- as_global(function(i, bad) if (i %in% bad) stop("100%s wrong") else runif(1))

for (name in c("serial", names(two_workers))) {
  test_that(paste("errors, warnings and messages come back:", name), {
    expected <- lapply(1:30, base_runif, n = 1, seed = 1)
    backends[[name]](function(backend) {
      study <- function(...) rstream.lapply(1:30, fails_at, c(12, 25), seed = 1, backend = backend, ...)
      error <- expect_refusal(study(), "Run 12 failed: 100%s wrong\nReplay it alone with `runs = 12`")
      expect_identical(conditionMessage(error$parent), "100%s wrong")
      expect_true(all(1:11 %in% error$finished) && !12 %in% error$finished)
      expect_identical(error$results[error$finished], expected[error$finished])

      expect_warning(collected <- study(on.error = "collect"), "2 of 30 runs failed")
      expect_identical(collected[-c(12, 25)], expected[-c(12, 25)])
      expect_s3_class(collected[[25]], "rstream_run_error")

      noisy <- as_global(function(i) if (i == 1) warning(warningCondition("w", class = "odd")) else message("m"))
      expect_warning(expect_message(rstream.lapply(1:2, noisy, seed = 1, backend = backend), "m"), class = "odd")
    })
  })
}

for (name in names(two_workers)) {
  test_that(paste("a slow run holds up no others:", name), {
    skip_on_cran()
    # Run 1 ends only when all the rest have, which a fixed split would never allow.
    wait_for_rest <- as_global(function(i, folder) {
      file.create(file.path(folder, i))
      for (attempt in 1:400) if (i == 1 && length(dir(folder)) < 12) Sys.sleep(0.05)
      length(dir(folder))
    })
    folder <- withr::local_tempdir()
    two_workers[[name]](function(backend) {
      expect_identical(rstream.lapply(1:12, wait_for_rest, folder, seed = 1, backend = backend)[[1]], 12L)
    })
  })

  test_that(paste("a dead worker is reported with its runs:", name), {
    skip_on_cran()
    dies <- as_global(function(i) if (i == 7) tools::pskill(Sys.getpid(), tools::SIGTERM) else i)
    two_workers[[name]](function(backend) {
      error <- expect_refusal(rstream.lapply(1:12, dies, seed = 1, backend = backend), "A worker died")
      expect_s3_class(error, "rstream_worker_error")
      expect_true(7 %in% error$runs)
      expect_identical(unlist(error$results), error$finished)
    })
  })

  test_that(paste("an expression sees its caller's variables:", name), {
    local_globals(shift = 100, shifted = as_global(function(x) x + shift), size = 2)
    withr::local_package("tools")
    caller <- as_global(function(backend, n, ...) {
      label <- "a.txt"
      rstream.replicate(2, list(shifted(runif(n)), file_ext(label)), 1, backend = backend, simplify = FALSE)
    })
    expected <- lapply(1:2, function(i) list(100 + base_runif(2, 1, i), "txt"))
    two_workers[[name]](function(backend) {
      expect_identical(do.call(caller, list(backend, quote(size)), envir = globalenv()), expected)
    })
  })
}

test_that("a dead worker is reported with its runs: MPI", {
  run <- with_mpi(function(cluster) {
    dies <- function(i) if (i == 3) tools::pskill(Sys.getpid(), tools::SIGKILL) else i
    error <- tryCatch(rstream.lapply(1:6, dies, seed = 1, backend = cluster), error = identity)
    # MPI cannot be shut down in order after a death.
    saveRDS(error, commandArgs(TRUE)[2])
    tools::pskill(Sys.getpid(), tools::SIGKILL)
  })
  expect_s3_class(run$value, "rstream_worker_error")
  expect_true(3 %in% run$value$runs)
})

test_that("globals reach FUN as each engine's users expect", {
  local_globals(shift = 100, helper = as_global(function(x) x + shift))
  study <- function(backend) rstream.lapply(1:2, as_global(function(i) helper(i)), seed = 1, backend = backend)
  for (name in c("two workers", "workers without fork", "multisession")) {
    expect_identical(backends[[name]](study), list(101, 102))
  }
  cluster <- local_cluster()
  expect_refusal(study(cluster), "helper")
  parallel::clusterExport(cluster, c("shift", "helper"))
  expect_identical(study(cluster), list(101, 102))
})

test_that("a cluster is left as it was found, also after an early exit", {
  cluster <- local_cluster()
  parallel::clusterEvalQ(cluster[1], set.seed(1, "Wichmann-Hill"))
  state <- function() parallel::clusterEvalQ(cluster, list(as.list(globalenv(), TRUE), RNGkind()))
  before <- state()
  local_globals(shift = 1)
  rstream.replicate(6, runif(1) + shift, rstream.create(1, antithetic = TRUE), backend = cluster)
  tryCatch(rstream.replicate(6, warning("w"), 1, backend = cluster), warning = identity)
  expect_identical(state(), before)
})

test_that("a worker without the package says so", {
  cluster <- local_cluster(1)
  parallel::clusterEvalQ(cluster, .libPaths(character(), include.site = FALSE))
  skip_if(parallel::clusterEvalQ(cluster, nzchar(system.file(package = "rstreamrs")))[[1]])
  expect_refusal(rstream.lapply(1:2, sqrt, seed = 1, backend = cluster), "cannot load the package rstreamrs")
})

test_that("a promise that draws is forced before the runs", {
  adder <- function(shift) function(i) shift
  study <- function(backend) withr::with_seed(1, rstream.lapply(1:4, adder(runif(1)), seed = 1, backend = backend))
  expect_identical(study(2), study(NULL))
})

test_that("a name means on a worker what it means here, whatever that has attached", {
  backends$multisession(function(backend) {
    hide <- function() base::attach(list(sd = function(x) 0), name = "hiding", warn.conflicts = FALSE)
    future::value(lapply(1:2, function(i) future::future(hide())))
    expect_identical(rstream.lapply(list(1:3), as_global(function(x) sd(x)), seed = 1, backend = backend), list(1))
  })
})

test_that("a worker loads the package that has the methods for an object", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(a = 1:3)
  model <- as_global(function(i, x) ncol(x[1]) * 10 + nrow(x[1]))
  withr::local_options(rstreamrs.fork = FALSE)
  expect_identical(rstream.lapply(1, model, table, seed = 1, backend = 1), list(11))
})
