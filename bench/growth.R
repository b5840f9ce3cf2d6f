# How the time and the memory of the user's process grow with the number of runs. Each study has a new process.

run <- function(i) c(x = runif(1))

studies <- alist(
  `rstream.lapply()` = rstream.lapply(seq_len(n), run, seed = 1),
  `On two forks` = rstream.lapply(seq_len(n), run, seed = 1, backend = 2),
  `With a checkpoint too` = rstream.lapply(seq_len(n), run, seed = 1, backend = 2, checkpoint = tempfile()),
  `rstream.study() on two forks` = rstream.study(
    data.frame(i = 1:20), run,
    replications = n / 20, seed = 1, backend = 2
  ),
  `rstream.until() on two forks` = rstream.until(run, seed = 1, precision = 1e-9, max.runs = n, backend = 2)
)

# The seconds that the process itself computes, without its forks, and the growth of R's heap at its peak.
cost <- function(study, run, n) {
  library(rstreamrs)
  before <- sum(gc(reset = TRUE)[, 2])
  time <- system.time(suppressWarnings(eval(study)))
  c(seconds = time[["user.self"]] + time[["sys.self"]], megabytes = sum(gc()[, 6]) - before)
}

median_cost <- function(study, n) {
  apply(replicate(3, callr::r(cost, list(study, run, n))), 1, median)
}

growth <- sapply(studies, function(study) {
  large <- median_cost(study, 1e6)
  c(large, times = large / median_cost(study, 1e5))
})
cat("10^6 trivial runs, and beside 10^5\n")
print(signif(t(growth), 2))
