local_quiet()

units_of <- list(antithetic = function(r) ceiling(r / 2), sobol = function(r) (r - 1) %% 16)
one <- data.frame(scenario = 1)

# The sandwich estimate for a mean with clusters (Liang and Zeger 1986), from lm().
cluster_error <- function(x, unit) {
  sums <- tapply(residuals(lm(x ~ 1)), unit, sum)
  sqrt(sum(sums^2) * length(sums) / (length(sums) - 1)) / length(x)
}

two_arms <- function(arm) {
  z <- rnorm(2)
  c(x = exp(z[1] / 2) + if (arm == "new") exp(z[2] / 2) else 0, u = runif(1))
}

for (sampling in names(units_of)) {
  unit_of_run <- units_of[[sampling]]
  study <- function(FUN, replications, design = one, ...) {
    rstream.study(design, FUN, replications = replications, seed = 1, run.sampling = sampling, ...)
  }
  until <- function(FUN, ...) rstream.until(FUN, seed = 1, run.sampling = sampling, ...)
  results <- study(two_arms, 256, data.frame(arm = c("old", "new")), common = "arm")
  old <- results$x[1:256]
  new <- results$x[257:512]
  unit_test <- function(x) t.test(tapply(x, unit_of_run(seq_along(x)), mean))

  test_that(paste("means and differences have the t interval of their units:", sampling), {
    summary <- summary(results)
    table <- rbind(as.data.frame(summary)[1:2, ], as.data.frame(summary, which = "differences")[1, -2])
    tests <- lapply(list(old, new, new - old), unit_test)
    expect_equal(table$se, sapply(tests, `[[`, "stderr"))
    expect_equal(rbind(table$lower, table$upper), sapply(tests, `[[`, "conf.int"))
    expect_identical(table$runs, rep(256L, 3))
    gains <- c(summary$means$gain[1:2], summary$differences$gain[1])
    expect_equal(gains, c(var(old), var(new), var(new - old)) / 256 / table$se^2)
    expect_output(print(summary), "warned +gain")

    panel <- new_figure(summary, "means")$panels[[1]]
    expect_identical(panel$upper, table$upper[1:2])
  })

  test_that(paste("units stay through verbs, in any order and with any runs left out:", sampling), {
    stream <- rstream.create(1)
    for (trial in 1:20) {
      kept <- rstream.sample.int(stream, 256, 2 + rstream.sample.int(stream, 254, 1))
      some <- transform(results[kept, ], y = ifelse(u < 0.1, NA, 1e200 * x))
      means <- summary(some)$means
      has_y <- !is.na(some$y)
      expect_equal(means$se[1], cluster_error(some$x, unit_of_run(kept)))
      expect_equal(means$se[3], 1e200 * cluster_error(some$x[has_y], unit_of_run(kept[has_y])))
    }
    expected <- summary(results)$means$se
    expect_equal(summary(rbind(results[1:101, ], results[-(1:101), ]))$means$se, expected)
    expect_equal(summary(merge(results, data.frame(arm = c("old", "new")), sort = FALSE))$means$se, expected)
    expect_identical(nrow(summary(results[0, ])$means), 0L)
    skip_if_not_installed("dplyr")
    expect_equal(summary(dplyr::filter(dplyr::group_by(results, arm), u > 0))$means$se, expected)
  })

  test_that(paste("one unit has no standard error:", sampling), {
    unit <- results[unit_of_run(results$replication) == 1, ]
    expect_true(all(is.na(summary(unit)$means[c("se", "gain")])))
    expect_identical(rstream.measures(unit, mean = mean(x))$se, c(NA_real_, NA_real_))
  })

  test_that(paste("measures resample units:", sampling), {
    table <- rbind(
      rstream.measures(results, mean = mean(x)),
      rstream.measures(results, mean = mean(x), versus = list(arm = "old"))[-2]
    )
    tests <- lapply(list(old, new, new - old), unit_test)
    # 200 resamples leave an error uncertain by 5%.
    expect_lt(max(abs(table$se / sapply(tests, `[[`, "stderr") - 1)), 0.15)
    expect_equal((table$upper - table$estimate) / table$se, qt(0.975, unname(sapply(tests, `[[`, "parameter"))))
    expect_identical(rstream.measures(results[512:1, ], mean = mean(x))$se, table$se[2:1])
  })

  test_that(paste("an interrupted study keeps its units:", sampling), {
    model <- function(replication) if (replication > 64) stop("no") else exp(runif(1))
    expect_error(study(model, 70, on.error = "stop"), "no")
    partial <- rstream.partial()$results
    expect_equal(summary(partial)$means$se, unit_test(partial$value)$stderr)
  })

  test_that(paste("studies of two samplings can be bound, but not summarised together:", sampling), {
    plain <- rstream.study(data.frame(arm = "other"), two_arms, replications = 256, seed = 1)
    for (bound in list(rbind(plain, results), rbind(results, plain), merge(plain, results, by = "replication"))) {
      expect_refusal(summary(bound, design = character()), "differ in `run.sampling`")
    }
    expect_refusal(rstream.measures(rbind(plain, results), m = mean(x)), "differ in `run.sampling`")
    expect_refusal(summary(transform(results, replication = factor(replication))), "must keep its numbers")
    skip_if_not_installed("dplyr")
    expect_refusal(dplyr::bind_rows(plain, plain, results), "differ in `run.sampling`")
    expect_refusal(dplyr::bind_rows(dplyr::group_by(results, arm), plain), "differ in `run.sampling`")
    expect_identical(nrow(dplyr::bind_rows(as.data.frame(plain), as.data.frame(results))), 768L)
    expect_identical(summary(dplyr::bind_rows(split(results, -xtfrm(results$arm))))$means, summary(results)$means)
  })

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
    expect_warning(until(function(run) 100 * (runif(1) < 0.500001), precision = 0.01), "never varied between")
  })
}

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

test_that("the gain shows where a sampling pays, and where it does not", {
  gain <- function(FUN, sampling) {
    summary(rstream.study(one, FUN, replications = 4096, seed = 1, run.sampling = sampling))$means$gain
  }
  # The pairs of exp(u) have the variance (10e - 3e^2 - 5) / 4, and single runs (4e - e^2 - 3) / 2.
  e <- exp(1)
  expect_equal(gain(function() exp(runif(1)), "antithetic"), (4 * e - e^2 - 3) / (10 * e - 3 * e^2 - 5), tolerance = 0.1)
  expect_equal(gain(function() abs(sum(rnorm(5))) > 4, "antithetic"), 0.5, tolerance = 1e-3)
  expect_gt(gain(function() exp(runif(1)), "sobol"), 256^2 / 4)
  expect_identical(gain(function() 1, "sobol"), NA_real_)
})

test_that("an independent study has no gain and no sampling", {
  results <- rstream.study(data.frame(gain = 0.123456), function(gain) runif(1), replications = 4, seed = 1)
  expect_null(attr(rbind(results, results), "sampling"))
  expect_named(summary(results)$means, c("gain", "measure", "mean", "se", "runs", "failures", "warned"))
  expect_output(print(summary(results)), "0.123456")
})
