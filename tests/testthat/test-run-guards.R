loops <- lapply(eval, envir = globalenv(), X = alist(
  future = function(i) unlist(future.apply::future_lapply(1:20, function(j) runif(1), future.seed = TRUE)),
  doRNG = function(i) unlist(doRNG::`%dorng%`(foreach::foreach(j = 1:20), runif(1))),
  forks = function(i) unlist(parallel::mclapply(1:2, function(j) runif(10), mc.cores = 2))
))

for (name in names(loops)) {
  test_that(paste("a nested loop is warned of once, and scattered runs keep it apart:", name), {
    for (package in c("future.apply", "doRNG")) skip_if_not_installed(package)
    if (name == "forks") skip_on_os("windows")
    foreach::registerDoSEQ()
    study <- function(...) suppressMessages(unlist(rstream.lapply(1:20, loops[[name]], seed = 1, ...)))
    warnings <- capture_warnings(values <- study())
    expect_match(warnings[1], "names `.*`run.layout = \"scattered\"`")
    expect_length(grep("scattered", warnings), 1)
    expect_lt(length(unique(values)), 400)
    scattered <- suppressWarnings(study(run.layout = "scattered"))
    expect_length(unique(scattered), 400)
    expect_identical(suppressWarnings(study(run.layout = "scattered", backend = 2)), scattered)
  })
}

test_that("a fork that no code of the user's names is seen, on any backend", {
  skip_on_os("windows")
  hidden <- as_global(function(i) get("mclapply", asNamespace("parallel"))(1:2, identity, mc.cores = 2))
  for (name in c("serial", "two workers", "sockets")) {
    backends[[name]](function(backend) {
      expect_match(capture_warnings(rstream.lapply(1:3, hidden, seed = 1, backend = backend)), "^A run forked")
      expect_silent(rstream.lapply(1:3, hidden, seed = 1, backend = backend, run.layout = "scattered"))
    })
  }
  expect_silent(rstream.lapply(1:2, function(i) list(system("true"), rstream.lapply(1:2, c, backend = 2)), seed = 1))
})

test_that("rstream.with warns of such a loop once a session", {
  warned <- function(code) {
    in_new_session(function(code) {
      library(rstreamrs)
      helper <- function() parallel::mclapply(1:2, identity, mc.cores = 2)
      s <- rstream.create(1)
      replicate(2, tryCatch(is.null(eval(str2lang(code))), warning = conditionMessage))
    }, deparse1(code))
  }
  named <- warned(quote(rstream.with(s, if (FALSE) future_lapply())))
  expect_match(named[1], "names `future_lapply`.*`rstream.child\\(\\)`")
  expect_identical(named[2], "TRUE")
  skip_on_os("windows")
  expect_match(warned(quote(rstream.with(s, helper())))[1], "`rstream.with\\(\\)` forked")
})

for (name in c("serial", "two workers", "sockets")) {
  test_that(paste("a scattered run's streams are children of the seed:", name), {
    model <- as_global(function(i) c(runif(1), rstreamrs::r(rstreamrs::rstream.current(2))))
    backends[[name]](function(backend) {
      for (seed in list(7, rstream.create(7, 3, 1, "mlfg", antithetic = TRUE))) {
        expected <- lapply(1:4, function(i) c(r(rstream.child(seed, i, 1)), r(rstream.child(seed, i, 2))))
        study <- function(...) {
          rstream.lapply(1:4, model, seed = seed, streams = 2, run.layout = "scattered", backend = backend, ...)
        }
        expect_identical(study(), expected)
        expect_identical(study(runs = c(4, 2)), expected[c(4, 2)])
      }
    })
  })

  test_that(paste("a run that leaves its stream is named once:", name), {
    leaves <- as_global(function(i, bad, n) c(runif(n), if (i %in% bad) set.seed(42), runif(1))[1])
    backends[[name]](function(backend) {
      study <- function(..., seed = 1) {
        capture_warnings(rstream.lapply(1:20, leaves, ..., seed = seed, backend = backend))
      }
      expect_match(study(13, 1), "^Run 13 left its stream")
      expect_match(study(13, 500), "^Run 13 left its stream")
      expect_length(study(1:20, 1), 1)
      expect_length(study(0, 2e5), 0)
      expect_match(study(13, 1, seed = rstream.create(1, kind = "mlfg")), "^Run 13 left its stream")
    })
  })
}

test_that("a run that leaves its stream is named in a session's first study of long runs", {
  warned <- in_new_session(function() {
    leaves <- function(i) c(runif(2e5 + i), if (i == 30) set.seed(42))[1]
    tryCatch(rstreamrs::rstream.lapply(1:32, leaves, seed = 1), warning = conditionMessage)
  })
  expect_match(warned, "^Run 30 left its stream")
})

test_that("the scattered layout works with the rest of the runner", {
  first <- function(i) r(rstream.child(1, i, 1))
  until <- rstream.until(function(i) runif(1), seed = 1, precision = 0.5, run.layout = "scattered")
  expect_identical(c(until$values), sapply(1:100, first))
  nested <- rstream.replicate(2, c(runif(1), replicate(2, rstream.replicate(2, runif(1), run.layout = "scattered"))), 1)
  expect_length(unique(c(nested)), 10)
  folder <- withr::local_tempdir()
  study <- function(...) rstream.replicate(3, runif(1), seed = 1, checkpoint = folder, ...)
  study(run.layout = "scattered", runs = 1)
  expect_identical(study(run.layout = "scattered"), sapply(1:3, first))
  expect_refusal(study(), "differs in `run.layout`")
  expect_refusal(study(run.layout = "random"), "`run.layout` must be one of")
  collection <- list(list(base_seed(1)))
  expect_refusal(rstream.lapply(1, c, seed = collection, run.layout = "scattered"), "for a collection")
  ceicg <- rstream.create(1, kind = "ceicg")
  expect_refusal(rstream.lapply(1, c, seed = ceicg, run.layout = "scattered"), "no child streams")
})

test_that("a run may go elsewhere if it comes back, or by the package's own means", {
  current <- rstream.current()
  stays <- function(i) {
    switch(i,
      withr::with_seed(42, runif(1)), rstream.with(rstream.create(1), runif(1)), rstream.replicate(2, runif(1)),
      rstream.advance(current, 2^100), useStream(2), set_random_seed(parallel::nextRNGSubStream(random_seed()))
    )
    runif(1)
  }
  expect_silent(rstream.lapply(1:6, stays, seed = 1, streams = 2))
  expect_warning(rstream.lapply(1, function(i) c(set.seed(1), useStream(2)), seed = 2, streams = 2), "left its stream")
  constant <- function(i) c(set.seed(42), runif(1))
  warnings <- capture_warnings(rstream.until(constant, seed = 1, precision = 0.1))
  expect_length(warnings, 2)
  expect_match(warnings[1], "Run 1 left its stream")
  expect_match(warnings[2], "never varied")
})

test_that("twenty failures at the start are warned of at once", {
  last <- 0
  study <- function(good, ...) {
    model <- function(i) if ((last <<- i) %in% good) Sys.sleep(0.01) else stop("no ", i, Sys.sleep(0.01))
    rstream.lapply(1:60, model, seed = 1, on.error = "collect", ...)
  }
  for (backend in list(2, NULL)) {
    first <- tryCatch(study(21, backend = backend), warning = conditionMessage)
    expect_match(first, "The first 20 runs have all failed.*Run 1 failed: no 1")
  }
  expect_lt(last, 60)
  expect_match(capture_warnings(study(20)), "59 of 60 runs failed")
  skip_on_cran()
  code <- "x <- rstreamrs::rstream.lapply(1:21, function(i) stop('no'), seed = 1, on.error = 'collect')"
  output <- callr::rscript(withr::local_tempfile(lines = paste("{", code, "; message('ended') }")), show = FALSE)$stderr
  expect_match(output, "first 20 runs.*ended")
})

test_that("the warning for a run that seeds itself says when that is harmless, and how to silence it", {
  study <- function() rstream.lapply(1:3, function(i) c(set.seed(sample.int(1e9, 1)), runif(1)), seed = 1)
  expect_warning(values <- study(), "drawn at random in the run.*is harmless")
  expect_no_warning(suppressWarnings(study(), classes = "rstream_left_stream"))
  expect_length(unique(values), 3)
})
