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

digest_of <- function(x) rs_digest(writeBin(as.double(x), raw(), endian = "little"), 0)

# Digests of the values that are this package's own, and so have no outside reference.
pinned_digests <- function() {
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

later_kinds <- c("eicg", "lcg", "philox")

# The same for what came with the second release.
later_digests <- function() {
  fresh <- function() rstream.create(2026, incprecision = TRUE)
  shapes <- c(1e-3, 0.07, 0.6, 3, 80, 1e4, 1e9)
  both <- function(draw, ...) c(sapply(shapes, draw, stream = fresh(), n = 2000, ...), draw(fresh(), 2000, shapes, ...))
  within <- function(...) rstream.sampler(fresh(), ...)(2000)
  values <- list(
    cauchy = rstream.rcauchy(fresh(), 1e5, 1, 3),
    gamma = both(rstream.rgamma, rate = 3),
    chisq = both(rstream.rchisq),
    beta = c(both(rstream.rbeta, shape2 = 2), both(rstream.rbeta, shape2 = 0.01)),
    t = both(rstream.rt),
    f = both(rstream.rf, df2 = 7),
    noncentral = c(rstream.rt(fresh(), 200, 3, 1), rstream.rf(fresh(), 200, 3, 9, c(2, 400))),
    truncated = c(within("norm", lower = 3), within("gamma", 2, upper = 1), within("pois", 3, lower = 20)),
    kinds = sapply(later_kinds, function(kind) r(rstream.create(2026, 3, 2, kind), 1000)),
    blocks = r(rstream.create(2026, 3, 2, "lcg", modulus = 2^48, multiplier = 25214903917, increment = 11), 9),
    children = r(rstream.child(rstream.create(2026, kind = "philox"), "a"), 9),
    multinom = rstream.rmultinom(fresh(), 2000, 500, 1:5),
    mvnorm = c(rstream.rmvnorm(fresh(), 2000, 1:5, diag(5) + 0.3), rstream.rmvnorm(fresh(), 2000, 0, diag(5) - 0.2))
  )
  data.frame(what = names(values), digest = vapply(values, digest_of, ""), row.names = NULL)
}

stored_samplers <- function() {
  list(
    rstream.sampler(rstream.create(2026), "exp", 2),
    rstream.sampler(rstream.create(2026), "exp", 2, lower = 1),
    rstream.sampler(rstream.create(2026), stats::qexp, 2, lower = 1)
  )
}

stored_samplers_2 <- function() {
  lapply(list("exp", stats::qexp), function(family) rstream.sampler(rstream.create(2026), family, 1:2, lower = 1:3))
}

# The digests of what came with the third release.
third_digests <- function() {
  each <- function(...) rstream.sampler(rstream.create(2026), ..., lower = c(0, 0.5, 3, 40), upper = c(Inf, 50))(2000)
  values <- list(
    dirichlet = rstream.rdirichlet(rstream.create(2026), 2000, c(1e-3, 0.07, 0.6, 0, 3, 80, 1e4, 1e9)),
    each = c(each("norm"), each("lnorm"), each("exp"), each("weibull", 1.5), each("gamma", 1:3), each("pois", 1:3))
  )
  data.frame(what = names(values), digest = vapply(values, digest_of, ""), row.names = NULL)
}

stored_design <- function(folder, replications, ...) {
  model <- function(p, way, day) c(u = runif(1), mark = nchar(Sys.getenv("STORED_MARK")))
  design <- data.frame(p = 0.1 * 3, way = c("a", "b"), day = as.Date("2026-01-01"))
  rstream.study(design, model, replications = replications, seed = 2026, common = "way", checkpoint = folder, ...)
}

# A design whose runs warn, fail, do both or do neither.
stored_troubles <- function(folder, replications) {
  model <- function(warns, fails) {
    if (warns) warning("odd")
    if (fails) stop("no")
    c(u = runif(1), mark = nchar(Sys.getenv("STORED_MARK")))
  }
  design <- expand.grid(warns = c(FALSE, TRUE), fails = c(FALSE, TRUE))
  suppressWarnings(rstream.study(design, model, replications = replications, seed = 2026, checkpoint = folder))
}

# Leaves a mark in `log` each time it is called.
logged <- local(envir = globalenv(), function(i, log) {
  cat(i, "\n", file = log, append = TRUE)
  runif(1)
})
logged_calls <- function(log) if (file.exists(log)) scan(log, quiet = TRUE) else numeric()
first_values <- function(n, seed) lapply(seq_len(n), base_runif, n = 1, seed = seed)

# Keeps messages, such as those of every resume, off the screen until the calling file ends. Tests still catch them.
local_quiet <- function(env = parent.frame()) {
  withr::local_message_sink(nullfile(), .local_envir = env)
}
