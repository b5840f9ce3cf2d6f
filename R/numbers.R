# Reads users' results as numbers, and keeps sums of those within the range of doubles.

# Returns whether the values in `x` have a mean as they are.
is_measure <- function(x) {
  !isS4(x) && (is.numeric(x) || is.logical(x) || inherits(x, c("difftime", "integer64")))
}

# Returns whether one result gives measures. It must be a single number, such as a 1 by 1 matrix, or numbers with names,
# as from tapply().
gives_measures <- function(x) {
  is_measure(x) && (length(x) == 1L || has_distinct_names(x))
}

# Returns the values of a measure as doubles. Time differences are taken in seconds, since R chooses their unit by their
# size, so that one run may give seconds and another minutes.
measure_numbers <- function(x) {
  if (inherits(x, "difftime")) as.double(x, units = "secs") else as_number(x)
}

# Numbers as plain doubles. bit64's integers keep their bits in a double, which only its methods read, and it may not be
# loaded.
as_number <- function(x) {
  if (!inherits(x, "integer64")) {
    return(as.double(unclass(x)))
  }
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  words <- matrix(readBin(bytes, "integer", 2L * length(x), endian = "little"), 2L)
  # R reads the word 2^31 as NA. As a high word over 0, it is bit64's NA too.
  low <- replace(words[1L, ] %% 2^32, is.na(words[1L, ]), 2^31)
  replace(words[2L, ], is.na(words[2L, ]) & low > 0, -2^31) * 2^32 + low
}

# A power of two by which numbers of this `size` can be divided, exactly, so that their fourth powers neither underflow
# nor overflow. It is 1 from 1e-60 to 1e60.
scale_for <- function(size) {
  2^(200 * ifelse(size > 0, pmin(trunc(log2(size) / 200), 5), 0))
}

# These return the mean and the standard deviation of `x`, also where its sums are beyond the range of doubles.
scaled_mean <- function(x) {
  scale <- scale_for(max(abs(x)))
  mean(x / scale) * scale
}

scaled_sd <- function(x) {
  scale <- scale_for(max(abs(x)))
  stats::sd(x / scale) * scale
}

# Returns half the width of the t interval for an estimate from `count` independent values.
t_half_width <- function(se, count, conf.level) {
  stats::qt((1 + conf.level) / 2, pmax(count - 1, 1)) * se
}
