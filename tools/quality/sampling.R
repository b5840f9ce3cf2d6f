# Measures the bias and the coverage of each `run.sampling`, on models whose means are known, for its help page. Fails
# if a 95% interval covers less often than it must, or if a mean is biased.

library(rstreamrs)
options(width = 120)

studies <- 1000
runs <- 1024
samplings <- c("independent", "antithetic", "sobol")

first <- rstream.current("first")
second <- rstream.current("second")

# A call on the geometric mean of 12 monthly prices. That mean is log-normal, so the call has a closed form.
dates <- 1:12 / 12
option <- function() {
  log_prices <- log(100) + 0.03 * dates + 0.2 * cumsum(rnorm(12, sd = sqrt(1 / 12)))
  max(0, exp(mean(log_prices)) - 100)
}
option_centre <- log(100) + 0.03 * mean(dates)
option_sd <- 0.2 * sqrt(mean(outer(dates, dates, pmin)))
option_distance <- (option_centre - log(100)) / option_sd
option_mean <- exp(option_centre + option_sd^2 / 2) * pnorm(option_distance + option_sd) - 100 * pnorm(option_distance)

rejects_t <- function(shift) {
  x <- rnorm(30, shift)
  abs(mean(x)) / sd(x) * sqrt(30) > qt(0.975, 29)
}
t_power <- power.t.test(30, 0.5, type = "one.sample", strict = TRUE)$power

# The squared radius of a point in the unit disc, by rejection.
in_disc <- function() {
  repeat {
    square <- sum(runif(2, -1, 1)^2)
    if (square < 1) {
      return(square)
    }
  }
}

# `least` is the coverage that is required of Sobol' points.
new_model <- function(draw, mean, least = 90) list(draw = draw, mean = mean, least = least)
models <- list(
  `one uniform` = new_model(function() exp(runif(1)), exp(1) - 1),
  `by inversion` = new_model(function() rstream.rgamma(first, 1, 25) * rstream.rbeta(first, 1, 8, 2), 20),
  `R's gamma and beta` = new_model(function() rgamma(1, 25) * rbeta(1, 8, 2), 20),
  `a loop that rejects` = new_model(in_disc, 0.5),
  `Asian option` = new_model(option, option_mean),
  `power of a t test` = new_model(function() rejects_t(0.5), t_power),
  `size of a t test` = new_model(function() rejects_t(0), 0.05),
  `mean of 5,000 squares` = new_model(function() mean(runif(5000)^2), 1 / 3),
  `square of a sum of 5,000` = new_model(function() sum(runif(5000) - 0.5)^2, 5000 / 12),
  `product of two streams` = new_model(function() rstream.sample(first) * rstream.sample(second), 0.25),
  `the same, centred` = new_model(function() (rstream.sample(first) - 0.5) * (rstream.sample(second) - 0.5), 0),
  `keyed draws` = new_model(function() rstream.at(first, "a") * exp(rstream.at(first, "b")), (exp(1) - 1) / 2),
  # These two are the limits that the help page describes: the means of 16 units are far from normal.
  `log-normal` = new_model(function() rlnorm(1), exp(0.5), least = 80),
  `a step at 0.3` = new_model(function() runif(1) < 0.3, 0.3, least = 80)
)

# Each row of the design is one study. The bias is in standard errors of the mean of all studies.
measure <- function(model, sampling) {
  results <- rstream.study(
    data.frame(study = seq_len(studies)), function(study) model$draw(),
    replications = runs, seed = 2005, backend = 2, run.sampling = sampling
  )
  table <- as.data.frame(summary(results))
  errors <- table$estimate - model$mean
  c(
    coverage = 100 * mean(table$lower <= model$mean & model$mean <= table$upper),
    bias = mean(errors) / sd(errors) * sqrt(studies),
    gain = var(as.double(results$value)) / runs / mean(errors^2)
  )
}
measure_all <- function(model) sapply(samplings, measure, model = model)
found <- sapply(models, measure_all, simplify = "array")
for (figure in rownames(found)) {
  cat("\n", figure, "\n", sep = "")
  print(t(signif(found[figure, , ], 3)))
}

# What is no plain mean: a paired difference, a standard deviation and a median, with a fifth of the runs filtered out.
others_cover <- function(sampling) {
  two_arms <- function(arm) {
    effect <- if (arm == "new") rstream.rexp(second, 1) else 0
    c(x = rstream.rexp(first, 1) + effect, u = runif(1))
  }
  design <- data.frame(arm = c("old", "new"))
  results <- rstream.study(design, two_arms, replications = runs, common = "arm", run.sampling = sampling)
  results <- results[results$u < 0.8, names(results) != "u"]
  difference <- as.data.frame(summary(results), which = "differences")
  old <- results[results$arm == "old", ]
  measures <- rstream.measures(old, sd = sd(x), median = median(x)) # nolint: object_usage_linter.
  table <- rbind(difference[names(measures)], measures)
  truth <- c(difference = 1, sd = 1, median = log(2))
  truth >= table$lower & truth <= table$upper
}
other_coverage <- function(sampling) {
  100 * rowMeans(rstream.replicate(studies, others_cover(sampling), seed = 2005, backend = 2))
}
others <- sapply(samplings, other_coverage)
cat("\ncoverage of other estimates\n")
print(others)

least <- rbind(90, 90, sapply(models, `[[`, "least"))
quit(status = any(found["coverage", , ] < least, abs(found["bias", , ]) > 4, others < 90))
