local_quiet()

test_that("a study killed at any moment is completed by the same call, on any backend", {
  skip_on_cran()
  skip_if_not_installed("callr")
  study <- as_global(function(folder, log, backend) {
    if (identical(backend, "sockets")) backend <- parallel::makeCluster(2)
    slow <- function(i) {
      Sys.sleep(0.03)
      # A kill can be slow to arrive, as on Windows or a busy machine, and the study must not run away meanwhile.
      limit <- as.numeric(Sys.getenv("CALL_LIMIT", "Inf"))
      if (file.exists(log) && length(readLines(log, warn = FALSE)) >= limit) Sys.sleep(60)
      cat(i, "\n", file = log, append = TRUE)
      runif(1)
    }
    rstreamrs::rstream.lapply(1:150, slow, seed = 8, backend = backend, checkpoint = folder)
  })
  folder <- withr::local_tempdir()
  log <- withr::local_tempfile()
  for (backend in list(NULL, 2, "sockets", NULL)) {
    goal <- length(logged_calls(log)) + 15
    env <- c(callr::rcmd_safe_env(), CALL_LIMIT = goal + 5)
    process <- callr::r_bg(study, list(folder, log, backend), env = env, cleanup_tree = TRUE)
    while (length(logged_calls(log)) < goal && process$is_alive()) Sys.sleep(0.003)
    expect_true(process$is_alive())
    process$kill_tree()
  }
  expect_gt(length(rstream.partial(folder)$finished), 10)
  expect_no_warning(expect_identical(study(folder, log, 2), first_values(150, 8)))
  # Each kill loses no more than the few runs that were under way.
  expect_lt(length(logged_calls(log)), 150 + 40)
})

test_that("array jobs share a folder, and a last call gathers them", {
  folder <- file.path(withr::local_tempdir(), "new", "folder")
  log <- withr::local_tempfile()
  job <- as_global(function(runs, FUN, log, folder) {
    set.seed(length(runs))
    suppressMessages(rstreamrs::rstream.lapply(1:30, FUN, log, runs = runs, checkpoint = folder))
  })
  local_generator()
  shares <- list(1:12, 13:30)
  parts <- if (fork_cores > 1) {
    parallel::mclapply(shares, function(runs) job(runs, logged, log, folder), mc.cores = 2)
  } else {
    parallel::clusterApply(local_cluster(), shares, job, logged, log, folder)
  }
  unlink(log)
  whole <- job(NULL, logged, log, folder)
  expect_length(logged_calls(log), 0)
  expect_identical(unlist(whole), unlist(parts))
  expect_identical(whole, rstream.lapply(1:30, logged, log, seed = attr(whole, "seed")))
})

test_that("another study is refused by naming what differs", {
  folder <- withr::local_tempdir()
  local_globals(size = 2)
  model <- function(rate) function(x, shift) rexp(size, rate) + shift
  study <- function(X = 1:3, f = model(1), shift = 0, seed = 1, ...) {
    rstream.lapply(X, f, shift = shift, seed = seed, checkpoint = folder, ...)
  }
  first <- study()
  expect_refusal(study(seed = 2), "differs in `seed`.")
  expect_refusal(study(seed = rstream.create(1, antithetic = TRUE)), "differs in `seed`.")
  expect_refusal(study(streams = 2), "differs in `streams`.")
  expect_refusal(study(X = 2:4), "differs in `X`.")
  expect_refusal(study(f = function(x, shift) 1), "differs in `FUN`")
  expect_refusal(study(shift = 1), "differs in the argument `shift`.")
  expect_refusal(study(f = model(2)), "differs in the variable `rate`.")
  expect_identical(study(X = c(1L, 2L, 3L), f = compiler::cmpfun(model(1)), seed = base_seed(1)), first)
  assign("size", 3, globalenv())
  expect_refusal(study(), "differs in the variable `size`.")
  expect_identical(study(unchecked = "size"), first)
})

test_that("what a run changes is not part of the study", {
  folder <- withr::local_tempdir()
  count <- 0
  notes <- new.env()
  result <- "from before"
  f <- function(i) {
    count <<- count + 1
    notes$last <- i
    result <- if (i > 1) i
    result
  }
  result <- rstream.lapply(1:2, f, seed = 1, checkpoint = folder)
  expect_identical(rstream.lapply(1:2, f, seed = 1, checkpoint = folder), list(NULL, 2L))
  expect_identical(count, 2)
})

test_that("failed runs are not saved", {
  folder <- withr::local_tempdir()
  flaky <- function(i) if (i == 2 && Sys.getenv("FLAKY") == "yes") stop("down") else runif(1)
  study <- function() rstream.lapply(1:3, flaky, seed = 1, checkpoint = folder, on.error = "collect")
  expect_warning(withr::with_envvar(c(FLAKY = "yes"), study()), "1 of 3")
  expect_identical(study(), first_values(3, 1))
})

test_that("a study can grow, and computes only the new runs", {
  folder <- withr::local_tempdir()
  log <- withr::local_tempfile()
  study <- function(n) rstream.replicate(n, logged(0, log), seed = 1, checkpoint = folder, simplify = FALSE)
  study(10)
  expect_identical(study(25), first_values(25, 1))
  expect_identical(study(5), first_values(5, 1))
  expect_length(logged_calls(log), 25)
})

test_that("a saved run is never taken for another element's", {
  grid <- function(levels) asplit(as.matrix(expand.grid(a = levels, b = 1:2)), 1)
  local_globals(h = as_global(function() 1))
  pairs <- list(
    list(grid(1:2), grid(1:3)), list(c("a", "b"), c("b", "a")), list(c(1, 2), c(1, 2 + 2^-51)), list(1:2, c(1, 2)),
    list(c(1, NA), c(1, NaN)), list(list(sum, max), list(sum, min)), list(factor(1:2), factor(2:3))
  )
  for (pair in pairs) {
    folder <- withr::local_tempdir()
    study <- function(X, ...) rstream.lapply(X, identity, seed = 1, checkpoint = folder, ...)
    study(pair[[1]])
    expect_refusal(study(pair[[2]]), "differs in `X`. Run ")
    expect_identical(study(pair[[2]], unchecked = "X"), lapply(pair[[2]], identity))
    for (X in pair) expect_identical(study(X), lapply(X, identity))
  }
  study <- function() rstream.lapply(c("c", "h"), do.call, list(), seed = 1, checkpoint = file.path(folder, "names"))
  study()
  assign("h", as_global(function() 2), globalenv())
  expect_refusal(study(), "differs in `X`. Run 2 ")
})

test_that("resuming needs little more memory than the results", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  study <- function(folder) {
    loadNamespace("rstreamrs")
    before <- gc(reset = TRUE)[2, 2]
    rstreamrs::rstream.lapply(1, function(i) numeric(1e7), seed = 1, checkpoint = folder)
    (gc()[2, 6] - before) / 80
  }
  in_new_session(study, folder)
  expect_lt(in_new_session(study, folder), 1.5)
})

test_that("results that drag environments along are warned of once", {
  fit <- as_global(function(i) {
    unused <- runif(5e5)
    lm(dist ~ speed, cars)
  })
  study <- function(FUN) capture_warnings(rstream.lapply(1:3, FUN, seed = 1, checkpoint = withr::local_tempdir()))
  expect_match(study(fit), "run 1 takes 4 MB in the checkpoint")
  expect_length(study(fit), 1)
  expect_length(study(as_global(function(i) runif(5e5))), 0)
})
