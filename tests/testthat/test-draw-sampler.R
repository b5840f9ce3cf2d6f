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

test_that("every family takes parameters and limits for each value", {
  u <- base_runif(1500, 1)
  for (family in names(parameters)) {
    own <- parameters[[family]]
    if (length(own) > 0L) own[[1]] <- own[[1]] * if (family == "binom") 1:3 else c(1, 0.7, 1.3)
    call <- function(prefix, x) do.call(paste0(prefix, family), c(list(x), own))
    count <- family %in% c("pois", "binom", "geom", "nbinom")
    lower <- call("q", rep_len(c(0.3, 0.9995, 0, 0, 0.5), 1500))
    upper <- call("q", rep_len(c(0.8, 1, 0.6, 1, 0.52), 1500))
    from <- call("p", lower - count)
    expected <- call("q", from + u * (call("p", upper) - from))
    for (distribution in list(family, get(paste0("q", family)))) {
      draw <- function(n) do.call(sampler, c(list(distribution), own, list(lower = lower, upper = upper)))(n)
      x <- draw(1500)
      expect_lt(max(abs(x - expected) / (1e-3 + abs(expected))), 1e-8, label = family)
      expect_identical(draw(2), x[1:2])
      expect_true(all(x >= lower & x <= upper))
    }
  }
})

test_that("limits for each value recycle, and are accurate in far tails", {
  u <- base_runif(700, 1)
  cases <- list(
    list("norm", c(-50, 0, 8, 30, 34.9, 36, 300)), list("lnorm", c(0, 1e-30, 1e9, 1e20, 1e250)),
    list("exp", c(-1, 0, 40, 1e4)), list("weibull", c(0, 1e-200, 3, 100), 2), list("gamma", c(1, 2000), 3)
  )
  for (case in cases) {
    beyond <- function(x) do.call(paste0("p", case[[1]]), c(list(x), case[-(1:2)], lower.tail = FALSE, log.p = TRUE))
    x <- do.call(sampler, c(case[-2], list(lower = case[[2]])))(700)
    expect_lt(max(abs(exp(beyond(x) - beyond(rep_len(case[[2]], 700))) - (1 - u))), 1e-9, label = case[[1]])
  }
  ratio <- function(x, y) max(abs(x / y - 1))
  upper <- c(1e-120, 1e-20, 1e-3, 0.1)
  expect_lt(ratio(sampler("weibull", 2, upper = upper)(700), qweibull(u * pweibull(upper, 2), 2)), 1e-13)
  expect_lt(ratio(sampler("exp", upper = upper)(700), qexp(u * pexp(upper))), 1e-13)
  expect_lt(ratio(sampler("norm", upper = c(-30, -5))(700), qnorm(u * pnorm(c(-30, -5)))), 1e-13)
  for (family in list("exp", qexp)) {
    expect_equal(sampler(family, 1:2, lower = 1:3)(700), rep_len(1:3, 700) + qexp(u, 1:2))
    expect_identical(sampler(family, numeric(), lower = numeric())(0), numeric())
  }
  rate <- 1:4
  expect_equal(sampler(function(p) qexp(p, rate), lower = 1)(3), 1 + qexp(u[1:3], 1:3))
  expect_equal(sampler(function(p, top) ifelse(p > 0, p * top, 0), 2:3, lower = 1)(4), 1 + u[1:4] * 1:2)
  expect_equal(sampler(function(p, x) x[ceiling(3 * p)], x = 1:3, lower = 2)(9), 2 + (u[1:9] > 0.5))
  expect_identical(sampler(qexp, 1:5)(2), qexp(u[1:2], 1:2))
  expect_equal(sampler("lnorm", 575, upper = c(1e250, 1e250))(9), sampler("lnorm", 575, upper = 1e250)(9))
})

test_that("a quantile function's parameters for each value are found wherever they hide", {
  u <- base_runif(4, 1)
  rate <- c(1, 0.01)
  cure <- function(p) ifelse(p < 0.08, qexp(pmin(p / 0.08, 1), rate), Inf)
  expect_equal(sampler(cure, upper = 10)(4), qexp(u * pexp(10, rate), rate))
  coin <- function(p, given) ifelse(p > given$zero, 1 + (p > given$one), 0)
  expect_equal(sampler(coin, list(zero = 0.3, one = c(0.4, 0.9)), upper = 1)(4), 0 + (u * c(0.4, 0.9) > 0.3))
  steps <- rbind(c(0.1, 0.5), c(0.6, 0.7))
  expect_equal(sampler(function(p, x) rowSums(p > x), steps, lower = 1)(2), 1 + (u[1:2] > c(4 / 9, 1 / 4)))
  expect_equal(sampler(approxfun(c(0.05, 0.5, 0.9), c(0, 1, 10)), lower = 2, upper = 8)(4), 2 + 6 * u)
  expect_refusal(sampler(qweibull, 2, c(80, NA), lower = 30), "Element 2: ")
})

test_that("a limit of counts that rounding has moved is the whole number", {
  for (family in list("pois", qpois)) {
    expected <- sampler(family, 4, lower = 1, upper = 3)(99)
    expect_identical(sampler(family, 4, lower = 1e-9, upper = (1 - 0.9) * 30)(99), expected)
    expect_equal(sampler(family, 4, lower = (0.1 + 0.2) * 10, upper = (1 - 0.9) * c(30, 30))(2), c(3, 3))
  }
})

test_that("the microsimulation in the help has the mean of the closed form", {
  s <- rstream.create(1)
  shares <- rstream.rdirichlet(s, 1e5, c(60, 30, 10))
  scales <- c(88, 80, 70)
  age <- rep_len(40:79, 1e5)
  left <- rstream.sampler(s, "weibull", 2, scales[rstream.rcat(s, 1e5, shares)], lower = age)(1e5) - age
  mean_left <- function(age, scale) scale * sqrt(pi) * exp((age / scale)^2) * pnorm(-sqrt(2) * age / scale)
  expect_lt(abs(mean(left) - mean(outer(40:79, scales, mean_left) %*% c(0.6, 0.3, 0.1))), 3 * sd(left) / sqrt(1e5))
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
    refused("no probability from `lower` = 2.0 to `upper` = 1.0", "norm", lower = 2, upper = 1)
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
    for (family in list("exp", "gamma", "pois", qexp)) refused("Element 3: ", family, 1, lower = 1:3, upper = 2.5)
    refused("Element 2: The parameters of \"weibull\" are invalid", "weibull", c(1, -1), lower = 1)
    refused("element 2 is missing", "exp", lower = c(1, NA))
    for (family in list("exp", qexp)) {
      refused("is empty", family, lower = numeric())
      expect_refusal(rstream.sampler(stream, family, lower = c(0, 1), upper = c(1, 2, 2))(4), "Element 4: ")
    }
    expect_refusal(rstream.sampler(stream, "unif", c(0, 2), c(1, 3, 3), lower = 0.5)(4), "Element 4: The parameters")
    refused("has an argument of that name too", function(p, lower = 0, upper = 1) qunif(p, lower, upper), upper = 10)
    for (wrong in list(rnorm, pnorm, dnorm, rbinom, accelerated_functions()$rexp %||% rexp)) refused("as `q", wrong)
    refused("draws random values", function(n) rnorm(n, 5))
    refused("not a distribution function", ecdf(1:3))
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
