# What two workers gain on whole scripts. The ceiling is two R processes that each compute half of the runs, at once.

source("bench/scripts.R")
source("bench/programs.R")

# How many runs of a program take so many `seconds` under the serial runner.
runs_for <- function(program, seconds) {
  study <- function() rstreamrs::rstream.lapply(seq_len(program$runs), program$model, seed = 1)
  study()
  2 * round(program$runs * seconds / system.time(study())[["elapsed"]] / 2)
}

race_program <- function(name, seconds, rounds) {
  n <- runs_for(programs[[name]], seconds)
  files <- c(serial = tempfile(), forks = tempfile(), sockets = tempfile())
  whole <- function(..., file = tempfile()) {
    script_command(
      "source('bench/programs.R')", sprintf("model <- programs[[%s]]$model", deparse(name)), sprintf("n <- %.0f", n),
      ..., sprintf("saveRDS(results, %s, compress = FALSE)", deparse(file))
    )
  }
  ours <- function(arguments, ...) {
    whole("library(rstreamrs)", ..., sprintf("results <- rstream.lapply(1:n, model, seed = 1, %s)", arguments))
  }
  times <- race_scripts(rounds = rounds, c(
    serial = ours("backend = NULL", file = files[["serial"]]),
    forks = ours("backend = 2", file = files[["forks"]]),
    sockets = ours("backend = 2", "options(rstreamrs.fork = FALSE)", file = files[["sockets"]]),
    ceiling = at_once(ours("runs = 1:(n / 2)"), ours("runs = (n / 2 + 1):n")),
    mclapply = whole("set.seed(1, \"L'Ecuyer-CMRG\")", "results <- parallel::mclapply(1:n, model, mc.cores = 2)")
  ))
  results <- lapply(files, readRDS)
  stopifnot(identical(results$forks, results$serial), identical(results$sockets, results$serial))
  gains <- times[c("serial", "ceiling", "mclapply")] / times[["forks"]]
  c(`serial, s` = times[["serial"]], gains, `sockets, beside serial` = times[["serial"]] / times[["sockets"]])
}

report <- function(names, seconds, rounds) {
  table <- t(sapply(names, race_program, seconds, rounds))
  cat("\nAs many times as fast as each rival is `backend = 2`, at about", seconds, "s\n")
  print(round(rbind(table, `Geometric mean` = apply(table, 2L, geometric_mean)), 2))
}

report(names(programs), seconds = 2, rounds = 7)
report(c("Queue, by events", "Power by glm()"), seconds = 20, rounds = 3)
