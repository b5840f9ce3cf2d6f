test_that("a category is the first whose cumulative weight exceeds the uniform's share", {
  withr::local_seed(1)
  u <- base_runif(3001, 1)
  weights <- matrix(rexp(15000) * rbinom(15000, 1, 0.7), 3000) + outer(1:3000, 1:5, function(i, j) i %% 5 == j - 1)
  stream <- rstream.create(1)
  expected <- vapply(1:3000, function(i) match(TRUE, cumsum(weights[i, ]) > u[i] * sum(weights[i, ])), 0L)
  expect_identical(rstream.rcat(stream, 3000, weights), expected)
  expect_identical(r(stream), u[3001])
  expect_identical(rstream.rcat(rstream.reset(stream), 9, as.data.frame(weights[1:9, ])), expected[1:9])
  expect_identical(rstream.rcat(rstream.reset(stream), 3000, c(0, 1, 0, 3, 0)), ifelse(u[-3001] < 0.25, 2L, 4L))
  ends <- local_fixed_stream(c(0, 1))
  for (prob in list(c(0, 1, 1, 0), rbind(c(0, 1, 1, 0), c(0, 1, 1, 0)))) {
    expect_identical(rstream.rcat(ends, 2, prob), 2:3)
  }
})

test_that("a multinomial is a chain of binomials, with a uniform for each but the last", {
  stream <- rstream.create(1)
  x <- rstream.rmultinom(stream, 3000, 400, c(a = 2, b = 0, c = 5, d = 3))
  u <- base_runif(9001, 1)
  first <- qbinom(u[seq(1, 9000, 3)], 400, 0.2)
  third <- qbinom(u[seq(3, 9000, 3)], 400 - first, 5 / 8)
  expect_identical(x + 0, rbind(a = first, b = 0, c = third, d = 400 - first - third))
  expect_identical(r(stream), u[9001])
  expect_identical(rstream.rmultinom(rstream.reset(stream), 2, 400, c(a = 2, b = 0, c = 5, d = 3)), x[, 1:2])
  expect_identical(rstream.rmultinom(stream, 2, 7, 1), rmultinom(2, 7, 1))
  expect_identical(rstream.rmultinom(stream, 0, 7, 1:2), rmultinom(0, 7, 1:2))
})

test_that("a multivariate normal is Cholesky's factor times the stream's normals", {
  sigma <- outer(c(1e-6, 1, 1e6), c(1e-6, 1, 1e6)) * 0.9^abs(outer(1:3, 1:3, `-`))
  stream <- rstream.create(1)
  x <- rstream.rmvnorm(stream, 3000, c(a = 0, b = 5, c = 0), sigma)
  expected <- matrix(qnorm(base_runif(9000, 1)), ncol = 3, byrow = TRUE) %*% chol(sigma)
  for (j in 1:3) expect_equal(x[, j] / sqrt(sigma[j, j]), (expected[, j] + 5 * (j == 2)) / sqrt(sigma[j, j]))
  expect_identical(r(stream), base_runif(9001, 1)[9001])
  wrapped <- new("rstream.runif", kind = "L'Ecuyer", seed = 1)
  expect_identical(rstream.rmvnorm(wrapped, 1, c(a = 0, b = 5, c = 0), sigma), x[1, , drop = FALSE])
  expect_equal(rstream.rmvnorm(rstream.reset(stream), 2, 1, 4), cbind(qnorm(base_runif(2, 1), 1, 2)))
  expect_identical(dim(rstream.rmvnorm(stream, 0, 1:2)), c(0L, 2L))
})

test_that("singular matrices are reproduced, also where plain Cholesky breaks down", {
  withr::local_seed(1)
  low_rank <- lapply(c(1, 3, 11), function(rank) {
    crossprod(matrix(rnorm(12 * rank), rank) %*% diag(10^runif(12, -3, 3)))
  })
  smooth <- exp(-outer(1:60, 1:60, `-`)^2 / 400)
  for (sigma in c(low_rank, list(smooth, diag(c(1, 0, 2)), diag(5) - 0.2, matrix(0, 2, 2)))) {
    size <- nrow(sigma)
    # Normals that are the identity bring out the factor itself.
    factor <- rstream.rmvnorm(local_fixed_stream(pnorm(diag(size))), size, 0, sigma)
    scale <- pmax(sqrt(outer(diag(sigma), diag(sigma))), 1e-300)
    expect_lt(max(abs(crossprod(factor) - sigma) / scale), 1e-10)
  }
  expect_lt(max(abs(rowSums(rstream.rmvnorm(rstream.create(1), 100, 0, diag(5) - 0.2)))), 1e-13)
})

test_that("bad weights and matrices are refused, and move no stream", {
  for (stream in list(rstream.create(1), new("rstream.runif", kind = "L'Ecuyer", seed = 1))) {
    weights <- matrix(1, 5000, 2)
    expect_refusal(rstream.rcat(stream, 5000, replace(weights, 9999, NA)), "`prob[4999, 2]` must be finite")
    expect_refusal(rstream.rcat(stream, 5000, weights * (1:5000 != 7)), "`prob[7, ]` must have a positive")
    expect_refusal(rstream.rcat(stream, 3, weights), "a row for each of the 3 values")
    for (prob in list(c(1, -1), 0, numeric(), c(1, Inf), "1")) {
      expect_refusal(rstream.rcat(stream, 1, prob), "`prob")
      expect_refusal(rstream.rmultinom(stream, 1, 2, prob), "`prob")
    }
    expect_refusal(rstream.rmultinom(stream, 1, 2.5, 1:2), "`size` must be")
    expect_refusal(rstream.rmultinom(stream, 1, 2, weights), "not a matrix")
    refused <- function(sigma, text, mean = 0) expect_refusal(rstream.rmvnorm(stream, 2, mean, sigma), text)
    refused(rbind(1:2, 3:4), "must be symmetric, but `sigma[1, 2]` is 2")
    indefinite <- list(
      rbind(1:2, 2:1), 1 - diag(2), diag(c(1, -1)), -1, diag(3) * 1.6 - 0.6, rbind(c(1e9, 1), c(1, 1e-10))
    )
    for (sigma in indefinite) refused(sigma, "positive semi-definite")
    refused(diag(c(1, NA)), "`sigma[2, 2]` must be finite")
    refused(weights, "a square matrix")
    refused(diag(3), "`mean` must be", mean = 1:2)
    expect_refusal(rstream.rmvnorm(stream, 2^40, 1:2), "`n` must be")
    expect_identical(r(stream), base_runif(1, 1))
  }
})

test_that("a Dirichlet vector is gammas over their sum, with a uniform for each weight", {
  alpha <- c(a = 0.02, b = 0, c = 3, d = 900)
  gammas <- t(matrix(qgamma(base_runif(2400, 1), alpha), 4, dimnames = list(names(alpha))))
  s <- rstream.create(1)
  x <- rstream.rdirichlet(s, 600, alpha)
  expect_identical(r(s), base_runif(2401, 1)[2401])
  expect_identical(x[, "b"], numeric(600))
  expect_lt(max(abs(x / (gammas / rowSums(gammas)) - 1), na.rm = TRUE), 1e-9)
  by_row <- matrix(alpha, 600, 4, byrow = TRUE, dimnames = list(NULL, names(alpha)))
  expect_identical(rstream.rdirichlet(rstream.create(1), 600, by_row), x)
  expect_identical(rstream.rdirichlet(s, 3, as.data.frame(diag(3))), `colnames<-`(diag(3), c("V1", "V2", "V3")))
  expect_identical(dim(rstream.rdirichlet(s, 0, matrix(1, 0, 2))), c(0L, 2L))
})

test_that("Dirichlet vectors sum to 1 and have the right means at any size of weight", {
  for (size in c(5e-324, 1e-300, 1e-160, 1e-20, 1e-3, 0.04, 1e5, 1e12, 1e300)) {
    x <- rstream.rdirichlet(rstream.create(1), 4000, size * c(1, 0, 3))
    expect_lt(max(abs(rowSums(x) - 1)), 1e-15)
    expect_lt(abs(mean(x[, 1]) - 0.25), 1e-12 + 4 * sqrt(3 / 16 / (4 * size + 1) / 4000))
  }
  x <- rstream.rdirichlet(rstream.create(1), 4000, c(1e-3, 1e-3))[, 1]
  for (q in c(1e-300, 1e-100, 1e-10)) expect_lt(abs(mean(x <= q) - pbeta(q, 1e-3, 1e-3)), 0.03)
  for (s in list(rstream.create(1), new("rstream.runif", kind = "L'Ecuyer", seed = 1))) {
    expect_refusal(rstream.rdirichlet(s, 2, c(1, -1)), "`alpha[2]` must be finite and not negative")
    expect_refusal(rstream.rdirichlet(s, 2, rbind(1:2, 0)), "`alpha[2, ]` must have a positive")
    expect_refusal(rstream.rdirichlet(s, 3, diag(2)), "a row for each of the 3 vectors")
    expect_refusal(rstream.rdirichlet(s, 3, numeric()), "`alpha` must have a positive")
    expect_identical(r(s), base_runif(1, 1))
  }
})

test_that("a weight that rounding has left below 0 counts as 0", {
  draws <- list(
    function(s, p) rstream.rcat(s, 99, p), function(s, p) rstream.rcat(s, 2, rbind(p, p)),
    function(s, p) rstream.rmultinom(s, 9, 20, p), function(s, p) rstream.sample.int(s, 3, 99, TRUE, p)
  )
  for (draw in draws) {
    expect_identical(draw(rstream.create(1), c(0.4, 0.6, -2e-16)), draw(rstream.create(1), c(0.4, 0.6, 0)))
    expect_refusal(draw(rstream.create(1), c(0.4, 0.6, -1e-9)), "not negative")
  }
})

test_that("a mean and a covariance matrix are matched by name", {
  sigma <- matrix(c(1, 0, 0, 100), 2, dimnames = list(c("a", "b"), c("a", "b")))
  z <- matrix(qnorm(base_runif(6, 1)), 3, byrow = TRUE)
  draw <- function(mean) rstream.rmvnorm(rstream.create(1), 3, mean, sigma)
  expect_equal(draw(c(b = 5, a = 0)), cbind(b = 5 + 10 * z[, 1], a = z[, 2]))
  expect_equal(draw(cbind(b = 5, a = 0)), draw(c(b = 5, a = 0)))
  expect_equal(draw(c(x = 0, y = 0)), cbind(x = z[, 1], y = 10 * z[, 2]))
  sigma <- data.frame(V1 = c(1, 0), V2 = c(0, 100), row.names = c("a", "b"))
  expect_equal(draw(c(b = 5, a = 0)), cbind(b = 5 + 10 * z[, 1], a = z[, 2]))
  expect_refusal(draw(c(b = 0, c = 0)), "have \"b\" in different places")
})
