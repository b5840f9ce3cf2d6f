# The time of a whole script to the precision of 10^6 independent runs, under each `run.sampling`. And what a sampling
# adds to the cost of one run.

library(rstreamrs)
source("bench/scripts.R")
source("bench/race.R")

models <- list(
  # The net benefit of a treatment over 30 years, for a cohort that is healthy, sick, sicker or dead. Its 14 inputs are
  # adapted from Alarid-Escudero et al. (2023).
  cohort = function() {
    inputs <- rstream.current()
    p <- rstream.rbeta(inputs, 5, c(30, 60, 84, 10, 20), c(170, 60, 716, 1990, 380))
    cost <- rstream.rgamma(inputs, 4, c(100, 178, 225, 74), scale = c(20, 22.5, 66.7, 163))
    utility <- rstream.rbeta(inputs, 4, c(200, 130, 230, 300), c(3, 45, 230, 15))
    sicker_dies <- rstream.rbeta(inputs, 1, 40, 360)
    moves <- rbind(
      c(1 - p[1] - p[4], p[1], 0),
      (1 - p[5]) * c(p[2], (1 - p[2]) * (1 - p[3]), (1 - p[2]) * p[3]),
      c(0, 0, 1 - sicker_dies)
    )
    state <- c(1, 0, 0)
    years <- 0
    for (year in 1:30) {
      state <- state %*% moves
      years <- years + state / 1.03^year
    }
    value <- function(utility, cost) sum(years * (1e5 * utility - cost))
    value(utility[c(1, 4, 3)], cost[1:3] + c(0, cost[4], cost[4])) - value(utility[1:3], cost[1:3])
  },
  `Asian option` = function() {
    prices <- 100 * exp(cumsum(rnorm(12, 0.03 / 12, 0.2 / sqrt(12))))
    exp(-0.05) * max(0, mean(prices) - 100)
  },
  # The mean wait of 120 customers at one server, by Lindley's recursion.
  queue = function() {
    gaps <- rstream.rexp(rstream.current("arrivals"), 120, 0.8)
    services <- rstream.rexp(rstream.current("service"), 120)
    backlog <- cumsum(services - gaps)
    mean(backlog - pmin(0, cummin(backlog)))
  },
  `power of a t test` = function() t.test(rnorm(15, 0.8), rnorm(15))$p.value < 0.05
)

one <- data.frame(scenario = 1)

# A script that runs a study with these `arguments`, summarises it, and adds its number of runs to the file `log`.
study_command <- function(model, arguments, log = nullfile()) {
  script_command(
    "library(rstreamrs)",
    "model <-", deparse(model),
    sprintf("results <- rstream.study(data.frame(scenario = 1), model, %s)", arguments),
    "means <- summary(results)$means",
    sprintf("cat(means$runs, '', file = %s, append = TRUE)", deparse(log))
  )
}

# The stopping rule finds the number of runs, so that depends on the seed. Each round has another.
time_to_precision <- function(model, rounds = 5) {
  pilot <- rstream.study(one, model, replications = 1e5, seed = 1)
  target <- sd(pilot$value) / sqrt(1e6)
  laps <- sapply(seq_len(rounds), function(seed) {
    logs <- c(antithetic = tempfile(), sobol = tempfile())
    until <- sprintf(
      "replications = 2^21, seed = %d, run.until = c(value = %.17g), run.sampling = '%s'",
      seed, target, names(logs)
    )
    commands <- c(
      none = study_command(model, "replications = 2, seed = 1"),
      tenth = study_command(model, "replications = 1e5, seed = 1"),
      mapply(study_command, log = logs, arguments = until, MoreArgs = list(model = model))
    )
    c(vapply(commands, command_seconds, 0), runs = vapply(logs, scan, 0, quiet = TRUE))
  })
  lap <- apply(laps, 1L, median)
  independent <- lap[["none"]] + 10 * (lap[["tenth"]] - lap[["none"]])
  c(independent = independent, lap[-(1:2)], ratio = independent / lap[c("antithetic", "sobol")])
}
cat("Seconds and runs to the precision of 10^6 independent runs, whose time is scaled up from 10^5\n")
print(signif(t(sapply(models, time_to_precision)), 3))

runs <- 2^14
short_models <- list(
  `runif(1)` = function() runif(1),
  `20 calls of rexp(1)` = function() for (i in 1:20) rexp(1),
  `runif(5000)` = function() runif(5000)[1]
)
run_microseconds <- function(model) {
  study <- function(sampling) rstream.study(one, model, replications = runs, seed = 1, run.sampling = sampling)
  times <- race(
    independent = study("independent"), antithetic = study("antithetic"), sobol = study("sobol"),
    rounds = 7
  )
  1e6 * times["gross", ] / runs
}
cat("Microseconds a run\n")
print(round(t(sapply(c(short_models, models), run_microseconds)), 1))

points <- rstream.create(1, kind = "sobol")
long <- race(sobol = rstream.sample(points, 1e5), twister = stats::runif(1e5), before = generators)
ratios(ratio("10^5 coordinates", long, "sobol", "twister"))
