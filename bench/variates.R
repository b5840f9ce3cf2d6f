# The variates, beside those of stats under L'Ecuyer-CMRG.

library(rstreamrs)
source("bench/race.R")

set.seed(1, "L'Ecuyer-CMRG")
s <- rstream.create(1)
n <- 1e5

versus <- function(work, ours, theirs) {
  times <- eval(substitute(race(ours = ours, stats = theirs, rounds = 11, seconds = 0.03)), parent.frame())
  cbind(ratio(work, times, "ours", "stats"), microseconds = signif(1e6 * times["gross", "ours"], 3))
}
family <- function(work, name, n, ...) {
  ours <- as.call(list(as.name(paste0("rstream.r", name)), quote(s), n, ...))
  eval(bquote(versus(.(work), .(ours), .(as.call(list(as.name(paste0("r", name)), n, ...))))))
}

constant <- list(
  gamma = list(2.5), chisq = list(4), beta = list(2, 5), t = list(5), f = list(4, 20), nbinom = list(3, 0.2),
  cauchy = list(), geom = list(0.2)
)
for (size in c(n, 100, 1)) {
  rows <- Map(function(name, x) do.call(family, c(paste(name, size), name, size, x)), names(constant), constant)
  do.call(ratios, unname(rows))
}

p <- runif(n)
shapes <- list(runif(n, 0.5, 10), runif(n, 0.5, 10))
ratios(
  family("gamma, shape 0.05", "gamma", n, 0.05),
  family("Bernoulli for each", "binom", n, 1, p),
  family("Poisson for each", "pois", n, runif(n, 1, 50)),
  family("Poisson, means to 1e4", "pois", n, runif(n, 1, 1e4)),
  family("binomial for each", "binom", n, 20, p),
  family("geometric for each", "geom", n, p),
  family("negative binomial for each", "nbinom", n, 2, mu = runif(n, 1, 20)),
  family("gamma for each", "gamma", n, shapes[[1]]),
  family("beta for each", "beta", n, shapes[[1]], shapes[[2]]),
  family("t for each", "t", n, 3 * shapes[[1]]),
  versus("gamma, a new shape each call", rstream.rgamma(s, 1, 1 + runif(1)), rgamma(1, 1 + runif(1)))
)

weights <- runif(1000)
by_row <- matrix(runif(5 * n), n)
by_row <- by_row / rowSums(by_row)
cumulate <- 1 * upper.tri(diag(5), diag = TRUE)
sigma <- 0.5^abs(outer(1:10, 1:10, `-`))
service <- rstream.sampler(s, "exp")
ratios(
  versus("sample with replacement", rstream.sample.int(s, 1000, n, TRUE), sample.int(1000, n, TRUE)),
  versus("permutation", rstream.sample.int(s, n), sample.int(n)),
  versus("sample with weights", rstream.sample.int(s, 1000, n, TRUE, weights), sample.int(1000, n, TRUE, weights)),
  versus("one value of a sampler", service(), rexp(1)),
  versus("categories by row", rstream.rcat(s, n, by_row), max.col(by_row %*% cumulate >= runif(n), "first")),
  versus("multinomial", rstream.rmultinom(s, n, 20, 1:5), rmultinom(n, 20, 1:5)),
  versus("multivariate normal", rstream.rmvnorm(s, n, numeric(10), sigma), MASS::mvrnorm(n, numeric(10), sigma))
)

# An age at death for each person, given that they are alive, beside the usual way. Setting up is part of the time.
age <- runif(n, 40, 80)
scale <- runif(n, 70, 90)
alive <- function(...) rstream.sampler(s, ..., lower = age)(n)
ratios(
  versus("truncated normal", alive("norm", scale, 9), qnorm(runif(n, pnorm(age, scale, 9), 1), scale, 9)),
  versus("truncated exponential", alive("exp", 1 / scale), qexp(runif(n, pexp(age, 1 / scale), 1), 1 / scale)),
  versus("truncated Weibull", alive("weibull", 2, scale), qweibull(runif(n, pweibull(age, 2, scale), 1), 2, scale)),
  versus("truncated gamma", alive("gamma", 9, 9 / scale), qgamma(runif(n, pgamma(age, 9, 9 / scale), 1), 9, 9 / scale)),
  versus("Dirichlet", rstream.rdirichlet(s, n, 1:5), proportions(matrix(rgamma(5 * n, 1:5), n, byrow = TRUE), 1))
)

RNGkind("Mersenne-Twister")
ids <- sample(n)
ratios(versus("keyed, beside the twister", rstream.at(s, ids, "infection", 3), runif(n)))
