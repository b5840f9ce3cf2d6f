# Whole studies as people write them, under the runner and under plain lapply() with R's default
# generator. Writes docs/studies.png.

library(rstreamrs)
source("bench/race.R")

observed <- qexp(ppoints(1000))
studies <- list(
  `Paths one by one` = list(runs = 300, model = function(run) {
    final <- replicate(400, 100 * exp(sum(rnorm(252, 0.05 / 252, 0.2 / sqrt(252)))))
    mean(pmax(final - 100, 0))
  }),
  `Paths as a matrix` = list(runs = 300, model = function(run) {
    final <- 100 * exp(colSums(matrix(rnorm(400 * 252, 0.05 / 252, 0.2 / sqrt(252)), 252)))
    mean(pmax(final - 100, 0))
  }),
  `Normal means` = list(runs = 2000, model = function(run) mean(rnorm(1e4))),
  Bootstrap = list(runs = 5000, model = function(run) mean(sample(observed, replace = TRUE))),
  `Short runs` = list(runs = 20000, model = function(run) mean(rexp(100)))
)

times <- lapply(studies, function(study) {
  race(
    rstreamrs = rstream.lapply(seq_len(study$runs), study$model, seed = 1),
    lecuyer = lapply(seq_len(study$runs), study$model),
    twister = lapply(seq_len(study$runs), study$model),
    before = generators, rounds = 9
  )
})
seconds <- sapply(times, function(race) race["gross", ])
cat("Seconds\n")
print(signif(seconds, 3))

trivial <- function(i) runif(1)
overhead <- race(
  rstreamrs = rstream.lapply(1:1e5, trivial, seed = 1),
  future.apply = future.apply::future_lapply(1:1e5, trivial, future.seed = 1L),
  rounds = 9
)
ratios(
  do.call(rbind, Map(ratio, names(times), times, "rstreamrs", "twister")),
  do.call(rbind, Map(ratio, names(times), times, "rstreamrs", "lecuyer")),
  ratio("1e5 trivial runs", overhead, "rstreamrs", "future.apply")
)

png("docs/studies.png", 900, 440, res = 100)
par(mar = c(4, 8.5, 1, 1), las = 1)
shown <- seconds[, rev(colnames(seconds))]
colours <- c("steelblue4", "grey80", "grey55")
rows <- barplot(
  shown, beside = TRUE, horiz = TRUE, col = colours, border = NA, xlim = c(0, 1.1 * max(shown)),
  xlab = "Seconds for the same code, on one core"
)
gain <- sprintf("%.1f\u00d7 as fast as R's default", shown["twister", ] / shown["rstreamrs", ])
text(shown["rstreamrs", ], rows[1, ], gain, pos = 4, col = colours[1], cex = 0.9)
labels <- c("rstream.lapply()", "lapply(), L'Ecuyer-CMRG", "lapply(), R's default generator")
legend("bottomright", rev(labels), fill = rev(colours), border = NA, bty = "n")
invisible(dev.off())
