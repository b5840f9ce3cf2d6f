# The time of a whole script that runs a study and gives five measures their standard errors, beside the package boot.

source("bench/scripts.R")

study <- c(
  "library(rstreamrs)",
  "model <- function(n) { x <- rnorm(n); c(estimate = mean(x), se = sd(x) / sqrt(n)) }",
  "results <- rstream.study(data.frame(n = 10:109), model, replications = 1000, seed = 1)"
)
measures <- paste(
  "empse = sd(estimate), rmse = sqrt(mean(estimate^2)), median = median(estimate),",
  "upper = quantile(estimate, 0.9), ratio = mean(se^2) / var(estimate)"
)
with_boot <- c(
  paste0("statistic <- function(runs, at) { estimate <- runs[at, 1]; se <- runs[at, 2]; c(", measures, ") }"),
  "errors <- function(runs) apply(boot::boot(as.matrix(runs), statistic, R = 200)$t, 2, sd)",
  "x <- lapply(split(as.data.frame(results)[c('estimate', 'se')], results$n), errors)"
)
seconds <- race_scripts(rounds = 5, c(
  `The study alone` = script_command(study),
  `With rstream.measures()` = script_command(study, paste0("x <- rstream.measures(results, ", measures, ")")),
  `With boot()` = script_command(study, with_boot)
))
cat("Seconds for 100 scenarios of 1,000 runs\n")
print(round(seconds, 1))
