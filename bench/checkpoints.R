# How long a study takes to start when `FUN` reads a large list, beside serialize() of that list.

library(rstreamrs)
source("bench/race.R")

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

# Resuming a study in which each run was saved by itself, as runs of 0.1 s or more are.
internals <- asNamespace("rstreamrs")
for (n in c(1e4, 1e5)) {
  folder <- tempfile()
  study <- function() suppressMessages(rstream.lapply(seq_len(n), model_of_runs, seed = 1, checkpoint = folder))
  model_of_runs <- function(run) runif(70)
  suppressMessages(trace("batch_size", quote(pace$size <- 1), print = FALSE, where = internals))
  study()
  suppressMessages(untrace("batch_size", where = internals))
  files <- dir(folder, full.names = TRUE)
  cat(n, "runs:", length(files), "files,", round(sum(file.size(files)) / 1e6), "MB\n")
  print(signif(race(resume = study(), partial = rstream.partial(folder), rounds = 3), 3))
}
