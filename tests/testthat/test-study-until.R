# The rule as the textbook states it.
first_narrow <- function(x, from, narrow) {
  Find(function(n) narrow(t.test(x[seq_len(n)])), from:length(x))
}
half_width <- function(test) diff(test$conf.int) / 2

test_that("it stops at the first run whose interval is narrow enough, on any backend", {
  x <- sapply(1:300, function(i) from_seed(base_seed(2, i), rexp(1, 2)))
  runs <- first_narrow(x, 10, function(test) half_width(test) <= 0.15 * test$estimate)
  model <- as_global(function(run, rate) if (run > 260) stop("too far") else rexp(1, rate))
  study <- function(backend) {
    rstream.until(model, rate = 2, seed = 2, precision = 0.15, min.runs = 10, backend = backend)
  }
  result <- study(NULL)
  expect_identical(result[c("runs", "converged")], list(runs = runs, converged = TRUE))
  expect_identical(result$estimate, mean(x[1:runs]))
  expect_equal(result$conf.int, as.vector(t.test(x[1:runs])$conf.int))
  for (name in c("two workers", "sockets")) expect_identical(backends[[name]](study), result)
})

test_that("every output must be precise enough", {
  model <- function(run) c(a = 1e9 + rnorm(1), b = rnorm(1, 0, 5))
  values <- rstream.replicate(500, model(), 1)
  result <- rstream.until(model, seed = 1, precision = c(b = 5, a = 0.1), relative = FALSE)
  expect_identical(result$runs, first_narrow(values["a", ], 100, function(test) half_width(test) <= 0.1))
  expect_equal(unname(result$conf.int["b", ]), as.vector(t.test(values["b", 1:result$runs])$conf.int))
  expect_output(print(result), "Reached an absolute precision.*lower.*\na .*\nb ")
  withr::local_pdf(NULL)
  expect_invisible(plot(result))
  expect_identical(par("mfrow"), c(1L, 1L))
})

test_that("max.runs warns", {
  expect_warning(result <- rstream.until(function(run) 0, seed = 1, precision = 0.1, max.runs = 30), "30 runs")
  expect_identical(result[c("runs", "converged")], list(runs = 30L, converged = FALSE))
})

test_that("bad results and arguments are named", {
  until <- function(f, precision = 0.1, ...) rstream.until(f, seed = 1, precision = precision, ...)
  for (bad in list(NA, Inf, "a", NULL, 1:2, c(other = 1))) {
    expect_refusal(until(function(run) if (run == 7) bad else 1), "`FUN(7)` must be finite numbers")
  }
  expect_refusal(until(function(run) if (run == 7) stop("no") else 1), "Run 7 failed: no")
  expect_refusal(until(identity, 0), "`precision` must be")
  expect_refusal(until(identity, c(1, 1)), "`precision` must be")
  expect_refusal(until(identity, conf.level = 95), "`conf.level` must be")
  expect_refusal(until(identity, min.runs = 9, max.runs = 5), "`min.runs` must be")
})
