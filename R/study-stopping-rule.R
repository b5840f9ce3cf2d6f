# The one rule for when a result is precise enough. rstream.until() and a design's `run.until` both use it.
#
# A small standard error is not enough, since it is smallest just when the values that matter have not yet occurred. So
# the rule asks more, by the *state* of the values so far:
#   "event"     They are logical, or only 0 and 1 with at least one 1. The target must also hold with two more of each.
#   "zero"      They are all 0, and not logical. They are never precise, since the size of what may happen is unknown.
#   "constant"  They are all some other number. That is precise, but the user is warned.
#   "sparse"    They vary and meet the target, but too few of them carry the variance. They are not yet precise.
#   "varied"    They vary otherwise. The target alone decides.

# Judges the first values of `x`, for each of the counts `at`.
#
# `miss(moments)` takes some running_moments(), and returns the ratios of their errors to the target. `least` is the
# least number of runs that the study has. `sort` says what the values are: "logical", "number" or "difference".
#
# Returns the `state` and the `shortfall` for each count. The values are precise if that is at most 1. Otherwise they
# are expected to be so when there are `shortfall^2` times as many.
judge_values <- function(x, at, miss, sort, least) {
  shortfall <- miss(running_moments(x, at))
  state <- rep("varied", length(at))
  has_varied <- at > count_leading(x == x[1L])
  state[!has_varied] <- if (x[1L] == 0) "zero" else "constant"

  binary_count <- if (x[1L] %in% 0:1) count_leading(x == 0 | x == 1) else 0L
  is_event <- at <= binary_count & (sort == "logical" | state != "zero")
  state[is_event] <- "event"
  padded <- running_moments(with_both_outcomes(x[seq_len(binary_count)]), at[is_event] + 4)
  shortfall[is_event] <- pmax(shortfall[is_event], miss(padded))

  shortfall[state == "zero"] <- Inf
  # A single value has no standard error, and nor has an infinite one.
  shortfall[is.na(shortfall)] <- Inf

  # Differences that are 0 or 1 are 0 or -1 the other way round, and need their carriers either way.
  needs_carriers <- has_varied & (!is_event | sort == "difference")
  seems_precise <- which(needs_carriers & shortfall <= 1)
  lack_of_carriers <- least / 20 / running_carriers(x, at[seems_precise])
  is_sparse <- lack_of_carriers > 1
  state[seems_precise[is_sparse]] <- "sparse"
  shortfall[seems_precise[is_sparse]] <- sqrt(lack_of_carriers[is_sparse])
  list(shortfall = shortfall, state = state)
}

# Returns how many elements are TRUE before the first FALSE.
count_leading <- function(conditions) {
  match(FALSE, conditions, nomatch = length(conditions) + 1L) - 1L
}

# Puts two zeros and two ones before the values of an event, so that neither outcome seems impossible.
with_both_outcomes <- function(x) {
  c(0, 0, 1, 1, x)
}

# Describes the first values of `x`, for each of the counts `at`: their `count`, their `mean`, and its standard error
# `se`.
running_moments <- function(x, at) {
  running <- running_sums(x, at, powers = 2L)
  sums <- running$sums
  squares <- pmax(0, sums[, 2L] - sums[, 1L]^2 / at)
  list(
    count = at,
    mean = (x[1L] / running$unit + sums[, 1L] / at) * running$unit,
    se = sqrt(squares / (at - 1) / at) * running$unit
  )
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

# Sums the first `powers` of `(x - x[1]) / unit` up to each of the counts `at`. Returns the `unit` for each count, and
# the `sums` as a matrix with a column for each power. Few digits are lost in sums about one of the values.
#
# The sums always start at the first value, and their unit depends on the values in them alone. So the way in which runs
# were batched cannot change a bit.
running_sums <- function(x, at, powers) {
  sums <- matrix(0, length(at), powers)
  units <- if (length(at) > 0L) unit_for(cummax(abs(x))[at])
  for (unit in unique(units)) {
    counts <- at[units == unit]
    shifted <- x[seq_len(max(counts))] / unit - x[1L] / unit
    for (power in seq_len(powers)) {
      terms <- if (power == 1L) shifted else terms * shifted
      sums[units == unit, power] <- cumsum(terms)[counts]
    }
  }
  list(unit = as.double(units), sums = sums)
}

# Returns sentences on the results that have missed their target although their standard error may look small, or "".
# `titles` are what a message calls the results, and `states` are theirs at the last run.
explain_misses <- function(titles, states) {
  zero <- unique(titles[states == "zero"])
  sparse <- unique(titles[states == "sparse"])
  paste0(
    "",
    if (length(zero) > 0L) {
      paste0(
        " A result that has only been 0 is never precise: ", list_some(zero), ". ",
        "If it says whether something happened in a run, return it as TRUE or FALSE, and in a list beside numbers."
      )
    },
    if (length(sparse) > 0L) {
      paste0(" Too few values carry the variance of ", list_some(sparse), " for its error to be trusted.")
    }
  )
}

# Warns of results that count as precise only because they have been constant. `where` says in which scenarios.
warn_of_constants <- function(titles, where = "") {
  if (length(titles) > 0L) {
    warn_gently(
      "These results never varied", where, ", and so count as precise: ", list_some(unique(titles)), ". ",
      "If other values are only rare, their error is not 0."
    )
  }
}
