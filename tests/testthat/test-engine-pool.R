# The workers that a number as `backend` starts.

# Whether each process is gone. One that nothing has reaped yet counts as gone.
is_gone <- function(processes) {
  state_of <- function(process) suppressWarnings(system2("ps", c("-o", "stat=", "-p", process), stdout = TRUE))
  vapply(processes, function(process) all(startsWith(trimws(state_of(process)), "Z")), NA)
}

# Waits until `condition()` holds, and returns whether it did within a minute.
eventually <- function(condition) {
  for (attempt in 1:1200) if (!condition()) Sys.sleep(0.05) else break
  condition()
}

for (forks in c(TRUE, FALSE)) {
  name <- if (forks) "forks" else "sockets"

  test_that(paste("no worker outlives its study:", name), {
    skip_on_cran()
    skip_on_os("windows")
    withr::local_options(rstreamrs.fork = forks)
    processes <- unique(rstream.replicate(4, Sys.getpid(), 1, backend = 2))
    expect_true(eventually(function() all(is_gone(processes))))
  })

  test_that(paste("no worker outlives a session that is killed, whether it is at work or not:", name), {
    skip_on_cran()
    skip_on_os("windows")
    skip_if_not_installed("callr")
    folder <- withr::local_tempdir()
    study <- as_global(function(folder, forks) {
      options(rstreamrs.fork = forks)
      model <- function(i) {
        file.create(file.path(folder, Sys.getpid()))
        if (i == 1) Sys.sleep(1000)
      }
      rstreamrs::rstream.lapply(1:2, model, seed = 1, backend = 2)
    })
    session <- callr::r_bg(study, list(folder, forks), stdout = NULL, stderr = NULL)
    expect_true(eventually(function() length(dir(folder)) == 2))
    workers <- as.integer(dir(folder))
    withr::defer(tools::pskill(workers[!is_gone(workers)], tools::SIGKILL))
    # The session alone, and not its whole group of processes.
    tools::pskill(session$get_pid(), tools::SIGKILL)
    expect_true(eventually(function() !session$is_alive() && all(is_gone(workers))))
  })

  test_that(paste("a worker that dies between two jobs is replaced, and no run is blamed:", name), {
    skip_on_cran()
    skip_on_os("windows")
    withr::local_options(rstreamrs.fork = forks)
    model <- as_global(function(i) {
      if (i == 1) message(Sys.getpid())
      runif(1)
    })
    # A message is repeated here once its job has ended.
    kill <- function(condition) {
      process <- as.integer(conditionMessage(condition))
      tools::pskill(process, tools::SIGKILL)
      eventually(function() rs_has_ended(process))
      invokeRestart("muffleMessage")
    }
    results <- withCallingHandlers(rstream.lapply(1:5, model, seed = 1, backend = 1), message = kill)
    expect_identical(results, lapply(1:5, base_runif, n = 1, seed = 1))
  })

  test_that(paste("results and inputs of any size arrive whole:", name), {
    withr::local_options(rstreamrs.fork = forks)
    sizes <- c(0, 1, 511, 512, 26623, 26624, 3e6)
    add_noise <- as_global(function(x) x + runif(length(x)))
    results <- rstream.lapply(lapply(sizes, numeric), add_noise, seed = 1, backend = 2)
    expect_true(identical(results, Map(base_runif, sizes, 1, seq_along(sizes))))
  })
}

test_that("there may be more forks than R has connections", {
  skip_on_cran()
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  # No run ends until all have begun.
  model <- as_global(function(i, folder) {
    file.create(file.path(folder, i))
    for (attempt in 1:120) if (length(dir(folder, all.files = TRUE, no.. = TRUE)) < 200) Sys.sleep(0.5) else break
    c(Sys.getpid(), runif(1))
  })
  study <- function(model, folder) rstreamrs::rstream.lapply(1:200, model, folder, seed = 1, backend = 200)
  runs <- simplify2array(in_new_session(study, model, folder))
  expect_length(unique(runs[1, ]), 200)
  expect_identical(runs[2, ], sapply(1:200, base_runif, n = 1, seed = 1))
})

test_that("forks serve a study inside a run, and inside another package's fork", {
  skip_on_cran()
  skip_on_os("windows")
  inner <- as_global(function(i, backend) rstreamrs::rstream.replicate(5, runif(1), i, backend = backend))
  expected <- lapply(1:3, function(i) sapply(1:5, base_runif, n = 1, seed = i))
  expect_identical(rstream.lapply(1:3, function(i) inner(i, 2), seed = 9, backend = 2), expected)
  expect_identical(parallel::mclapply(1:3, inner, 2, mc.cores = 2), expected)
})

test_that("forks work after this session has used OpenMP's threads", {
  skip_on_cran()
  skip_on_os(c("windows", "mac"))
  skip_if_not_installed("mgcv")
  script <- function() {
    fit <- function(i) {
      data <- data.frame(x = runif(300), y = rnorm(300))
      sum(mgcv::gam(y ~ s(x), data = data, control = mgcv::gam.control(nthreads = 2))$edf)
    }
    study <- function(backend) rstreamrs::rstream.lapply(1:2, fit, seed = 1, backend = backend, run.timeout = 60)
    list(before = study(NULL), forks = study(2), after = study(NULL))
  }
  results <- in_new_session(script)
  expect_equal(results$forks, results$before)
  expect_equal(results$after, results$before)
})
