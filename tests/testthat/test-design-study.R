local_quiet()

design <- expand.grid(n = c(2, 30), method = c("a", "b"))
model <- as_global(function(n, method, shift = 0) c(u = runif(1) + shift, size = n, b = method == "b"))
study <- function(rows = design, FUN = model, ..., replications = 3) {
  rstream.study(rows, FUN, ..., replications = replications, seed = 1)
}
by_run <- function(x) setNames(x$u, paste(x$n, x$method, x$replication))

test_that("a run's stream is the child for its row's values and its replication", {
  results <- study()
  expect_s3_class(results, c("rstream_study", "data.frame"), exact = TRUE)
  keys <- sprintf("\"method\"=\"%s\";\"n\"=%d;", results$method, results$n)
  expect_equal(as.data.frame(results), ignore_attr = c("design", "common", "rows"), data.frame(
    n = rep(design$n, each = 3), method = rep(design$method, each = 3), replication = 1:3,
    u = unlist(Map(function(key, i) r(rstream.child(1, key, i)), keys, 1:3), use.names = FALSE),
    size = rep(design$n, each = 3), b = rep(0:1, each = 6), error = NA_character_, warnings = NA_character_
  ))
  expect_identical(by_run(rstream.study(design[3, ], model, runs = 2, seed = 1)), by_run(results)[8])
  other <- rstream.create(1, kind = "mt19937", antithetic = TRUE)
  expect_identical(rstream.study(design, model, runs = 2, seed = other)$u[1], r(rstream.child(other, keys[1], 2)))
})

test_that("a study gives the same on every backend", {
  local_globals(a = function() 1, b = function() 2)
  named <- as_global(function(n, method, by) {
    if (n > 2) warning("large")
    c(u = by * match.fun(method)() + r(rstream.current("noise")))
  })
  expected <- suppressWarnings(study(FUN = named, by = 10))
  for (name in intersect(names(two_workers), c("two workers", "workers without fork", "multisession"))) {
    found <- two_workers[[name]](function(x) suppressWarnings(study(FUN = named, by = 10, backend = x)))
    expect_identical(found, expected)
  }
})

test_that("a design can grow and be reordered, and a checkpoint then computes only what is new", {
  folder <- withr::local_tempdir()
  marked <- as_global(function(n, method, shift = -1 / 4) c(u = runif(1), mark = nchar(Sys.getenv("DESIGN_MARK"))))
  first <- study(FUN = marked, checkpoint = folder)
  withr::local_envvar(DESIGN_MARK = "x")
  grown <- expand.grid(shift = c(1, -0.25), method = c("c", "b", "a"), n = c(30L, 2L), stringsAsFactors = FALSE)
  later <- study(grown, marked, replications = 5, checkpoint = folder)
  old <- later$shift < 0 & later$method != "c" & later$replication <= 3
  expect_identical(later$mark == 0, old)
  expect_identical(by_run(later[old, ])[names(by_run(first))], by_run(first))
  expect_identical(later$u, study(grown, marked, replications = 5)$u)
  expect_identical(anyDuplicated(later$u), 0L)
  expect_identical(study(FUN = marked, checkpoint = folder, common = "method")$mark, rep(1, 12))
  expect_refusal(study(checkpoint = folder), "differs in `FUN`")
  expect_refusal(rstream.lapply(1:2, marked, seed = 1, checkpoint = folder, run.layout = "scattered"), "`design`")
})

test_that("editing a function that a row names computes that row again", {
  folder <- withr::local_tempdir()
  local_globals(a = as_global(function() 1), b = as_global(function() 2))
  named <- as_global(function(n, method) match.fun(method)() + nchar(Sys.getenv("DESIGN_MARK")))
  study(FUN = named, checkpoint = folder)
  withr::local_envvar(DESIGN_MARK = "x")
  assign("b", as_global(function() 5), globalenv())
  expect_identical(study(FUN = named, checkpoint = folder)$value, rep(c(1, 6), each = 6))
})

test_that("common columns share their numbers, and nested loops do not", {
  results <- study(common = "method")
  expect_identical(results$u[1:6], results$u[7:12])
  expect_identical(anyDuplicated(results$u[1:6]), 0L)
  skip_on_os("windows")
  nested <- function(n, method) {
    forked <- unlist(parallel::mclapply(1:2, function(j) runif(1), mc.cores = 2))
    data.frame(u = c(forked, rstream.replicate(2, runif(1))))
  }
  expect_identical(anyDuplicated(expect_silent(study(FUN = nested))$u), 0L)
})

test_that("shards are even, and gather to the whole", {
  folder <- withr::local_tempdir()
  marked <- as_global(function(n, method) c(u = runif(1), mark = nchar(Sys.getenv("DESIGN_MARK"))))
  shards <- lapply(1:5, function(k) study(FUN = marked, shard = c(k, 5), checkpoint = folder))
  expect_identical(sapply(shards, nrow), c(3L, 3L, 2L, 2L, 2L))
  whole <- study(FUN = marked)
  expect_mapequal(by_run(do.call(rbind, shards)), by_run(whole))
  withr::local_envvar(DESIGN_MARK = "x")
  expect_identical(study(FUN = marked, checkpoint = folder), whole)
  expect_identical(nrow(study(shard = c(20, 20))), 0L)
})

test_that("results of every form become columns", {
  outputs <- function(...) {
    values <- list(...)
    results <- rstream.study(data.frame(i = seq_along(values)), function(i) values[[i]], runs = 1, seed = 1)
    as.list(results)[setdiff(names(results), c("replication", "error", "warnings"))]
  }
  day <- as.Date("2026-01-01")
  expect_identical(outputs(1L, 2.5, NULL, NA), list(i = 1:4, value = c(1, 2.5, NA, NA)))
  expect_identical(outputs(1, diag(2), "a", sum), list(i = 1:4, value = list(1, diag(2), "a", sum)))
  expect_identical(outputs(c(a = 1, b = 2), c(b = 3, c = 4)), list(i = 1:2, a = c(1, NA), b = c(2, 3), c = c(NA, 4)))
  expect_identical(
    outputs(list(a = "x", d = day, v = 1:2), list(a = NA, d = day + 1, v = NULL), list(a = factor("y"), d = NA, v = 3)),
    list(i = 1:3, a = c("x", NA, "y"), d = day + c(0, 1, NA), v = list(1:2, NULL, 3))
  )
  frames <- list(data.frame(f = factor(c("p", "q")), x = 1:2), data.frame(x = 0)[0, , drop = FALSE], c(x = 9))
  expect_identical(
    do.call(outputs, c(frames, list(data.frame(f = factor("r"), x = 3L)))),
    list(i = c(1L, 1:4), f = factor(c("p", "q", NA, NA, "r")), x = c(1, 2, NA, 9, 3))
  )
  expect_identical(outputs(c(a = 1, a = 2), table(1)), list(i = 1:2, value = list(c(a = 1, a = 2), table(1))))
  expect_identical(names(study(design[0, ])), c("n", "method", "replication", "error", "warnings"))
})

test_that("a failed run is a row, and its warnings stay with it", {
  folder <- withr::local_tempdir()
  troubled <- as_global(function(n, method) {
    if (method == "b") c(warning("100%s"), warning("second"), warning("second"))
    if (n == 30) stop("too large") else c(u = 1)
  })
  for (backend in list(2, NULL)) {
    expect_warning(
      results <- study(FUN = troubled, backend = backend, checkpoint = folder), "6 with an error.*6 with warn"
    )
    expect_identical(results$error, ifelse(results$n == 30, "too large", NA))
    expect_identical(results$warnings, ifelse(results$method == "b", "100%s\nsecond", NA))
    expect_identical(results$u, ifelse(results$n == 30, NA, 1))
  }
  error <- expect_refusal(study(FUN = troubled, on.error = "stop"), "Replication 1 of row 2 failed: too large")
  expect_identical(list(error$row, error$run, error$results$u), list(2L, 1L, c(1, 1, 1)))
  expect_match(error$calls[1], "FUN(n = 30, method = \"a\"", fixed = TRUE)
  expect_warning(study(FUN = function(n, method) if (n == 30) set.seed(1)), "Replication 1 of row 2 left its stream")
})

test_that("a crash or a hang is one row", {
  skip_on_cran()
  fatal <- as_global(function(i) if (i == 2) quit("no") else if (i == 3) repeat i <- i else i)
  results <- suppressWarnings(study(data.frame(i = 1:4), fatal, replications = 1, backend = 2, run.timeout = 0.5))
  expect_identical(results$value, c(1L, NA, NA, 4L))
  expect_match(toString(results$error), "ended the worker's process.*longer than")
})

test_that("a bad design is refused by name, before anything is drawn", {
  withr::local_seed(1)
  before <- random_seed()
  refused <- function(design, text, FUN = function(...) 1, ...) {
    expect_refusal(rstream.study(design, FUN, ..., replications = 1), text)
  }
  refused(design[c(1, 2, 1), ], "Rows 1 and 3 of `design` are the same")
  refused(design[c(1, NA, NA), ], "Rows 2 and 3 of `design` are the same scenario. They are blank")
  refused(data.frame(x = c(0.3, 0.1 * 3)), "Rows 1 and 2")
  refused(design, "differ only in \"method\", which `FUN` does not take", function(n) 1)
  refused(data.frame(n = 1), "\"n\" of `design` is no argument", function(nsim, ...) 1)
  refused(design, "\"n\" of `design` is also given", n = 1)
  refused(data.frame(error = 1), "\"error\" of `design` has a name that the result needs")
  refused(data.frame(x = I(list(sum))), "Give the list's elements names")
  refused(list2DF(list(x = list(a = 1, 2))), "a name for every element")
  refused(list2DF(list(x = list(a = 1, a = 2), y = 1:2)), "different elements with the name \"a\"")
  for (x in list(Sys.time(), 1i)) refused(data.frame(x = x), "`design$x` cannot be a key")
  refused(list(n = 1), "`design` must be a data frame")
  refused(design, "`common` names \"m\"", common = "m")
  refused(design, "`shard[1]` must be", shard = c(3, 2))
  refused(design, "`runs` must be", runs = 2)
  expect_refusal(rstream.study(design, model, 10, 1), "`replications` must be given, by name")
  expect_identical(random_seed(), before)
})

test_that("rounding errors make no scenario of their own in silence", {
  draw <- function(x) study(data.frame(x = x), function(x) runif(1))$value
  expect_identical(draw(seq(0.1, 0.9, 0.1)), draw(1:9 / 10))
  for (zero in list(0, NULL)) expect_warning(draw(c(zero, seq(-0.3, 0.3, 0.1))), "`design\\$x`, 0.* and 5.55")
  folder <- withr::local_tempdir()
  given <- function(x) study(data.frame(x = x), function(x) x, replications = 1, checkpoint = folder)$value
  expect_identical(c(given(c(0.1 * 3, 1 / 3)), given(c(0.3, 1 - 2 / 3))), c(0.3, 1 / 3, 0.3, 1 - 2 / 3))
  expect_warning(draw(c(0.3, 0.3 + 1e-13)), "count as different")
  expect_warning(draw(seq(-5, 5, 0.05)[102]), "0.05 and 0.0500000000000007 count as different")
  expect_silent(draw(c(0, 1e-8, 1, 2^53 - 1, 2^53)))
})

test_that("without a seed, one is drawn that reproduces the study", {
  withr::local_seed(1)
  folder <- withr::local_tempdir()
  results <- rstream.study(design, model, replications = 2, checkpoint = folder)
  expect_identical(rstream.study(design, model, replications = 2, seed = attr(results, "seed")), results)
  expect_message(more <- rstream.study(design, model, replications = 3, checkpoint = folder), "Continuing")
  expect_identical(by_run(more)[names(by_run(results))], by_run(results))
})

test_that("a default that changes, or names a function that changes, is not taken for the old one", {
  folder <- withr::local_tempdir()
  saved <- function(rows, FUN) study(rows, FUN, checkpoint = folder, unchecked = "FUN")$value
  before <- saved(data.frame(n = 1), function(n) clock())
  expect_identical(saved(data.frame(n = 1, sd = 1:2), function(n, sd = 1) clock())[1:3], before)
  expect_refusal(saved(data.frame(n = 1, sd = 1:2), function(n, sd = 2) clock()), "the default of `sd`")

  folder <- withr::local_tempdir()
  estimate <- function() 1
  by_default <- function(way = "estimate") do.call(way, list())
  expect_identical(saved(data.frame(way = "estimate"), by_default), c(1, 1, 1))
  estimate <- function() 2
  expect_refusal(saved(data.frame(way = "estimate"), by_default), "the variable `estimate`")
})

test_that("an empty value is missing among plain ones, and stays among longer ones", {
  results <- study(data.frame(n = 0:2), function(n) list(x = if (n > 0) n, y = seq_len(n)), replications = 1)
  expect_identical(list(results$x, results$y), list(c(NA, 1:2), list(integer(), 1L, 1:2)))
})

test_that("a shared stream is reported by row and replication", {
  shared <- rstream.create(1)
  expect_warning(study(data.frame(n = 1:2), function(n) r(shared), replications = 1), "Replication 1 of row 2 shares")
})

test_that("the closing warning counts runs, however many rows they have", {
  model <- function(n, replication) {
    if (replication <= 3) stop("no")
    if (replication <= 5) warning("odd")
    data.frame(method = letters[1:8], estimate = 0)
  }
  expect_warning(
    rstream.study(data.frame(n = 1), model, replications = 10, seed = 1),
    "Of the 10 runs, there are 3 with an error.* 2 with warnings"
  )
})
