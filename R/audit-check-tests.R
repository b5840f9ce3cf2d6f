# The statistical tests of rstream.check(). Each gives a p-value `p`, and the `worst` streams.

# The chance that the least of `count` independent p-values is as small as `p`.
sidak <- function(p, count) {
  -expm1(count * log1p(-p))
}

worst_of <- function(p) {
  list(p = sidak(min(p), length(p)), worst = which.min(p))
}

two_sided <- function(p) {
  2 * min(p, 1 - p)
}

bin <- function(u, bins) {
  pmin(floor(u * bins), bins - 1)
}

# The bins are kept full, as the corrections reach far into the chi-squared tail.
uniformity_p <- function(u) {
  bins <- min(256, length(u) %/% 50)
  expected <- length(u) / bins
  statistic <- sum((tabulate(bin(u, bins) + 1, bins) - expected)^2) / expected
  stats::pchisq(statistic, bins - 1, lower.tail = FALSE)
}

serial_pairs_p <- function(u) {
  pairs <- length(u) %/% 2L
  bins <- max(2, min(32, floor(sqrt(pairs / 30))))
  cells <- matrix(bin(u[seq_len(2L * pairs)], bins), 2L)
  counts <- matrix(tabulate(bins * cells[1L, ] + cells[2L, ] + 1, bins^2), bins)
  # Given the margins, so that this says nothing that the test of uniformity has said.
  expected <- outer(rowSums(counts), colSums(counts)) / pairs
  statistic <- sum((counts - expected)^2 / expected, na.rm = TRUE)
  stats::pchisq(statistic, (bins - 1)^2, lower.tail = FALSE)
}

# Triples that lie on a few planes, as a poor congruential generator's do, show as one strong wave across the
# cube. All waves of up to 15 periods along each side get Rayleigh's test, with Zar's (1999) tail.
serial_triples_p <- function(u) {
  triples <- nrow(u) %/% 3L
  cells <- colSums(matrix(bin(u[seq_len(3L * triples), ], 32), 3L) * c(1, 32, 1024))
  waves <- stats::fft(array(tabulate(cells + 1, 32^3), c(32L, 32L, 32L)))
  # Half of them mirror the others. One that is flat along the first or the last side concerns only pairs.
  waves <- waves[2:16, -17L, -c(1L, 17L)]
  n <- length(cells)
  sidak(exp(sqrt(1 + 4 * n + 4 * max(0, n^2 - max(Mod(waves))^2)) - (1 + 2 * n)), length(waves))
}

# A transform takes milliseconds, so many streams are tested in groups.
serial_triples_test <- function(u) {
  groups <- split(seq_len(ncol(u)), seq_len(ncol(u)) %% 50L)
  of <- function(streams) serial_triples_p(u[, streams, drop = FALSE])
  found <- worst_of(vapply(groups, of, 0))
  streams <- groups[[found$worst]]
  list(p = found$p, worst = streams[which.min(vapply(utils::head(streams, 50L), of, 0))])
}

serial_correlation_p <- function(u) {
  x <- (u - 0.5) * sqrt(12)
  score <- function(lag) sum(x[-seq_len(lag)] * x[seq_len(length(x) - lag)]) / sqrt(length(x) - lag)
  sidak(2 * stats::pnorm(-max(abs(vapply(1:5, score, 0)))), 5)
}

# Streams from consecutive seeds are each sound, but their first values follow one another.
neighbours_p <- function(u) {
  worst_of(apply(utils::head(u, 16L), 1L, serial_correlation_p))$p
}

correlation_test <- function(z) {
  z <- scale(z) / sqrt(nrow(z) - 1)
  # A constant stream has no correlation, and fails the other tests.
  z[is.nan(z)] <- 0
  best <- list(r = -1)
  # In blocks, since all pairs at once might not fit in memory.
  for (block in split(seq_len(ncol(z)), (seq_len(ncol(z)) - 1L) %/% 256L)) {
    r <- abs(crossprod(z[, seq_len(max(block)), drop = FALSE], z[, block, drop = FALSE]))
    r[row(r) >= block[col(r)]] <- -1
    at <- arrayInd(which.max(r), dim(r))
    if (r[at] > best$r) best <- list(r = min(r[at], 1), pair = c(at[1L], block[at[2L]]))
  }
  p <- stats::pbeta(best$r^2, 1 / 2, (nrow(z) - 2) / 2, lower.tail = FALSE)
  list(p = sidak(p, choose(ncol(z), 2)), worst = best$pair)
}

shared_values_test <- function(u, grids) {
  # Every generator has 30 bits or more, so a pair of values all but never recurs by chance.
  tests <- list(repeats(list(u[-nrow(u), ], u[-1L, ]), nrow(u) - 1L, seq_len(ncol(u)), 2^-60))
  for (streams in split(seq_len(ncol(u)), grids)) {
    tests <- c(tests, list(repeats(list(u[, streams]), nrow(u), streams)))
  }
  p <- vapply(tests, `[[`, 0, "p")
  list(p = sidak(min(p), length(p)), worst = if (min(p) < 1e-4) tests[[which.min(p)]]$worst)
}

# Tests the number of equal `keys`, `each` from each of `streams`, against the `chance` that two
# are equal. Without one, the least gap is taken: it is no finer than the generator's grid.
repeats <- function(keys, each, streams, chance = NULL) {
  sorted <- do.call(order, c(keys, method = "radix"))
  gaps <- lapply(keys, function(key) diff(key[sorted]))
  equal <- which(Reduce(`&`, lapply(gaps, `==`, 0)))
  chance <- chance %||% min(gaps[[1L]][gaps[[1L]] > 0], 2^-30)
  owner <- function(place) streams[(sorted[place] - 1L) %/% each + 1L]
  pairs <- table(paste(owner(equal), owner(equal + 1L)))
  list(
    p = stats::ppois(length(equal) - 1, choose(length(sorted), 2) * chance, lower.tail = FALSE),
    worst = unique(unlist(strsplit(as.character(names(which.max(pairs))), " ")))
  )
}

normality_p <- function(means) {
  if (diff(range(means)) < 1e-9) {
    return(0)
  }
  # shapiro.test() takes at most 5,000 values.
  groups <- split(means, seq_along(means) %% ceiling(length(means) / 5000))
  worst_of(vapply(groups, function(x) stats::shapiro.test(x)$p.value, 0))$p
}
