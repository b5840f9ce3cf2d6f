# Measures how often the 95% intervals of rstream.measures() hold the truth, for its help page. Fails if they do so in
# less than 90% of the studies on normal or exponential output.

library(rstreamrs)

studies <- 1000
runs <- 500

# The distribution function of a mean of ten t(3) values, from its characteristic function.
mean_of_t_below <- function(x) {
  characteristic <- function(u) ((1 + sqrt(3) * u / 10) * exp(-sqrt(3) * u / 10))^10
  0.5 + integrate(function(u) sin(u * x) * characteristic(u) / u, 0, Inf, rel.tol = 1e-10)$value / pi
}
mean_of_t_quantile <- uniroot(function(x) mean_of_t_below(x) - 0.9, c(0, 2), tol = 1e-9)$root

# `truth` has the standard deviation, the root mean square, the median and the 0.9 quantile.
models <- list(
  normal = list(draw = function() rnorm(1), truth = c(1, 1, 0, qnorm(0.9))),
  exponential = list(draw = function() rexp(1), truth = c(1, sqrt(2), log(2), log(10))),
  `mean of ten t(3)` = list(draw = function() mean(rt(10, 3)), truth = c(sqrt(0.3), sqrt(0.3), 0, mean_of_t_quantile))
)

# Whether each interval of one study holds the truth. The second method adds a value of its own to that of the first,
# and so has twice its variance.
covers <- function(model) {
  two_methods <- function(method) c(x = model$draw() + if (method == "second") model$draw() else 0)
  design <- data.frame(method = c("first", "second"))
  results <- rstream.study(design, two_methods, replications = runs, common = "method")
  alone <- rstream.measures(
    results[results$method == "first", ],
    sd = sd(x), rms = sqrt(mean(x^2)), median = median(x), quantile = quantile(x, 0.9, names = FALSE)
  )
  paired <- rstream.measures(results, log_ratio = log(var(x)), versus = list(method = "first"))
  table <- rbind(alone, paired[names(alone)])
  truth <- c(model$truth, log(2))
  stats::setNames(table$lower <= truth & truth <= table$upper, table$measure)
}

coverage <- function(model) {
  100 * rowMeans(rstream.replicate(studies, covers(model), seed = 2005, backend = 2))
}
found <- t(sapply(models, coverage))
print(found)
quit(status = any(found[c("normal", "exponential"), ] < 90))
