study <- function(FUN, design = data.frame(n = 20), replications = 30, ...) {
  rstream.study(design, FUN, replications = replications, seed = 1, ...)
}
mean_of <- function(results, ...) with(summary(results, ...)$means, setNames(mean, measure))

test_that("row names become a column, which tells the rows apart", {
  results <- study(function(n) as.data.frame(coef(summary(lm(I(10 + 1:n + rnorm(n)) ~ I(1:n))))))
  expect_identical(results$rowname[1:2], c("(Intercept)", "I(1:n)"))
  expect_equal(summary(results)$means$mean[1:2], rowMeans(matrix(results$Estimate, 2)))
  expect_equal(summary(transform(results, error2 = 1))$means[1:8, ], summary(results)$means)
  expect_null(study(function(n) cars[3:4, ])$rowname)
})

test_that("a string that is an outcome has proportions, and splits no mean", {
  model <- function(n) {
    x <- rnorm(2)
    data.frame(rank = c("first", "second")[rank(x)], verdict = ifelse(x > 0, "up", "down"), term = c("a", "b"), x = x)
  }
  results <- study(model)
  for (rows in list(results, results[-c(1, 4), ], results[order(results$x), names(results) != "rank"])) {
    means <- summary(rows)$means
    expect_equal(means$mean[means$measure == "x"], as.vector(tapply(rows$x, rows$term, mean)[unique(rows$term)]))
    expect_equal(means$mean[means$measure == "verdict = up" & means$term == "a"], mean(rows$x[rows$term == "a"] > 0))
  }
  # No run has all the terms, but they still tell its rows apart.
  selected <- study(function(n) data.frame(term = letters[i <- sample(4, 2)], x = i))
  expect_identical(with(summary(selected)$means, mean[order(term)]), c(1, 2, 3, 4))
  expect_message(summary(study(function(n) data.frame(time = 1:2, x = 0))), "Rows of one run are averaged")
})

test_that("numbers in other forms have means, and what has none is named", {
  model <- function(n) {
    list(
      square = crossprod(1:2), groups = tapply(1:4, c("a", "a", "b", "b"), mean), pair = 1:2, day = Sys.Date(),
      wait = as.difftime(2, units = "mins")
    )
  }
  expect_message(means <- mean_of(study(model)), "left out: `pair`, `day`.")
  expect_identical(means, c(square = 5, groups.a = 1.5, groups.b = 3.5, wait = 120))
  expect_identical(mean_of(study(function(n) tapply(1:2, c("a", "b"), sum))), c(value.a = 1, value.b = 2))
  expect_identical(mean_of(study(function(n) if (runif(1) < 0.5) matrix(3) else 3)), c(value = 3))
  expect_identical(study(function(n) list2DF(list(x = tapply(1:2, 1:2, sum))), replications = 1)$x, 1:2)
})

test_that("an error that FUN caught and returned is a failure", {
  attempt <- function(n) try(if (runif(1) < 0.5) stop("no") else 1, silent = TRUE)
  expect_warning(whole <- study(attempt), "with an error")
  expect_warning(field <- study(function(n) list(x = attempt(), y = 2)), "with an error")
  expect_identical(whole$error, ifelse(is.na(whole$value), "no", NA))
  expect_identical(field$error, ifelse(is.na(whole$value), "x: no", NA))
  failures <- sum(is.na(whole$value))
  expect_identical(as.list(summary(field)$means[c("mean", "runs", "failures")]), list(
    mean = c(1, 2), runs = 30L - c(failures, 0L), failures = rep(failures, 2)
  ))
  expect_identical(nrow(na.omit(whole)), 30L - failures)
})

test_that("bit64's integers keep their values among other numbers", {
  skip_if_not_installed("bit64")
  big <- bit64::as.integer64(c(5, -2^31, 2^31, 2^40 + 1, NA))
  expect_identical(as_number(big), as.double(big))
  for (order in list(1:2, 2:1)) {
    values <- list(big[1], 0.5)[order]
    expect_identical(study(function(i) list(x = values[[i]]), data.frame(i = 1:2), 1)$x, c(5, 0.5)[order])
  }
  expect_identical(mean_of(study(function(n) big[1])), c(value = 5))
  expect_identical(rstream.until(function(i) if (i %% 2 == 0) big[1] else 7, seed = 1, precision = 1)$estimate, 6)
})

test_that("a result may have the name of a column", {
  expect_message(results <- study(function(n) c(n = n, error = 0.5)), "`error` is in the column `result.error`")
  expect_named(results, c("n", "replication", "result.error", "error", "warnings"))
  expect_identical(mean_of(suppressMessages(study(function(n) c(n = n - 1)))), c(result.n = 19))
})

test_that("means and errors are right at both ends of the range of doubles", {
  plain <- summary(study(function(n) runif(1)))$means
  until <- function(unit) rstream.until(function(i) unit * rexp(1), seed = 1, precision = 0.05)
  for (unit in 2^c(-1000, -807, 700, 1020)) {
    scaled <- summary(study(function(n) unit * runif(1)))$means
    expect_equal(c(scaled$mean, scaled$se) / unit, c(plain$mean, plain$se))
    expect_identical(until(unit)$runs, until(1)$runs)
    expect_equal(until(unit)$conf.int / unit, until(1)$conf.int)
  }
  # A later, far larger value does not change what was so before it.
  expect_equal(running_moments(c(1e-250, 3e-250, 1), 2:3)$se / c(1e-250, 1), c(1, sd(c(0, 0, 1)) / sqrt(3)))
})

test_that("labels hold through filters, and neither row names nor ranks take their place", {
  model <- function(way) data.frame(term = c("a", "b"), x = setNames(rnorm(2, c(10, 1)), paste0(way, 1:2)))
  results <- study(model, data.frame(way = c("p", "q")), common = "way")
  expect_identical(summary(results)$differences$term, c("a", "b"))
  one_row <- results[results$way == "p" & (results$term == "a") == (results$replication < 9), ]
  expect_equal(summary(one_row)$means$mean, as.vector(tapply(one_row$x, one_row$term, mean)))
  expect_equal(unname(mean_of(transform(one_row, error = x - 1, x = NULL))), summary(one_row)$means$mean - 1)

  ranked <- study(function(n) data.frame(k = 1:2, x = (x <- rnorm(2)), verdict = ifelse(x == max(x), "best", "worst")))
  expect_message(expect_null(summary(ranked)$means$verdict), "To keep them apart, name `k` there")
  counts <- study(function(n) table(sample(c("a", "b"), 3, TRUE)))
  expect_equal(sum(mean_of(counts)), 3)
})

test_that("large integers keep their digits in a session that has not loaded bit64", {
  skip_if_not_installed("bit64")
  digits <- c("9007199254740993", "9007199254740995")
  shown <- in_new_session(function(bits) {
    model <- function(k) list(id = structure(bits[k], class = "integer64"))
    as.character(rstreamrs::rstream.study(data.frame(k = 1:2), model, replications = 1, seed = 1)$id)
  }, unclass(bit64::as.integer64(digits)))
  expect_identical(shown, digits)
})
