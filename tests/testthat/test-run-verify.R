uniform <- as_global(function(...) runif(1))

# A model that notes each call in a file, and so shows which process has computed which run.
noting_model <- as_global(function(i, file) {
  cat(Sys.getpid(), i, "\n", file = file, append = TRUE)
  runif(1)
})

test_that("the latest runs are computed again in one new process, in the reverse order", {
  file <- withr::local_tempfile()
  expect_verified(
    results <- rstream.lapply(1:6, noting_model, file, seed = 1, run.verify = 3),
    "Verified: 3 runs reproduce in a new R process.\n"
  )
  expect_identical(results, lapply(1:6, function(run) base_runif(1, 1, run)))
  calls <- read.table(file, col.names = c("process", "run"))
  expect_identical(calls$run, c(1:6, 6:4))
  expect_identical(match(calls$process, unique(calls$process)), rep(1:2, c(6, 3)))
})

test_that("it is off by default, and takes a count", {
  file <- withr::local_tempfile()
  expect_silent(rstream.lapply(1:3, noting_model, file, seed = 1))
  expect_length(readLines(file), 3)
  expect_silent(rstream.lapply(list(), uniform, seed = 1, run.verify = 2))
  for (count in list(-1, 1.5, TRUE, NA, 1:2, "2", NULL)) {
    expect_refusal(rstream.lapply(1, uniform, seed = 1, run.verify = count), "`run.verify` must be the number of runs")
  }
  expect_verified(rstream.replicate(4, runif(1), seed = 1, run.verify = Inf), "4 runs")
})

test_that("a design has that many of each scenario, and a stopping rule only runs that it keeps", {
  skip_on_cran()
  file <- withr::local_tempfile()
  model <- as_global(function(n, replication, file) {
    cat(n, replication, "\n", file = file, append = TRUE)
    c(x = rnorm(1, sd = n))
  })
  last_calls <- function(count) trimws(utils::tail(readLines(file), count))
  study <- function(...) rstream.study(data.frame(n = 1:2), model, file = file, seed = 1, run.verify = 2, ...)
  expect_verified(study(replications = 5), "4 runs")
  expect_identical(last_calls(4), c("2 5", "2 4", "1 5", "1 4"))
  expect_verified(study(replications = 5, shard = c(1, 2)), "4 runs")
  expect_identical(last_calls(4), c("2 4", "2 2", "1 5", "1 3"))

  expect_verified(results <- study(replications = 1000, run.until = c(x = 0.12)), "4 runs")
  stops <- tapply(results$replication, results$n, max)
  expect_identical(last_calls(4), paste(c(2, 2, 1, 1), rep(rev(stops), each = 2) - 0:1))

  expect_verified(until <- rstream.until(noting_model, file, seed = 1, precision = 0.05, run.verify = 1), "1 run ")
  expect_match(last_calls(1), paste0(" ", until$runs, "$"))
})

for (name in names(backends)) {
  test_that(paste("a sound study is verified, and an accumulator is caught:", name), {
    skip_on_cran()
    accumulate <- as_global(function(i, state) state$total <- state$total + runif(1))
    backends[[name]](function(backend) {
      study <- function(...) rstream.lapply(1:12, ..., seed = 1, backend = backend, run.verify = 3)
      expect_verified(study(uniform))
      expect_not_reproduced(study(accumulate, list2env(list(total = 0), parent = emptyenv())), "state that runs share")
    })
  })
}

test_that("the warning names the run, the part and both values, and the results are returned", {
  withr::local_options(warn = 2)
  model <- as_global(function(n, session) list(x = 1, fit = c(a = 1, b = if (Sys.getpid() == session) 0.25 else n)))
  seen <- NULL
  results <- withCallingHandlers(
    rstream.study(data.frame(n = 3:4), model, session = Sys.getpid(), replications = 2, seed = 1, run.verify = 1),
    warning = function(condition) {
      seen <<- condition
      invokeRestart("muffleWarning")
    }
  )
  expect_identical(nrow(results), 4L)
  expect_s3_class(seen, c("rstream_not_reproduced", "rstream_warning", "warning", "condition"), exact = TRUE)
  expect_identical(seen[c("row", "run", "part")], list(row = 2L, run = 2L, part = 'result$fit["b"]'))
  start <- 'Replication 2 of row 2 does not reproduce: `result$fit["b"]` was 0.25, but is 4 when it is computed again'
  expect_match(conditionMessage(seen), start, fixed = TRUE)

  caught <- tryCatch(rstream.lapply(1:2, model, Sys.getpid(), seed = 1, run.verify = 1), warning = identity)
  expect_s3_class(caught, "rstream_not_reproduced")
  expect_identical(rstream.partial()$finished, 1:2)
})

test_that("success names what was left out", {
  skip_on_cran()
  model <- as_global(function(i) list(at = Sys.time(), table = utils::hashtab()))
  expect_verified(
    rstream.lapply(1, model, seed = 1, run.verify = 1),
    "Passed over as times or ids: `result$at`. Not compared, as external pointers: `result$table[[1]]`."
  )
})

test_that("a difference in the last digits is called that", {
  skip_on_cran()
  model <- as_global(function(i, session) 0.1 + if (Sys.getpid() == session) 0 else 2e-17)
  warning <- expect_not_reproduced(rstream.lapply(1, model, Sys.getpid(), seed = 1, run.verify = 1), "last digits")
  expect_match(conditionMessage(warning), "was 0.10000000000000001, but is 0.10000000000000002", fixed = TRUE)
})

test_that("a value that the first run leaves for the others is caught", {
  skip_on_cran()
  local_workspace()
  script("effect <- NULL; model <- function(i) { if (is.null(effect)) effect <<- rnorm(1); effect }")
  expect_not_reproduced(rstream.lapply(1:3, "model", seed = 1, run.verify = 1), "Run 3 does not reproduce")
  script("model <- function(i) { if (!exists('made')) made <<- rnorm(1); made }")
  expect_not_reproduced(rstream.lapply(1:3, "model", seed = 1, run.verify = 1), "Run 3 does not reproduce")
})

test_that("so is one that only a method, an object or a string leads to", {
  skip_on_cran()
  ways <- c(
    "format.trial <- function(x, ...) draw(); model <- function(i) format(structure(1, class = 'trial'))",
    "tools <- list2env(list(f = draw)); model <- function(i) tools$f()",
    "model <- function(i) do.call('draw', list())"
  )
  local_workspace()
  for (way in ways) {
    script("effect <- NULL; draw <- function() { if (is.null(effect)) effect <<- rnorm(1); effect }")
    script(way)
    expect_not_reproduced(rstream.lapply(1:3, "model", seed = 1, run.verify = 1), "Run 3 does not reproduce")
  }
})

test_that("a check in this process has the workspace from before the study, and leaves it as the study did", {
  skip_on_cran()
  local_workspace()
  script("model <- function(i) { if (i == 1) made <<- rnorm(1); made }")
  expect_not_reproduced(rstream.lapply(1:3, "model", seed = 1, run.verify = 1), "is the error \"object 'made' not")
  expect_true(exists("made", globalenv()))

  script("delayedAssign('later', calls)")
  script("fit_a <- 1; calls <- 0; model <- function(i) calls <<- calls + get(paste0('fit_', letters[1]))")
  expect_not_reproduced(rstream.lapply(1:3, "model", seed = 1, run.verify = 1), "was 3, but is 1 when")
  expect_identical(mget(c("calls", "later"), globalenv()), list(calls = 3, later = 3))
})

test_that("a hash table can be sent, and is no reason to check a study here", {
  skip_on_cran()
  model <- as_global(function(i, table) utils::sethash(table, "n", utils::gethash(table, "n", 0) + 1))
  text <- "was 3, but is 1 when it is computed again in a new R process"
  expect_not_reproduced(rstream.lapply(1:3, model, utils::hashtab(), seed = 1, run.verify = 1), text)
})

test_that("a generator beside R's is caught", {
  skip_on_cran()
  second_generator <- hidden_functions()$second_generator
  model <- as_global(function(i, draw) rnorm(1) + draw())
  expect_not_reproduced(rstream.lapply(1:3, model, second_generator, seed = 1, run.verify = 1), "a generator other")
})

test_that("saved runs are checked first, and an edited file leaves the folder as it was", {
  folder <- withr::local_tempdir()
  data <- withr::local_tempfile(lines = "1")
  calls <- withr::local_tempfile()
  model <- as_global(function(i, data, calls) {
    cat(i, "\n", file = calls, append = TRUE)
    scan(data, quiet = TRUE)
  })
  study <- function(n, ...) rstream.lapply(seq_len(n), model, data, calls, seed = 1, checkpoint = folder, ...)
  study(3)
  expect_message(expect_verified(study(5, run.verify = 2), "4 runs"), "Runs found in the checkpoint: 3")
  expect_identical(scan(calls, quiet = TRUE), c(1, 2, 3, 3, 2, 4, 5, 5, 4))

  writeLines("2", data)
  unlink(calls)
  before <- folder_state(folder)
  error <- expect_refusal(study(9, run.verify = 2), "Run 5 does not reproduce: `result` was saved as 1, but is 2")
  expect_s3_class(error, "rstream_not_reproduced")
  expect_identical(scan(calls, quiet = TRUE), c(5, 4))
  expect_identical(folder_state(folder), before)
})

test_that("an environment variable, and an edit that `unchecked` lets pass, are caught in saved runs", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  local_globals(k = 1)
  model <- as_global(function(n) c(x = k * as.numeric(Sys.getenv("MODEL_DOSE"))))
  study <- function(...) rstream.study(data.frame(n = 1), model, replications = 2, seed = 1, checkpoint = folder, ...)
  withr::with_envvar(c(MODEL_DOSE = "5"), study())
  withr::with_envvar(c(MODEL_DOSE = "6"), expect_refusal(study(run.verify = 1), "was saved as 5, but is 6"))

  withr::local_envvar(MODEL_DOSE = "5")
  assign("k", 2, globalenv())
  expect_refusal(study(run.verify = 1, unchecked = "k"), "was saved as 5, but is 10")
  expect_refusal(study(), "differs in the variable `k`")
})

test_that("an edited package is caught", {
  folder <- withr::local_tempdir()
  study <- function(model, folder, ...) {
    tryCatch(rstreamrs::rstream.lapply(1:2, model, seed = 1, checkpoint = folder, ...), error = conditionMessage)
  }
  expect_identical(in_new_session(study, package_model(), folder, libraries = local_model_library(0)), list(0, 0))
  refusal <- in_new_session(study, package_model(), folder, run.verify = 1, libraries = local_model_library(100))
  expect_match(refusal, "was saved as 0, but is 100", fixed = TRUE)
})

test_that("a study with an external pointer is checked here, and a value behind that is caught", {
  compiled <- hidden_functions()
  folder <- withr::local_tempdir()
  local_globals(unbox = compiled$unbox, box = compiled$new_box(1))
  # It hides its failure in a new process.
  model <- as_global(function(i) tryCatch(unbox(box), error = function(e) NA))
  study <- function() rstream.lapply(1:2, model, seed = 1, checkpoint = folder, run.verify = 1)
  expect_verified(study(), "since the external pointer in `box`, `unbox` cannot be sent to a new one (where")
  assign("box", compiled$new_box(2), globalenv())
  expect_refusal(study(), "was saved as 1, but is 2 when it is computed again in this R process")
})

test_that("a run that is checked here gets its input as it was, and leaves the user's alone", {
  compiled <- hidden_functions()
  skip_if_not_installed("data.table")
  input <- function(i) {
    list(stream = rstream.create(i), box = compiled$new_box(i), table = data.table::data.table(n = 0))
  }
  X <- lapply(1:2, input)
  model <- as_global(function(x, unbox) {
    data.table::set(x$table, j = c("n", "more"), value = list(x$table$n + 1, 0))
    c(r(x$stream), unbox(x$box), x$table$n)
  })
  expect_verified(rstream.lapply(X, model, compiled$unbox, seed = 1, run.verify = 2), "in this R process")
  expect_identical(c(r(X[[2]]$stream), X[[2]]$table$n), c(base_runif(2, 2)[2], 1))
})

test_that("a study that fails in a new process is checked here", {
  skip_on_cran()
  local_globals(fit_a = 1)
  by_name <- as_global(function(i) get(paste0("fit_", letters[1])))
  expect_verified(rstream.lapply(1, by_name, seed = 1, run.verify = 1), "since a new one failed with \"object 'fit_a'")

  data <- withr::local_tempfile(lines = "1")
  once <- as_global(function(i, data) if (unlink(data[file.exists(data) || stop("no data")]) == 0) 1)
  expect_not_reproduced(rstream.lapply(1, once, data, seed = 1, run.verify = 1), "`1`, but is the error \"no data\"")
})

test_that("a run that crashes or hangs in a new process is not tried here", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  dying <- as_global(function(i, session) if (Sys.getpid() == session) 1 else tools::pskill(Sys.getpid()))
  study <- function() rstream.lapply(1, dying, Sys.getpid(), seed = 1, checkpoint = folder, run.verify = 1)
  expect_warning(results <- study(), "could not check the runs. A worker died", class = "rstream_not_verified")
  expect_identical(results, list(1))
  expect_error(study(), "could not check the saved runs", class = "rstream_not_verified")

  slow <- as_global(function(i, session) while (Sys.getpid() != session) NULL)
  text <- "`run.timeout` of 0.5 s.\" when it is computed again in a new R process"
  expect_not_reproduced(rstream.lapply(1, slow, Sys.getpid(), seed = 1, run.timeout = 0.5, run.verify = 1), text)
})

test_that("what only the user's own workers have is named as a cause", {
  skip_on_cran()
  backends$sockets(function(backend) {
    parallel::clusterEvalQ(backend, only_there <- function() 1)
    model <- as_global(function(i) only_there())
    expect_not_reproduced(rstream.lapply(1, model, seed = 1, backend = backend, run.verify = 1), "your workers alone")
  })
})

test_that("a connection that is open for reading is read here", {
  skip_on_cran()
  file <- withr::local_tempfile(lines = "a")
  # One of the two has the number that a worker's socket would have.
  local_globals(inputs = list(withr::local_connection(file(file, "r")), withr::local_connection(file(file))))
  model <- as_global(function(i) {
    seek(inputs[[1]], 0)
    lapply(inputs, readLines)
  })
  expect_verified(rstream.lapply(1, model, seed = 1, run.verify = 1), "the external pointer in `inputs`")
})

test_that("the normal that Box-Muller has kept outlasts a check", {
  skip_on_cran()
  local_generator()
  set.seed(1, normal.kind = "Box-Muller")
  expected <- rnorm(2)
  set.seed(1)
  first <- rnorm(1)
  expect_verified(rstream.lapply(1, as_global(function(i) function() i), seed = 1, run.verify = 1))
  expect_identical(c(first, rnorm(1)), expected)
})

test_that("failed runs reproduce if they fail alike, and those that were cut short are left out", {
  skip_on_cran()
  model <- as_global(function(i) if (i == 3) Sys.sleep(30) else stop("no ", tempfile(), " in ", format(environment())))
  expect_warning(
    expect_message(
      rstream.lapply(1:3, model, seed = 1, on.error = "collect", backend = 1, run.timeout = 1, run.verify = 3),
      "2 runs reproduce in a new R process"
    ),
    "3 of 3 runs failed"
  )
})

test_that("it prints nothing again, and leaves the generator and the runs' own objects alone", {
  local_generator()
  set.seed(1)
  before <- random_seed()
  model <- as_global(function(stream) {
    cat("printed\n")
    message("said")
    warning("warned")
    r(stream)
  })
  streams <- lapply(1:2, rstream.create)
  seen <- evaluate_promise(rstream.lapply(streams, model, seed = 1, run.verify = 2))
  expect_identical(seen$output, "printed\nprinted")
  expect_identical(seen$messages, c("said\n", "said\n", "Verified: 2 runs reproduce in a new R process.\n"))
  expect_identical(seen$warnings, c("warned", "warned"))
  expect_identical(r(streams[[2]]), base_runif(2, 2)[2])
  expect_identical(random_seed(), before)
})

test_that("an argument that a run is the first to use is left for that run", {
  skip_on_cran()
  local_generator()
  set_random_seed(NULL)
  make <- as_global(function(u) function() u)
  X <- eval(quote(lapply(1:2, function(i) make(runif(1)))), list(make = make), globalenv())
  expect_verified(results <- rstream.lapply(X, as_global(function(f) f()), seed = 1, run.verify = 2))
  expect_identical(results, list(base_runif(1, 1, 1), base_runif(1, 1, 2)))
  expect_null(random_seed())
})

test_that("it goes with every way to seed a study", {
  skip_on_cran()
  model <- as_global(function(i) c(rnorm(1), r(rstream.current("a")), rstream.replicate(2, runif(1))))
  study <- function(...) rstream.lapply(1:4, model, ..., run.verify = 3)
  expect_verified(study())
  expect_verified(study(seed = 1, runs = c(4, 1, 3), streams = 2))
  expect_verified(study(seed = 1, run.layout = "scattered"))
  expect_verified(study(seed = rstream.seeds(4, seed = 1)))
  expect_verified(study(seed = rstream.create(1, kind = "philox", antithetic = TRUE)))
  expect_verified(rstream.lapply(1, function(i) study(), seed = 1))
})

test_that("the new process has this session's collation, and writes to none of its connections", {
  skip_on_cran()
  file <- withr::local_tempfile()
  # One of the two has the number that a worker's socket would have.
  local_globals(logs = list(withr::local_connection(file(file, "a")), withr::local_connection(file(file, "a"))))
  # The new process inherits only the environment variable.
  withr::local_collate("C")
  withr::local_envvar(LC_COLLATE = "C.UTF-8", LC_ALL = NA)
  model <- as_global(function(i) {
    for (log in logs) cat(i, "\n", file = log)
    Sys.getlocale("LC_COLLATE")
  })
  expect_verified(rstream.lapply(1:2, model, seed = 1, run.verify = 2))
  expect_length(readLines(file), 4)
})

test_that("runs that earlier releases saved are verified, also without their times", {
  skip_on_cran()
  local_workspace()
  for (name in c("checkpoint-2-scripts.rds", "checkpoint-3-scripts.rds")) {
    script(edited("field", 1))
    folder <- local_stored_folder(readRDS(test_path("fixtures", "stored", name))$field)
    messages <- capture_messages(rstream.lapply(1:2, "model", seed = 1, checkpoint = folder, run.verify = 2))
    expect_match(messages, "2 runs reproduce in a new R process", all = FALSE)
    expect_null(rstream.partial(folder)$versions)
  }
})
