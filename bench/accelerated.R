# The accelerated functions beside R's own, under R's two usual generators and one that Rust declines.

library(rstreamrs)
source("bench/race.R")

rstream.accelerate()
stopifnot(rstream.accelerated())
# Both are called from the workspace, so that finding them costs the same.
for (name in names(rstream.accelerated())) {
  assign(paste0("our_", name), get(name))
  assign(paste0("own_", name), get(name, asNamespace("stats")))
}
p <- ppoints(1e5)
states <- c("healthy", "sick", "sicker", "dead")
chances <- c(0.7, 0.2, 0.07, 0.03)
eight <- ppoints(8)
many <- ppoints(300)
named <- c(a = 1, b = 2, c = 3)
groups <- factor(states)

calls <- alist(
  rnorm(1e5), rexp(1e5), sample(1000, 1e5, TRUE), sample(1e5), runif(1e5), rbinom(1e5, 1, p), rbinom(1e5, 10, p),
  rlnorm(1e5), rweibull(1e5, 2), rlogis(1e5), runif(7), rexp(7), rweibull(7, 2), rbinom(7, 1, 0.3),
  rnorm(100), rnorm(8), rnorm(2), rnorm(1), rnorm(0), rnorm(1, 2, 0), runif(1), runif(4), rexp(1), rexp(4), rlnorm(1),
  rlnorm(12), rweibull(1, 2), rweibull(12, 2), rlogis(1), rlogis(12), rbinom(1, 1, 0.3), rbinom(3, 1, 0.3),
  rbinom(1, 10, 0.5), rbinom(1, 1000L, 0), rbinom(8, 10, eight),
  sample(states, 1, prob = chances), sample(states, 1), sample(eight, replace = TRUE), sample(14), sample(1000, 1),
  sample(named, 1), sample.int(4, 1, prob = chances), sample(300, 1, prob = many), sample(300, 50, prob = many),
  sample.int(1000, 1), sample.int(300, 1, prob = many), sample(groups, 1)
)
# R does all the drawing under the old sample kind.
rounding <- function() suppressWarnings(RNGkind("L'Ecuyer-CMRG", sample.kind = "Rounding"))
gains <- sapply(c(generators, rounding = rounding), function(choose) {
  choose()
  sapply(setNames(calls, sapply(calls, deparse)), function(call) {
    rivals <- lapply(
      c(ours = "our_", own = "own_"), function(prefix) replace(call, 1, list(as.name(paste0(prefix, call[[1]]))))
    )
    ratio("", do.call(race, c(rivals, rounds = 101, seconds = 0.01), envir = globalenv()), "ours", "own")$gross
  })
})
cat("As many times as fast as R's own, gross\n")
print(gains)
