# The runner beside each backend's own map, on whole scripts. It takes mirai too, where that is installed.

source("bench/scripts.R")

# A run that keeps a core busy for so many seconds. It goes by the clock, so that the compiler changes nothing.
busy_model <- function(seconds) {
  c(
    "model <- function(run) {",
    sprintf("  end <- unclass(Sys.time()) + %g", seconds),
    "  while (unclass(Sys.time()) < end) NULL",
    "  runif(1)",
    "}"
  )
}

backends <- list(`A cluster, beside parLapply()` = list(
  start = "cluster <- parallel::makeCluster(2)",
  ours = "results <- rstream.lapply(1:n, model, seed = 1, backend = cluster)",
  theirs = c("parallel::clusterSetRNGStream(cluster, 1)", "results <- parallel::parLapply(cluster, 1:n, model)"),
  stop = "parallel::stopCluster(cluster)"
))
if (requireNamespace("mirai", quietly = TRUE)) {
  backends[["mirai, beside mirai_map()"]] <- list(
    start = "invisible(mirai::daemons(2))",
    ours = "results <- rstream.lapply(1:n, model, seed = 1, backend = 'mirai')",
    theirs = "results <- mirai::mirai_map(1:n, model)[]",
    stop = "invisible(mirai::daemons(0))"
  )
}

# The runs take so many `seconds` each, and `total` seconds together.
race_backend <- function(seconds, total, backend) {
  whole <- function(...) {
    script_command(busy_model(seconds), sprintf("n <- %.0f", total / seconds), backend$start, ..., backend$stop)
  }
  commands <- c(ours = whole("library(rstreamrs)", backend$ours), theirs = whole(backend$theirs))
  times <- race_scripts(commands, rounds = 3)
  times[["theirs"]] / times[["ours"]]
}

run_seconds <- c(`0.1 ms` = 1e-4, `1 ms` = 1e-3, `10 ms` = 1e-2)
for (total in c(4, 20)) {
  gains <- sapply(backends, function(backend) vapply(run_seconds, race_backend, 0, total, backend))
  cat("As many times as fast, for", total, "s of work in runs of each length\n")
  print(round(t(gains), 2))
}

# Runs that only wait let a few cores stand for many.
for (forks in c(64, 200)) {
  whole <- function(...) {
    script_command("model <- function(run) c(Sys.sleep(0.05), runif(1))", sprintf("forks <- %d", forks), ...)
  }
  times <- race_scripts(rounds = 5, c(
    ours = whole("library(rstreamrs)", "x <- rstream.lapply(1:(100 * forks), model, seed = 1, backend = forks)"),
    mclapply = whole("RNGkind(\"L'Ecuyer-CMRG\")", "x <- parallel::mclapply(1:(100 * forks), model, mc.cores = forks)")
  ))
  cat(forks, "forks, beside mclapply():", round(times[["mclapply"]] / times[["ours"]], 2), "\n")
}

# What one call costs on a cluster that is in use.
library(rstreamrs)
source("bench/race.R")
cluster <- parallel::makeCluster(2)
trivial <- function(run) runif(1)
times <- race(
  rstreamrs = rstream.lapply(1:4, trivial, seed = 1, backend = cluster),
  parLapply = parallel::parLapply(cluster, 1:4, trivial)
)
parallel::stopCluster(cluster)
cat("Milliseconds for four trivial runs on a cluster\n")
print(signif(1000 * times["gross", ], 2))
