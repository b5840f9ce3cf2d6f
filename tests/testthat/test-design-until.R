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
  never <- function(...) rstream.study(data.frame(n = 1), function(n) list(hit = FALSE, x = 0.5), seed = 1, ...)
  # The standard error of 2 ones among n values.
  se <- function(n) sqrt((2 - 4 / n) / (n - 1) / n)
  expect_identical(
    nrow(never(replications = 1e5, run.until = c(hit = 0.005))), Find(function(n) se(n + 4) <= 0.005, 1:999)
  )
  expect_warning(constant <- never(replications = 1e5, run.until = c(x = 1e-9)), "never varied.*[(]1[)].*`x`")
  expect_identical(nrow(constant), 100L)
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

test_that("the warning at the cap names the rows that missed, and why", {
  model <- function(sd) c(y = rnorm(1, 0, sd))
  spreads <- data.frame(sd = c(1, 50, 2))
  expect_warning(
    rstream.study(spreads, model, replications = 200, seed = 1, common = "sd", run.until = c(y = 1)),
    "by these rows of `design`: 2[.]$"
  )
  claim <- function(claims, replication) c(cost = 1e5 * (replication <= claims), y = rnorm(1))
  capped <- function(claims) {
    rstream.study(data.frame(claims), claim, replications = 150, seed = 1, run.until = c(cost = 1e5, y = 1))
  }
  expect_warning(capped(c(50, 0)), ": 2[.] A result that has only been 0 is never precise: `cost`[.]")
  expect_warning(capped(c(2, 50)), ": 1[.] Too few values carry the variance of `cost` for")
})

test_that("a result that most runs lack does not stop on a few values", {
  model <- function(id) c(x = if (runif(1) < 0.025) rnorm(1) else NA)
  study <- function(...) rstream.study(data.frame(id = 1:8), model, replications = 2000, seed = 1, ...)
  expected <- sapply(split(study(), ~id), function(rows) {
    present <- rows[!is.na(rows$x), ]
    enough <- first_precise(present$x, 2, function(x) standard_error(x) <= 0.4, least = 100)
    max(100L, present$replication[enough])
  })
  expect_identical(c(table(study(run.until = c(x = 0.4))$id)), expected)
})

# Both arms see the same demand, so their difference is far more precise than either cost.
arms <- expand.grid(arm = c("old", "new", "newer"), spread = c(1, 2))
arm_cost <- as_global(function(arm, spread) {
  demand <- rnorm(1, 100, 30)
  noise <- rnorm(2, sd = spread)
  if (arm == "new" && noise[2] > 2) stop("no")
  c(cost = demand + switch(arm, old = 0, new = noise[1], newer = 1.5 * noise[2]))
})
arm_study <- function(..., design = arms) {
  suppressWarnings(rstream.study(design, arm_cost, ..., replications = 1500, seed = 1, common = "arm"))
}

test_that("a study stops at the first replication at which all paired differences are precise", {
  all_runs <- arm_study()
  stop_of <- function(rows, largest_mean_error) {
    cost <- split(rows$cost, rows$arm)
    is_precise <- function(r) {
      paired_error <- function(arm) t.test(cost[[arm]][1:r], cost$old[1:r], paired = TRUE)$stderr
      mean_errors <- sapply(cost, function(x) t.test(x[1:r])$stderr)
      paired_error("new") <= 0.1 && paired_error("newer") <= 0.1 && all(mean_errors <= largest_mean_error)
    }
    Find(is_precise, 100:1500)
  }
  expected <- function(...) {
    stops <- sapply(split(all_runs, all_runs$spread), stop_of, ...)
    as.list(all_runs[all_runs$replication <= stops[all_runs$spread], ])
  }
  expect_identical(as.list(arm_study(run.until = list(differences = c(cost = 0.1)))), expected(Inf))
  both <- list(means = c(cost = 1.5), differences = c(cost = 0.1))
  results <- arm_study(run.until = both)
  expect_identical(as.list(results), expected(1.5))
  expect_identical(arm_study(run.until = both["means"]), arm_study(run.until = both$means))

  expect_identical(arm_study(run.until = both, backend = 2), results)
  folder <- withr::local_tempdir()
  for (k in 1:2) arm_study(run.until = both, shard = c(k, 2), checkpoint = folder)
  expect_identical(rstream.partial(folder)$results, results)
  # The newest call has another reference, and the folder follows that.
  reordered <- arm_study(run.until = both, checkpoint = folder, design = arms[6:1, ])
  expect_identical(reordered, arm_study(run.until = both, design = arms[6:1, ]))
  expect_identical(table(rstream.partial(folder)$results$spread), table(reordered$spread))
})

test_that("the rows of one run can be the pairs", {
  model <- function(n) data.frame(method = c("a", "b"), about = c("A", "B"), x = rnorm(1, 0, 50) + c(0, rnorm(1)))
  study <- function(...) rstream.study(data.frame(n = 1), model, replications = 1000, seed = 1, ...)
  differences <- apply(matrix(study()$x, 2), 2, diff)
  expected <- first_precise(differences, 100, function(x) standard_error(x) <= 0.06)
  expect_identical(max(study(run.until = list(differences = c(x = 0.06)))$replication), expected)

  late <- function(n, replication) if (replication > 1) model(n)
  loose <- list(differences = c(x = 1))
  results <- rstream.study(data.frame(n = 1), late, replications = 999, seed = 1, run.until = loose)
  expect_identical(max(results$replication), 100L)
})

test_that("a rare difference must occur five times, whichever is the reference", {
  model <- function(arm, replication) list(hit = arm == "new" && replication %% 70 == 0)
  for (arm in list(c("old", "new"), c("new", "old"))) {
    until <- list(differences = c(hit = 0.05))
    results <- rstream.study(data.frame(arm), model, replications = 900, seed = 1, common = "arm", run.until = until)
    expect_identical(max(results$replication), 350L)
  }
})

test_that("differences that cannot be judged are refused, or go on to the cap", {
  study <- function(FUN, design, until, ...) rstream.study(design, FUN, replications = 120, run.until = until, ...)
  wanted <- list(differences = c(x = 1))
  plain <- function(n) c(x = runif(1))
  expect_refusal(study(plain, data.frame(n = 1:2), wanted, seed = 1), "nothing to pair")
  expect_refusal(study(function(n) stop("not run"), data.frame(n = 1), wanted, common = "n"), "nothing to pair")
  crossed <- function(n) data.frame(method = c("a", "a", "b", "b"), term = c("p", "q"), x = runif(4))
  expect_refusal(study(crossed, data.frame(n = 1), wanted, seed = 1), "one label tells apart")
  own_terms <- function(n) if (n == 0) stop("no") else data.frame(term = paste0(n, c("p", "q")), x = runif(2))
  expect_refusal(study(own_terms, data.frame(n = 1:2), wanted, seed = 1, common = "n"), "must have the same labels")
  warnings <- capture_warnings(study(own_terms, data.frame(n = 1:0), wanted, seed = 1, common = "n"))
  expect_match(warnings, "not reached in 120 replications.*: 2[.]", all = FALSE)

  paired <- function(until) study(plain, data.frame(n = 1:2), until, seed = 1, common = "n")
  expect_warning(paired(wanted), "`design`: 2[.].*only been 0.*the difference in `x`")
  expect_refusal(paired(list(differences = c(y = 1))), "\"y\", which is no numeric")
  expect_refusal(paired(list(difference = c(x = 1))), "its parts must be `means`, `differences` or both")
  expect_refusal(paired(list()), "its parts must be")
  expect_refusal(paired(list(differences = 1)), "`run.until$differences` must be positive standard errors")
})
