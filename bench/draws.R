# Uniforms and variates from R, beside base R and the fast packages. Writes docs/draws.png.

library(rstreamrs)
library(dqrng)
source("bench/race.R")
options(width = 120)

s <- rstream.create(1)
generators <- list(lecuyer = on_lecuyer, twister = on_twister)
sizes <- c(1, 100, 1e3, 1e4, 1e5, 1e6, 1e7)

rivals <- alist(rstreamrs = rstream.sample(s, n), dqrng = dqrunif(n), lecuyer = runif(n), twister = runif(n))
if (requireNamespace("rstream", quietly = TRUE)) {
  theirs <- new(getClass("rstream.mrg32k3a", where = asNamespace("rstream")))
  rivals$rstream <- quote(rstream::rstream.sample(theirs, n))
}
by_size <- function(calls) {
  times <- sapply(sizes, function(n) do.call(race, c(calls, list(before = generators, rounds = 21))))
  `colnames<-`(times, formatC(sizes, format = "g"))
}
uniform <- by_size(rivals)

rivals <- alist(rstreamrs = rstream.rnorm(s, n), dqrng = dqrnorm(n), lecuyer = rnorm(n), twister = rnorm(n))
if (requireNamespace("zigg", quietly = TRUE)) rivals$zigg <- quote(zigg::zrnorm(n))
normal <- by_size(rivals)

per_value <- lapply(list(Uniform = uniform, Normal = normal), function(x) sweep(1e9 * x, 2, sizes, "/"))
cat("Nanoseconds a value\n")
print(lapply(per_value, signif, 3))

others <- race(
  exp = rstream.rexp(s, 1e6), dqrexp = dqrexp(1e6), pois = rstream.rpois(s, 1e6, 100), twister = rpois(1e6, 100),
  before = generators
)
hook <- race(
  hook = runif(1e6), lecuyer = runif(1e6),
  before = c(generators, hook = function() rstream.RNG(s))
)
threads <- race(
  one = rstream.rnorm(s, 1e7), two = rstream.rnorm(s, 1e7),
  before = list(one = function() options(rstreamrs.threads = 1), two = function() options(rstreamrs.threads = 2))
)
stream_loop <- function(seed = rstream.seed(s)) for (i in 1:3e5) seed <- parallel::nextRNGStream(seed)
seeds <- race(ours = seedCreator(1e5, 3, seed = 1), loop = stream_loop(), rounds = 11)

gain <- function(times, rival, n) min(times[rival, sizes %in% n] / times["rstreamrs", sizes %in% n])
targets(
  list("sample 1e6", "runif, L'Ecuyer", gain(uniform, "lecuyer", 1e6), 25),
  list("sample 1e6", "dqrunif", gain(uniform, "dqrng", 1e6), 3),
  list("sample 1e7", "runif, L'Ecuyer", gain(uniform, "lecuyer", 1e7), 10),
  list("sample 1", "runif, twister", gain(uniform, "twister", 1), 1),
  list("sample 100", "runif, twister", gain(uniform, "twister", 100), 1),
  list("sample, worst n from 100", "dqrunif", gain(uniform, "dqrng", sizes[-1]), 1),
  list("rnorm 1e6", "dqrnorm", gain(normal, "dqrng", 1e6), 2),
  list("rexp 1e6", "dqrexp", others[["dqrexp"]] / others[["exp"]], 2),
  list("rpois 1e6", "rpois", others[["twister"]] / others[["pois"]], 8),
  list("rnorm 1e7, two threads", "one thread", threads[["one"]] / threads[["two"]], 1.6),
  list("runif 1e6, hook", "runif, L'Ecuyer", hook[["lecuyer"]] / hook[["hook"]], 1.5),
  list("seedCreator(1e5, 3)", "nextRNGStream", seeds[["loop"]] / seeds[["ours"]], 5)
)

labels <- c(lecuyer = "base R, L'Ecuyer", twister = "base R, twister")
png("docs/draws.png", 1000, 440, res = 100)
par(mfrow = c(1, 2), mar = c(4, 4.5, 2, 1), las = 1)
for (work in names(per_value)) {
  times <- per_value[[work]]
  colours <- palette.colors(nrow(times) + 1)[-5][seq_len(nrow(times))]
  matplot(
    sizes, t(times), log = "xy", type = "o", lty = 1, pch = 19, lwd = 2, col = colours, main = work,
    xlab = "Values in one call", ylab = "Nanoseconds a value", ylim = range(per_value), yaxt = "n"
  )
  axis(2, 10^(0:3), 10^(0:3))
  shown <- ifelse(rownames(times) %in% names(labels), labels[rownames(times)], rownames(times))
  legend("topright", shown, col = colours, lwd = 2, bty = "n")
}
invisible(dev.off())
