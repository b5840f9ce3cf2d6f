# Compares the accelerated functions with R's. Other processes read this file too.

# Each puts R's generator in a known state.
accelerated_starts <- local({
  builtin <- function(kind, normal = "default", sample = "default") {
    function() suppressWarnings(set.seed(2026, kind, normal, sample))
  }
  hooked <- function(...) {
    function() {
      set.seed(1, "default", "default", "default")
      rstream.RNG(rstream.create(2026, ...))
    }
  }
  list(
    twister = builtin("Mersenne-Twister"),
    lecuyer = builtin("L'Ecuyer-CMRG"),
    antithetic = hooked(antithetic = TRUE),
    precise = hooked(incprecision = TRUE),
    large = hooked(kind = "mt19937"),
    mlfg = hooked(kind = "mlfg"),
    other = builtin("Wichmann-Hill"),
    methods = builtin("Mersenne-Twister", "Box-Muller", "Rounding")
  )
})

# What each call gives, signals and leaves in `.Random.seed`, when they are made one after the other.
call_outcomes <- function(start, calls, accelerated) {
  before <- rstream.accelerate(accelerated)
  on.exit(rstream.accelerate(before))
  # The calls before may have left a seed that R refuses to read.
  assign(".Random.seed", c(10407L, 1:6), globalenv())
  accelerated_starts[[start]]()
  lapply(calls, function(call) {
    conditions <- list()
    keep <- function(condition) {
      conditions <<- c(conditions, list(class(condition), conditionMessage(condition), conditionCall(condition)))
      tryInvokeRestart("muffleWarning")
    }
    value <- tryCatch(withCallingHandlers(withVisible(eval(call, list(), globalenv())), warning = keep), error = keep)
    list(value, conditions, globalenv()$.Random.seed)
  })
}

# The first of the calls whose outcome is not R's to the last bit, or NULL.
differing_calls <- function(start, calls) {
  force(calls)
  same <- mapply(
    identical, call_outcomes(start, calls, TRUE), call_outcomes(start, calls, FALSE),
    MoreArgs = list(num.eq = FALSE, single.NA = FALSE)
  )
  if (!all(same)) paste(start, substr(deparse1(calls[[which.min(same)]]), 1, 200))
}

random_calls <- function(count, seed) {
  pick <- function(...) list(...)[[sample.int(...length(), 1)]]
  size <- function() pick(1, 1L, sample(40, 1), sample(700, 1), sample(c(624, 1024, 2048), 1) + sample(-2:2, 1), 9000)
  parameter <- function(draw) {
    x <- draw(pick(1, 1, 1, 2, 7, 300))
    if (runif(1) < 0.1) x[sample.int(length(x), 1)] <- pick(0, 1, -1, Inf, -Inf, NA, NaN, 1e-310, 1e308)
    x
  }
  location <- function() parameter(pick(function(n) rnorm(n, 0, 100), function(n) sample(-9:9, n, TRUE)))
  scale <- function() parameter(pick(function(n) exp(rnorm(n)), function(n) sample(c(0.5, 1, 2), n, TRUE)))
  population <- function() {
    pick(sample(20, 1), sample(5000, 1), max(1, 2^sample(0:31, 1) + sample(-1:1, 1)), 1e7 + sample(0:1, 1))
  }
  # Ties and zeros are common, since their order is the hard part.
  weighted <- function(n) {
    prob <- pick(runif(n), sample(0:3, n, TRUE), rep(0.1, n), replace(runif(n), 2, pick(NA, -1, Inf, 1e308)), 1)
    start <- pick(list("sample", pick(n, as.character(1:n), n:1 / 2)), list("sample.int", n))
    call(start[[1]], start[[2]], pick(1, 1, 2, n, 500), pick(TRUE, FALSE), prob)
  }
  one <- function() {
    switch(sample(16, 1),
      call("runif", size()),
      call("runif", size(), -scale(), scale()),
      call("runif", size(), location(), location()),
      call(pick("rnorm", "rlnorm", "rlogis", "rexp"), size()),
      call(pick("rnorm", "rlnorm", "rlogis"), size(), location(), scale()),
      call("rexp", size(), scale()),
      call("rweibull", size(), scale(), scale()),
      call("rbinom", size(), pick(1, 1, 1, 3), parameter(runif)),
      call(pick("sample", "sample.int"), population(), size(), pick(TRUE, FALSE)),
      call("sample", pick(size(), 40000, rnorm(20), letters), replace = pick(TRUE, FALSE)),
      call("sample.int", 2 * size(), sample(30, 1), useHash = TRUE),
      call("sample", setNames(1:26, letters), size(), TRUE),
      call("rbinom", pick(0, 1, 5), pick(0:3, 40, 1e4, 3e9, 2.5), parameter(runif)),
      weighted(pick(2, 4, 30, 200, 201, 260)),
      call("sample", pick(letters, 9:1, c(TRUE, NA), 1:1e6, list(1, 2)), pick(1, 2, 40), pick(TRUE, FALSE)),
      # R's own code must find the generator where ours left it.
      pick(quote(rgamma(2, 2)), quote(stats::runif(100)))
    )
  }
  set.seed(seed, "default", "default", "default")
  replicate(count, one(), simplify = FALSE)
}
