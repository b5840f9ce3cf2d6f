local_edition(3)
serial <- run_script("study()")

test_that("an array job computes every run, with the serial results", {
  withr::local_dir(withr::local_tempdir())
  writeLines(c(definitions, chunk("slurm-task")), "study.R")
  job <- submit(chunk("slurm-submit"))
  expect_identical(final_states(job), rep("COMPLETED", 10), info = job_output())

  saved <- dir("results")
  expect_identical(run_script(chunk("slurm-gather")), serial)
  expect_length(saved, 11)
  expect_identical(run_script("study(checkpoint = 'results')"), serial)
  # A call that had to compute a run would have added a log.
  expect_identical(dir("results"), saved)
})

test_that("future.batchtools submits jobs that give the serial results", {
  withr::local_dir(withr::local_tempdir())
  file.copy(system.file("templates", "slurm.tmpl", package = "future.batchtools", mustWork = TRUE), ".")
  before <- sum(final_states() == "COMPLETED")
  expect_identical(run_script(chunk("slurm-future")), serial)
  expect_gte(sum(final_states() == "COMPLETED") - before, 50)
})

test_that("a study asks the scheduler about one job a second", {
  withr::local_dir(withr::local_tempdir())
  file.copy(system.file("templates", "slurm.tmpl", package = "future.batchtools", mustWork = TRUE), ".")
  dir.create("bin")
  counter <- sprintf("echo >> %s", shQuote(file.path(getwd(), "calls")))
  writeLines(c("#!/bin/sh", counter, paste("exec", Sys.which("squeue"), "\"$@\"")), "bin/squeue")
  Sys.chmod("bin/squeue")
  withr::local_path(file.path(getwd(), "bin"))
  seconds <- system.time(run_script(c(
    "future::plan(future.batchtools::batchtools_slurm, template = 'slurm.tmpl', workers = 2)",
    "rstream.lapply(1:2, function(i) Sys.sleep(15), seed = 1, backend = 'future')"
  )))[["elapsed"]]
  # A question takes two calls. A few more go to starting the jobs and to fetching their results.
  expect_lt(length(readLines("calls")), 2 * seconds + 20)
})

test_that("a job that is cancelled and submitted again goes on from its saved runs", {
  withr::local_dir(withr::local_tempdir())
  writeLines(con = "study.R", c(definitions, deparse(quote({
    signed <- function(run) {
      Sys.sleep(as.numeric(Sys.getenv("PAUSE")))
      list(slope = model(run), job = Sys.getenv("SLURM_JOB_ID"))
    }
    results <- rstream.lapply(1:200, signed, seed = 2026, backend = 2, checkpoint = "results")
    saveRDS(results, "results.rds")
  }))))
  command <- "sbatch --cpus-per-task=2 --wrap 'Rscript study.R'"

  first <- submit(paste("PAUSE=1", command))
  await(function() has_results("results") || identical(job_states(first), "FAILED"))
  system2("scancel", first)
  expect_identical(final_states(first), "CANCELLED", info = job_output())

  second <- submit(paste("PAUSE=0", command))
  expect_identical(final_states(second), "COMPLETED", info = job_output())
  results <- readRDS("results.rds")
  expect_identical(vapply(results, `[[`, 0, "slope"), serial)
  expect_setequal(vapply(results, `[[`, "", "job"), c(first, second))
})
