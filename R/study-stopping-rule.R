# The one rule for when a result is precise enough. rstream.until() and a design's `run.until` both use it.
#
# A small standard error is not enough, since it is smallest just when the values that matter have not yet occurred. So
# the rule asks more, by the *state* of the values so far:
#   "event"     They are logical, or only 0 and 1 with at least one 1. The target must also hold with two more of each.
#   "zero"      They are all 0, and not logical. They are never precise, since the size of what may happen is unknown.
#   "constant"  They are all some other number, or all pairs have one mean. That is precise, but the user is warned.
#   "sparse"    They vary and meet the target, but too few of them carry the variance. They are not yet precise.
#   "varied"    They vary otherwise. The target alone decides.

# Judges the first values of `x`, for each of the counts `at`. Each value comes from a `unit` of a `sampling`.
#
# `miss(moments)` takes some running_moments(), and returns the ratios of their errors to the target. `least` is the
# least number of runs that the study has. `sort` says what the values are: "logical", "number" or "difference".
#
# Returns the `state` and the `shortfall` for each count. The values are precise if that is at most 1. Otherwise they
# are expected to be so when there are `shortfall^2` times as many.
judge_values <- function(x, at, unit, sampling, miss, sort, least) {
  moments <- cautious_moments(x, at, unit, sampling)
  shortfall <- miss(moments)
  state <- rep("varied", length(at))
  has_varied <- at > count_leading(x == x[1L])
  state[!has_varied] <- if (x[1L] == 0) "zero" else "constant"
  units_agree <- gain_of(moments$mean, moments$se, moments$independent_se) %in% Inf
  state[units_agree] <- "constant"

  binary_count <- if (x[1L] %in% 0:1) count_leading(x == 0 | x == 1) else 0L
  is_event <- at <= binary_count & (sort == "logical" | state != "zero")
  state[is_event] <- "event"
  padded <- padded_moments(x[seq_len(binary_count)], at[is_event], unit[seq_len(binary_count)])
  shortfall[is_event] <- pmax(shortfall[is_event], miss(padded))

  shortfall[state == "zero"] <- Inf
  # A single value has no standard error, and nor has an infinite one.
  shortfall[is.na(shortfall)] <- Inf

  # Differences that are 0 or 1 are 0 or -1 the other way round, and need their carriers either way.
  needs_carriers <- has_varied & !units_agree & (!is_event | sort == "difference")
  seems_precise <- which(needs_carriers & shortfall <= 1)
  lack_of_carriers <- least / 20 / count_carriers(x, at[seems_precise], unit, sampling)
  is_sparse <- which(lack_of_carriers > 1)
  state[seems_precise[is_sparse]] <- "sparse"
  shortfall[seems_precise[is_sparse]] <- sqrt(lack_of_carriers[is_sparse])
  list(shortfall = shortfall, state = state)
}

# Returns how many elements are TRUE before the first FALSE.
count_leading <- function(conditions) {
  match(FALSE, conditions, nomatch = length(conditions) + 1L) - 1L
}

# Returns the running_moments() of an event after two zeros and two ones have been put before its values, so that
# neither outcome seems impossible. Each of those is a unit of its own.
padded_moments <- function(x, at, unit) {
  running_moments(c(0, 0, 1, 1, x), at + 4, c(-3:0, unit))
}

# Returns how many values carry the variance of the mean of `x`, for each of the counts `at`. It is NaN if none varies.
#
# In an antithetic study those values are the means of the pairs, whose variance may come from a few of them although
# all runs vary. Sobol' points have 16 units however long the study goes on, so there the runs are counted.
count_carriers <- function(x, at, unit, sampling) {
  if (sampling != "antithetic" || length(at) == 0L) {
    return(running_carriers(x, at))
  }
  pairs <- unit_means(x, unit)
  running_carriers(pairs$means, findInterval(at, cumsum(pairs$sizes)))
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
warn_of_constants <- function(titles, sampling, where = "") {
  if (length(titles) > 0L) {
    among <- if (sampling == "antithetic") " between pairs"
    warn_gently(
      "These results never varied", among, where, ", and so count as precise: ", list_some(unique(titles)), ". ",
      "If other values are only rare, their error is not 0."
    )
  }
}
