# Tests what a study of short runs sees: the first 16 values of each of many streams, substreams and children.
# Run by `make quality`; see docs/quality.md.

library(rstreamrs)

setClass("recorded", representation(values = "numeric"), contains = "rstream")
setMethod("rstream.sample", "recorded", function(stream, n) stream@values[seq_len(n)])
setMethod("rstream.clone", "recorded", function(stream) stream)

# The least p-value of rstream.check(), both for each of the 16 places across the runs, and for all in turn.
least_p <- function(values) {
  places <- apply(values, 1L, function(row) new("recorded", values = row), simplify = FALSE)
  across <- rstream.check(places, ncol(values))
  in_turn <- rstream.check(new("recorded", values = c(values)), length(values))
  min(1, 2 * min(across$p.value, in_turn$p.value))
}

# NA where a kind has no children.
layouts <- function(runs, ...) {
  first <- function(make) vapply(seq_len(runs), function(i) rstream.sample(make(i), 16), numeric(16))
  streams <- rstream.list(runs, 2005, ...)
  parent <- rstream.create(2005, ...)
  fertile <- !inherits(try(rstream.child(parent, 1), silent = TRUE), "try-error")
  c(
    runs = runs,
    streams = least_p(first(function(i) streams[[i]])),
    substreams = least_p(first(function(i) `rstream.substream<-`(parent, i))),
    children = if (fertile) least_p(first(function(i) rstream.child(parent, i))) else NA
  )
}

kinds <- c("mrg32k3a", "acorn", "ceicg", "eicg", "lcg", "mlfg", "mt19937", "philox", "well512a", "well19937a")
found <- rbind(
  t(sapply(kinds, function(kind) layouts(20000, kind = kind))),
  dcmt = layouts(500, kind = "dcmt", warmup = 1024),
  control = layouts(500, kind = "dcmt", warmup = 0)
)
print(signif(found, 2))
failed <- found[, -1L] < 0.01 / sum(!is.na(found[, -1L]))
quit(status = !failed["control", "streams"] || any(failed[rownames(failed) != "control", ], na.rm = TRUE))
