failures <- function(result) setNames(result$worst, result$test)[!result$passed]

test_that("good streams of mixed classes pass, and do not move", {
  local_generator()
  kinds <- c("Wichmann-Hill", "Mersenne-Twister", "Knuth-TAOCP-2002", "L'Ecuyer-CMRG")
  seeds <- lapply(kinds, function(kind) list(set.seed(9, kind), random_seed())[[2]])
  before <- random_seed()
  streams <- rstream.list(5, 1)
  result <- rstream.check(c(streams, seeds), 2000)
  expect_identical(result$passed, rep(TRUE, 8))
  expect_output(print(result), "Passed at level 0.01")
  expect_identical(list(r(streams[[1]]), random_seed()), list(base_runif(1, 1), before))
  expect_identical(nrow(rstream.check(streams[[1]], 200)), 6L)
})

test_that("Karl et al.'s badly spaced twister states are flagged", {
  start <- withr::with_seed(123, random_seed())
  seeds <- lapply(0:199 * 100L, function(shift) c(start[1:2], start[-(1:2)] + shift))
  means <- sapply(seeds, function(seed) from_seed(seed, sqrt(1000) * mean(rnorm(1000))))
  expect_equal(signif(shapiro.test(means)$p.value, 2), 0.00014)
  for (n in c(200, 1000, 10000)) expect_false(all(rstream.check(seeds, n)$passed))
})

test_that("duplicated, shifted and antithetic streams are flagged and named", {
  with_stream <- function(stream) failures(rstream.check(c(rstream.list(6, 1), stream), 500))
  expect_identical(with_stream(rstream.create(1, 2)), c(correlation = "2 and 7", `shared values` = "2 and 7"))
  expect_identical(with_stream(rstream.advance(rstream.create(1, 3), 5)), c(`shared values` = "3 and 7"))
  expect_identical(with_stream(rstream.create(1, 4, antithetic = TRUE)), c(correlation = "4 and 7"))
  expect_false(all(rstream.check(rep(list(1), 3), 200)$passed))
})

test_that("another package's class is checked too", {
  stream <- local_fixed_stream(base_runif(500, 1))
  expect_true(all(rstream.check(stream, 500)$passed))
  expect_identical(failures(rstream.check(stream, 510)), c(`shared values` = "1"))
})

test_that("each test within a stream sees its own fault", {
  u <- base_runif(4000, 1)
  expect_lt(uniformity_p(u^1.3), 1e-6)
  expect_lt(serial_pairs_p(c(rbind(u, abs(2 * u - 1)))), 1e-6)
  expect_lt(serial_correlation_p(c(rbind(matrix(u, 4), u[c(FALSE, TRUE, FALSE, FALSE)]))), 1e-6)
  expect_equal(uniformity_p(u), chisq.test(table(floor(80 * u)))$p.value)
})

test_that("RANDU is rejected for its triples, and its inversive twin is not", {
  randu <- rstream.create(1, kind = "lcg", modulus = 2^31, multiplier = 65539)
  for (n in c(200, 10000)) expect_identical(failures(rstream.check(randu, n)), c(`serial triples` = "1"))
  expect_identical(failures(rstream.check(c(rstream.list(70, 1), randu), 600)), c(`serial triples` = "71"))
  twin <- rstream.create(kind = "eicg", modulus = 2^31 - 1, multiplier = 65539, increment = 65539, state = 0)
  expect_true(all(rstream.check(twin)$passed))
})

test_that("the test of triples has its level", {
  skip_on_cran()
  for (n in c(200, 3000)) {
    p <- sapply(rstream.list(1000, n), function(stream) serial_triples_p(cbind(r(stream, n))))
    expect_gt(binom.test(sum(p < 0.1), 1000, 0.1)$p.value, 0.01)
  }
})

test_that("false alarms come at the stated level", {
  skip_on_cran()
  alarms <- sum(sapply(1:400, function(seed) !all(rstream.check(rstream.list(8, seed), 1000, 0.1)$passed)))
  expect_gt(binom.test(alarms, 400, 0.1)$p.value, 0.01)
})

test_that("it plots, and refuses bad input", {
  withr::local_pdf(NULL)
  expect_invisible(plot(rstream.check(list(1, 1, 2), 200)))
  expect_identical(par("mfrow"), c(1L, 1L))
  expect_refusal(rstream.check(list(), 200), "must not be empty")
  expect_refusal(rstream.check(list(1), 10), "`n` must be")
  expect_refusal(rstream.check(list(1), level = 5), "`level` must be")
})
