# The comparison of Schoo, Pawlikowski and McNickle (2005): the time to create streams, and to draw.
# Writes docs/kinds.png.

library(rstreamrs)
source("bench/race.R")

kinds <- c("mrg32k3a", "acorn", "ceicg", "dcmt", "eicg", "lcg", "mlfg", "mt19937", "philox", "well512a", "well19937a")
counts <- c(1, 10, 100, 1000)

# In a new process each time, so that nothing is left over from an earlier search or jump.
create <- function(count, kind) {
  rstreamrs::rstream.create(1)
  start <- Sys.time()
  suppressWarnings(rstreamrs::rstream.list(count, 1, kind = kind))
  1e3 * as.numeric(Sys.time() - start, units = "secs")
}
creation <- sapply(kinds, function(kind) {
  sapply(counts, function(count) {
    median(replicate(if (kind == "dcmt" && count > 10) 1 else 3, callr::r(create, list(count, kind))))
  })
})

streams <- sapply(kinds, function(kind) rstream.create(1, kind = kind))
calls <- sapply(kinds, function(kind) bquote(rstream.sample(streams[[.(kind)]], 1e6)))
draws <- do.call(race, c(calls, twister = quote(runif(1e6)), numeric = quote(numeric(1e6)), list(before = generators)))
drawing <- 1e3 * draws["gross", ]

cat("Milliseconds to create 1 to 1,000 streams, and nanoseconds a value at n = 1e6\n")
print(signif(cbind(`colnames<-`(t(creation), counts), draw = drawing[kinds]), 3))
print(signif(drawing[c("twister", "numeric")], 3))
ratios(do.call(rbind, Map(ratio, kinds, list(draws), kinds, "twister")))

colours <- palette.colors(13, "Polychrome 36")[-c(2, 5)]
png("docs/kinds.png", 1000, 440, res = 100)
par(mfrow = c(1, 2), mar = c(4, 4.5, 2, 1), las = 1)
matplot(
  counts, creation, log = "xy", type = "o", lty = 1, pch = 19, lwd = 2, col = colours, yaxt = "n",
  main = "Creating", xlab = "Streams", ylab = "Milliseconds"
)
axis(2, 10^(-1:4), c("0.1", "1", "10", "100", "1000", "10000"))
par(mar = c(4, 6.5, 2, 1))
order <- order(drawing[kinds], decreasing = TRUE)
barplot(drawing[kinds][order], horiz = TRUE, col = colours[order], main = "Drawing", xlab = "Nanoseconds a value")
invisible(dev.off())
