design <- expand.grid(n = c(5, 20), method = c("mean", "median"))
model <- function(n, method) {
  x <- rnorm(n)
  if (x[1] > 1 && method == "median") stop("no")
  list(estimate = match.fun(method)(x), positive = x[1] > 0, label = "text")
}
results <- suppressWarnings(rstream.study(design, model, replications = 60, seed = 1, common = "method"))

test_that("means and paired differences are those of t.test()", {
  found <- summary(results)
  expect_identical(found$means$measure, rep(c("estimate", "positive"), each = 4))
  of <- function(n, method) results$estimate[results$n == n & results$method == method]
  for (i in 1:4) {
    x <- of(design$n[i], design$method[i])
    expected <- c(t.test(x)$estimate, t.test(x)$stderr, sum(!is.na(x)), sum(is.na(x)))
    expect_equal(unlist(found$means[i, c("mean", "se", "runs", "failures")]), expected, ignore_attr = TRUE)
  }
  for (i in 1:2) {
    paired <- t.test(of(design$n[i], "median"), of(design$n[i], "mean"), paired = TRUE)
    expected <- c(paired$estimate, paired$stderr, paired$parameter + 1)
    expect_equal(unlist(found$differences[i, c("difference", "se", "runs")]), expected, ignore_attr = TRUE)
  }
  expect_identical(unique(found$differences$versus), "method = mean")
  shuffled <- results[c(1, 61, 240:62, 60:2), ]
  expect_equal(summary(shuffled)$differences$se[2:1], found$differences$se[1:2])
  expect_null(summary(results, common = character())$differences)
  expect_output(print(found), "Monte Carlo.*Paired differences")
})

test_that("several rows of a run are told apart, or count as one run", {
  frames <- function(n) if (n > 1) stop("no") else data.frame(part = c("a", "a", "b"), time = 1:3, x = rnorm(3))
  results <- suppressWarnings(rstream.study(data.frame(n = 1:2), frames, replications = 30, seed = 1))
  x <- matrix(results$x[results$n == 1], 3)
  means <- subset(summary(results)$means, measure == "x")
  expect_identical(list(means$part, means$runs, means$failures), list(c("a", "b", NA), c(30L, 30L, 0L), c(0L, 0L, 30L)))
  expect_equal(means$se[1:2], c(sd(colMeans(x[1:2, ])), sd(x[3, ])) / sqrt(30))
  expect_equal(summary(results, by = "time")$means$mean[1:3], rowMeans(x))
  expect_refusal(summary(results, by = "n"), "`by` needs the column \"n\"")
})

test_that("odd studies have a summary too", {
  study <- function(FUN, design = data.frame(mean = 1:2), ...) {
    suppressWarnings(rstream.study(design, FUN, replications = 2, seed = 1, ...))
  }
  expect_identical(summary(study(function(mean) stop("no")))$means$failures, c(2L, 2L))
  expect_identical(summary(study(function(mean) mean, common = "mean"))$differences$difference, 1)
  expect_identical(nrow(summary(study(function(mean) 1, data.frame(mean = 1), common = "mean"))$differences), 0L)
  expect_identical(nrow(summary(results[0, ])$means), 0L)
  expect_s3_class(summary(results["estimate"]), "table")
})

test_that("it plots, and leaves the device as it was", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  expect_invisible(plot(results))
  plot(results, "differences")
  expect_identical(par("mfrow", "mar"), before)
  expect_refusal(plot(results, "bias"), "`which` must be")
})

test_that("parts of a study keep its design, and studies that are bound together must name theirs", {
  expect_identical(summary(subset(results, n == 5)), summary(results[results$n == 5, ]))
  expect_identical(summary(results[rev(names(results))])$differences$n, c(5, 20, 5, 20))
  expect_refusal(summary(results[-1]), "needs the column \"n\"")
  shifted <- function(rows) rstream.study(rows, function(n, k = 0) k, replications = 2, seed = 1)
  first <- shifted(data.frame(n = 1))
  first$k <- 0
  both <- rbind(first, shifted(data.frame(n = 1, k = 5)))
  expect_refusal(summary(both), "Name all that tells scenarios apart")
  expect_identical(summary(both, design = c("n", "k"))$means$mean, c(0, 5))
})

test_that("a study may be empty, and a column may have the name of a figure", {
  one <- function(n) rstream.study(data.frame(versus = 1:2), function(versus) 1, replications = n, common = "versus")
  expect_identical(nrow(summary(one(0))$means), 0L)
  expect_identical(summary(one(2))$differences[1:2], data.frame(versus.1 = 2L, versus = "versus = 1"))
})
