# What it costs to give each source of randomness its own stream.

library(rstreamrs)
source("bench/race.R")
source("bench/scripts.R")

# A switch is timed inside a run, and so is its rival. Each entry makes its call twice, to change streams.
switches <- rstream.lapply(1, seed = 1, streams = 2, function(run) {
  race(
    rnorm = c(stats::rnorm(1), stats::rnorm(1)), name = c(useStream("a"), useStream("b")),
    number = c(useStream(2), useStream(1)),
    with = c(rstream.with(rstream.current("a"), NULL), rstream.with(rstream.current("b"), NULL)),
    rounds = 101, seconds = 0.02
  )
})[[1]]["gross", ] / 2

many <- 1e4
labels <- paste("agent", seq_len(many))
first <- race(
  idle = rstream.lapply(seq_len(many), function(run) NULL, seed = 1),
  first = rstream.lapply(seq_len(many), function(run) useStream("a"), seed = 1),
  agents = rstream.lapply(1, function(run) for (label in labels) useStream(label), seed = 1)
)["gross", ] / many
switches <- c(switches, `first in a run` = first[["first"]] - first[["idle"]], `first of 10^4` = first[["agents"]])
cat("Switching streams\n")
print(round(rbind(nanoseconds = 1e9 * switches, `calls of rnorm(1)` = switches / switches[["rnorm"]]), 1))

# Whole scripts, with their switches and without.
models <- list(
  `20,000 t tests, 2 switches each` = c(
    "runs <- 2e4",
    "model <- function(run) {",
    "  useStream('control')",
    "  x <- rnorm(30)",
    "  useStream('treated')",
    "  t.test(x, rnorm(30, 0.5))$p.value",
    "}"
  ),
  `2,000 queues, 400 switches each` = c(
    "runs <- 2e3",
    "model <- function(run) {",
    "  wait <- 0",
    "  for (customer in 1:200) {",
    "    useStream('arrivals')",
    "    gap <- rexp(1)",
    "    useStream('service')",
    "    wait <- max(0, wait + rexp(1, 1.25) - gap)",
    "  }",
    "  wait",
    "}"
  )
)
seconds <- sapply(models, function(model) {
  whole <- function(lines) script_command("library(rstreamrs)", lines, "x <- rstream.lapply(1:runs, model, seed = 1)")
  race_scripts(c(with = whole(model), without = whole(grep("useStream", model, value = TRUE, invert = TRUE))))
})
cat("Seconds for a whole script\n")
print(signif(rbind(seconds, ratio = seconds["with", ] / seconds["without", ]), 3))
