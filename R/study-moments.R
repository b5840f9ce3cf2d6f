# The moments of the first values of a result, for many numbers of values at once. The stopping rule judges those.

# Describes the first values of `x`, for each of the counts `at`: their `mean`, its standard error `se`, and the number
# of `units` that this comes from. `independent_se` is the error that as many independent values would have.
#
# `unit` has an element for each value. If the units follow each other, as pairs do, no count may lie inside one.
running_moments <- function(x, at, unit = seq_along(x)) {
  running <- running_sums(x, at, powers = 2L)
  sums <- running$sums
  mean <- (x[1L] / running$scale + sums[, 1L] / at) * running$scale
  squares <- pmax(0, sums[, 2L] - sums[, 1L]^2 / at)
  se <- sqrt(squares / (at - 1) / at) * running$scale
  moments <- list(mean = mean, se = se, units = at, independent_se = se)

  # Up to the first value that shares a unit with an earlier one, the values are independent.
  first_repeat <- if (is.unsorted(unit, strictly = TRUE)) anyDuplicated(unit) else 0L
  are_dependent <- first_repeat > 0L & at >= first_repeat
  if (any(are_dependent)) {
    errors <- running_unit_errors(x, at[are_dependent], unit)
    moments$se[are_dependent] <- errors$se
    moments$units[are_dependent] <- errors$units
  }
  moments
}

# Returns the running_moments() of `x`, with any error that the units of a `sampling` hide.
cautious_moments <- function(x, at, unit, sampling) {
  moments <- running_moments(x, at, unit)
  if (sampling == "sobol") {
    hidden_at <- function(i) hidden_error(x[seq_len(at[i])], moments$se[i])
    moments$se <- pmax(moments$se, vapply(seq_along(at), hidden_at, 0), na.rm = TRUE)
  }
  moments
}

# Returns the `se` and the `units` of running_moments(), for values that share units.
running_unit_errors <- function(x, at, unit) {
  # Units that take turns, as randomisations do, are sorted anew for each count. A study has few such counts to judge.
  if (is.unsorted(unit)) {
    errors_at <- function(count) {
      by_unit <- order(unit[seq_len(count)])
      running_unit_errors(x[by_unit], count, unit[by_unit])
    }
    return(join_columns(lapply(at, errors_at)))
  }
  grouped <- unit_means(x, unit)
  sizes <- grouped$sizes
  units <- findInterval(at, cumsum(sizes))
  # This is the sum of (size * (unit's mean - mean))^2, multiplied out.
  centre <- running_sums(grouped$means, units, powers = 1L, weights = sizes)$sums[, 1L] / at
  running <- running_sums(grouped$means, units, powers = 2L, weights = sizes^2)
  squares <- running$sums[, 2L] - 2 * centre * running$sums[, 1L] + centre^2 * cumsum(sizes^2)[units]
  list(se = error_by_units(pmax(0, squares), units, at) * running$scale, units = units)
}

# Returns the `means` and the `sizes` of units that follow each other.
unit_means <- function(x, unit) {
  sizes <- rle(as.vector(unit))$lengths
  sums <- rowsum(x / rep(sizes, sizes), unit, reorder = FALSE)
  list(means = as.vector(sums), sizes = as.double(sizes))
}

# Returns how many of the first values of `x` carry their variance, for each of the counts `at`.
#
# That is sum(d^2)^2 / sum(d^4), where d is a value less the mean. On any scale it is about 3 if three of 1,000 runs had
# a large cost and the others none, and about 333 for 1,000 normal values.
running_carriers <- function(x, at) {
  sums <- running_sums(x, at, powers = 4L)$sums
  centre <- sums[, 1L] / at
  squares <- sums[, 2L] - centre * sums[, 1L]
  fourth_powers <- sums[, 4L] - 4 * centre * sums[, 3L] + 6 * centre^2 * sums[, 2L] - 3 * centre^3 * sums[, 1L]
  squares^2 / fourth_powers
}

# Sums the first `powers` of `(x - x[1]) / scale` up to each of the counts `at`, with any `weights`. Returns the `scale`
# for each count, and the `sums` as a matrix with a column for each power. Few digits are lost in sums about one of the
# values.
#
# The sums always start at the first value, and their scale depends on the values in them alone. So the way in which
# runs were batched cannot change a bit.
running_sums <- function(x, at, powers, weights = NULL) {
  sums <- matrix(0, length(at), powers)
  scales <- if (length(at) > 0L) scale_for(cummax(abs(x))[at])
  for (scale in unique(scales)) {
    counts <- at[scales == scale]
    used <- seq_len(max(counts))
    shifted <- x[used] / scale - x[1L] / scale
    terms <- weights[used] %||% 1
    for (power in seq_len(powers)) {
      terms <- terms * shifted
      sums[scales == scale, power] <- cumsum(terms)[counts]
    }
  }
  list(scale = as.double(scales), sums = sums)
}
