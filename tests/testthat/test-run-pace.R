# The pace after ten runs that took so many `seconds` each, on a backend with this `latency`.
pace_after <- function(seconds, latency, saving = TRUE) {
  reply <- new_reply(new_run_record(1:10, as.list(1:10)), seconds = 10 * seconds)
  update_pace(new_pace(200, saving, open_ended = FALSE), reply, round_trip = 10 * seconds + latency)
}

test_that("short runs go to a slow backend in few jobs", {
  expect_gte(job_size(pace_after(0.01, latency = 5), left = 150, workers = 50), 150)
  expect_identical(job_size(pace_after(60, latency = 5, saving = FALSE), left = 150, workers = 50), 2)
})

test_that("a study with a checkpoint hears from each worker once a second, unless the backend is a slow one", {
  for (workers in c(1, 2, 64, 1000)) {
    for (latency in c(0, 0.001, 0.05, 0.1)) expect_lte(time_budget(pace_after(0.001, latency), workers), 1 + 1e-9)
  }
})
