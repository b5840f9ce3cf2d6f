# Draws in compiled code under the runner, for each kind of seed, beside R's default generator.

library(rstreamrs)
source("bench/race.R")

Rcpp::cppFunction("
double draw(int n, bool normal) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += normal ? norm_rand() : unif_rand();
  return sum;
}")

kinds <- c("mrg32k3a", "philox", "mlfg", "mt19937", "well512a", "well19937a", "lcg")
seeds <- c(
  lapply(setNames(nm = kinds), function(kind) rstream.create(1, kind = kind)),
  dcmt = rstream.create(1, kind = "dcmt", warmup = 1024), `antithetic mrg32k3a` = rstream.create(1, antithetic = TRUE)
)
gains <- sapply(c(unif_rand = FALSE, norm_rand = TRUE), function(normal) {
  model <- function(run) draw(2e6, normal)
  sapply(seeds, function(seed) {
    times <- race(
      ours = rstream.lapply(1:4, model, seed = seed), twister = lapply(1:4, model), before = generators, rounds = 7
    )
    ratio("", times, "ours", "twister")$gross
  })
})
print(gains)
