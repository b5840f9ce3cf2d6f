local_quiet()

design <- expand.grid(n = c(5, 20), method = c("mean", "median"))
model <- function(n, method) {
  x <- rnorm(n)
  if (x[1] > 1 && method == "median") stop("no")
  list(estimate = match.fun(method)(x), positive = x[1] > 0)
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

test_that("the reference is the design's first however the rows are sorted, or else the one that is asked for", {
  expected <- summary(results)$differences
  sorted <- results[order(results$method != "median"), ]
  row.names(sorted) <- NULL
  expect_identical(summary(sorted)$differences, expected)
  parts <- lapply(split(design, design$n), function(rows) {
    suppressWarnings(rstream.study(rows, model, replications = 60, seed = 1, common = "method"))
  })
  bound <- do.call(rbind, unname(parts))
  expect_identical(summary(`row.names<-`(bound[order(bound$method != "median"), ], NULL))$differences, expected)
  renamed <- transform(results, method = sub("^mean", "zero", method))
  expect_identical(summary(renamed)$differences$difference, expected$difference)
  reversed <- summary(results, versus = list(method = "median"))$differences
  expect_identical(list(reversed$difference, reversed$versus[1]), list(-expected$difference, "method = median"))
  expect_refusal(summary(results, versus = list(method = "mode")), "matches no scenario")
  expect_refusal(summary(results, versus = "mean"), "`versus` must be a list")
})

test_that("methods that analyse one data set, and may fail separately, are paired", {
  model <- function(n) {
    x <- rnorm(n)
    data.frame(method = c("median", "mean"), estimate = c(if (x[1] < 1) median(x) else NA, mean(x)))
  }
  long <- rstream.study(data.frame(n = 5), model, replications = 60, seed = 1)
  test <- t.test(long$estimate[long$method == "mean"], long$estimate[long$method == "median"], paired = TRUE)
  for (rows in list(long, na.omit(long), long[order(long$method), ])) {
    found <- summary(rows, common = "method")$differences
    expect_equal(c(found$difference, found$se, found$runs), unname(c(test$estimate, test$stderr, test$parameter + 1)))
  }
  expect_equal(summary(long, versus = list(method = "mean"))$differences$difference, -unname(test$estimate))
})

test_that("the verbs of base R and dplyr leave a study", {
  skip_if_not_installed("dplyr")
  withr::local_pdf(NULL)
  expected <- summary(results)$differences$difference[1:2]
  truths <- data.frame(n = c(5, 20), truth = 0)
  changed <- list(
    transform(results, squared = estimate^2), within(results, squared <- estimate^2), merge(results, truths),
    cbind(results, k = 1), rbind(results[121:240, ], results[1:120, ]), na.omit(results),
    dplyr::arrange(results, dplyr::desc(method)), dplyr::select(results, n, method, replication, estimate),
    dplyr::mutate(dplyr::filter(results, n > 0), k = 1), dplyr::left_join(results, truths, by = "n"),
    dplyr::rename(results, way = method, size = n), dplyr::bind_rows(results[1:9, ], results[-(1:9), ]),
    dplyr::mutate(dplyr::group_by(results, n), k = mean(estimate)), dplyr::mutate(dplyr::rowwise(results), k = 1),
    dplyr::select(dplyr::group_by(results, n), -positive), dplyr::left_join(dplyr::group_by(results, n), truths, "n"),
    dplyr::ungroup(dplyr::filter(dplyr::group_by(results, n), replication > 0)),
    dplyr::transmute(results, n, method, replication, estimate),
    dplyr::transmute(dplyr::group_by(results, n), method, replication, estimate),
    dplyr::bind_rows(dplyr::group_split(results, method))
  )
  for (x in changed) {
    found <- summary(x)$differences
    expect_equal(sort(found$difference[found$measure == "estimate"]), sort(expected))
    expect_invisible(plot(x))
  }
  by_size <- lapply(split(results, results$n), function(rows) summary(rows)$differences)
  for (pieces in list(dplyr::group_split(results, n), dplyr::group_split(dplyr::group_by(results, n)))) {
    expect_identical(lapply(pieces, function(piece) summary(piece)$differences), unname(by_size))
  }
  expect_refusal(summary(dplyr::group_split(results, n, .keep = FALSE)[[1]]), "needs the column \"n\"")
  expect_s3_class(summary(dplyr::summarise(dplyr::group_by(results, n), m = mean(estimate))), "table")
})

test_that("a label that is renamed still keeps its rows apart", {
  model <- function(n) data.frame(term = c("a", "b"), x = c(0, 10))
  results <- rstream.study(data.frame(n = 1), model, replications = 4, seed = 1)
  one_row_each <- results[(results$term == "a") == (results$replication <= 2), ]
  names(one_row_each)[names(one_row_each) == "term"] <- "coefficient"
  expect_identical(summary(one_row_each)$means$mean, c(0, 10))
})

test_that("a label that is always missing gives no warning", {
  model <- function(n) data.frame(term = NA_character_, x = 1:2)
  results <- rstream.study(data.frame(n = 1), model, replications = 2, seed = 1)
  expect_identical(expect_no_warning(suppressMessages(summary(results)))$means$mean, 1.5)
})

test_that("a reference is the one that agrees in most of the other common columns", {
  exact <- function(n, method, bandwidth = NA) c(x = n + 0.5 * (method == "kernel"))
  differences <- function(design, ...) {
    results <- rstream.study(design, exact, replications = 2, seed = 1, common = names(design))
    summary(results, ...)$differences
  }
  crossed <- expand.grid(n = c(10, 40), method = c("linear", "kernel"))
  found <- differences(crossed, versus = list(method = "linear"))
  expect_identical(found$versus, c("n = 10, method = linear", "n = 40, method = linear"))
  expect_identical(found$difference, c(0.5, 0.5))
  expect_identical(differences(crossed)$difference, c(30, 0.5, 30.5))
  expect_identical(differences(crossed[-2, ], versus = list(method = "linear"))$difference, c(0.5, 30.5))
  nested <- cbind(crossed, bandwidth = c(NA, NA, 1, 1))
  expect_identical(differences(nested, versus = list(method = "linear"))$difference, c(0.5, 0.5))

  benefit <- function(wtp) data.frame(arm = c("usual", "new"), nmb = wtp * (rnorm(1, 20) + 0:1) - c(0, 7e4))
  results <- rstream.study(data.frame(wtp = c(5e4, 1e5)), benefit, replications = 5, seed = 1, common = "wtp")
  expect_equal(summary(results, versus = list(arm = "usual"))$differences$difference, c(-20000, 30000))
})

test_that("arguments that summary() does not know give a warning", {
  expect_warning(summary(results, reference = stop("not evaluated")), "ignores `reference`", class = "rstream_warning")
  expect_warning(summary(results, NULL, "method", NULL, 1), "an argument with no name")
  expect_no_warning(summary(results["estimate"], digits = 2))
})

test_that("a summary is a data frame with t intervals", {
  means <- as.data.frame(summary(results))
  expect_named(means, c("n", "method", "measure", "estimate", "se", "lower", "upper", "runs", "failures"))
  of <- function(n, method) results$estimate[results$n == n & results$method == method]
  test <- t.test(of(5, "median"))
  expect_equal(unlist(means[3, 4:7]), c(test$estimate, test$stderr, test$conf.int), ignore_attr = TRUE)

  differences <- as.data.frame(summary(results), which = "differences")
  expect_named(differences, append(names(means), "versus", 2))
  paired <- t.test(of(20, "median"), of(20, "mean"), paired = TRUE)
  expected <- c(paired$estimate, paired$stderr, paired$conf.int, paired$parameter + 1, sum(is.na(of(20, "median"))))
  expect_equal(unlist(differences[2, 5:10]), expected, ignore_attr = TRUE)
  reversed <- as.data.frame(summary(results, versus = list(method = "median")), which = "differences")
  expect_identical(reversed$failures, differences$failures)

  rare <- as.data.frame(summary(transform(results, estimate = replication == 1, positive = replication > 1)))
  expect_identical(c(rare$lower[1], rare$upper[5]), c(0, 1))
  expect_warning(as.data.frame(summary(results), conf.level = 0.5), "ignores `conf.level`")
  expect_identical(expect_no_warning(data.frame(summary(results))), means)
  expect_refusal(as.data.frame(summary(results), "differences"), "give `which` by name")
  expect_refusal(as.data.frame(summary(results, common = NULL), which = "differences"), "no differences")
  skip_if_not_installed("knitr")
  expect_identical(knitr::kable(summary(results)), knitr::kable(means))
})

test_that("long cells and large amounts print readably, and stay distinct", {
  design <- data.frame(wtp = c(1e5, 2e6, 2e6))
  design$beta <- list(log(c(rep(1.1, 8), 2, 2)), log(rep(1.5, 10)), replace(log(rep(1.5, 10)), 8, 1))
  model <- function(wtp, beta, replication) c(cost = wtp + 1e4 * replication, rate = replication / 1000)
  found <- summary(rstream.study(design, model, replications = 3, seed = 1))
  expect_identical(found$means$beta[1], "c(0.0953, 0.0953, 0.0953, ..., 0.693)")
  expect_length(unique(found$means$beta), 3)
  printed <- capture.output(print(found), type = "output")
  expect_no_match(printed, "e[+-]0")
  expect_match(paste(printed, collapse = "\n"), " 2000000 .* cost +2020000 ")
  expect_match(printed, " 0[.]002000", all = FALSE)

  formulas <- data.frame(k = 1)
  formulas$model <- list(outcome ~ treatment + age + sex + centre + baseline)
  shown <- summary(rstream.study(formulas, function(model) 1, replications = 1, seed = 1))$means$model
  expect_identical(shown, "outcome ~ treatment + age + sex + centre + baseline")
})

test_that("a column that a merge has added may be named in `by`, and must be named somewhere", {
  results <- rstream.study(data.frame(n = 1:2), function(n) c(x = rnorm(1, n)), replications = 20, seed = 1)
  scaled <- transform(merge(results, data.frame(factor = c(1, 10))), x = factor * x)
  means <- summary(scaled, by = "factor")$means
  means <- means[order(means$factor, means$n), ]
  expect_equal(means$mean, c(outer(tapply(results$x, results$n, mean), c(1, 10))))
  expect_equal(means$se, c(outer(tapply(results$x, results$n, sd) / sqrt(20), c(1, 10))))
  expect_refusal(summary(scaled), "apart in `by`")
  expect_refusal(summary(rbind(scaled, scaled), by = "factor"), "more rows than the study gave them")
})
