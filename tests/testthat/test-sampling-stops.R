local_quiet()

one <- data.frame(scenario = 1)

for (sampling in names(units_of)) {
  unit_of_run <- units_of[[sampling]]
  study <- function(FUN, replications, design = one, ...) {
    rstream.study(design, FUN, replications = replications, seed = 1, run.sampling = sampling, ...)
  }
  until <- function(FUN, ...) rstream.until(FUN, seed = 1, run.sampling = sampling, ...)
  unit_test <- function(x) t.test(tapply(x, unit_of_run(seq_along(x)), mean))
  stops <- if (sampling == "sobol") 16 * 2^(3:8) else seq(100, 4096, by = 2)

  test_that(paste("rstream.until() ends at the first stop whose units are precise:", sampling), {
    model <- function(run) exp(sum(runif(3)))
    all_runs <- until(model, precision = Inf, min.runs = 4096)$values[, 1]
    for (precision in if (sampling == "sobol") c(0.2, 0.05, 0.003) else c(0.3, 0.2, 0.1)) {
      is_precise <- function(n) {
        x <- all_runs[1:n]
        carriers <- if (sampling == "sobol") x else colMeans(matrix(x, 2))
        is_precise_by_rule(carriers, function(...) diff(unit_test(x)$conf.int) / 2 <= precision, least = 100)
      }
      result <- until(model, precision = precision, relative = FALSE)
      expect_identical(result$values[, 1], all_runs[seq_len(Find(is_precise, stops))])
      test <- unit_test(result$values[, 1])
      expect_equal(result$conf.int, c(test$conf.int))
      expect_equal(result$gain, var(result$values[, 1]) / result$runs / test$stderr^2)
    }
    expect_output(print(result), "upper +gain")
    withr::local_pdf(NULL)
    expect_silent(plot(result))
  })

  test_that(paste("run.until ends at the first stop that summary() finds precise, though runs fail:", sampling), {
    model <- function(arm) if (runif(1) < 0.05) stop("no") else c(x = exp(runif(1) + (arm == "new") * runif(1)))
    arms <- function(...) suppressWarnings(study(model, 4096, data.frame(arm = c("old", "new")), common = "arm", ...))
    all_runs <- matrix(arms()$x, ncol = 2)
    series <- list(means = all_runs, differences = all_runs[, 2, drop = FALSE] - all_runs[, 1])
    target <- if (sampling == "sobol") 0.008 else 0.025
    for (which in names(series)) {
      error_at <- function(x, n) {
        done <- which(!is.na(x[1:n]))
        cluster_error(x[done], unit_of_run(done))
      }
      expected <- Find(function(n) all(apply(series[[which]], 2, error_at, n) <= target), stops)
      folder <- withr::local_tempdir()
      stopped <- arms(run.until = setNames(list(c(x = target)), which), checkpoint = folder)
      expect_gt(expected, 128)
      expect_equal(max(stopped$replication), expected)
      expect_identical(rstream.partial(folder)$results$x, stopped$x)
    }
  })

  test_that(paste("a cap is lowered to a stop:", sampling), {
    expected <- if (sampling == "sobol") 256L else 300L
    model <- function(...) exp(runif(1))
    text <- paste("not reached in", expected)
    expect_warning(result <- until(model, precision = 1e-9, max.runs = 301), text)
    expect_identical(result$runs, expected)
    expect_warning(results <- study(model, 301, run.until = c(value = 1e-9)), text)
    expect_identical(nrow(results), expected)
    expect_identical(until(model, precision = 1, max.runs = 65)$runs, 64L)
  })

  test_that(paste("units that agree by chance are not taken for exact in silence:", sampling), {
    # Each pair, and each randomisation, all but surely has half of its values below this.
    event <- until(function(run) runif(1) < 0.500001, precision = 0.01, relative = FALSE)
    expect_identical(event$estimate, 0.5)
    expect_gt(event$runs, 128)
    expect_true(event$conf.int[1] < 0.500001 && 0.500001 < event$conf.int[2])
    expect_message(summary(study(function() runif(1) < 0.500001, 64)), "all units agree on `value`")
    expect_warning(rstream.measures(study(function() runif(1) < 0.500001, 64), p = mean(value)), "all units agree")
  })
}

test_that("Sobol' points allow for a jump that all randomisations have equally often", {
  # With up to 128 points, a randomisation nearly always has a quarter of them below 0.25001.
  model <- function(...) 100 * (runif(1) < 0.25001) + runif(1)
  result <- rstream.until(model, seed = 1, precision = 0.5, relative = FALSE, run.sampling = "sobol")
  expect_identical(rowSums(matrix(result$values > 100, 16)), rep(16, 16))
  expect_equal(diff(result$conf.int) / 2, qt(0.975, 15) * 2 * 99 / 1024, tolerance = 1e-3)

  study <- function(FUN, ...) rstream.study(one, FUN, replications = 4096, seed = 1, run.sampling = "sobol", ...)
  stopped <- study(model, run.until = c(value = 0.25))
  expect_identical(nrow(stopped), 1024L)
  expect_message(summary(stopped), "all units agree on `value`")

  smooth <- function(i) c(rnorm = rnorm(1), rlnorm = rlnorm(1), event = runif(1) < runif(1))
  results <- rstream.study(data.frame(i = 1:30), smooth, replications = 256, seed = 1, run.sampling = "sobol")
  expect_silent(summary(results))
})

test_that("a rare cost must have occurred in several pairs, though all runs vary", {
  model <- function(run) 1e6 * runif(1) + runif(1)^2 + 1000 * (runif(1) < 0.01)
  costs_at <- function(seed) {
    result <- rstream.until(model, seed = seed, precision = 100, relative = FALSE, run.sampling = "antithetic")
    which(colSums(matrix(result$values, 2)) - 1e6 > 500)
  }
  # No rule can know of a cost that has not occurred by the 50th pair.
  costs <- Filter(length, lapply(1:10, costs_at))
  expect_gte(length(costs), 3)
  expect_true(all(lengths(costs) >= 5))
})

test_that("pairs that differ only by rounding are precise at once, with a warning", {
  for (seed in 1:20) {
    until <- function(FUN) rstream.until(FUN, seed = seed, precision = 0.01, run.sampling = "antithetic")
    expect_warning(result <- until(function(run) 1 + rnorm(1)), "never varied between pairs")
    expect_identical(result$runs, 100L)
  }
  expect_warning(until(function(run) 100 * (runif(1) < 0.500001)), "never varied between pairs")
})
