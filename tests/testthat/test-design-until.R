local_quiet()

design <- expand.grid(p = c(0.02, 0.5), way = c("a", "b"))
model <- as_global(function(p, way) {
  if (runif(1) < 0.05) stop("no")
  c(hit = runif(1) < p, x = rnorm(1) * if (way == "b") 2 - 2 * p else 0.1)
})
study <- function(..., replications = 2000) {
  suppressWarnings(rstream.study(design, model, ..., replications = replications, seed = 1))
}
targets <- c(hit = 0.02, x = 0.1)
fixed <- study(common = "way", replications = 900)

# The rule as it is documented, for the rows of one scenario.
is_precise <- function(rows, r) {
  se <- function(x) sd(x) / sqrt(length(x))
  rows <- rows[rows$replication <= r & is.na(rows$error), ]
  max(se(rows$hit), se(c(rows$hit, 0, 0, 1, 1))) <= targets[["hit"]] && se(rows$x) <= targets[["x"]]
}

test_that("scenarios that share their numbers stop together, at the first replication that is precise enough", {
  results <- study(common = "way", run.until = targets)
  stops <- vapply(split(fixed, fixed$p), FUN.VALUE = 0, function(rows) {
    Find(function(r) all(vapply(split(as.data.frame(rows), rows$way), is_precise, NA, r)), 100:900)
  })
  expect_identical(as.list(results), as.list(fixed[fixed$replication <= stops[as.character(fixed$p)], ]))

  for (name in c("two workers", "multisession")) {
    expect_identical(backends[[name]](function(x) study(common = "way", run.until = targets, backend = x)), results)
  }
  folder <- withr::local_tempdir()
  resumed <- function(...) study(common = "way", checkpoint = folder, ...)
  resumed(run.until = 2 * targets)
  resumed(runs = c(150, 700))
  expect_identical(resumed(run.until = targets), results)
  expect_identical(rstream.partial(folder)$results, results)
  expect_identical(resumed(run.until = 2 * targets), study(common = "way", run.until = 2 * targets))
  shards <- lapply(1:2, function(k) study(common = "way", run.until = targets, shard = c(k, 2)))
  expect_identical(lapply(shards, `[[`, "x"), unname(split(results$x, results$p)))
})

test_that("an event that has not occurred does not stop a scenario at once", {
  never <- function(...) rstream.study(data.frame(n = 1), function(n) c(hit = FALSE, x = 0.5), seed = 1, ...)
  # The standard error of 2 ones among n values.
  se <- function(n) sqrt((2 - 4 / n) / (n - 1) / n)
  expect_identical(
    nrow(never(replications = 1e5, run.until = c(hit = 0.005))), Find(function(n) se(n + 4) <= 0.005, 1:999)
  )
  expect_identical(nrow(never(replications = 1e5, run.until = c(x = 1e-9))), 100L)
  expect_warning(short <- never(replications = 150, run.until = c(hit = 0.005)), "not reached in 150 replications.*: 1")
  expect_identical(nrow(short), 150L)
  expect_refusal(never(replications = 500, run.until = c(hits = 0.1)), "\"hits\", which is no numeric")
  expect_identical(nrow(rstream.partial()$results), 100L)
  expect_refusal(never(replications = 500, run.until = 0.1), "named after results")
  expect_refusal(never(runs = 1, run.until = c(x = 1)), "`runs` cannot be given")
})

test_that("each of a run's rows must be precise enough", {
  rows <- function(n) data.frame(method = c("a", "b", "b"), k = c(1, 1, 2), x = rnorm(3) * c(1, 1, 2))
  results <- rstream.study(data.frame(n = 1), rows, replications = 1e4, seed = 1, run.until = c(x = 0.1))
  worst <- function(rows) max(summary(rows, by = c("method", "k"))$means$se)
  expect_lte(worst(results), 0.1)
  expect_gt(worst(results[results$replication < max(results$replication), ]), 0.1)
})

test_that("runs that were saved past the stop have no say in it", {
  folder <- withr::local_tempdir()
  odd <- as_global(function(s, replication) list(x = if (s == 1 && replication == 250) "no fit" else rnorm(1)))
  study <- function(...) rstream.study(data.frame(s = 1:2), odd, replications = 300, seed = 1, ...)
  fresh <- study(run.until = c(x = 0.2))
  expect_identical(nrow(fresh), 200L)
  study(checkpoint = folder)
  expect_identical(study(run.until = c(x = 0.2), checkpoint = folder), fresh)
  expect_identical(rstream.partial(folder)$results, fresh)
})
