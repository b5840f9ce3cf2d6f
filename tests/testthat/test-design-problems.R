local_quiet()

study <- function(FUN, design = data.frame(n = 1), replications = 10, ...) {
  suppressWarnings(rstream.study(design, FUN, replications = replications, seed = 1, ...))
}

test_that("a failed run counts for each method", {
  two_rows <- function(n, replication) {
    if (replication <= n) stop("no convergence")
    data.frame(method = c("mean", "median"), estimate = replication + 0:1)
  }
  results <- transform(study(two_rows, data.frame(n = c(4, 0, 10))), converged = is.na(error))
  reversed <- results[rev(seq_len(nrow(results))), ]
  described <- transform(results, about = paste("The", method), age = ifelse(method %in% "mean", "old", "new"))
  for (rows in list(results, reversed, described)) {
    means <- summary(rows)$means
    means <- means[order(means$measure, means$n, means$method), ]
    expect_identical(means$method[1:5], c("mean", "median", "mean", "median", NA))
    expect_equal(means$mean, c(1, 1, 0.6, 0.6, 0, 5.5, 6.5, 7.5, 8.5, NaN))
    expect_equal(means$se[3], standard_error(1:10 > 4))
    expect_identical(means$runs, c(rep(10L, 7), 6L, 6L, 0L))
    expect_identical(means$failures[1:5], c(0L, 0L, 4L, 4L, 10L))
  }
  differences <- as.data.frame(summary(results, common = "method"), which = "differences")
  expect_equal(unlist(differences[1, c("estimate", "runs", "failures")]), c(1, 6, 4), ignore_attr = TRUE)
})

test_that("a row that the user has marked as failed counts only for its own method", {
  results <- study(function(n) data.frame(method = c("a", "b"), x = 1))
  results$error[results$method == "b" & results$replication <= 3] <- "separated"
  expect_message(found <- summary(transform(results, converged = is.na(error))), "count wherever they have a value")
  expect_equal(found$means$mean, c(1, 1, 1, 0.7))
})

test_that("warned runs are counted, and problems by their text", {
  model <- function(n, replication) {
    if (replication <= 2 * n) warning("100%s rare")
    if (replication <= 5) warning("Nearly singular\n - Rescale?")
    if (replication == 1) warning("")
    if (replication == 2 && n == 1) stop("no\nconvergence")
    data.frame(method = c("a", "b"), x = 1)
  }
  found <- summary(study(model, data.frame(n = c(1, 3), text = "note")))
  expect_identical(found$means$warned, c(5L, 5L, 6L, 6L))
  singular <- "Nearly singular\n - Rescale?"
  expect_identical(found$problems, data.frame(
    n = rep(c(1, 3), c(4, 3)), text.1 = "note", type = rep(c("error", "warning"), c(1, 6)),
    text = c("no\nconvergence", singular, "100%s rare", "", "100%s rare", singular, ""),
    runs = c(1L, 5L, 2L, 1L, 6L, 5L, 1L)
  ))
  expect_output(print(found), "Runs with errors or warnings.* 6 100%s rare")

  clean <- summary(study(function(n) 1))
  expect_identical(dim(clean$problems), c(0L, 4L))
  expect_no_match(capture.output(print(clean)), "errors or warnings")
})

test_that("any text is counted, and many are not all printed", {
  texts <- c("caf\u00e9", rawToChar(as.raw(c(0x61, 0xff))), paste("max|grad| =", 1:20, strrep("x", 200)))
  results <- study(function(n) 1, replications = 22)
  results$warnings <- paste0(texts, "\nboth")
  found <- summary(results)
  expect_identical(found$problems$text, c("both", texts))
  printed <- capture.output(print(found))
  expect_lte(max(nchar(printed)), getOption("width"))
  expect_match(printed[length(printed)], "has 11 more rows")
})

test_that("many texts that differ only in their decimal numbers are one cause", {
  model <- function(n, replication) {
    warning("max|grad| = ", replication / 7e4, " in component ", 1 + (replication > 7), " \u00e9")
    warning("tolerance ", 0.5 / (1 + (replication > 1)))
  }
  problems <- summary(study(model))$problems
  expect_identical(problems$text[1:2], c("tolerance 0.25", "max|grad| = # in component 1 \u00e9"))
  expect_identical(problems$runs, c(9L, 7L, 1L, 1L, 1L, 1L))
})

test_that("the warnings of glm() are those that a plain loop sees", {
  fit <- function(n) {
    x <- rnorm(n)
    c(slope = coef(glm(rbinom(n, 1, plogis(2 * x)) ~ x, binomial))[[2]])
  }
  caught <- study(function(n) list(texts = list(capture_warnings(fit(n)))), data.frame(n = 12), 60)$texts
  found <- summary(study(fit, data.frame(n = 12), 60))
  expect_identical(found$means$warned, sum(lengths(lapply(caught, unlist)) > 0))
  expect_identical(setNames(found$problems$runs, found$problems$text), c(sort(table(unlist(caught)), TRUE)))
})
