test_that("the bar shows the time left, on every kind of backend", {
  for (name in c("serial", "two workers", "sockets")) {
    shown <- backends[[name]](function(backend) {
      capture.output(type = "message", x <- rstream.lapply(1:5, sqrt, seed = 1, backend = backend, progress = TRUE))
    })
    expect_match(paste(shown, collapse = ""), "1/5 runs, 0:00:[0-9]{2} left.*5/5 runs")
  }
  expect_length(capture.output(x <- rstream.lapply(1:5, sqrt, seed = 1, progress = FALSE), type = "message"), 0)
})

test_that("progressr's handlers replace the bar", {
  skip_if_not_installed("progressr")
  withr::local_options(progressr.enable = TRUE)
  steps <- 0
  count <- function(condition) if (condition$type == "update") steps <<- steps + condition$amount
  shown <- capture.output(type = "message", progressr::with_progress(
    handlers = progressr::handler_void(),
    x <- withCallingHandlers(rstream.replicate(7, 1, 1, backend = 2, progress = TRUE), progression = count)
  ))
  expect_identical(steps, 7)
  expect_length(shown, 0)
})
