#' The same precision from fewer runs
#'
#' Give `run.sampling = "sobol"` or `"antithetic"` to [rstream.study()] or [rstream.until()], and the replications are
#' spread more evenly than independent ones. The model does not change, and every mean stays unbiased. A smooth model of
#' a few dozen inputs may then need a hundredth of the runs. `vignette("variance")` has an example.
#'
#' The runs are then *not independent*, so `sd(x) / sqrt(n)` is not their standard error. They form independent *units*:
#'
#' | `run.sampling` | Replication `r` | A unit | Best number of runs |
#' |---|---|---|---|
#' | `"independent"` | Has streams of its own | One replication | Any |
#' | `"antithetic"` | If even, has `1 - u` for each uniform `u` of the one before | A pair | An even one |
#' | `"sobol"` | Is the next point of one of 16 randomisations, in turn | A randomisation | 16 times a power of 2 |
#'
#' This covers all that a run draws: R's own [rnorm()] and its kin, streams by name or number, their children and
#' substreams, keyed draws, and runners inside the run that are given no seed. A study can still grow, resume and be
#' replayed, and gives the same on any backend. Scenarios in `common` share their points. A checkpoint refuses another
#' sampling.
#'
#' @section When it pays:
#' The column `gain` of [`summary()`][summary.rstream_study] is the variance that independent runs would have given,
#' over the variance that you got. Below 1, the sampling has cost you. For Sobol' points it is uncertain by a factor of
#' 2, and grows with the number of runs. Each uniform must have the same job in every run:
#'
#' * Draw with [rstream.rgamma()], [rstream.rbeta()] and the other [variates by inversion][rstream.rnorm], from
#'   [rstream.current()]. R's `runif()` and `rnorm()` do as well. But its `rgamma()`, `rbeta()`, `rt()`, `rexp()`
#'   and `sample()` take a varying number of uniforms, which shifts all later draws. A dozen such inputs gain a factor
#'   of 2 or less.
#' * Draw the inputs that matter most first, and from one stream. Sobol' points are even over the combinations of a
#'   stream's first 256 values, and best for the earliest. Values from different streams, from different keys of
#'   [rstream.at()], or from further on are each even only on their own. So the product of two such values, if both have
#'   mean 0, has 1.7 times the variance of independent runs. Use further streams only for draws whose number differs
#'   between the scenarios that you compare.
#' * Expect little from a result that jumps, such as the verdict of a test, or that hundreds of draws all affect. For
#'   the size of a two-sided test, antithetic pairs double the variance.
#'
#' @section Standard errors:
#' `summary()`, `plot()`, [rstream.measures()] and the stopping rule all go by units, and their intervals have one
#' degree of freedom fewer than there are units. A unit weighs as much as it has runs, so you may filter the results.
#' The units are known by the column `replication`, so do not renumber that. Rows of two samplings cannot be summarised
#' together, so bind their tables and not their runs. `rbind()`, `cbind()` and `merge()` notice such a mixture. dplyr's
#' `bind_rows()` does only if one of the first two studies is sampled, and its joins never do.
#'
#' A stopping rule ends a study only at a whole pair, or at 16, 32, 64 runs and so on. So `max.runs`, or `replications`
#' with `run.until`, is lowered to such a number, even if that is below 100. The values that must carry the variance are
#' the means of the pairs, but for Sobol' points the runs. If all pairs agree, the result counts as constant, with a
#' warning.
#'
#' These are the gains in 1,000 studies of 1,024 runs, and how often the 95% intervals held the truth:
#'
#' | Result | Gain, antithetic | Gain, Sobol' | Coverage, antithetic | Coverage, Sobol' |
#' |---|---|---|---|---|
#' | `exp(runif(1))` | 34 | 3,800 | 96% | 95% |
#' | A gamma times a beta, by inversion | 15 | 200 | 96% | 94% |
#' | The same by `rgamma()` and `rbeta()` | 2.0 | 5.8 | 95% | 95% |
#' | An Asian option with 12 dates, by `rnorm()` | 2.2 | 11 | 95% | 96% |
#' | The power of a t test | 1.4 | 2.3 | 94% | 94% |
#' | The size of a t test | 0.55 | 1.1 | 96% | 96% |
#' | The square of a sum of 5,000 values | 0.51 | 0.62 | 95% | 94% |
#' | The product of two streams' uniforms | 3.7 | 4.1 | 96% | 95% |
#' | `rlnorm(1)` | 1.7 | 8.7 | 93% | 88% |
#' | `runif(1) < 0.3` | 2.0 | 84 | 96% | 85% |
#'
#' @section Where the intervals fall short:
#' The last two rows show where 16 units are too few, however many runs they have.
#'
#' * **A long tail from one draw.** The error then comes from a few extreme runs.
#' * **A jump from one draw**, such as an event or its cost. The randomisations differ by at most one jump, and may all
#'   have the same number. The standard error is then far too small, and `summary()` says so. The stopping rule and the
#'   interval of `rstream.until()` take it to be twice the jump, over the number of runs.
#' * **A rare event that has not occurred.** A study that stops after a few hundred runs may never see it. For a gamma
#'   cost of 1,000, plus 10,000 with probability 0.002, `rstream.until()` with a precision of 1% covered the mean in
#'   only 54% of the studies. With `min.runs = 4096` it did in over 99%. Better still, put the event's expected cost in
#'   the place of its draw.
#'
#' @section Inside a run:
#' R's generator is `"user-supplied"` in the runs on Sobol' points, and in the even ones of pairs. [set.seed()] gives
#' there what it gives in an independent run, so code that calls it gains nothing. `parallel::mclapply()` seeds its
#' forks from the clock under that generator, so they do not reproduce: nest with [rstream.lapply()]. Code that takes
#' `.Random.seed` for that of L'Ecuyer-CMRG, as `parallel::nextRNGStream()` does, fails.
#'
#' To replay run 7 of `rstream.until()`, give `rstream.lapply()` the same seed and
#' `runs = structure(7, run.sampling = "sobol")`, as the message of a failed run does.
#'
#' @seealso [rstream.sobol-class] describes the points.
#' @examples
#' inputs <- rstream.current()
#' cost <- function(visits) visits * rstream.rgamma(inputs, 1, 50) * rstream.rbeta(inputs, 1, 20, 80)
#' for (sampling in c("independent", "antithetic", "sobol")) {
#'   results <- rstream.study(
#'     data.frame(visits = 3), cost,
#'     replications = 1024, seed = 1, run.sampling = sampling
#'   )
#'   print(summary(results))
#' }
#' @name rstream.sampling
NULL
