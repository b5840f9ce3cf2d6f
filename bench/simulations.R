# How studies scale, and the cost of auditing their seeds.

library(rstreamrs)
source("bench/race.R")
source("inst/examples/latent-trait.R")

# In pieces that fit the cache, so that the workers do not compete for memory.
stream <- rstream.current()
integral <- function(run) rowMeans(replicate(60, latent_trait(stream, 2000)))
workers <- race(
  one = rstream.lapply(1:64, integral, seed = 123, backend = 1),
  two = rstream.lapply(1:64, integral, seed = 123, backend = 2),
  rounds = 5
)
ratios(ratio("64 runs on two workers", workers, "two", "one"))

# In a new process, for the growth of R's heap at its peak.
cost <- function(n, design) {
  loadNamespace("rstreamrs")
  run <- function(i) c(x = runif(1))
  before <- sum(gc(reset = TRUE)[, 2])
  time <- system.time(if (design) {
    rstreamrs::rstream.study(data.frame(i = 1:20), run, replications = n / 20, seed = 1)
  } else {
    rstreamrs::rstream.lapply(seq_len(n), run, seed = 1)
  })
  c(seconds = time[["elapsed"]], megabytes = sum(gc()[, 6]) - before)
}
for (design in c(FALSE, TRUE)) {
  costs <- sapply(c(`1e5` = 1e5, `1e6` = 1e6), function(n) {
    apply(replicate(3, callr::r(cost, list(n, design))), 1, median)
  })
  cat(if (design) "rstream.study\n" else "rstream.lapply\n")
  print(signif(cbind(costs, ratio = costs[, 2] / costs[, 1]), 3))
}

seconds <- function(expr) system.time(expr)[["elapsed"]]
print(c(
  first_distance = seconds(rstream.distance(1, 2)),
  later_distance = seconds(for (i in 1:1000) rstream.distance(1, i)) / 1000,
  overlap_1e4 = seconds(rstream.overlap(rstream.seeds(1e4, 1), 1e12)),
  overlap_1e4_equal = seconds(rstream.overlap(rep(list(1), 1e4), 1e12)),
  overlap_1e5 = seconds(rstream.overlap(rstream.seeds(1e5, 1), 1e12))
))

design <- expand.grid(a = 1:10, b = c("x", "y"))
scenario <- function(a, b) c(x = runif(1))
times <- race(
  lapply = rstream.lapply(1:1e5, scenario, seed = 1),
  study = rstream.study(design, scenario, replications = 5e3, seed = 1),
  rounds = 9
)
ratios(ratio("1e5 trivial runs of a design", times, "study", "lapply"))
