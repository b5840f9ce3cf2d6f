# What a checkpoint costs.

library(rstreamrs)
source("bench/race.R")
source("bench/scripts.R")

# Whole scripts. A run draws a vector of normals so many times, and returns the last. The vectors are short, since the
# time that the system takes to supply long ones differs from one process to the next.
shapes <- list(
  `10^4 trivial runs` = c(runs = 1e4, times = 1, size = 1),
  `10^6 trivial runs` = c(runs = 1e6, times = 1, size = 1),
  `5,000 runs of 1 ms and 8 KB` = c(runs = 5e3, times = 100, size = 1000)
)
seconds <- sapply(shapes, function(shape) {
  whole <- function(backend, checkpoint) {
    script_command(
      "library(rstreamrs)",
      sprintf("model <- function(run) { for (k in 1:%.0f) x <- rnorm(%.0f); x }", shape[["times"]], shape[["size"]]),
      sprintf("n <- %.0f", shape[["runs"]]),
      sprintf("x <- rstream.lapply(1:n, model, seed = 1, backend = %s, checkpoint = %s)", backend, checkpoint)
    )
  }
  race_scripts(rounds = 5, c(
    serial = whole("NULL", "NULL"), `with one` = whole("NULL", "tempfile()"),
    forks = whole("2", "NULL"), `forks, with one` = whole("2", "tempfile()")
  ))
})
cat("Seconds without a checkpoint, and with one\n")
print(round(t(seconds), 2))

# How long a study takes to start when `FUN` reads a large list, beside serialize() of that list.
model <- function(run) length(people)
for (n in c(2e4, 2e5)) {
  people <- lapply(seq_len(n), function(id) list(id = id, age = 40 + id %% 7, arm = letters[1 + id %% 2]))
  times <- race(
    checkpoint = rstream.lapply(1, model, seed = 1, checkpoint = tempfile()), serialize = serialize(people, NULL),
    rounds = 7
  )
  print(signif(times, 3))
  ratios(ratio(paste(n, "records"), times, "checkpoint", "serialize"))
}

# Resuming a study in which each run was saved by itself, as long runs are.
internals <- asNamespace("rstreamrs")
for (n in c(1e4, 1e5)) {
  folder <- tempfile()
  study <- function() suppressMessages(rstream.lapply(seq_len(n), model_of_runs, seed = 1, checkpoint = folder))
  model_of_runs <- function(run) runif(70)
  suppressMessages(trace("job_size", quote(pace$run_seconds <- Inf), print = FALSE, where = internals))
  study()
  suppressMessages(untrace("job_size", where = internals))
  files <- dir(folder, full.names = TRUE)
  cat(n, "runs:", length(files), "files,", round(sum(file.size(files)) / 1e6), "MB\n")
  print(signif(race(resume = study(), partial = rstream.partial(folder), rounds = 3), 3))
}
