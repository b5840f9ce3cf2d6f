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

# Each backend is started with two workers, which have four seconds of work in all.
race_backend <- function(seconds, start, ours, theirs, stop) {
  whole <- function(study) script(busy_model(seconds), sprintf("n <- %.0f", 4 / seconds), start, study, stop)
  times <- race_scripts(c(ours = whole(c("library(rstreamrs)", ours)), theirs = whole(theirs)))
  times[["theirs"]] / times[["ours"]]
}

run_seconds <- c(`0.1 ms` = 1e-4, `1 ms` = 1e-3, `10 ms` = 1e-2)
gains <- rbind(`A cluster, beside parLapply()` = vapply(
  run_seconds, race_backend, 0,
  start = "cluster <- parallel::makeCluster(2)",
  ours = "results <- rstream.lapply(1:n, model, seed = 1, backend = cluster)",
  theirs = c("parallel::clusterSetRNGStream(cluster, 1)", "results <- parallel::parLapply(cluster, 1:n, model)"),
  stop = "parallel::stopCluster(cluster)"
))
if (requireNamespace("mirai", quietly = TRUE)) {
  gains <- rbind(gains, `mirai, beside mirai_map()` = vapply(
    run_seconds, race_backend, 0,
    start = "invisible(mirai::daemons(2))",
    ours = "results <- rstream.lapply(1:n, model, seed = 1, backend = 'mirai')",
    theirs = "results <- mirai::mirai_map(1:n, model)[]",
    stop = "invisible(mirai::daemons(0))"
  ))
}
cat("As many times as fast, for runs of each length\n")
print(round(gains, 2))

# Runs that only wait let a few cores stand for many.
for (forks in c(64, 200)) {
  whole <- function(...) {
    script("model <- function(run) runif(1 + length(Sys.sleep(0.05)))", sprintf("forks <- %d", forks), ...)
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
