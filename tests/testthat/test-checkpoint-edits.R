local_quiet()

test_that("an edit is accepted once, and a later one is refused", {
  folder <- withr::local_tempdir()
  local_globals(k = 0)
  study <- function(n, FUN, ...) unlist(rstream.lapply(1:n, as_global(FUN), seed = 1, checkpoint = folder, ...))
  crashing <- function(i) if (i > 2) stop("crash") else 1 + k
  mended <- function(i) 1 + k
  expect_error(study(4, crashing), "crash")
  expect_refusal(study(4, mended), "differs in `FUN`")
  expect_message(
    study(4, mended, unchecked = "FUN"),
    paste0(
      "found in the checkpoint: 2. Left to compute: 2. Of those, failed before: 1. ",
      ".*2 saved with a difference in `FUN`.*removed"
    )
  )
  expect_message(expect_identical(study(4, mended), rep(1, 4)), "2 saved with a difference in `FUN`.\n")
  expect_message(rstream.partial(folder), "2 saved with a difference in `FUN`.\n")
  expect_refusal(study(6, function(i) 100 + k), "differs in `FUN`")
  expect_refusal(study(4, crashing), "differs in `FUN`")

  # An edit that computes nothing is recorded too, and brings along what was accepted before it.
  assign("k", 5, globalenv())
  expect_refusal(study(4, mended), "the variable `k`")
  study(4, mended, unchecked = "k")
  expect_message(
    expect_identical(study(5, mended), c(1, 1, 1, 1, 6)),
    "2 saved with a difference in `FUN`, the variable `k`; 2 saved with a difference in the variable `k`"
  )
})

test_that("other elements of X are accepted once, and the folder then shows theirs", {
  folder <- withr::local_tempdir()
  study <- function(X, ...) {
    rstream.lapply(X, function(x) if (x == "stop") stop(x) else x, seed = 1, checkpoint = folder, ...)
  }
  study(c("a", "b", "c"))
  expect_message(
    expect_error(study(c("x", "stop", "z"), unchecked = "X"), "stop"), "again: 3 saved with a difference in `X`"
  )
  expect_identical(rstream.partial(folder)$results, list("x", NULL, NULL))
  expect_error(study(c("x", "stop", "z")), "Run 2 failed")
  study(c("a", "b", "c"))
  expect_identical(rstream.partial(folder)$results, list("a", "b", "c"))
})

for (version in c("checkpoint", "checkpoint-2")) {
  test_that(paste("an edit is accepted once by an old folder too:", version), {
    folder <- withr::local_tempdir()
    file.copy(dir(test_path("fixtures", "stored", version), full.names = TRUE), folder)
    X <- list(a = 1, b = "two", c = factor("x"), d = NULL)
    study <- function(FUN, by, ...) rstream.lapply(X, FUN, shift = list(by = by), seed = 2026, checkpoint = folder, ...)
    rate <- 2
    mended <- function(x, shift) rate
    study(mended, 10L, unchecked = "FUN")
    expect_message(study(mended, 10L), "2 saved with a difference in `FUN`")
    expect_message(rstream.partial(folder), "2 saved with a difference in `FUN`")
    study(mended, 11L, unchecked = "shift")
    expect_identical(lengths(study(mended, 11L)), c(a = 2L, b = 2L, c = 1L, d = 1L))
    expect_refusal(study(function(x, shift) -rate, 11L), "differs in `FUN`")
  })
}

test_that("a resume says why it computes a scenario again", {
  local_workspace()
  folder <- withr::local_tempdir()
  study <- function(dist, ...) {
    rstream.study(data.frame(dist), as_global(function(dist) 1), replications = 3, seed = 1, checkpoint = folder, ...)
  }
  expect_silent(study(c("normal", "t3")))
  script("normal <- function(n) 0")
  said <- capture_messages(study(c("normal", "flat")))
  expect_length(said, 1)
  expect_match(said, "checkpoint: 0. Left to compute: 6.*again: 3 saved with a difference in `normal`.*not have now: 3")
  script("normal <- function(n) 1")
  study("normal", unchecked = "normal")
  expect_message(study("normal"), "none. Runs of other code are used: 3 saved with a difference in `normal`")
})

# Runs a study of the names of `methods`, and returns those that it had to compute.
computed_methods <- function(model, folder, ...) {
  design <- expand.grid(method = names(globalenv()$methods), n = 1:2)
  mark <- basename(tempfile())
  withr::local_envvar(MARK = mark)
  results <- rstream.study(design, as_global(model), ..., replications = 2, seed = 1, checkpoint = folder)
  unique(as.character(results$method[results$mark == mark]))
}
methods_script <- "k <- 1; mark <- function(x) list(x = x, mark = Sys.getenv('MARK'))
                   methods <- list(a = function(n) mark(n), b = function(n) mark(n * k))"

test_that("a method can be added to a list or edited there, and the others keep their runs", {
  models <- list(
    function(method, n) methods[[method]](n),
    function(method, n) do.call(methods[as.character(method)][[1]], list(n)),
    function(method, n, fits) fits[[method]](n)
  )
  for (model in models) {
    local({
      local_workspace()
      folder <- withr::local_tempdir()
      computed <- function(...) {
        given <- if ("fits" %in% names(formals(model))) list(fits = globalenv()$methods)
        do.call(computed_methods, c(list(model, folder, ...), given))
      }
      script(methods_script)
      expect_identical(computed(), c("a", "b"))
      script("methods <- c(list(c = function(n) mark(eval(parse(text = 'n')))), methods)")
      expect_identical(computed(), "c")
      script("methods$a <- function(n) mark(-n)")
      expect_message(expect_identical(computed(), "a"), "again: 4 saved with a difference in `(methods|fits)`")
      expect_identical(rstream.partial(folder)$results$x[c(3, 9)], c(-1, -2))
      script("k <- 2")
      expect_identical(computed(), "b")
      script("k <- 3")
      expect_length(c(computed(unchecked = c("methods", "fits")), computed()), 0)
    })
  }
})

test_that("a list that the code may use in another way is compared as a whole", {
  models <- list(
    function(method, n) methods[[method]](length(methods)),
    function(method, n) methods[[method]](methods$a(n)$x),
    function(method, n) methods[[sub("b", "a", method)]](n),
    function(method, n) methods[[method]](helper()),
    function(method, n) methods[[method]](length(get("methods"))),
    function(method, n) methods[[method]](length(.GlobalEnv$methods)),
    function(method, n) lapply("a", function(method) methods[[method]](n))[[1]],
    function(method, n) with(list(method = "a"), methods[[method]](n)),
    function(method, n) c(method <- "a", methods[[method]](n))[-1],
    function(method, n) c(assign("method", "a"), methods[[method]](n))[-1],
    function(method, n) for (method in "a") return(methods[[method]](n)),
    function(method, n) c(method %<>% tolower, methods[[method]](n))[-1],
    function(method, n) withr::with_environment(list2env(list(method = "a")), methods[[method]](n)),
    function(method, n) c(fall_back(), methods[[method]](n))[-1],
    function(method, n) under(list(method = "a"), methods[[method]](1)),
    function(method, n) pass_on(list(method = "a"), methods[[method]](1)),
    function(method, n) mark(nrow(model.frame(~1, list(method = "a"), weights = methods[[method]](n)$x)))
  )
  local_workspace()
  script("helper <- function() length(methods)
          fall_back <- function() assign('method', 'a', envir = parent.frame())
          under <- function(data, code) eval(substitute(code), data, globalenv())
          pass_on <- function(...) with(...)
          `%<>%` <- function(x, f) assign(deparse(substitute(x)), f(x), parent.frame())")
  for (model in models) {
    folder <- withr::local_tempdir()
    script(methods_script)
    computed_methods(model, folder)
    script("methods$c <- methods$a")
    expect_refusal(computed_methods(model, folder), "differs in the variable `")
  }
  # One element may use another, and FUN may call itself.
  for (code in c("methods$b <- function(n) methods$a(n)", "methods$b <- function(n) model('a', n)")) {
    folder <- withr::local_tempdir()
    script(c(methods_script, code, "model <- function(method, n) methods[[method]](n)"))
    computed_methods(globalenv()$model, folder)
    script("methods$a <- function(n) mark(-n)")
    expect_refusal(computed_methods(globalenv()$model, folder), "differs in the variable `methods`")
  }
})

test_that("each element that FUN looks up is compared, with all that it reads", {
  local_workspace()
  study <- function(design, FUN, ...) {
    rstream.study(design, as_global(FUN), replications = 1, seed = 1, checkpoint = folder, ...)$value
  }
  folder <- withr::local_tempdir()
  script("mu <- 1:2")
  study(data.frame(i = 1, j = 2), function(i, j) mu[i] - mu[j])
  script("mu <- 2:1")
  expect_identical(study(data.frame(i = 1, j = 2), function(i, j) mu[i] - mu[j]), 1L)

  folder <- withr::local_tempdir()
  script("k <- 1; ways <- list(a = function(text) eval(str2lang(text)), b = function(text) 0)")
  model <- function(text, way = "a") ways[[way]](text)
  study(data.frame(text = "k + 1"), model)
  expect_message(study(data.frame(text = "k + 1", way = c("a", "b")), model), "checkpoint: 1. Left to compute: 1")
  script("k <- 2")
  expect_identical(study(data.frame(text = "k + 1"), model), 3)
})

test_that("a folder does not show runs from before an edit beside those after it", {
  local_workspace()
  folder <- withr::local_tempdir()
  model <- as_global(function(n, way) ways[[way]])
  study <- function(n, ...) {
    rstream.study(data.frame(n, way = "a"), model, replications = 1, seed = 1, checkpoint = folder, ...)
  }
  shown <- function() rstream.partial(folder)$results$value
  script("ways <- list(a = 1)")
  study(1:2)
  script("ways$a <- 100")
  study(1)
  expect_message(expect_identical(shown(), 100), "Left out.*1 saved with a difference in `ways`")
  script("ways$a <- 1")
  study(2)
  expect_identical(shown(), c(1, 1))

  folder <- withr::local_tempdir()
  rstream.lapply(1:4, identity, seed = 1, checkpoint = folder)
  rstream.lapply(11:14, identity, seed = 1, checkpoint = folder, runs = 1:2, unchecked = "X")
  expect_identical(rstream.partial(folder)$results, list(11L, 12L, NULL, NULL))
  expect_identical(rstream.lapply(11:14, identity, seed = 1, checkpoint = folder), as.list(11:14))
})

test_that("once a folder of format 2 is continued, its methods are compared one by one", {
  local_workspace()
  folder <- withr::local_tempdir()
  file.copy(dir(test_path("fixtures", "stored", "checkpoint-2-methods"), full.names = TRUE), folder)
  study <- function(way, ...) {
    rstream.study(
      data.frame(way), as_global(function(way) ways[[way]]()), runs = 1, seed = 1, checkpoint = folder, ...
    )$value
  }
  script("ways <- list(a = function() 1, b = function() 2, c = function() 3)")
  expect_message(study(c("a", "c"), unchecked = "ways"), "checkpoint: 1. Left to compute: 1")
  expect_identical(rstream.partial(folder)$results$value, c(1, 3, 2))
  script("ways$c <- function() 30")
  expect_message(expect_identical(study(c("a", "c")), c(1, 30)), "checkpoint: 1. Left to compute: 1")
  script("ways$a <- function() 10")
  expect_identical(study(c("a", "c")), c(10, 30))
  expect_refusal(study("b"), "differs in the variable `ways`")
})

test_that("a run of a dropped scenario counts once, however often it has failed", {
  folder <- withr::local_tempdir()
  model <- as_global(function(a, replication) if (replication == 4) stop("no") else 1)
  study <- function(a) {
    suppressWarnings(rstream.study(data.frame(a), model, replications = 6, seed = 1, checkpoint = folder))
  }
  for (i in 1:3) suppressMessages(study(1:3))
  expect_message(study(3), "Runs saved for scenarios that the design does not have now: 12.", fixed = TRUE)
})

test_that("a scenario is computed again when FUN gets one of its numbers in another type", {
  folder <- withr::local_tempdir()
  model <- as_global(function(n, k = 1) c(square = suppressWarnings(n * n), is_whole = is.integer(k)))
  study <- function(design, ...) rstream.study(design, model, runs = 1, seed = 1, checkpoint = folder, ...)
  expect_true(is.na(study(data.frame(n = 100000L))$square))
  expect_message(results <- study(data.frame(n = 1e5)), "again: 1 saved with a difference in `design\\$n`")
  expect_identical(results$square, 1e10)
  expect_identical(rstream.partial(folder)$results, results)

  # A value that equals the default has a type too, and so has the default.
  expect_equal(study(data.frame(n = 2, k = 1L))$is_whole, 1)
  expect_equal(study(data.frame(n = 2))$is_whole, 0)

  by_default <- function(design) {
    model <- as_global(function(z, n = 100000L) suppressWarnings(n * n))
    rstream.study(design, model, runs = 1, seed = 1, checkpoint = file.path(folder, "default"))$value
  }
  expect_identical(c(by_default(data.frame(z = 1)), by_default(data.frame(z = 1, n = 1e5))), c(NA, 1e10))

  study(data.frame(n = 3L))
  expect_message(study(data.frame(n = 3), unchecked = "design$n"), "Left to compute: none")
})

test_that("a method keeps its runs if it is looked up inside ordinary calls", {
  models <- list(
    function(method, n) tryCatch(data.frame(suppressWarnings(tidy(methods[[method]](n)))), error = function(e) NULL),
    function(method, n) local(pass_on(methods[[method]](n))),
    function(method, n) methods[[method]](length(matrix(data = methods[[method]](n)$x))),
    function(method, n) methods[[method]](vectorised(n))
  )
  local_workspace()
  for (model in models) {
    folder <- withr::local_tempdir()
    script(c(methods_script, "tidy <- function(x) x; pass_on <- function(...) c(...); vectorised <- Vectorize(tidy)"))
    computed_methods(model, folder)
    script("methods$c <- methods$a")
    expect_identical(computed_methods(model, folder), "c")
  }
})

test_that("methods that the runs choose by name may count their calls", {
  local_workspace()
  script("calls <- 0; ways <- list(a = function() calls <<- calls + 1, b = function() more <<- more + 1); more <- 0")
  model <- as_global(function(way) length(ways[[way]]()))
  studies <- list(
    function(way) rstream.lapply(way, model, seed = 1, checkpoint = folder),
    function(way) rstream.study(data.frame(way), model, runs = 1, seed = 1, checkpoint = folder)
  )
  for (study in studies) {
    folder <- withr::local_tempdir()
    study("a")
    expect_message(study(c("a", "b")), "checkpoint: 1. Left to compute: 1")
    expect_message(study(c("a", "b")), "Left to compute: none")
  }
})

test_that("a call that forgets `common` is told of all the runs that it does not use", {
  folder <- withr::local_tempdir()
  model <- as_global(function(method = "a") rnorm(1))
  study <- function(method, ...) rstream.study(data.frame(method), model, seed = 1, checkpoint = folder, ...)
  first <- study(c("b", "c"), replications = 10, common = "method")
  expect_message(
    study("c", runs = 7),
    '^Runs saved with other `common` columns, .*: 20. To use them, give `common = "method"`'
  )
  expect_message(rstream.partial(folder), "other `common` columns: 20.", fixed = TRUE)
  expect_message(study(c("b", "c"), replications = 10, common = "method"), "Left to compute: none.\n", fixed = TRUE)
  expect_identical(suppressMessages(rstream.partial(folder))$results, first)
})
