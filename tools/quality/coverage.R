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
