own_workers <- two_workers[c("two workers", "workers without fork")]
is_failed <- function(results) which(vapply(results, inherits, NA, "rstream_run_error"))

# Holds this process up, so that only a kill ends it. A stopped process is as deaf as compiled code. Windows cannot stop
# one, so there it lifts its time limit.
go_deaf <- as_global(function() {
  if (.Platform$OS.type == "unix") tools::pskill(Sys.getpid(), tools::SIGSTOP) else c(setTimeLimit(), Sys.sleep(1000))
})

for (name in names(own_workers)) {
  test_that(paste("a crash is one run's, and the study goes on:", name), {
    skip_on_cran()
    kept <- withr::local_tempfile(lines = "kept")
    crashes <- as_global(function(i) {
      if (i == 70) quit("no")
      if (i == 200) tools::pskill(Sys.getpid(), 11L)
      # Windows has no tools::SIGKILL, but ends a process on any number.
      if (i == 201) tools::pskill(Sys.getpid(), 9L)
      runif(1)
    })
    own_workers[[name]](function(backend) {
      study <- function(...) rstream.lapply(1:300, crashes, seed = 1, backend = backend, ...)
      expect_match(capture_warnings(x <- study(on.error = "collect")), "3 of 300 runs failed")
      expect_identical(is_failed(x), c(70L, 200L, 201L))
      expect_s3_class(x[[70]]$parent, "rstream_crash")
      expect_identical(x[-is_failed(x)], rstream.replicate(300, runif(1), 1, simplify = FALSE)[-is_failed(x)])
    })
    expect_identical(readLines(kept), "kept")
  })

  test_that(paste("processes that a run started do not hold up the study:", name), {
    skip_on_cran()
    skip_on_os("windows")
    folder <- withr::local_tempdir()
    started <- function() as.integer(list.files(folder))
    withr::defer(tools::pskill(started(), tools::SIGKILL))
    model <- as_global(function(i, folder, crash) {
      if (i == 2) {
        file.create(file.path(folder, parallel::mcparallel(Sys.sleep(1000))$pid))
        tools::pskill(Sys.getpid(), if (crash) tools::SIGKILL else tools::SIGSTOP)
      }
      i
    })
    own_workers[[name]](function(backend) {
      study <- function(...) rstream.lapply(1:3, model, folder, ..., seed = 1, backend = backend)
      expect_refusal(suppressWarnings(study(FALSE, run.timeout = 0.5)), "Run 2 failed: It took longer")
      state <- suppressWarnings(system2("ps", c("-o", "stat=", "-p", started()), stdout = TRUE))
      expect_true(length(state) == 0L || startsWith(state, "Z"))
      results <- suppressWarnings(study(TRUE, on.error = "collect"))
      expect_s3_class(results[[2]]$parent, "rstream_crash")
      expect_identical(results[-2], list(1L, 3L))
    })
  })

  test_that(paste("a crash is noticed while a command of that run goes on:", name), {
    skip_on_cran()
    folder <- withr::local_tempdir()
    # The command ends when its folder goes, and else after a minute, with a note.
    script <- withr::local_tempfile(lines = c(
      sprintf("folder <- %s", deparse(folder)), "for (beat in 1:600) if (dir.exists(folder)) Sys.sleep(0.1)",
      "if (dir.exists(folder)) file.create(file.path(folder, 'ended'))"
    ))
    model <- as_global(function(i, script) {
      system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = FALSE, wait = FALSE)
      tools::pskill(Sys.getpid(), tools::SIGTERM)
    })
    withr::local_envvar(R_TESTS = "")
    own_workers[[name]](function(backend) {
      expect_refusal(rstream.lapply(1, model, script, seed = 1, backend = backend), "A worker died")
    })
    expect_length(dir(folder), 0)
  })

  test_that(paste("a worker that must be killed takes its commands with it:", name), {
    skip_on_cran()
    note <- withr::local_tempfile()
    script <- withr::local_tempfile(lines = c(
      sprintf("for (beat in 1:1200) c(cat(1, file = %s, append = TRUE), Sys.sleep(0.05))", deparse(note))
    ))
    model <- as_global(function(script) {
      setTimeLimit()
      system2(file.path(R.home("bin"), "Rscript"), shQuote(script))
    })
    withr::local_envvar(R_TESTS = "")
    own_workers[[name]](function(backend) {
      expect_refusal(rstream.lapply(script, model, seed = 1, backend = backend, run.timeout = 10), "It took longer")
    })
    beats <- replicate(2, c(Sys.sleep(0.5), file.size(note)))
    expect_gt(beats[1], 0)
    expect_identical(beats[2], beats[1])
  })

  test_that(paste("a run that cannot be interrupted is stopped too:", name), {
    skip_on_cran()
    deaf <- as_global(function(i, go_deaf) if (i == 30) go_deaf() else i)
    own_workers[[name]](function(backend) {
      study <- function(...) rstream.lapply(1:60, deaf, go_deaf, seed = 1, backend = backend, run.timeout = 0.3, ...)
      error <- expect_refusal(study(), "Run 30 failed: It took longer than the `run.timeout` of 0.3 s.")
      expect_true(all(1:29 %in% error$finished))
      expect_warning(results <- study(on.error = "collect"), "1 of 60")
      expect_identical(unlist(results[-30]), (1:60)[-30])
    })
  })
}

for (name in c("serial", names(two_workers))) {
  test_that(paste("what went on in the runs is reported alike:", name), {
    skip_on_cran()
    backends[[name]](function(backend) {
      study <- function(FUN, n = 3, ...) rstream.lapply(seq_len(n), as_global(FUN), seed = 1, backend = backend, ...)

      error <- expect_refusal(study(function(i) if (i == 2) sapply(1, function(k) log(-"a"))), "Run 2 failed")
      expect_identical(error$calls[1:2], c("FUN(X[[i]], ...)", "sapply(1, function(k) log(-\"a\"))"))
      expect_output(print(error), "Calls:\n1. FUN.*\n2. sapply")
      expect_identical(rstream.partial()$finished, error$finished)

      hangs <- function(i, x) if (i == 2) repeat i <- i else x
      expect_warning(results <- study(hangs, x = 5, run.timeout = 0.2, on.error = "collect"), "1 of 3")
      expect_s3_class(results[[2]]$parent, "rstream_timeout")
      expect_identical(results[-2], list(5, 5))
      expect_null(rstream.partial())

      seen <- list()
      keep <- function(w) c(seen[[length(seen) + 1]] <<- w, invokeRestart("muffleWarning"))
      withCallingHandlers(study(function(i) warning(if (i == 2500) "rare" else "usual"), 3000), warning = keep)
      texts <- vapply(seen, conditionMessage, "")
      expect_identical(seen[[match("rare", texts)]]$run, 2500L)
      expect_identical(setdiff(texts, c("usual", "rare")), "The runs gave this warning 2989 more times: usual")
      expect_length(texts, 12)

      chatty <- function(i) message(if (i == 250) "rare" else "100%s usual")
      texts <- capture_messages(study(chatty, 300))
      surplus <- "The runs gave this message 289 more times: 100%s usual\n"
      expect_identical(sort(texts), sort(c(rep("100%s usual\n", 10), "rare\n", surplus)))

      talks <- function(i) c(cat("a\u00e9\n"), message("b"), print(i))
      both <- capture.output(withCallingHandlers(x <- study(talks, 1), message = function(m) {
        cat(conditionMessage(m))
        invokeRestart("muffleMessage")
      }))
      expect_identical(both, c(capture.output(cat("a\u00e9\n")), "b", "[1] 1"))
    })
  })
}

for (name in names(two_workers)) {
  test_that(paste("a result that cannot be serialised is reported as that:", name), {
    skip_on_cran()
    deep <- as_global(function(i) if (i == 2) Reduce(function(x, k) list(x), 1:2e5, NULL) else i)
    two_workers[[name]](function(backend) {
      study <- function(...) rstream.lapply(1:3, deep, seed = 1, backend = backend, ...)
      expect_refusal(study(), "Run 2 failed: Its result cannot be serialised")
      expect_identical(suppressWarnings(study(on.error = "collect"))[-2], list(1L, 3L))
    })
  })
}

test_that("so is one that a large stack lets R write, but not read", {
  skip_on_cran()
  # There the tests above have such a stack.
  skip_on_os("windows")
  skip_if(system("ulimit -s 60000", ignore.stderr = TRUE) != 0, "the stack cannot be enlarged")
  code <- "try(rstreamrs::rstream.lapply(c(1, 1e5), function(n) Reduce(list, 1:n), seed = 1, backend = 2))"
  command <- paste("ulimit -s 60000;", shQuote(file.path(R.home("bin"), "Rscript")), "-e", shQuote(code), "2>&1")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "")
  expect_match(system(command, intern = TRUE), "Run 2 failed: Its result cannot be serialised", all = FALSE)
})

test_that("with warn = 2 a run's warning is its error, and no result is lost", {
  skip_if_not_installed("future")
  results <- in_new_session(function() {
    options(warn = 2)
    model <- function(i) if (i == 2) warning("w") else i
    future::plan(future::multisession, workers = 2)
    on.exit(future::plan(future::sequential))
    lapply(list(NULL, 2, parallel::makeCluster(1), "future"), function(backend) {
      rstreamrs::rstream.lapply(1:3, model, seed = 1, backend = backend, on.error = "collect")
    })
  })
  for (result in results) {
    expect_identical(result[-2], list(1L, 3L))
    expect_match(conditionMessage(result[[2]]), "converted from warning")
  }
})

test_that("the error of a replay is raised among the run's own frames", {
  inner <- function() stop("deep")
  calls <- NULL
  error <- tryCatch(error = identity, withCallingHandlers(
    rstream.lapply(1:9, function(i) inner(), seed = 1, runs = 4),
    error = function(e) calls <<- sapply(sys.calls(), deparse1)
  ))
  expect_true("inner()" %in% calls)
  expect_identical(error[c("run", "results", "finished")], list(run = 4, results = list(NULL), finished = numeric()))
  expect_identical(conditionMessage(error), "Run 4 failed: deep")
})

test_that("a bad limit is named", {
  for (bad in list(0, -1, NA, "1", 1:2)) expect_refusal(rstream.lapply(1, c, run.timeout = bad), "`run.timeout` must")
})

for (reach in c("the workers too", "the master alone")) {
  test_that(paste("an interrupt returns, keeps the finished runs and leaves the cluster usable:", reach), {
    skip_on_cran()
    skip_on_os("windows")
    seen <- in_new_session(function(everyone) {
      cluster <- parallel::makeCluster(2)
      on.exit(parallel::stopCluster(cluster))
      targets <- c(Sys.getpid(), if (everyone) unlist(parallel::clusterCall(cluster, Sys.getpid)))
      model <- function(i, targets) {
        if (i == 8) c(Sys.sleep(0.5), tools::pskill(targets, tools::SIGINT))
        if (i >= 7) Sys.sleep(1000)
        Sys.sleep(0.15)
        i
      }
      environment(model) <- globalenv()
      ended <- tryCatch(
        rstreamrs::rstream.lapply(1:9, model, targets, seed = 1, backend = cluster),
        interrupt = function(e) "interrupted"
      )
      list(ended, rstreamrs::rstream.partial()$results, parallel::parLapply(cluster, 1:2, sqrt))
    }, reach == "the workers too")
    expect_identical(seen, list("interrupted", c(as.list(1:6), list(NULL, NULL, NULL)), lapply(1:2, sqrt)))
  })
}

test_that("memory that Rust cannot get is an error", {
  skip_on_cran()
  skip_on_os(c("windows", "mac"))
  code <- "library(rstreamrs); x <- integer(2e8); try(rstream.rnorm(rstream.create(1), 1, x)); cat('alive')"
  command <- paste("ulimit -v 2000000;", shQuote(file.path(R.home("bin"), "Rscript")), "-e", shQuote(code), "2>&1")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = "", OPENBLAS_NUM_THREADS = "1")
  expect_match(paste(system(command, intern = TRUE), collapse = " "), "`mean` is too long.*alive")
})

test_that("a run on a fork may close all connections", {
  skip_on_os("windows")
  model <- function(i) c(closeAllConnections(), i)
  expect_identical(rstream.lapply(1:4, model, seed = 1, backend = 2), as.list(1:4))
})

test_that("a study inside a run leaves that run's time limit in force", {
  went_on <- new.env()
  model <- function(i) {
    rstream.lapply(1, identity, seed = 1, run.timeout = 100)
    until <- Sys.time() + 20
    while (Sys.time() < until) NULL
    went_on$yes <- TRUE
  }
  expect_refusal(rstream.lapply(1, model, seed = 1, run.timeout = 1), "longer than the `run.timeout` of 1 s")
  expect_null(went_on$yes)
})

test_that("a study inside a run does not collect that run's time limit", {
  reached <- new.env()
  inner <- function(j) {
    reached$run <- j
    until <- Sys.time() + 3
    while (Sys.time() < until) NULL
  }
  model <- function(i) rstream.lapply(1:3, inner, on.error = "collect")
  expect_refusal(rstream.lapply(1, model, seed = 1, run.timeout = 0.5), "longer than the `run.timeout` of 0.5 s")
  expect_identical(reached$run, 1L)
})

# The error of `call`, and what comes of that call once the error's hint has been pasted into it.
replay <- function(call, env = parent.frame()) {
  error <- tryCatch(eval(call, env), error = identity)
  hint <- sub(".*Replay it alone with `(.*)`.*", "\\1", conditionMessage(error))
  if (grepl("in the same call", conditionMessage(error))) {
    changes <- as.list(str2lang(paste0("list(", hint, ")")))[-1]
    hint <- deparse1(as.call(utils::modifyList(as.list(call), changes, keep.null = TRUE)))
  }
  list(error, tryCatch(eval(str2lang(hint), env), error = identity))
}

test_that("a hint for a replay works when it is pasted", {
  local_generator()
  seen <- NULL
  model <- function(i, ...) {
    seen <<- c(seen, u <- runif(1))
    if (u > 0.9) stop("drew ", u, ...) else u
  }
  one_column <- data.frame(i = 1:3)
  calls <- alist(
    rstream.lapply(1:500, model, seed = 4),
    rstream.lapply(1:500, model, streams = 2),
    rstream.lapply(1:1e6, model, seed = 4, runs = 999901:1e6),
    rstream.replicate(500, model()),
    rstream.until(model, " and said", precision = 1e-9, streams = 3),
    rstream.until(function(i) model(i), seed = 4, precision = 1e-9, run.layout = "scattered"),
    rstream.study(design = one_column, FUN = model, replications = 99, seed = 4, on.error = "stop"),
    rstream.study(design = data.frame(i = 1:3), FUN = model, replications = 99, shard = 2:3, on.error = "stop")
  )
  for (call in calls) {
    set.seed(1)
    seen <- NULL
    errors <- replay(call)
    expect_identical(conditionMessage(errors[[2]]$parent), conditionMessage(errors[[1]]$parent))
    if ("seed" %in% names(call)) expect_false(grepl("Replay it", conditionMessage(errors[[2]]), fixed = TRUE))
    # The replay computed nothing but that run.
    expect_identical(seen[length(seen) - 1], seen[length(seen)])
  }
})

for (name in c("serial", "two workers", "workers without fork", "multisession")) {
  test_that(paste("any bytes pass in errors, warnings, messages and output:", name), {
    if (name != "serial") skip_on_cran()
    site <- rawToChar(as.raw(c(0x5a, 0xfc, 0x25, 0x73)))
    has_site <- function(text) expect_match(text, site, fixed = TRUE, useBytes = TRUE, all = FALSE)
    model <- as_global(function(i, site) {
      if (i > 1) warning(simpleWarning(site))
      if (i == 2) message(simpleMessage(site))
      if (i == 2) cat(site)
      if (i == 20) stop(simpleError(site)) else i
    })
    quietly <- function(code) {
      said <- character()
      keep <- function(condition) {
        said <<- c(said, conditionMessage(condition))
        tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
      }
      file <- withr::local_tempfile()
      value <- withr::with_output_sink(file, {
        withCallingHandlers(tryCatch(code, error = identity), warning = keep, message = keep)
      })
      list(value = value, said = said, printed = readChar(file, 99, useBytes = TRUE))
    }
    backends[[name]](function(backend) {
      design <- function(...) {
        rstream.study(data.frame(i = 1:21), model, site = site, replications = 1, seed = 1, backend = backend, ...)
      }
      plain <- quietly(rstream.lapply(1:21, model, site, seed = 1, backend = backend))
      stopped <- quietly(design(on.error = "stop"))
      collected <- quietly(design())$value
      expect_identical(plain$value$results[1:19], as.list(1:19))
      expect_identical(stopped$value$results$value[1:19], 1:19)
      expect_identical(lapply(collected[20, c("error", "warnings")], charToRaw), list(
        error = charToRaw(site), warnings = charToRaw(site)
      ))
      for (text in c(plain$said, plain$printed, conditionMessage(plain$value), conditionMessage(stopped$value))) {
        has_site(text)
      }
      expect_no_error(capture.output(print(plain$value), print(collected), print(summary(collected))))
    })
  })
}

test_that("advice on a second stream names only what the runner has", {
  second <- function(i) r(rstream.current(2))
  expect_refusal(rstream.lapply(1, second, seed = 1), "`streams = 2`")
  advice <- suppressWarnings(rstream.study(data.frame(i = 1), second, replications = 1, seed = 1))$error
  expect_no_match(advice, "streams =", fixed = TRUE)
  expect_match(advice, "name")
})
