# Uniforms and variates from R, beside base R and the fast packages. Writes docs/draws.png.

library(rstreamrs)
library(dqrng)
source("bench/race.R")

s <- rstream.create(1)
sizes <- c(`1` = 1, `100` = 100, `1e3` = 1e3, `1e4` = 1e4, `1e5` = 1e5, `1e6` = 1e6, `1e7` = 1e7)

# numeric(n) only allocates and clears, which is the least that any of these must do.
rivals <- alist(
  rstreamrs = rstream.sample(s, n), dqrng = dqrunif(n), lecuyer = runif(n), twister = runif(n),
  numeric = numeric(n)
)
if (requireNamespace("rstream", quietly = TRUE)) {
  theirs <- new(getClass("rstream.mrg32k3a", where = asNamespace("rstream")))
  rivals$rstream <- quote(rstream::rstream.sample(theirs, n))
}
by_size <- function(calls) {
  lapply(sizes, function(n) do.call(race, c(calls, list(before = generators, rounds = 15))))
}
uniform <- by_size(rivals)

rivals <- alist(rstreamrs = rstream.rnorm(s, n), dqrng = dqrnorm(n), lecuyer = rnorm(n), twister = rnorm(n))
if (requireNamespace("zigg", quietly = TRUE)) rivals$zigg <- quote(zigg::zrnorm(n))
normal <- by_size(rivals)

per_value <- lapply(list(Uniform = uniform, Normal = normal), function(races) {
  sweep(sapply(races, function(times) 1e9 * times["gross", ]), 2, sizes, "/")
})
cat("Nanoseconds a value, beside dqrng", format(packageVersion("dqrng")), "\n")
print(lapply(per_value, signif, 3))

others <- race(
  exp = rstream.rexp(s, 1e6), dqrng = dqrexp(1e6), pois = rstream.rpois(s, 1e6, 100), twister = rpois(1e6, 100),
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

beside <- function(work, races) {
  cat(work, "is as many times as fast as these, gross\n")
  print(sapply(races, function(times) signif(times["gross", -1] / times["gross", "rstreamrs"], 3)))
}
beside("rstream.sample", uniform)
beside("rstream.rnorm", normal)
ratios(
  ratio("rexp 1e6", others, "exp", "dqrng"),
  ratio("rpois 1e6", others, "pois", "twister"),
  ratio("rnorm 1e7, two threads", threads, "two", "one"),
  ratio("runif 1e6, hook", hook, "hook", "lecuyer"),
  ratio("seedCreator(1e5, 3)", seeds, "ours", "loop")
)

labels <- c(lecuyer = "base R, L'Ecuyer", twister = "base R, twister", numeric = "numeric(n)")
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
