# The families of the core's solver, over the whole range of their parameters.

draw_case <- function(stream, n, family, a, b, ncp) {
  arguments <- switch(family, cauchy = list(a, b), gamma = list(a), chisq = , t = list(a, ncp), list(a, b, ncp))
  do.call(paste0("rstream.r", family), c(list(stream, n), arguments))
}

relative_error <- function(x, truth, floor = 1e-290) ifelse(x == truth, 0, abs(x - truth) / pmax(abs(truth), floor))

test_that("variates are within 1e-12 of mpmath's quantiles, by table and by solving", {
  cases <- read_vectors("quantiles.csv")
  # R 4.2 cannot read a subnormal number in hexadecimal.
  cases$quantile[grepl("0x0[.]", cases$quantile)] <- "0"
  cases[-1] <- lapply(cases[-1], as.numeric)
  stream <- local_fixed_stream(cases$u)
  for (family in unique(cases$family)) {
    own <- cases$family == family
    floor <- ifelse(family == "t" & cases$ncp != 0, 0.1, 1e-290)
    solved <- draw_case(stream, nrow(cases), family, ifelse(own, cases$a, 1), ifelse(own, cases$b, 1), own * cases$ncp)
    expect_lt(max(relative_error(solved, cases$quantile, floor)[own]), 1e-12, label = family)
  }
  sets <- split(cases, do.call(paste, cases[1:4]))
  stream <- local_fixed_stream(sets[[1]]$u)
  for (set in sets) {
    tabled <- do.call(draw_case, c(list(stream, nrow(set)), set[1, 1:4]))
    floor <- if (set$family[1] == "t" && set$ncp[1] != 0) 0.1 else 1e-290
    expect_lt(max(relative_error(tabled, set$quantile, floor)), 1e-12, label = toString(set[1, 1:4]))
  }
})

test_that("tables agree with solving throughout, and increase", {
  withr::local_seed(1)
  edges <- outer(1 + 0:15 / 16, 2^-(2:16))
  u <- sort(c(runif(500), edges, edges - 2^-32, 1 - edges, 1 - edges - 2^-32, 0.5, 0.5 - 2^-32))
  stream <- local_fixed_stream(u)
  for (family in c("gamma", "beta", "t", "f")) {
    for (reach in rep(c(1.5, 3, 7), 4)) {
      shapes <- 10^runif(2, -reach, reach)
      tabled <- draw_case(stream, length(u), family, shapes[1], shapes[2], 0)
      solved <- draw_case(stream, length(u), family, rep(shapes[1], 2), shapes[2], 0)
      expect_lt(max(relative_error(tabled, solved)), 1e-12, label = toString(c(family, shapes)))
      expect_false(is.unsorted(tabled))
    }
  }
})

test_that("where R's quantile functions fail, the distribution is that of stats' samplers", {
  withr::local_seed(1)
  cases <- list(
    list("t", 3, 40), list("t", 1, 38), list("f", 5e5, 5e5), list("f", 0.1, 10), list("chisq", 3, 1e6),
    list("chisq", 3, 1e14), list("beta", 2, 3, 1e5), list("f", 3, 1e20, 2), list("t", 1e30, -2),
    list("nbinom", 0.5, mu = 1e9), list("nbinom", 1e13, 0.3)
  )
  for (case in cases) {
    ours <- do.call(paste0("rstream.r", case[[1]]), c(list(rstream.create(1), 3000), case[-1]))
    expect_true(all(is.finite(ours) & ours != 0) && length(unique(ours)) > 2990, label = toString(case))
    theirs <- do.call(paste0("r", case[[1]]), c(3000, case[-1]))
    expect_gt(suppressWarnings(ks.test(ours, theirs))$p.value, 0.001, label = toString(case))
  }
  expect_warning(x <- rstream.rnbinom(rstream.create(1), 3, c(1, Inf, 1e300), 0.3), "NAs produced")
  expect_identical(is.na(x), c(FALSE, TRUE, TRUE))
  expect_identical(rstream.sampler(rstream.create(1), "chisq", 0, 2, upper = 0)(2), c(0, 0))
  expect_identical(rstream.rnbinom(rstream.create(1), 99, 1e308, mu = 1), qpois(base_runif(99, 1), 1))
  # With no degrees of freedom, 0 has the probability of no Poisson count.
  expect_identical(rstream.rchisq(rstream.create(1), 300, 0, 2) == 0, base_runif(300, 1) < exp(-1))
})

test_that("counts with a parameter for each are the least that reach their uniforms", {
  withr::local_seed(1)
  n <- 30000
  spread <- function(from, to) exp(runif(n, log(from), log(to)))
  cases <- list(
    list("pois", spread(1e-3, 1e6)), list("binom", 1, runif(n)), list("binom", 20, runif(n)),
    list("binom", round(spread(1, 1e7)), plogis(rnorm(n, 0, 4))), list("geom", spread(1e-9, 1)),
    list("nbinom", spread(0.01, 1e3), spread(1e-3, 1)), list("nbinom", spread(0.1, 1e6), mu = spread(0.1, 1e6))
  )
  u <- base_runif(n, 1)
  for (case in cases) {
    x <- do.call(paste0("rstream.r", case[[1]]), c(list(rstream.create(1), n), case[-1]))
    below <- function(k) do.call(paste0("p", case[[1]]), c(list(k), case[-1]))
    expect_true(all(below(x) >= u & below(x - 1) < u), label = case[[1]])
  }
})

test_that("a tie is settled as R's quantile function settles it", {
  cases <- list(
    list("pois", c(3, 3.5)), list("pois", c(400, 401)), list("binom", 1, c(0.3, 0.5)), list("binom", 8, c(0.5, 0.75)),
    list("geom", c(0.5, 0.3)), list("nbinom", 2, c(0.5, 0.25))
  )
  for (case in cases) {
    call <- function(prefix, ...) do.call(paste0(prefix, case[[1]]), c(list(...), case[-1]))
    u <- call("p", call("q", rep(1:19 / 20, each = 2))) * rep(1 + c(-1e-11, -2e-16, 0, 2e-16, 1e-11), each = 38)
    u <- pmin(u, 0.999)
    expect_identical(as.numeric(call("rstream.r", local_fixed_stream(u), length(u))), call("q", u), label = case[[1]])
  }
})
