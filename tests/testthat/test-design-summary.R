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

test_that("it plots, and leaves the device as it was", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar")
  expect_invisible(plot(results))
  plot(results, "differences")
  expect_identical(par("mfrow", "mar"), before)
  expect_refusal(plot(results, "bias"), "`which` must be")
})

# The arguments of each call of a graphics routine on the last page that `code` draws.
drawn <- function(code, routine) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
  lapply(Filter(function(call) identical(call[[1]]$name, routine), calls), function(call) unname(call[-1]))
}

test_that("a plot has each scenario's label, mean and t interval", {
  many <- data.frame(k = 1:40, text = strrep(letters[1:2], 50))
  wide <- rstream.study(many, function(k, text) rnorm(1, k), replications = 5, seed = 1)
  limits <- unname(sapply(split(wide$value, wide$k), function(x) t.test(x)$conf.int))
  expect_equal(drawn(plot(wide), "C_segments")[[1]][1:3], list(limits[1, ], 40:1, limits[2, ]))
  points <- drawn(plot(wide), "C_plotXY")[[2]][[1]]
  expect_equal(points[c("x", "y")], list(x = colMeans(limits), y = 40:1))
  expect_identical(drawn(plot(wide), "C_mtext")[[2]][[1]], paste0("k = ", many$k, ", text = ", many$text))
  texts <- lapply(drawn(plot(results[names(results) != "positive"], "differences"), "C_mtext"), `[[`, 1)
  expect_identical(texts, list("Difference from method = mean", c("n = 5", "n = 20")))
})

test_that("the plot of rstream.until() has the running mean and its interval", {
  result <- rstream.until(function(i) rexp(1), seed = 1, precision = 0.2)
  x <- result$values[, 1]
  line <- drawn(plot(result), "C_plotXY")[[2]][[1]]
  expect_equal(line$y, (cumsum(x) / seq_along(x))[line$x])
  band <- drawn(plot(result), "C_polygon")[[1]]
  expect_equal(band[[2]][band[[1]] == length(x)], c(t.test(x)$conf.int))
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
    dplyr::ungroup(dplyr::filter(dplyr::group_by(results, n), replication > 0))
  )
  for (x in changed) {
    found <- summary(x)$differences
    expect_equal(sort(found$difference[found$measure == "estimate"]), sort(expected))
    expect_invisible(plot(x))
  }
  expect_s3_class(summary(dplyr::summarise(dplyr::group_by(results, n), m = mean(estimate))), "table")
})

test_that("the measures of the vignette on methods are those of rsimsum", {
  methods <- list(
    mean = function(x) c(estimate = mean(x), se = sd(x) / sqrt(length(x))),
    median = function(x) c(estimate = median(x), se = 1.2533 * mad(x) / sqrt(length(x)))
  )
  results <- rstream.study(
    expand.grid(n = c(10, 40), method = names(methods)), function(n, method) methods[[method]](0.5 + rt(n, 3)),
    replications = 500, seed = 2026, common = "method"
  )
  means <- summary(transform(
    results,
    bias = estimate - 0.5, mse = (estimate - 0.5)^2, cover = abs(estimate - 0.5) <= qnorm(0.975) * se,
    power = abs(estimate) >= qnorm(0.975) * se
  ))$means
  expected <- utils::read.csv(test_path("fixtures", "vectors", "rsimsum.csv"))
  both <- merge(means, expected, by.x = c("n", "method", "measure"), by.y = c("n", "method", "stat"))
  expect_identical(nrow(both), 16L)
  expect_equal(both$mean, both$est)
  # For a proportion, the paper divides by the number of runs, and sd() by one less.
  expect_equal(both$se * ifelse(both$measure %in% c("cover", "power"), sqrt(499 / 500), 1), both$mcse)
  skip_if_not_installed("rsimsum")
  live <- rsimsum::tidy(rsimsum::simsum(results, "estimate", "se", 0.5, methodvar = "method", by = "n", ref = "mean"))
  expect_equal(live$est[live$stat %in% expected$stat], expected$est)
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
