# A family, its parameters, and the scale against which small values are measured.
cases <- list(
  list("norm", list(), 1), list("norm", list(-3, 0.1), 0.1), list("norm", list(1:3, c(2, 50)), 50),
  list("lnorm", list(), 0), list("lnorm", list(2, c(0.1, 9)), 0),
  list("exp", list(), 0), list("exp", list(c(1e-9, 40)), 0),
  list("weibull", list(0.05), 0), list("weibull", list(c(1.5, 300), 7), 0),
  list("logis", list(), 1), list("logis", list(5, 1:7), 7)
)
shaped_cases <- list(
  list("cauchy", list(1, 2)), list("gamma", list(c(0.2, 30), 3)), list("gamma", list(2, scale = 3)),
  list("chisq", list(3)), list("chisq", list(3, 2)), list("beta", list(0.5, 1:2)), list("beta", list(2, 3, 1)),
  list("t", list(1:4)), list("t", list(5, 1)), list("f", list(3, 9)), list("f", list(3, 9, 1)),
  list("geom", list(0.01)), list("nbinom", list(2.5, 0.3)), list("nbinom", list(2, mu = c(1, 900)))
)

ours <- function(case, stream, n) do.call(paste0("rstream.r", case[[1]]), c(list(stream, n), case[[2]]))
quantiles <- function(case, u) do.call(paste0("q", case[[1]]), c(list(u), case[[2]]))

expect_quantiles <- function(case, values, u) {
  expected <- quantiles(case, u)
  error <- ifelse(values == expected, 0, abs(values - expected) / pmax(abs(expected), case[[3]], 1e-300))
  expect_lt(max(error), 1e-13, label = paste("error of", deparse1(case)))
}

test_that("each variate is the quantile of one uniform", {
  u <- base_runif(20001, 1)
  for (case in cases) {
    stream <- rstream.create(1)
    expect_quantiles(case, ours(case, stream, 20000), u[1:20000])
    expect_identical(r(stream), u[20001])
  }
  for (case in shaped_cases) {
    stream <- rstream.create(1)
    # R's noncentral quantiles are the less accurate. test-draw-accuracy.R has the true ones.
    tolerance <- switch(case[[1]], geom = , nbinom = 0, 1e-7)
    expect_equal(as.numeric(ours(case, stream, 50)), quantiles(case, u[1:50]), tolerance = tolerance)
    expect_identical(r(stream), u[51])
  }
})

test_that("the vectorised quantiles are accurate over the whole range", {
  tail <- c(2^-seq(1, 60, by = 0.003), 10^-(19:300), 0.075 + -50:50 * 1e-16, exp(-25) * (1 + -9:9 * 1e-15))
  u <- c(0, tail, 1 - tail, seq(0.001, 0.999, by = 1e-4))
  stream <- local_fixed_stream(u)
  for (case in cases) {
    # No generator goes this low. The log-normal would magnify one bit of the normal 300 times.
    if (case[[1]] == "lnorm") case[[3]] <- ifelse(u < 2^-60, Inf, 0)
    expect_quantiles(case, ours(case, stream, length(u)), u)
  }
})

test_that("neighbouring uniforms give increasing variates, also where the formula changes", {
  edges <- round(2^32 * c(1e-6, 0.075, 1 - sqrt(0.5), 0.5, 0.925, 1 - 1e-6))
  u <- as.vector(outer(-4000:4000, edges, `+`)) / 2^32
  stream <- local_fixed_stream(u)
  for (case in cases[c(1, 4, 6, 8, 10)]) expect_true(all(diff(ours(case, stream, length(u))) > 0))
})

test_that("counts equal R's quantiles, by table and by search", {
  u <- c(base_runif(3000, 2), 2^-(1:40), 1 - 2^-(1:40))
  stream <- local_fixed_stream(u)
  counts <- c(
    lapply(list(0, 1e-9, 0.3, 100, 5e4, 1e9, 3e9, 1e14, c(1, 70)), function(x) list("pois", list(x))),
    lapply(
      list(list(0, 0.5), list(1, 0.5), list(8, 0.5), list(9, 1), list(9, 0), list(300, 0.01), list(1e6, 0.4),
           list(1e12, 1e-11), list(1:5, c(0.2, 0.9))),
      function(x) list("binom", x)
    )
  )
  for (case in counts) {
    expected <- quantiles(case, u)
    if (max(expected) < 2^31) expected <- as.integer(expected)
    expect_identical(ours(case, stream, length(u)), expected, label = deparse1(case))
    expect_equal(ours(case, stream, 3), expected[1:3], tolerance = 0)
  }
})

test_that("a binomial is the least count whose probability reaches the uniform", {
  # R 4.2's qbinom() misses this for some large sizes with prob near 1.
  u <- base_runif(5000, 3)
  for (size in c(6040, 50000)) {
    x <- rstream.rbinom(rstream.create(3), 5000, size, 0.995)
    expect_true(all(pbinom(x, size, 0.995) >= u & pbinom(x - 1, size, 0.995) < u))
  }
})

test_that("special parameters give what stats gives", {
  withr::local_seed(1)
  special <- c(NA, NaN, -Inf, -1, 0, 0.5, 1, 3, Inf)
  parameters <- list(
    norm = c("mean", "sd"), lnorm = c("meanlog", "sdlog"), exp = "rate", weibull = c("shape", "scale"),
    logis = c("location", "scale"), cauchy = c("location", "scale"), gamma = c("shape", "scale"),
    chisq = "df", beta = c("shape1", "shape2"), t = "df", f = c("df1", "df2"), pois = "lambda",
    binom = c("size", "prob"), geom = "prob", nbinom = c("size", "mu")
  )
  outline <- function(draw) {
    warnings <- character()
    x <- withCallingHandlers(draw, warning = function(w) {
      warnings <<- c(warnings, conditionMessage(w))
      invokeRestart("muffleWarning")
    })
    list(warnings, if (length(unique(x)) == 1) x[1] else typeof(x))
  }
  for (family in names(parameters)) {
    grid <- expand.grid(setNames(rep(list(special), length(parameters[[family]])), parameters[[family]]))
    both <- lapply(split(grid, do.call(paste, grid)), function(row) {
      # A Weibull shape of 0 stays as invalid as a negative one, whatever the version of R.
      theirs <- if (family == "weibull" && identical(row$shape, 0)) replace(row, "shape", -1) else row
      list(
        outline(ours(list(family, as.list(row)), rstream.create(1), 40)),
        outline(do.call(paste0("r", family), c(40, theirs)))
      )
    })
    expect_identical(lapply(both, `[[`, 1), lapply(both, `[[`, 2), label = family)
  }
})

test_that("n and the parameters are read as in stats", {
  stream <- rstream.create(1)
  for (draw in c(rstream.rnorm, rstream.rpois, rstream.rgamma, rstream.rgeom)) {
    expect_length(draw(stream, c("a", "b"), 1), 2)
    expect_null(attributes(draw(stream, 2.7, matrix(TRUE, 2, 3))))
    expect_length(draw(stream, 0, 1), 0)
    expect_warning(expect_true(all(is.na(draw(stream, 2, numeric())))), "NAs produced")
    rstream.reset(stream)
    for (n in list(-1, NA, NULL, "a")) expect_refusal(draw(stream, n, 1), "`n` must be")
    expect_refusal(draw(stream, 1, "1"), "must be numeric")
    expect_refusal(draw(stream, 1, factor(1)), "must be numeric, not a factor")
    expect_refusal(draw("stream", 1, 1), "`stream` must be a stream")
    expect_warning(mixed <- draw(stream, 3, c(1, NA)), "NAs produced")
    expect_identical(is.na(mixed), c(FALSE, TRUE, FALSE))
    expect_identical(r(stream), base_runif(4, 1)[4])
  }
  expect_refusal(rstream.rgamma(stream, 1, 1, rate = 2, scale = 2), "not both")
  expect_refusal(rstream.rnbinom(stream, 1, 1, prob = 0.5, mu = 2), "not both")
  expect_refusal(rstream.rnorm(local_fixed_stream(2), 1), "numbers from 0 to 1")
})

test_that("uniforms have limits as in runif", {
  wrapped <- new("rstream.runif", kind = "L'Ecuyer", seed = 1)
  for (stream in list(rstream.create(1), wrapped)) {
    expect_equal(r(stream, 6, -1:1, max = 9), from_seed(base_seed(1), runif(6, -1:1, 9)), tolerance = 1e-15)
    expect_warning(expect_identical(r(stream, 1, 2, 1), NaN), "NAs produced")
    expect_refusal(r(stream, 1:2, max = 2), "`n` must be")
  }
})

test_that("every class and state of stream gives the same variates", {
  expected <- rstream.rnorm(rstream.create(1), 20)
  expect_identical(rstream.rnorm(new("rstream.runif", kind = "L'Ecuyer", seed = 1), 20), expected)
  lent <- rstream.create(1)
  expect_identical(rstream.with(lent, c(rstream.rnorm(lent, 20), runif(1))), c(expected, base_runif(21, 1)[21]))
  expect_equal(rstream.rnorm(rstream.create(1, antithetic = TRUE), 20), -expected, tolerance = 1e-13)
})

test_that("the bits do not depend on the path, the threads or the batches", {
  draw <- function(threads, sizes) {
    library(rstreamrs)
    options(rstreamrs.threads = threads)
    parameters <- list(
      norm = 1, lnorm = 1, exp = 2, weibull = 2, logis = 1, pois = 100, binom = c(50, 0.3), cauchy = 1, gamma = 0.1,
      chisq = c(3, 2), beta = 2:3, t = 4, f = list(c(3, 3), 7), geom = 0.1, nbinom = c(2, 0.1), cat = list(1:4)
    )
    Map(paste0("rstream.r", names(parameters)), parameters, f = function(f, x) {
      stream <- rstream.create(11)
      c(unlist(lapply(sizes, function(n) do.call(f, c(list(stream, n), x)))), r(stream))
    })
  }
  expected <- in_new_session(draw, 1, 3e5)
  for (path in rs_simd_paths()$available) {
    batches <- c(1, 7, 30, 2100, 3e5 - 2138)
    expect_true(identical(in_new_session(draw, 2, batches, env = c(RSTREAMRS_SIMD = path)), expected))
  }
})

test_that("threads recycle parameters from the right place, and survive a fork", {
  draw <- function(i) rstream.rnorm(rstream.create(i), 3e5, mean = 1:7)
  expected <- lapply(1:2, draw)
  withr::local_options(rstreamrs.threads = 2)
  expect_true(identical(draw(1), expected[[1]]))
  withr::with_options(list(rstreamrs.threads = 0), expect_refusal(draw(1), "`options(rstreamrs.threads)` must be"))
  skip_on_os("windows")
  expect_true(identical(parallel::mclapply(1:2, draw, mc.cores = 2), expected))
})

test_that("single counts, which come from kept tables, are R's quantiles", {
  # The first few means recur often enough to get a table, and the many others push those out again.
  means <- c(rep(c(0.3, 5, 40), 200), seq(1, 40), rep(5, 50))
  u <- base_runif(2 * length(means), 3)
  s <- rstream.create(3)
  drawn <- sapply(means, function(mean) c(rstream.rpois(s, 1, mean), rstream.rbinom(s, 1, 50, mean / 50)))
  expected <- rbind(qpois(u[c(TRUE, FALSE)], means), qbinom(u[c(FALSE, TRUE)], 50, means / 50))
  expect_identical(drawn + 0, expected)
})
