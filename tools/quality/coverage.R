# Measures how often rstream.until()'s 95% interval holds the true mean, for its help page.
# The loose precisions are those at which a study can stop too early.

library(rstreamrs)

models <- list(
  normal = list(draw = function(run) rnorm(1, 1), mean = 1),
  exponential = list(draw = function(run) rexp(1), mean = 1),
  lognormal = list(draw = function(run) rlnorm(1), mean = exp(0.5))
)
cases <- expand.grid(
  min.runs = c(10, 30, 100), precision = c(0.4, 0.2, 0.1), model = names(models),
  stringsAsFactors = FALSE
)
studies <- 2000

cases$coverage <- unlist(Map(cases$min.runs, cases$precision, models[cases$model], f = function(m, p, model) {
  covers <- function(study) {
    interval <- rstream.until(model$draw, precision = p, min.runs = m)$conf.int
    interval[1] <= model$mean && model$mean <= interval[2]
  }
  mean(unlist(rstream.lapply(seq_len(studies), covers, seed = 2005, backend = 2)))
}))
print(ftable(xtabs(100 * coverage ~ model + precision + min.runs, cases)))

# The same for a design's `run.until`, on probabilities. Each row is one study.
for (target in c(0.02, 0.01)) {
  design <- expand.grid(study = seq_len(1000), p = c(0.01, 0.05, 0.2, 0.5))
  results <- rstream.study(
    design, function(study, p) c(hit = runif(1) < p),
    replications = 3000, run.until = c(hit = target), seed = 2005
  )
  means <- summary(results)$means
  cat("Standard error", target, "\n")
  means$coverage <- with(means, 100 * (abs(mean - p) <= 1.96 * se))
  means$within_target <- with(means, 100 * (abs(mean - p) <= 1.96 * target))
  print(aggregate(cbind(coverage, within_target, mean, runs) ~ p, means, mean))
}
