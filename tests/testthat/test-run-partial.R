# Whatever ends a study, rstream.partial() has the runs that were finished.

expect_partial <- function(partial, at_least) {
  testthat::expect_true(all(at_least %in% partial$finished))
  testthat::expect_identical(partial$results[at_least], lapply(at_least, base_runif, n = 1, seed = 1))
}

for (backend in list(NULL, 1)) {
  name <- if (is.null(backend)) "serial" else "a worker"

  test_that(paste("a guard's warning under warn = 2 loses no run:", name), {
    script <- function(backend) {
      options(warn = 2)
      model <- function(i) runif(1 + length(if (i == 9) set.seed(1)))
      error <- tryCatch(rstreamrs::rstream.lapply(1:10, model, seed = 1, backend = backend), error = identity)
      list(conditionMessage(error), rstreamrs::rstream.partial())
    }
    ended <- in_new_session(script, backend)
    expect_match(ended[[1]], "Run 9 left its stream")
    expect_partial(ended[[2]], 1:8)
  })

  test_that(paste("a handler that leaves the study loses no run:", name), {
    for (signal in list(warning, message)) {
      model <- function(i) {
        if (i == 9) signal("leave")
        runif(1)
      }
      folder <- withr::local_tempdir()
      study <- function() rstream.lapply(1:20, model, seed = 1, backend = backend, checkpoint = folder)
      left <- tryCatch(study(), condition = identity)
      expect_match(conditionMessage(left), "leave")
      expect_partial(rstream.partial(), 1:8)
      expect_partial(rstream.partial(folder), 1:8)
    }
  })

  test_that(paste("a handler that leaves at the closing warning loses no run:", name), {
    fails <- function(i) if (i == 3) stop("no") else runif(1)
    tryCatch(rstream.lapply(1:5, fails, seed = 1, backend = backend, on.error = "collect"), warning = identity)
    expect_partial(rstream.partial(), c(1L, 2L, 4L, 5L))

    draw <- function(i) runif(1)
    tryCatch(rstream.until(draw, seed = 1, precision = 1e-9, max.runs = 9, backend = backend), warning = identity)
    expect_identical(c(rstream.partial()$values), sapply(1:9, base_runif, n = 1, seed = 1))

    design <- data.frame(i = 1:5)
    tryCatch(rstream.study(design, fails, replications = 1, seed = 1, backend = backend), warning = identity)
    expect_identical(is.na(rstream.partial()$results$error), design$i != 3)
  })
}

test_that("an interrupt in the middle of a serial job keeps every run before it", {
  skip_on_cran()
  skip_on_os("windows")
  model <- function(i) {
    if (i == 50) {
      tools::pskill(Sys.getpid(), tools::SIGINT)
      Sys.sleep(60)
    }
    runif(1)
  }
  expect_message(tryCatch(rstream.lapply(1:99, model, seed = 1), interrupt = identity), "Interrupted after 49 runs")
  expect_partial(rstream.partial(), 1:49)
})
