# What a worker keeps from one job to the next, and what it forgets when the study ends.

# Each worker's first job has one run, so a study of this length has several jobs for each.
several_jobs <- 1:24

for (name in names(two_workers)) {
  test_that(paste("a worker lasts for the study, and gets the arguments and variables once:", name), {
    skip_on_cran()
    local_globals(calls = 0)
    # A new worker, or a new copy of either counter, would count from 1 again.
    model <- as_global(function(i, counter) {
      Sys.sleep(0.01)
      counter$calls <- counter$calls + 1
      assign("calls", get0("calls", globalenv(), ifnotfound = 0) + 1, globalenv())
      c(process = Sys.getpid(), argument = counter$calls, variable = calls)
    })
    two_workers[[name]](function(backend) {
      counter <- list2env(list(calls = 0), parent = emptyenv())
      runs <- do.call(rbind, rstream.lapply(several_jobs, model, counter, seed = 1, backend = backend))
      workers <- split(as.data.frame(runs), runs[, "process"])
      expect_lte(length(workers), 2)
      for (worker in workers) {
        expect_setequal(worker$argument, seq_len(nrow(worker)))
        expect_identical(worker$variable, worker$argument)
      }
    })
  })

  test_that(paste("a worker compiles as this session does:", name), {
    skip_on_cran()
    before <- compiler::enableJIT(-1)
    withr::defer(compiler::enableJIT(before))
    model <- as_global(function(i) {
      loop <- eval(quote(function() for (k in 1:2) k), globalenv())
      loop()
      loop()
      is_compiled <- any(startsWith(utils::capture.output(loop), "<bytecode"))
      list(compiler::enableJIT(-1), is_compiled)
    })
    two_workers[[name]](function(backend) {
      for (level in c(3L, 0L)) {
        compiler::enableJIT(level)
        expect_identical(unique(rstream.lapply(1:4, model, seed = 1, backend = backend)), list(list(level, level > 0)))
      }
    })
  })

  test_that(paste("an input and an argument that are one environment stay so:", name), {
    skip_on_cran()
    registry <- replicate(length(several_jobs), new.env(parent = emptyenv()))
    model <- as_global(function(x, registry) any(vapply(registry, identical, NA, x)))
    two_workers[[name]](function(backend) {
      expect_true(all(unlist(rstream.lapply(registry, model, registry, seed = 1, backend = backend))))
    })
  })

  test_that(paste("a second study has its own function and variables:", name), {
    skip_on_cran()
    local_globals(shift = 0)
    two_workers[[name]](function(backend) {
      for (value in 1:2) {
        assign("shift", value, globalenv())
        results <- rstream.replicate(length(several_jobs), shift, 1, backend = backend)
        expect_identical(results, rep(value, length(several_jobs)))
      }
    })
  })
}

test_that("a cluster's nodes let go of the arguments, also after an error", {
  cluster <- local_cluster()
  megabytes <- function() unlist(parallel::clusterEvalQ(cluster, gc()[2, 2]))
  model <- as_global(function(i, large, bad) if (i == bad) stop("no") else length(large))
  study <- function(size, bad) rstream.lapply(several_jobs, model, numeric(size), bad, seed = 1, backend = cluster)
  study(1, bad = 0)
  before <- megabytes()
  study(5e6, bad = 0)
  expect_lt(max(megabytes() - before), 20)
  expect_refusal(study(5e6, bad = 9), "Run 9 failed")
  expect_identical(parallel::clusterEvalQ(cluster, asNamespace("rstreamrs")$the$briefing), list(NULL, NULL))
})

test_that("a node that has lost its task is sent it again", {
  cluster <- local_cluster()
  forgets <- as_global(function(i) {
    asNamespace("rstreamrs")$answer_remotely(list(job = NULL))
    runif(1)
  })
  expected <- lapply(several_jobs, base_runif, n = 1, seed = 1)
  expect_identical(rstream.lapply(several_jobs, forgets, seed = 1, backend = cluster), expected)
})
