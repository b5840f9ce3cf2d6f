local_quiet()

methods <- list(
  mean = function(x) c(estimate = mean(x), se = sd(x) / sqrt(length(x))),
  median = function(x) c(estimate = median(x), se = 1.2533 * mad(x) / sqrt(length(x)))
)
design <- expand.grid(n = c(10, 40), method = names(methods), truth = 0.5)
method_study <- function(draw) {
  model <- function(n, method) methods[[method]](0.5 + draw(n))
  rstream.study(design, model, replications = 500, seed = 2026, common = "method")
}
results <- method_study(rnorm)
estimates <- split(results$estimate, results[c("n", "method")])

study <- function(FUN, design = data.frame(n = 1), replications = 40, ...) {
  suppressWarnings(rstream.study(design, FUN, replications = replications, seed = 1, ...))
}

# Resampling 200 times leaves an error uncertain by 5%, and the formulas that it is compared with are rough too.
expect_similar_errors <- function(found, expected) {
  testthat::expect_lt(max(abs(found / expected - 1)), 0.2)
  testthat::expect_lt(abs(mean(found / expected) - 1), 0.08)
}

test_that("each expression is computed for each scenario, with a t interval", {
  level <- 0.9
  found <- rstream.measures(
    results,
    bias = mean(estimate) - truth, scaled = sqrt(n) * sd(estimate), upper = quantile(estimate, level),
    conf.level = 0.8
  )
  expect_named(found, names(as.data.frame(summary(results))))
  expect_equal(found[1:4, 1:3], design, ignore_attr = TRUE)
  expect_identical(found$measure, rep(c("bias", "scaled", "upper"), each = 4))
  expected <- c(sapply(estimates, mean) - 0.5, sqrt(design$n) * sapply(estimates, sd), sapply(estimates, quantile, 0.9))
  expect_equal(found$estimate, unname(expected))
  expect_equal(found$upper, found$estimate + qt(0.9, 499) * found$se)
  expect_equal(found$lower, found$estimate - qt(0.9, 499) * found$se)
  expect_identical(unique(paste(found$runs, found$failures)), "500 0")
})

test_that("the measures of Morris, White and Crowther are those of rsimsum", {
  z <- qnorm(0.975)
  found <- rstream.measures(
    results,
    bias = mean(estimate - truth), empse = sd(estimate), mse = mean((estimate - truth)^2), modelse = sqrt(mean(se^2)),
    relerror = 100 * (sqrt(mean(se^2)) / sd(estimate) - 1), cover = mean(abs(estimate - truth) <= z * se),
    becover = mean(abs(estimate - mean(estimate)) <= z * se), power = mean(abs(estimate) >= z * se)
  )
  ratio <- rstream.measures(results, relprec = log(1 / var(estimate)), versus = list(method = "mean"))
  ratio <- transform(ratio, estimate = 100 * (exp(estimate) - 1), se = 100 * exp(estimate) * se, versus = NULL)
  expected <- utils::read.csv(test_path("fixtures", "vectors", "rsimsum-normal.csv"))
  both <- merge(rbind(found, ratio), expected, by.x = c("n", "method", "measure"), by.y = c("n", "method", "stat"))
  expect_identical(nrow(both), 34L)
  expect_equal(both$estimate, both$est)
  expect_similar_errors(both$se, both$mcse)

  skip_if_not_installed("rsimsum")
  live <- rsimsum::tidy(rsimsum::simsum(results, "estimate", "se", 0.5, methodvar = "method", by = "n", ref = "mean"))
  expect_equal(merge(live, expected, by = c("n", "method", "stat"))$est.x, both$est)
})

test_that("on heavy tails the means are those of rsimsum, and the error of sd() is not the normal formula's", {
  heavy <- method_study(function(n) rt(n, 3))
  means <- summary(transform(
    heavy,
    bias = estimate - 0.5, mse = (estimate - 0.5)^2, cover = abs(estimate - 0.5) <= qnorm(0.975) * se,
    power = abs(estimate) >= qnorm(0.975) * se
  ))$means
  expected <- utils::read.csv(test_path("fixtures", "vectors", "rsimsum.csv"))
  both <- merge(means, expected, by.x = c("n", "method", "measure"), by.y = c("n", "method", "stat"))
  expect_identical(nrow(both), 16L)
  expect_equal(both$mean, both$est)
  # For a proportion, the paper divides by the number of runs, and sd() by one less.
  expect_equal(both$se * ifelse(both$measure %in% c("cover", "power"), sqrt(499 / 500), 1), both$mcse)

  # The delta method, which allows for the kurtosis.
  delta <- function(x) standard_error((x - mean(x))^2) / (2 * sd(x))
  found <- rstream.measures(heavy, empse = sd(estimate))
  expect_equal(found$estimate, expected$est[expected$stat == "empse"][c(1, 3, 2, 4)])
  expect_similar_errors(found$se, sapply(split(heavy$estimate, heavy[c("n", "method")]), delta))
})

test_that("paired scenarios get the same resamples", {
  found <- rstream.measures(results, mean = mean(estimate), versus = list(method = "mean"))
  expected <- as.data.frame(summary(results), which = "differences")[1:2, ]
  expect_named(found, names(expected))
  expect_equal(found[c("n", "versus", "estimate", "runs")], expected[c("n", "versus", "estimate", "runs")])
  expect_similar_errors(found$se, expected$se)

  model <- function(n, shift) c(x = rexp(1) + shift)
  shifted <- study(model, expand.grid(n = 1:2, shift = 0:1), common = c("n", "shift"))
  exact <- rstream.measures(shifted[order(shifted$x), ], median = median(x), versus = list(shift = 0))
  expect_equal(c(exact$estimate, exact$se), c(1, 1, 0, 0))
  expect_setequal(exact$versus, c("n = 1, shift = 0", "n = 2, shift = 0"))
})

test_that("a table does not depend on the session, on the order of the rows, or on what else it has", {
  withr::local_seed(1)
  before <- .Random.seed
  found <- rstream.measures(results, a = mean(se), b = median(estimate))
  expect_identical(.Random.seed, before)
  shuffled <- results[sample(nrow(results)), ]
  alone <- rstream.measures(shuffled[shuffled$n == 40 & shuffled$method == "median", ], b = median(estimate))
  expect_identical(as.list(alone), as.list(found[8, ]))
  scaled <- rstream.measures(results, a = 2^-700 * mean(se), b = 2^700 * median(estimate))
  expect_identical(scaled$se, found$se * rep(2^c(-700, 700), each = 4))
})

test_that("several rows of a run need `by`, and a failed run counts for each method", {
  model <- function(n, replication) {
    if (replication <= 10) stop("no")
    data.frame(method = c("a", "b"), x = replication * 1:2)
  }
  long <- study(model)
  expect_refusal(rstream.measures(long, sd = sd(x)), "tell those apart in `by`, such as \"method\"")
  found <- rstream.measures(long, sd = sd(x), converged = mean(is.na(error)), by = c("n", "method"))
  expect_identical(found$method, c("a", "b", "a", "b"))
  expect_equal(found$estimate, c(sd(11:40) * 1:2, 0.75, 0.75))
  expect_identical(list(found$runs, found$failures), list(c(30L, 30L, 40L, 40L), rep(10L, 4)))
  paired <- rstream.measures(long, ratio = log(var(x)), by = "method", versus = list(method = "a"))
  expect_equal(unlist(paired[c("estimate", "se", "runs", "failures")]), c(log(4), 0, 30, 10), ignore_attr = TRUE)

  bound <- rbind(cbind(long, k = 1), cbind(long[-(1:4), ], k = 2))
  expect_refusal(rstream.measures(bound, sd = sd(x), by = "method"), "with the same values of `by`")
  expect_identical(rstream.measures(bound, sd = sd(x), by = c("method", "k"))$failures, c(10L, 10L, 6L, 6L))
})

test_that("a difference is taken on the replications that failed in neither", {
  model <- function(method, replication) if (replication %% method == 0) stop("no") else c(x = replication * method)
  failing <- study(model, data.frame(method = c(4, 5, 1)), common = "method")
  found <- rstream.measures(failing, median = median(x), versus = list(method = 4))
  shared <- Filter(function(r) r %% 4 != 0 && r %% 5 != 0, 1:40)
  expect_equal(found$estimate, c(median(shared), NA))
  expect_identical(list(found$runs, found$failures), list(c(24L, 0L), c(16L, 40L)))
})

test_that("a run that gave NA goes on both sides of a pair, unless the measure uses it", {
  model <- function(method) {
    x <- rnorm(1)
    c(x = if (method == "b" && x > 1) NA else x)
  }
  gaps <- study(model, data.frame(method = c("a", "b")), common = "method")
  absent <- sum(is.na(gaps$x))
  found <- rstream.measures(gaps, mean = mean(x, na.rm = TRUE), absent = mean(is.na(x)), versus = list(method = "a"))
  expect_equal(found$estimate, c(0, absent / 40))
  expect_identical(found$se[1], 0)
  expect_identical(found$runs, c(40L - absent, 40L))

  gaps$x[gaps$method == "b"] <- NA
  none <- expect_no_warning(rstream.measures(gaps, sd = sd(x), absent = mean(is.na(x))))
  expect_identical(list(none$estimate[-1], none$runs), list(c(NA, 0, 1), c(40L, 0L, 40L, 40L)))
})

test_that("a measure that is doubtful gives a warning", {
  model <- function(n, replication) {
    if (replication <= 5) stop("no")
    c(x = if (replication > 10) replication else NA)
  }
  gaps <- study(model)
  expect_warning(lacking <- rstream.measures(gaps, sd = sd(x)), "`sd` is NA in some rows.*na.rm")
  expect_identical(c(lacking$estimate, lacking$se), c(NA_real_, NA_real_))
  found <- expect_no_warning(rstream.measures(gaps, sd = sd(x, na.rm = TRUE)))
  expect_equal(c(found$estimate, found$runs, found$failures), c(sd(11:40), 30, 5))

  expect_warning(rstream.measures(gaps, absent = mean(is.na(x))), "`absent` leaves out failed runs")
  expect_identical(rstream.measures(transform(gaps, absent = is.na(x)), absent = mean(absent))$estimate, 0.25)
  expect_warning(rstream.measures(results, sd = sd(results$estimate)), "reads no column")
  expect_warning(unstable <- rstream.measures(gaps, odds = 1 / sum(replication == 20)), "no standard error")
  expect_identical(c(unstable$estimate, unstable$se), c(1, NA))
})

test_that("an expression may be any code, on any column", {
  model <- function(n, beta) list(x = rnorm(1), fit = runif(2), wait = as.difftime(runif(1), units = "mins"))
  design <- data.frame(n = 1, estimate = 7)
  design$beta <- list(c(2, 3))
  odd <- study(model, design)
  odd$both <- cbind(odd$x, 2 * odd$x)
  name <- "x"
  found <- rstream.measures(
    odd,
    r = cor(x, both[, 2]), slope = coef(lm(both[, 2] ~ x))[[2]], named = mean(get(name)), cell = beta[2] * mean(x),
    second = mean(sapply(fit, `[`, 2)), wait = median(wait), braces = {
      x <- x + estimate
      mean(x)
    }
  )
  second <- mean(sapply(odd$fit, `[`, 2))
  expected <- c(1, 2, mean(odd$x), 3 * mean(odd$x), second, 60 * as.numeric(median(odd$wait)), mean(odd$x) + 7)
  expect_equal(found$estimate, expected)
  # What the code assigns does not reach the resamples.
  expect_equal(found$se[7], found$se[3])
  expect_identical(names(found)[1:3], c("n", "estimate.1", "beta"))
  passing <- function(...) rstream.measures(odd, ...)
  expect_identical(passing(res = mean(x), sd = sd(x))$measure, c("res", "sd"))
  expect_identical(nrow(rstream.measures(results[0, ], sd = sd(estimate))), 0L)
})

test_that("an expression sees the variables of where it was written, and a factor as FUN did", {
  k <- 1
  expected <- 100 * sapply(estimates, sd, USE.NAMES = FALSE)
  passing <- function(..., k = -1) lapply(list(results), function(rows) rstream.measures(rows, ..., one = k * max(n)))
  scaled <- function(k) {
    list(
      lapply(list(results), rstream.measures, s = k * sd(estimate))[[1]],
      passing(s = k * sd(estimate))[[1]],
      do.call(rstream.measures, list(results, s = quote(k * sd(estimate)))),
      local(rstream.measures(results, s = k * sd(estimate)))
    )
  }
  found <- scaled(100)
  for (table in found) expect_equal(table$estimate[1:4], unname(expected))
  expect_identical(found[[2]]$estimate[5:8], -design$n)

  delayed <- function(...) function() rstream.measures(results, ...)
  evaluating <- function(...) eval(quote(rstream.measures(results, ...)))
  for (table in list(delayed(s = k * sd(estimate))(), evaluating(s = k * sd(estimate)))) {
    expect_equal(100 * table$estimate, unname(expected))
  }

  truths <- c(median = 10, mean = 20)
  expect_identical(rstream.measures(results, truth = truths[[method]])$estimate, c(20, 20, 10, 10))
})

test_that("bad input is named", {
  expect_refusal(rstream.measures(cars, sd = sd(speed)), "`results` must be a result of `rstream.study()`")
  expect_refusal(rstream.measures(results), "there must be at least one")
  expect_refusal(rstream.measures(results, sd(estimate)), "must have a name of its own")
  expect_refusal(rstream.measures(results, a = 1, a = 2), "must have a name of its own")
  expect_refusal(rstream.measures(results, a = range(se)), "`a` failed for n = 10, method = mean, truth = 0.5: It must")
  expect_refusal(rstream.measures(results, a = "text"), "not a value of class \"character\"")
  expect_refusal(rstream.measures(results, a = sd(estimat)), "estimat")
  expect_refusal(rstream.measures(results, a = if (anyDuplicated(se)) stop("ties") else 1), "a resample of n = 10")
  expect_refusal(rstream.measures(results, a = sd(se), by = "term"), "`by` needs the column \"term\"")
  expect_refusal(rstream.measures(results, a = sd(se), versus = list(way = "a")), "`versus` needs the column \"way\"")
  expect_refusal(rstream.measures(results, a = sd(se), versus = list(method = "mode")), "matches no scenario")
  expect_refusal(rstream.measures(results, a = sd(se), conf.level = 95), "`conf.level` must be")
  expect_refusal(rstream.measures(results["se"], a = sd(se)), "needs the column \"replication\"")
})

test_that("a measure says if the runs of a scenario name its result otherwise", {
  model <- function(way) if (way == "plain") c(low = rnorm(1)) else c(low = quantile(rnorm(9), 0.025))
  results <- rstream.study(data.frame(way = c("plain", "named")), model, replications = 5, seed = 1)
  expect_message(measures <- rstream.measures(results, centre = mean(low)), "runs all lack a result that it names")
  expect_identical(measures$runs, c(5L, 0L))
})
