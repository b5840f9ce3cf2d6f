# Whole studies as people write them, under the runner and under plain lapply() with R's default
# generator. Writes docs/studies.png.

library(rstreamrs)
source("bench/race.R")
source("bench/programs.R")

# The share of a program's time that R's profiler finds inside its random functions. It cannot see into compiled code.
drawing_share <- function(program) {
  file <- tempfile()
  generators$twister()
  Rprof(file, interval = 0.002)
  for (i in 1:4) lapply(seq_len(program$runs), program$model)
  Rprof(NULL)
  mean(grepl("\"(sample|r(norm|unif|exp|binom|gamma))\"", readLines(file)[-1]))
}

seconds <- sapply(programs, function(program) {
  runs <- seq_len(program$runs)
  race(
    rstreamrs = rstream.lapply(runs, program$model, seed = 1),
    lecuyer = lapply(runs, program$model), twister = lapply(runs, program$model),
    before = generators, rounds = 9
  )["gross", ]
})
shares <- sapply(programs, drawing_share)
gains <- cbind(
  twister = seconds["twister", ] / seconds["rstreamrs", ], lecuyer = seconds["lecuyer", ] / seconds["rstreamrs", ],
  ceiling = 1 / (1 - shares)
)
cat("As many times as fast as lapply() under each generator, and what free draws would give beside the twister\n")
print(round(cbind(rbind(gains, `Geometric mean` = exp(colMeans(log(gains)))), drawing = c(shares, NA)), 2))

trivial <- function(i) runif(1)
overhead <- race(
  rstreamrs = rstream.lapply(1:1e5, trivial, seed = 1),
  future.apply = future.apply::future_lapply(1:1e5, trivial, future.seed = 1L),
  rounds = 9
)
ratios(ratio("1e5 trivial runs", overhead, "rstreamrs", "future.apply"))

png("docs/studies.png", 900, 520, res = 100)
par(mar = c(4, 12, 1, 1), las = 1)
shown <- gains[order(gains[, "twister"]), ]
rows <- seq_len(nrow(shown))
plot(
  range(shown, 0.8), range(rows) + c(-0.5, 0.5),
  type = "n", log = "x", yaxt = "n", ylab = "", xlab = "Speed beside lapply() under R's default generator, on one core"
)
axis(2, rows, rownames(shown), tick = FALSE)
abline(v = 1, col = "grey55")
segments(1, rows, shown[, "twister"], col = "steelblue4", lwd = 8, lend = 1)
points(shown[, "ceiling"], rows, pch = 124, col = "grey30")
legend(
  "bottomright", c("rstream.lapply()", "If draws took no time"),
  pch = c(15, 124), col = c("steelblue4", "grey30"), bty = "n"
)
invisible(dev.off())

# A grid of powers, each to a standard error of 0.005, beside the fixed number of replications that the worst one needs.
grid <- expand.grid(n = c(10, 20, 40, 80, 160), effect = c(0, 0.2, 0.5, 0.8))
rejects <- function(n, effect) c(power = t.test(rnorm(n, effect))$p.value < 0.05)
powers <- function(...) rstream.study(grid, rejects, ..., seed = 1)
stopped <- powers(replications = 1e5, run.until = c(power = 0.005))
most <- max(stopped$replication)
cat("Runs:", nrow(stopped), "beside", most * nrow(grid), "\n")
stopping <- race(
  until = powers(replications = 1e5, run.until = c(power = 0.005)), fixed = powers(replications = most), rounds = 3
)
ratios(ratio("A grid of 20 powers", stopping, "until", "fixed"))
