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

# The work of checkpoints at one `size` and at ten times that. `prepare` is done first, in a process of its own.
large_runs <- quote(rstream.lapply(1:(10 * size), function(i) rep(runif(1), 1.25e6), seed = 1, checkpoint = folder))
shards <- function(count) {
  bquote({
    design <- data.frame(a = seq_len(10 * .(count) * size), method = "p")
    model <- function(a, method) c(x = rnorm(1))
    for (k in seq_len(.(count) * size)) {
      rstream.study(design, model, replications = 1, seed = 1, shard = c(k, .(count) * size), checkpoint = folder)
    }
  })
}
scaled <- list(
  `5,000 runs under a cap of 10^5` = list(work = quote(rstream.study(
    data.frame(a = 1:50), function(a) c(x = rnorm(1)),
    replications = 1e5 * size, seed = 1, run.until = c(x = 0.2), checkpoint = folder
  ))),
  `Reading one of 10 runs of 10 MB` = list(prepare = large_runs, work = as.call(c(as.list(large_runs), runs = 2))),
  `10 shards of 100 scenarios` = list(work = shards(10)),
  `100 shards of 1,000 scenarios` = list(work = shards(100)),
  `Gathering those 100` = list(prepare = shards(100), work = quote(rstream.partial(folder)))
)

scaled_cost <- function(case, size) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  in_new_process <- function(code) {
    callr::r(cost, list(call("eval", call("quote", code), list(size = size, folder = folder), globalenv()), NULL, NULL))
  }
  in_new_process(case$prepare)
  c(in_new_process(case$work), disk = sum(file.size(dir(folder, full.names = TRUE))) / 1e6)
}

growth <- sapply(scaled, function(case) {
  small <- apply(replicate(3, scaled_cost(case, 1)), 1, median)
  c(small, times = scaled_cost(case, 10) / small)
})
cat("Checkpoints, and how many times as much ten times the size takes\n")
print(signif(t(growth), 2))
