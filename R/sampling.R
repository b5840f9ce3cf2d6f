# How the replications of a study depend on each other, under each value of `run.sampling`.
#
# A *unit* is a set of replications that is independent of all others, and standard errors are computed over units.
#
#   sampling      A unit                             The first units
#   independent   One replication                    {1}, {2}, {3}
#   antithetic    A pair                             {1, 2}, {3, 4}, {5, 6}
#   sobol         The points of one randomisation    {1, 17, 33, ...}, {2, 18, 34, ...}

samplings <- c("independent", "antithetic", "sobol")
randomisations <- 16L

check_sampling <- function(sampling) {
  as.vector(check_choice(sampling, "run.sampling", samplings))
}

# Results and checkpoints record a sampling only if it is not "independent", as those of earlier releases all are.
stored_sampling <- function(sampling) {
  if (!identical(sampling, "independent")) sampling
}

# Undoes stored_sampling().
restored_sampling <- function(stored) {
  stored %||% "independent"
}

# Returns the unit of each of the replications with these `numbers`. A unit is known by its first replication.
unit_of <- function(numbers, sampling) {
  switch(sampling,
    independent = numbers,
    antithetic = numbers - (numbers - 1L) %% 2L,
    sobol = (numbers - 1L) %% randomisations + 1L
  )
}

# Returns how many replications of its unit come before each of the `numbers`.
rank_in_unit <- function(numbers, sampling) {
  distance <- numbers - unit_of(numbers, sampling)
  if (sampling == "sobol") distance %/% randomisations else distance
}

# A *stop* is a number of replications at which a stopping rule may end a study. Pairs must be whole, and Sobol' points
# are evenly spread only if each randomisation has a power of two.
#
# This returns the last stop that is at most `count`, or 0 if there is none.
last_stop <- function(count, sampling) {
  switch(sampling,
    independent = count,
    antithetic = count - count %% 2L,
    sobol = randomisations * 2^floor(log2(count %/% randomisations))
  )
}

# Returns the first stop that is at least `count`.
next_stop <- function(count, sampling) {
  switch(sampling,
    independent = count,
    antithetic = count + count %% 2L,
    sobol = randomisations * 2^pmax(0, ceiling(log2(count / randomisations)))
  )
}

# Returns those of the `counts` that are stops.
stops_among <- function(counts, sampling) {
  counts[counts == last_stop(counts, sampling)]
}

# Returns the most runs that a stopping rule may use, if the argument `name` allows `most`. Raises an error if no stop
# lies between `least` and that.
highest_stop <- function(most, name, least, sampling) {
  first <- next_stop(least, sampling)
  if (most < first) {
    stops <- if (sampling == "sobol") "16, 32, 64 runs and so on" else "whole pairs"
    refuse(most, name, paste0("at least ", plain_number(first), ", since the study stops only at ", stops))
  }
  last_stop(most, sampling)
}

# Returns the standard error of a mean of so many `runs` in so many `units`. Each unit has a sum of its runs' deviations
# from that mean, and `squares` is the sum of the squares of those. If the units are equally large, this is the usual
# error of the mean of their means.
error_by_units <- function(squares, units, runs) {
  sqrt(squares * units / (units - 1)) / runs
}

# Returns the variance that independent runs would have given a `mean`, over the variance that it has.
#
# Rounding does not count as variation. So the gain is NA for a constant, and Inf if the runs vary and the units agree,
# as the pairs of a sample mean do.
gain_of <- function(mean, se, independent_se) {
  gain <- (independent_se / se)^2
  gain[which(gain > 1e16)] <- Inf
  replace(gain, which(independent_se <= 1e-12 * abs(mean)), NA)
}

# Returns the standard error that the mean of the values `x` on Sobol' points may really have, if `se` cannot show it.
# Otherwise it returns NA.
#
# Say that one draw decides whether a run has a large cost. With 512 points and a chance of 0.002, a randomisation has
# 1.024 such runs on average, and as a rule all 16 have exactly one. `se` then knows nothing of the cost. It shows in an
# `se` below what one run makes by crossing the widest gap between the values.
hidden_error <- function(x, se) {
  one_jump <- max(0, diff(sort(x) / length(x)))
  # If each of 16 units may have one jump more, the standard deviation of their number is at most 2.
  if (isTRUE(se < 0.9 * one_jump)) 2 * one_jump else NA_real_
}
