test_that("sockets take over where a fork is refused, at once or after the first", {
  skip_on_cran()
  skip_on_os("windows")
  script <- function(allowed) {
    fork <- asNamespace("parallel")$mcfork
    unlockBinding("mcfork", asNamespace("parallel"))
    assign("mcfork", envir = asNamespace("parallel"), function(...) {
      if ((allowed <<- allowed - 1) < 0) stop("Can't fork the R session in Positron.")
      fork(...)
    })
    # Another package may have changed what makeCluster() makes.
    asNamespace("parallel")$setDefaultClusterOptions(type = "FORK")
    assign("shift", 1, globalenv())
    model <- eval(quote(function(i) runif(1) + shift), globalenv())
    list(rstreamrs::rstream.lapply(1:20, model, seed = 1, backend = 2), allowed < 0)
  }
  expected <- lapply(1:20, function(i) base_runif(1, 1, i) + 1)
  for (allowed in 0:1) expect_identical(in_new_session(script, allowed), list(expected, TRUE))
})

test_that("sockets take over where a fork that has crashed cannot be replaced", {
  skip_on_cran()
  skip_on_os("windows")
  script <- function() {
    forks <- new.env()
    forks$left <- 2
    refuse <- bquote(if (assign("left", .(forks)$left - 1, .(forks)) < 0) stop("Out of memory."))
    trace("mcparallel", refuse, print = FALSE, where = asNamespace("parallel"))
    model <- eval(quote(function(i) if (i == 10) quit("no") else runif(1)), globalenv())
    list(rstreamrs::rstream.lapply(1:20, model, seed = 1, backend = 2, on.error = "collect"), forks$left)
  }
  study <- in_new_session(script)
  expect_identical(study[[1]][-10], lapply(1:20, base_runif, n = 1, seed = 1)[-10])
  expect_s3_class(study[[1]][[10]]$parent, "rstream_crash")
  expect_identical(study[[2]], -1)
})

test_that("a cluster that answers only to parallel's generics works, and is left in step", {
  skip_on_cran()
  generics <- asNamespace("parallel")
  registerS3method("sendData", "boxed_node", function(node, data) generics$sendData(node$inner, data), generics)
  registerS3method("recvData", "boxed_node", function(node) generics$recvData(node$inner), generics)
  withr::defer(rm(list = paste0(c("send", "recv"), "Data.boxed_node"), envir = generics$.__S3MethodsTable__.))
  boxed <- lapply(local_cluster(), function(node) structure(list2env(list(inner = node)), class = "boxed_node"))
  class(boxed) <- "cluster"
  expect_identical(rstream.replicate(9, runif(1), 1, backend = boxed), sapply(1:9, base_runif, n = 1, seed = 1))
  tryCatch(rstream.replicate(9, warning("w"), 1, backend = boxed), warning = identity)
  expect_identical(parallel::clusterCall(boxed, sqrt, 4), list(2, 2))
})

test_that("the clusters of mirai and future work", {
  skip_on_cran()
  skip_if_not_installed("mirai", "2.3.0")
  expected <- sapply(1:9, base_runif, n = 1, seed = 1)
  local_worker_libraries()
  cluster <- mirai::make_cluster(2)
  withr::defer(mirai::stop_cluster(cluster))
  expect_identical(rstream.replicate(9, runif(1), 1, backend = cluster), expected)
  skip_if(getRversion() < "4.4")
  skip_if_not_installed("future", "1.58.0")
  with_plan(future::tweak(future::multisession, workers = 2), function(backend) {
    expect_identical(rstream.replicate(9, runif(1), 1, backend = future::makeClusterFuture()), expected)
  })
})

test_that("mirai cancels a run that catches every error, and needs daemons", {
  backends$mirai(function(backend) {
    stubborn <- as_global(function(i) if (i == 3) repeat try(Sys.sleep(0.01), silent = TRUE) else i)
    study <- function(...) rstream.lapply(1:9, stubborn, seed = 1, backend = backend, run.timeout = 0.3, ...)
    expect_refusal(study(), "Run 3 failed: It took longer")
    expect_identical(suppressWarnings(study(on.error = "collect"))[-3], as.list(1:9)[-3])
    expect_identical(mirai::info()[["executing"]], 0L)
  })
  expect_refusal(rstream.lapply(1, c, seed = 1, backend = "mirai"), "needs daemons")
})

test_that("a study ends with the cause once mirai's daemons have retired, and keeps its runs", {
  skip_on_cran()
  skip_if_not_installed("mirai", "2.3.0")
  local_worker_libraries()
  mirai::daemons(2, maxtasks = 1)
  withr::defer(mirai::daemons(0))
  error <- expect_refusal(rstream.replicate(50, runif(1), 1, backend = "mirai"), "daemons have retired")
  expect_length(error$finished, 2)
  expect_identical(unlist(error$results), sapply(error$finished, base_runif, n = 1, seed = 1))
})

test_that("future's refusal of a large object is no death", {
  withr::local_options(future.globals.maxSize = 1e6)
  backends$multisession(function(backend) {
    study <- function(size) rstream.lapply(strrep("a", c(1, size)), nchar, seed = 1, backend = backend)
    error <- expect_refusal(study(2e6), "future.globals.maxSize")
    expect_no_match(conditionMessage(error), "died")
    expect_equal(unname(study(10)), list(1, 10))
  })
})

test_that("a daemon that connects during a study gets runs", {
  skip_on_cran()
  skip_if_not_installed("mirai", "2.3.0")
  local_worker_libraries()
  mirai::daemons(url = mirai::local_url())
  withr::defer(mirai::daemons(0))
  mirai::launch_local(1)
  # Run 1 starts a second daemon, and ends only when another run has begun.
  model <- as_global(function(i, folder, command) {
    file.create(file.path(folder, i))
    if (i == 1) system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(command)), wait = FALSE)
    for (attempt in 1:600) if (length(dir(folder)) < 2) Sys.sleep(0.05)
    Sys.getpid()
  })
  command <- deparse1(bquote(mirai::daemon(.(mirai::nextget("url")))))
  processes <- rstream.lapply(1:4, model, withr::local_tempdir(), command, seed = 1, backend = "mirai")
  expect_length(unique(processes), 2)
})

test_that("a study outlasts a dispatcher that does not answer for a while", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("mirai", "2.3.0")
  backends$mirai(function(backend) {
    listing <- system2("ps", "-A -ww -o pid= -o args=", stdout = TRUE)
    line <- grep(mirai::nextget("url"), grep("mirai::dispatcher", listing, value = TRUE), fixed = TRUE, value = TRUE)
    skip_if(length(line) != 1, "this mirai has no dispatcher process")
    model <- as_global(function(i, dispatcher) {
      tools::pskill(dispatcher, tools::SIGSTOP)
      Sys.sleep(13)
      tools::pskill(dispatcher, tools::SIGCONT)
    })
    dispatcher <- as.integer(sub(" .*", "", trimws(line)))
    expect_identical(rstream.lapply(1, model, dispatcher, seed = 1, backend = backend), list(TRUE))
  })
})

test_that("futures are asked at future's interval, and less often as time goes by", {
  skip_if_not_installed("future")
  # The seconds between the questions to futures of this class, of which the last is resolved at question 6.
  pauses <- function(class) {
    asked <- numeric()
    answer <- function(x, ...) length(asked <<- c(asked, as.numeric(Sys.time()))) == 6
    registerS3method("resolved", "counted", answer, asNamespace("future"))
    expect_identical(first_resolved(rep(list(structure(new.env(), class = c("counted", class))), 2)), 2L)
    diff(asked)
  }
  withr::local_options(future.wait.interval = 0.05, future.wait.alpha = 2)
  expect_true(all(pauses("Future") > 0.7 * c(-1, 0.05, -1, 0.1, -1)))
  expect_true(all(pauses(c("BatchtoolsFuture", "Future")) > 0.7 * c(0.05, 0.05, 0.1, 0.1, 0.2)))
})
