# The accelerated functions beside R's own, under R's two usual generators.

library(rstreamrs)
source("bench/race.R")

rstream.accelerate()
stopifnot(rstream.accelerated())
r_rnorm <- stats::rnorm
r_rexp <- stats::rexp
r_runif <- stats::runif
r_rbinom <- stats::rbinom
r_sample <- base::sample
p <- ppoints(1e5)

calls <- alist(
  rnorm(1e5), rexp(1e5), sample(1000, 1e5, TRUE), sample(1e5), runif(1e5), rbinom(1e5, 1, p),
  rnorm(100), rnorm(1), rexp(1), sample(1000, 1), rbinom(1, 10, 0.5)
)
gains <- sapply(generators, function(choose) {
  choose()
  sapply(setNames(calls, sapply(calls, deparse)), function(call) {
    own <- replace(call, 1, list(as.name(paste0("r_", call[[1]]))))
    ratio("", do.call(race, list(ours = call, own = own, rounds = 31), envir = globalenv()), "ours", "own")$gross
  })
})
cat("As many times as fast as R's own, gross\n")
print(gains)
