# Measures how often a 95% interval holds the true mean after the stopping rule, for the help pages. Fails if the rule
# covers less often than it must.

library(rstreamrs)

studies <- 2000

# Returns the percentage of studies for which `covers()` is TRUE. The runners in it take their seeds from its run.
coverage <- function(covers) {
  100 * mean(rstream.replicate(studies, covers(), seed = 2005, backend = 2))
}

until_covers <- function(model, ...) {
  interval <- rstream.until(function(run) model$draw(), ...)$conf.int
  interval[1] <= model$mean && model$mean <= interval[2]
}

# `which` is "means" or "differences".
design_covers <- function(model, design, FUN, which, ...) {
  until <- stats::setNames(list(c(x = model$half_width / 1.96)), which)
  results <- rstream.study(design, FUN, replications = 1e5, run.until = until, ...)
  table <- as.data.frame(summary(results), which = which)
  table$lower <= model$mean && model$mean <= table$upper
}

# The price of the option by Black and Scholes, for a stock at 100, a strike of 170, 5% interest and 20% volatility.
distance <- (log(100 / 170) + 0.03) / 0.2
option_price <- 100 * pnorm(distance + 0.2) - 170 * exp(-0.05) * pnorm(distance)

# The targets are loose, since that is where a study can stop too early. `least` is the coverage that is required.
new_model <- function(draw, mean, half_width, least = 90) {
  list(draw = draw, mean = mean, half_width = half_width, least = least)
}
models <- list(
  normal = new_model(function() rnorm(1, 1), 1, 0.15),
  exponential = new_model(function() rexp(1), 1, 0.15),
  `log-normal` = new_model(function() rlnorm(1), exp(0.5), 0.3),
  `t(3)` = new_model(function() rt(1, 3), 0, 0.25),
  cost = new_model(function() 1e5 * (runif(1) < 0.005), 500, 300),
  `per cent` = new_model(function() 100 * (runif(1) < 0.01), 1, 1),
  option = new_model(function() exp(-0.05) * max(0, 100 * exp(0.03 + 0.2 * rnorm(1)) - 170), option_price, 0.03, 88)
)

rule_coverage <- function(model) {
  one_arm <- function() list(x = model$draw())
  # Both arms have the same noise, and the model is what one of them adds to it.
  two_arms <- function(arm) list(x = rnorm(1, sd = 10) + if (arm == "new") model$draw() else 0)
  arms <- data.frame(arm = c("old", "new"))
  c(
    rstream.until = coverage(function() until_covers(model, precision = model$half_width, relative = FALSE)),
    means = coverage(function() design_covers(model, data.frame(arm = "new"), one_arm, "means")),
    differences = coverage(function() design_covers(model, arms, two_arms, "differences", common = "arm"))
  )
}
found <- t(sapply(models, rule_coverage))
print(found)
is_too_low <- found < sapply(models, `[[`, "least")

# The same under the other samplings, which the rule judges by their units.
sampled_coverage <- function(model, sampling) {
  coverage(function() until_covers(model, precision = model$half_width, relative = FALSE, run.sampling = sampling))
}
sampled <- sapply(c("antithetic", "sobol"), function(sampling) sapply(models, sampled_coverage, sampling))
print(sampled)
# Even without a rule, these samplings cover a log-normal mean in only 87 to 91% of the studies of 128 runs.
least <- replace(sapply(models, `[[`, "least"), "log-normal", 85)
is_too_low <- c(is_too_low, sampled < least)

# Sobol' points make the usual cost precise so soon that a study may stop before the rare one has occurred.
usual_cost <- rstream.sampler(rstream.current(), "gamma", 4, scale = 250)
two_costs <- list(draw = function() usual_cost() + 1e4 * (runif(1) < 0.002), mean = 1020)
early_coverage <- function(min.runs) {
  coverage(function() until_covers(two_costs, precision = 0.01, min.runs = min.runs, run.sampling = "sobol"))
}
early <- sapply(c(`100` = 100, `4096` = 4096), early_coverage)
print(early)
is_too_low <- c(is_too_low, early[["4096"]] < 90)

# What a lower floor on the runs costs, for a relative precision of 0.4.
floor_coverage <- function(model, min.runs) {
  coverage(function() until_covers(model, precision = 0.4, min.runs = min.runs))
}
print(sapply(c(`10` = 10, `30` = 30, `100` = 100), function(floor) sapply(models[1:3], floor_coverage, floor)))

# Probabilities under `run.until`. Each row of the design is one study.
design <- expand.grid(study = seq_len(1000), p = c(0.01, 0.05, 0.2, 0.5))
results <- rstream.study(
  design, function(study, p) c(hit = runif(1) < p),
  replications = 3000, run.until = c(hit = 0.01), seed = 2005, backend = 2
)
means <- summary(results)$means
means$coverage <- with(means, 100 * (abs(mean - p) <= 1.96 * se))
means$within_target <- with(means, 100 * (abs(mean - p) <= 1.96 * 0.01))
print(aggregate(cbind(coverage, within_target, mean, runs) ~ p, means, mean))

quit(status = any(is_too_low))
