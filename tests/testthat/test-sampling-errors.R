local_quiet()

one <- data.frame(scenario = 1)

two_arms <- function(arm) {
  z <- rnorm(2)
  c(x = exp(z[1] / 2) + if (arm == "new") exp(z[2] / 2) else 0, u = runif(1))
}

for (sampling in names(units_of)) {
  unit_of_run <- units_of[[sampling]]
  study <- function(FUN, replications, design = one, ...) {
    rstream.study(design, FUN, replications = replications, seed = 1, run.sampling = sampling, ...)
  }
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
    merged <- merge(plain, results, by = "replication")
    for (bound in list(rbind(plain, results), rbind(results, plain), rbind(plain, as.data.frame(results)), merged)) {
      expect_refusal(summary(bound, design = character()), "differ in `run.sampling`")
    }
    expect_refusal(rstream.measures(rbind(plain, results), m = mean(x)), "differ in `run.sampling`")
    expect_refusal(summary(transform(results, replication = factor(replication))), "must keep its numbers")
    skip_if_not_installed("dplyr")
    expect_refusal(dplyr::bind_rows(results, results, plain), "differ in `run.sampling`")
    expect_refusal(dplyr::bind_rows(dplyr::group_by(plain, arm), results), "differ in `run.sampling`")
    expect_identical(nrow(dplyr::bind_rows(as.data.frame(plain), as.data.frame(results))), 768L)
    expect_identical(summary(dplyr::bind_rows(split(results, -xtfrm(results$arm))))$means, summary(results)$means)
  })
}

test_that("the gain shows where a sampling pays, and where it does not", {
  gain <- function(FUN, sampling) {
    summary(rstream.study(one, FUN, replications = 4096, seed = 1, run.sampling = sampling))$means$gain
  }
  # The pairs of exp(u) have the variance (10e - 3e^2 - 5) / 4, and single runs (4e - e^2 - 3) / 2.
  e <- exp(1)
  expected <- (4 * e - e^2 - 3) / (10 * e - 3 * e^2 - 5)
  expect_equal(gain(function() exp(runif(1)), "antithetic"), expected, tolerance = 0.1)
  expect_equal(gain(function() abs(sum(rnorm(5))) > 4, "antithetic"), 0.5, tolerance = 1e-3)
  expect_gt(gain(function() exp(runif(1)), "sobol"), 256^2 / 4)
  expect_identical(gain(function() 0.1, "sobol"), NA_real_)
  expect_identical(gain(function() mean(rnorm(10, 5)), "antithetic"), Inf)
})

test_that("an independent study has no gain and no sampling", {
  results <- rstream.study(data.frame(gain = 0.123456), function(gain) runif(1), replications = 4, seed = 1)
  expect_null(attr(rbind(results, results), "sampling"))
  expect_named(summary(results)$means, c("gain", "measure", "mean", "se", "runs", "failures", "warned"))
  expect_output(print(summary(results)), "0.123456")
})

test_that("vctrs binds independent studies as the tables that they are", {
  skip_if_not_installed("dplyr")
  results <- rstream.study(data.frame(n = 1:2), function(n) runif(1), replications = 4, seed = 1)
  expect_s3_class(vctrs::vec_rbind(results, results), "data.frame", exact = TRUE)
  grouped <- dplyr::group_by(results, n)
  expect_identical(dplyr::group_vars(vctrs::vec_rbind(grouped, grouped)), "n")
})
