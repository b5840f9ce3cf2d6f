# What the files in fixtures/stored were made from.

stored_stream <- function(kind) {
  if (kind == "runif") {
    stream <- new("rstream.runif", name = "stored", kind = "Mersenne-Twister", seed = 2026, antithetic = TRUE)
  } else {
    stream <- rstream.create(2026, 3, 2, kind, name = "stored", antithetic = TRUE)
  }
  r(stream, 5)
  stream
}

stored_study <- function(folder, ..., change = identity) {
  rate <- 2
  model <- function(x, shift) {
    c(rexp(1, rate) + shift$by, nchar(Sys.getenv("STORED_MARK")))
  }
  X <- list(a = 1, b = "two", c = factor("x"), d = NULL)
  rstream.lapply(change(X), model, shift = list(by = 10L), seed = 2026, checkpoint = folder, ...)
}

# Digests of the values that are this package's own, and so have no outside reference.
pinned_digests <- function() {
  digest_of <- function(x) rs_digest(writeBin(as.double(x), raw(), endian = "little"), 0)
  kinds <- c("mrg32k3a", "acorn", "ceicg", "dcmt", "mlfg", "mt19937", "well512a", "well19937a")
  fresh <- function() rstream.create(2026, incprecision = TRUE)
  values <- c(
    sapply(kinds, simplify = FALSE, function(kind) r(rstream.create(2026, 3, 2, kind), 1000)),
    list(
      norm = rstream.rnorm(fresh(), 1e5, 1, 3),
      lnorm = rstream.rlnorm(fresh(), 1e5, 1, 3),
      exp = rstream.rexp(fresh(), 1e5, 3),
      weibull = rstream.rweibull(fresh(), 1e5, 0.7, 3),
      logis = rstream.rlogis(fresh(), 1e5, 1, 3),
      pois = rstream.rpois(fresh(), 1e5, 100),
      binom = rstream.rbinom(fresh(), 1e5, 40, 0.3),
      shuffle = rstream.sample.int(fresh(), 1000),
      sparse = rstream.sample.int(fresh(), 1e15, 1000),
      weighted = rstream.sample.int(fresh(), 100, 50, prob = 1:100)
    )
  )
  data.frame(what = names(values), digest = vapply(values, digest_of, ""), row.names = NULL)
}
