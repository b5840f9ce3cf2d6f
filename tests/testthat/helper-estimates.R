standard_error <- function(x) {
  stats::sd(x) / sqrt(length(x))
}

# The stopping rule, word for word as the help page states it. `meets(x)` tells whether values meet the target.
is_precise_by_rule <- function(x, meets, least) {
  if (is.logical(x) || (all(x %in% 0:1) && any(x == 1))) {
    return(meets(as.numeric(x)) && meets(c(x, 0, 0, 1, 1)))
  }
  if (all(x == x[1])) {
    return(x[1] != 0 && meets(x))
  }
  d <- x - mean(x)
  meets(x) && sum(d^2)^2 / sum(d^4) >= least / 20
}

# How many of the values `x` it takes to be precise, and at least `from`. It is NULL if all of them are too few.
first_precise <- function(x, from, meets, least = from) {
  Find(function(n) is_precise_by_rule(x[seq_len(n)], meets, least), from:length(x))
}

# For each sampling, the function that gives the unit of a replication, as the help page states it.
units_of <- list(antithetic = function(r) ceiling(r / 2), sobol = function(r) (r - 1) %% 16)

# The sandwich estimate for a mean with clusters, from lm().
cluster_error <- function(x, unit) {
  sums <- tapply(residuals(lm(x ~ 1)), unit, sum)
  sqrt(sum(sums^2) * length(sums) / (length(sums) - 1)) / length(x)
}
