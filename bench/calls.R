# Short calls, as discrete-event models make them, beside base R under L'Ecuyer-CMRG and dqrng.

library(rstreamrs)
library(dqrng)
source("bench/race.R")

set.seed(1, "L'Ecuyer-CMRG")
s <- rstream.create(1)
current <- rstream.current()
# What R takes to call a function with the arguments of rstream.rnorm(), and to evaluate them.
empty <- compiler::cmpfun(function(stream, n, mean = 0, sd = 1) if (is.null(stream)) NULL else n + mean + sd)

times <- race(
  runif = runif(1), rnorm = rnorm(1), rexp = rexp(1), rpois = rpois(1, 5), empty = empty(s, 1),
  sample = rstream.sample(s, 1), norm = rstream.rnorm(s, 1), exp = rstream.rexp(s, 1), pois = rstream.rpois(s, 1, 5),
  current = rstream.rexp(current, 1),
  dqrunif = dqrunif(100), sample_100 = rstream.sample(s, 100),
  dqsample.int = dqsample.int(100, 100, TRUE), sample.int = rstream.sample.int(s, 100, 100, TRUE),
  nextsubstream = rstream.nextsubstream(s), with = rstream.with(s, NULL), create = rstream.create(1),
  clone = rstream.clone(s), at = rstream.at(s, 17L, "death"), child = rstream.child(s, 17L),
  rounds = 101, seconds = 0.02
)
cat("Nanoseconds a call, beside dqrng", format(packageVersion("dqrng")), "\n")
print(round(1e9 * times["gross", ]))
rivals <- c(
  sample = "runif", norm = "rnorm", exp = "rexp", pois = "rpois", current = "rexp", empty = "rnorm",
  sample_100 = "dqrunif", sample.int = "dqsample.int",
  nextsubstream = "runif", with = "runif", create = "runif", clone = "runif", at = "rnorm", child = "rnorm"
)
ratios(do.call(rbind, Map(ratio, names(rivals), list(times), names(rivals), rivals)))
