# The cost of auditing seeds, and of a design.

library(rstreamrs)
source("bench/race.R")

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
