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
  expect_output(print(result), "Reached an absolute precision of 5 for b, 0.1 for a.*lower.*\na .*\nb ")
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

test_that("a named precision binds only the outputs that it names", {
  model <- function(run) c(a = rnorm(1, 10), b = rnorm(1, 10, 10), never = 0)
  until <- function(precision, FUN = model, ...) {
    rstream.until(FUN, seed = 1, precision = precision, relative = FALSE, ...)
  }
  values <- rstream.replicate(500, model(), 1)
  expect_identical(until(c(a = 0.15))$runs, first_narrow(values["a", ], 100, function(test) half_width(test) <= 0.15))
  expect_identical(until(c(b = 1.5, a = 1))$runs, until(c(Inf, 1.5, Inf))$runs)
  expect_warning(until(c(a = 1, b = 0.01), max.runs = 120), "120 runs by `b`[.]$")

  expect_refusal(until(c(typo = 2)), "names \"typo\", which is no output of `FUN`. Those are \"a\", \"b\"")
  expect_refusal(until(c(a = 1, 2, 3)), "`precision` must be")
  expect_refusal(until(c(a = 1), function(run) runif(2)), "Those have no names")
  expect_identical(until(c(any = 0.1), function(run) runif(1))$runs, 100L)
})

test_that("lists and data frames of one row give the outputs that a study's summary has", {
  as_vector <- function(run) c(x = rnorm(1, 5), hit = runif(1) < 0.3, fit.a = 1 + runif(1), fit.b = 2, wait = 120)
  as_list <- as_global(function(run) {
    list(
      x = c(slope = rnorm(1, 5)), hit = runif(1) < 0.3, fit = c(a = 1 + runif(1), b = 2),
      note = if (run %% 7 == 1) NA else "ok", wait = as.difftime(2, units = "mins"), sample = 1:3
    )
  })
  as_frame <- function(run) as.data.frame(as.list(as_vector(run)))
  until <- function(FUN, ...) rstream.until(FUN, seed = 1, precision = c(x = 0.03, hit = 0.2), ...)
  expected <- until(as_vector)
  expect_identical(until(as_frame), expected)

  folder <- withr::local_tempdir()
  expect_message(found <- until(as_list, backend = 2, run.checkpoint = folder), "left out: `note`, `sample`")
  expect_identical(found, expected)
  expect_identical(rstream.partial(folder)$values[seq_len(found$runs), ], expected$values)
  means <- suppressMessages(summary(rstream.study(data.frame(run = 2), as_list, replications = 2, seed = 1)))$means
  expect_setequal(means$measure, names(expected$estimate))

  never <- function(run) list(x = runif(1), hit = FALSE)
  expect_true(rstream.until(never, seed = 1, precision = 0.1, relative = FALSE)$converged)
  expect_refusal(until(function(run) data.frame(x = 1:2)), "is a data frame of 2 rows")
  expect_refusal(until(function(run) t.test(1:3)), "is an object of class \"htest\"")
  expect_refusal(until(function(run) list(x = 1, hit = if (run == 3) NA else TRUE)), "`FUN(3)` must be finite")
  expect_refusal(until(function(run) list(note = "ok")), "but has no numbers")
})
