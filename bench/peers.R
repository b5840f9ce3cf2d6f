# Each kind of draw beside the fastest packages. randompack is used where it is installed.

library(rstreamrs)
library(dqrng)
source("bench/race.R")

s <- rstream.create(1)
has_randompack <- requireNamespace("randompack", quietly = TRUE)
pack <- if (has_randompack) randompack::randompack_rng()

draws <- list(
  uniforms = alist(ours = rstream.sample(s, n), dqrng = dqrunif(n), randompack = pack$unif(n)),
  normals = alist(ours = rstream.rnorm(s, n), dqrng = dqrnorm(n), randompack = pack$normal(n)),
  exponentials = alist(ours = rstream.rexp(s, n), dqrng = dqrexp(n), randompack = pack$exp(n)),
  integers = alist(
    ours = rstream.sample.int(s, 1e4, n, TRUE), dqrng = dqsample.int(1e4, n, TRUE), randompack = pack$int(n, 1, 1e4)
  ),
  permutation = alist(ours = rstream.sample.int(s, n), dqrng = dqsample.int(n), randompack = pack$perm(n))
)
sizes <- c(`1` = 1, `100` = 100, `1e3` = 1e3, `1e4` = 1e4, `1e6` = 1e6)
peers <- c("dqrng", if (has_randompack) "randompack")

gains <- lapply(draws, function(calls) {
  races <- lapply(sizes, function(n) do.call(race, c(calls[c("ours", peers)], rounds = 61, seconds = 0.02)))
  do.call(cbind, lapply(races, function(times) signif(times["gross", ][peers] / times["gross", "ours"], 3)))
})
for (peer in peers) {
  cat("As many times as fast as", peer, format(packageVersion(peer)), "\n")
  print(t(sapply(gains, function(gain) gain[peer, ])))
}
