# Runs a selection of dieharder's tests on each kind's defaults, on one stream and on 64 streams
# interleaved. Run by `make quality`; the results are in docs/quality.md.

library(rstreamrs)

tests <- c(
  birthdays = 0, operm5 = 1, rank_6x8 = 3, count_1s = 8, parking_lot = 10, min_distance = 11,
  spheres = 12, squeeze = 13, runs = 15, craps = 16, monobit = 100, sts_runs = 101,
  permutations = 202, lagged_sum = 203, ks = 204, dct = 206
)

# dieharder's verdicts. It extends a weak result until that passes or fails.
verdicts <- function(test, streams) {
  report <- tempfile()
  input <- pipe(paste("dieharder -g 200 -Y 1 -k 2 -d", test, ">", report), "wb")
  feed <- function() {
    u <- t(vapply(streams, rstream.sample, numeric(2^18 / length(streams)), 2^18 / length(streams)))
    # The word 2^31 becomes NA, whose bits are the right ones.
    writeBin(suppressWarnings(as.integer(floor(2^32 * u) - 2^32 * (u >= 0.5))), input)
  }
  # dieharder closes the pipe when it has had enough.
  tryCatch(repeat feed(), error = identity, warning = identity)
  try(close(input), silent = TRUE)
  rows <- read.table(text = grep("PASSED|WEAK|FAILED", readLines(report), value = TRUE), sep = "|", strip.white = TRUE)
  rows$V6[rows$V4 == max(rows$V4)]
}

battery <- function(label, count, ...) {
  passed <- vapply(tests, function(test) all(verdicts(test, rstream.list(count, 2005, ...)) == "PASSED"), NA)
  cat(sprintf("%-20s %2d streams: %d of %d passed. %s\n", label, count, sum(passed), length(passed), toString(names(tests)[!passed])))
  all(passed)
}

control <- battery("acorn, stride 2^64", 64, kind = "acorn", stride = 2^64)
kinds <- c("mrg32k3a", "acorn", "ceicg", "dcmt", "mlfg", "mt19937", "well512a", "well19937a")
sound <- sapply(kinds, function(kind) c(battery(kind, 1, kind = kind), battery(kind, 64, kind = kind)))
stopifnot("the control must fail" = !control, "a default failed" = sound)
