# Measures how often rstream.check() fails sound streams, for its help page.

library(rstreamrs)

seeds <- 2000
for (shape in list(c(streams = 10, n = 1000), c(streams = 50, n = 200))) {
  least <- rstream.replicate(seeds, seed = 1, backend = 2, {
    min(rstream.check(rstream.list(shape[["streams"]], .Random.seed), shape[["n"]])$p.value)
  }, streams = shape[["streams"]])
  print(c(shape, `level 0.01` = mean(least < 0.01), `level 0.05` = mean(least < 0.05)))
}
