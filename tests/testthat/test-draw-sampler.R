parameters <- list(
  unif = list(1, 3), norm = list(sd = 2), lnorm = list(), exp = list(2), weibull = list(2, 3), logis = list(1),
  cauchy = list(1, 2), gamma = list(2, rate = 4), chisq = list(3), beta = list(2, 0.5), t = list(4), f = list(3, 9),
  pois = list(4), binom = list(9, 0.3), geom = list(0.2), nbinom = list(2, mu = 5)
)
sampler <- function(family, ..., stream = rstream.create(1)) do.call(rstream.sampler, list(stream, family, ...))

test_that("a sampler gives the values of its family's function, and moves its stream", {
  for (family in names(parameters)) {
    stream <- rstream.create(1)
    draw <- do.call(sampler, c(family, parameters[[family]], stream = stream))
    whole <- if (family == "unif") "rstream.sample" else paste0("rstream.r", family)
    expected <- do.call(whole, c(list(rstream.create(1), 300), parameters[[family]]))
    expect_identical(c(draw(), draw(0), draw(299)), expected, label = family)
    expect_identical(r(stream), base_runif(301, 1)[301])
  }
  expect_identical(sampler("gamma", 1:3, scale = 2)(5), rstream.rgamma(rstream.create(1), 5, 1:3, scale = 2))
})

test_that("every family is truncated by inversion", {
  u <- base_runif(3000, 1)
  for (family in names(parameters)) {
    call <- function(prefix, x) do.call(paste0(prefix, family), c(list(x), parameters[[family]]))
    count <- family %in% c("pois", "binom", "geom", "nbinom")
    for (levels in list(c(0.3, 0.8), c(0.9995, 1), c(0, 0.6))) {
      limits <- call("q", levels)
      ends <- call("p", limits - c(count, 0))
      draw <- do.call(sampler, c(family, parameters[[family]], lower = limits[1], upper = limits[2]))
      x <- c(draw(1), draw(2999))
      expect_equal(x, call("q", ends[1] + u * diff(ends)), tolerance = 1e-8, label = family)
      expect_identical(is.integer(x), count && family != "nbinom")
    }
  }
  expect_identical(sampler("gamma", 2, lower = 0)(9), sampler("gamma", 2)(9))
  expect_identical(sampler("pois", 4, lower = 1.5, upper = 2.5)(3), rep(2L, 3))
})

test_that("truncation is accurate in far tails", {
  u <- base_runif(200, 1)
  cases <- list(
    list("norm", 30), list("norm", 300), list("lnorm", 1e20), list("exp", 1e4), list("weibull", 100, 2),
    list("logis", 900), list("cauchy", 1e100), list("gamma", 2000, 3), list("t", 1e30, 20), list("f", 1e40, 3, 30),
    list("chisq", 5000, 2)
  )
  for (case in cases) {
    beyond <- function(x) do.call(paste0("p", case[[1]]), c(list(x), case[-(1:2)], lower.tail = FALSE, log.p = TRUE))
    x <- do.call(sampler, c(case[-2], lower = case[[2]]))(200)
    expect_equal(exp(beyond(x) - beyond(case[[2]])), 1 - u, tolerance = 1e-9, label = case[[1]])
  }
  expect_equal(sampler("norm", upper = -30)(200), qnorm(log(u) + pnorm(-30, log.p = TRUE), log.p = TRUE))
  expect_equal(sampler("beta", 50, 1, upper = 1e-20)(200) / 1e-20, u^(1 / 50), tolerance = 1e-12)
  for (case in list(list("pois", 400:999, 200), list("binom", 0:100, 1000, 0.6), list("nbinom", 900:1900, 2, 0.3))) {
    weights <- do.call(paste0("d", case[[1]]), c(case[-1], log = TRUE))
    weights <- cumsum(exp(weights - max(weights)))
    x <- do.call(sampler, c(case[-2], lower = min(case[[2]]), upper = max(case[[2]])))(200)
    expect_identical(x, case[[2]][findInterval(u * max(weights), weights) + 1], label = case[[1]])
  }
  x <- sampler("t", 5, 1, lower = -1, upper = 0.5)(20)
  expect_equal(pt(x, 5, 1), pt(-1, 5, 1) + u[1:20] * diff(pt(c(-1, 0.5), 5, 1)))
})

test_that("a quantile function is used as it is, and can be truncated", {
  u <- base_runif(50, 1)
  wrapped <- new("rstream.runif", kind = "L'Ecuyer", seed = 1)
  for (stream in list(rstream.create(1), wrapped)) {
    draw <- rstream.sampler(stream, qweibull, shape = 2)
    expect_identical(c(draw(), draw(49)), qweibull(u, 2))
  }
  expect_equal(sampler(qnorm, lower = 1, upper = 2)(50), sampler("norm", lower = 1, upper = 2)(50))
  expect_equal(sampler(qpois, 3, lower = 1)(50), sampler("pois", 3, lower = 1)(50))
  expect_identical(sampler(function(p, x) x[ceiling(2 * p)], x = c("a", "b"))(50), ifelse(u > 0.5, "b", "a"))
})

test_that("what cannot be drawn is an error that leaves the stream where it was", {
  for (stream in list(rstream.create(1), new("rstream.runif", kind = "L'Ecuyer", seed = 1))) {
    refused <- function(text, ...) expect_refusal(rstream.sampler(stream, ...)(2), text)
    refused("`upper` must be", "norm", lower = 2, upper = 1)
    refused("`lower` must be", "norm", lower = NA)
    refused("no probability", "norm", lower = 1, upper = 1)
    refused("no probability", "beta", 1, 2, lower = 1)
    refused("no probability", "norm", 0, 0, lower = 1)
    refused("no probability", "pois", 3, lower = 1.2, upper = 1.8)
    refused("no probability", "binom", 3, 0.5, lower = 4)
    refused("no probability", qunif, lower = 2)
    refused("too little to tell", qnorm, lower = 30)
    refused("too little to compute", "norm", sd = 1e15, lower = 0, upper = 1)
    refused("increase with the probability", function(p) -log(p), upper = 2)
    refused("must be one number", "norm", 1:2, lower = 0)
    refused("are invalid", "gamma", -1)
    refused("\"shape\" is missing", "gamma")
    refused("unused argument", "exp", mean = 2)
    refused("`rate` must be numeric", "exp", "2")
    refused("`distribution` must be", "normal")
    refused("gave 1 for 2", function(p) 1)
    expect_error(rstream.sampler(stream, function(p) stop("mine"))(), "mine")
    expect_refusal(rstream.sampler(stream, "exp")(-1), "`n` must be")
    expect_identical(r(stream), base_runif(1, 1))
    refused("must not draw", function(p) p + r(stream))
  }
})

test_that("a sampler on the current stream serves each run, on any worker and with a checkpoint", {
  local_globals(
    service = rstream.sampler(rstream.current(), "gamma", 2, lower = 1),
    own = rstream.sampler(rstream.current(), qexp)
  )
  model <- as_global(function(i) c(service(), own()))
  expected <- lapply(1:4, function(i) {
    u <- base_runif(2, 1, i)
    c(qgamma(pgamma(1, 2) + u[1] * (1 - pgamma(1, 2)), 2), qexp(u[2]))
  })
  folder <- withr::local_tempdir()
  expect_equal(rstream.lapply(1:4, model, seed = 1, checkpoint = folder), expected)
  withr::local_options(rstreamrs.fork = FALSE)
  expect_equal(rstream.lapply(1:4, model, seed = 1, backend = 2), expected)
  assign("service", rstream.sampler(rstream.current(), "gamma", 3, lower = 1), globalenv())
  expect_refusal(rstream.lapply(1:4, model, seed = 1, checkpoint = folder), "the variable `service`")
  assign("own", rstream.sampler(rstream.create(1), "exp"), globalenv())
  expect_warning(rstream.lapply(1:4, model, seed = 1), "shares the stream")
})
