draws <- list(
  normal = function() rnorm(1, 3),
  skewed = function() rlnorm(1, 0, 2),
  cost = function() 1e5 * (runif(1) < 0.02),
  `per cent` = function() 100 * (runif(1) < 0.97),
  event = function() runif(1) < 0.01,
  indicator = function() as.numeric(runif(1) < 0.01),
  count = function() rpois(1, 0.1)
)

test_that("both runners stop where the documented rule does, whatever the values", {
  cap <- 700L
  for (seed in 1:4) {
    for (name in names(draws)) {
      draw <- draws[[name]]
      # These targets are loose, so that it is the rest of the rule that decides.
      target <- sd(rstream.replicate(2000, draw(), seed = 99)) / c(3, 8, 12, 16)[seed]
      least <- c(100, 40, 160, 100)[seed]

      values <- rstream.replicate(cap, draw(), seed = seed)
      is_narrow <- function(x) qt(0.95, length(x) - 1) * standard_error(x) <= 2 * target
      until <- suppressWarnings(rstream.until(
        function(run) draw(),
        seed = seed, precision = 2 * target, relative = FALSE, conf.level = 0.9, min.runs = least, max.runs = cap
      ))
      expect_identical(until$runs, first_precise(values, least, is_narrow) %||% cap, info = name)

      study <- function(...) rstream.study(data.frame(k = 1), function(k) list(x = draw()), seed = seed, ...)
      expected <- first_precise(study(replications = cap)$x, 100, function(x) standard_error(x) <= target)
      stopped <- suppressWarnings(study(replications = cap, run.until = c(x = target)))
      expect_identical(nrow(stopped), expected %||% cap, info = name)
    }
  }
})

test_that("the stop does not depend on the scale, on an offset, or on which value comes first", {
  runs <- function(scale = 1, offset = 0, events = seq(30, 900, by = 60)) {
    cost <- function(run) offset + scale * (run %in% events)
    rstream.until(cost, seed = 1, precision = abs(scale), relative = FALSE)$runs
  }
  # The fifth event is the first with which five values carry the variance.
  for (scale in c(100, -1, 1e5, 1e-75, 1e75, 1e-300, 1e300)) expect_identical(runs(scale), 270L)
  expect_identical(runs(2, offset = 1e9), 270L)
  expect_identical(runs(1e5, events = c(1, 90, 150, 210, 270)), 270L)
})

test_that("values that never varied stop a study only with a word", {
  until <- function(value) {
    rstream.until(function(run) value, seed = 1, precision = 0.01, relative = FALSE, max.runs = 400)
  }
  expect_warning(zero <- until(0), "not reached in 400 runs[.] A result that has only been 0")
  expect_false(zero$converged)
  expect_warning(hundred <- until(c(rate = 100)), "never varied.*`rate`")
  expect_identical(hundred[c("runs", "converged")], list(runs = 100L, converged = TRUE))

  # An event has the interval by which it was judged, within 0 and 1.
  for (value in list(TRUE, 1, FALSE)) {
    event <- expect_no_warning(until(value))
    padded <- t.test(c(rep(value, event$runs), 0, 0, 1, 1))$conf.int
    expect_identical(event$estimate, as.numeric(value))
    expect_equal(event$conf.int, pmin(pmax(c(padded), 0), 1))
    expect_lte(diff(padded) / 2, 0.01)
  }
})
