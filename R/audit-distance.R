#' Count the steps between two states
#'
#' Tells how many values some code used, or by how much two scenarios are out of step. The count is found by discrete
#' logarithms, so a large count takes no longer than a small one. It is always confirmed by jumping that many steps.
#'
#' @param from,to MRG32k3a streams, or seeds as for [rstream.create()].
#' @return The exact number of generator steps, negative if `to` lies before `from`. The result is `NA` if they are more
#'   than \eqn{2^{53}} steps apart. In that case try [rstream.aligned()], which also looks for a distance of whole
#'   streams and substreams.
#' @examples
#' s <- rstream.create(123)
#' before <- rstream.seed(s)
#' x <- rstream.with(s, rgamma(1000, shape = 0.5))
#' rstream.distance(before, s)
#' @export
rstream.distance <- function(from, to) {
  rs_distance(seed_of(from, "rstream.distance"), seed_of(to, "rstream.distance"))
}

#' Find seeds that run into one another
#'
#' Finds every MRG32k3a seed that reaches another within `draws` steps, duplicates included. A result with no rows
#' proves that each seed can take `draws` steps without sharing a state with any other. The time grows as \eqn{n \log n}
#' with the number of seeds.
#'
#' A seed has at most one row, for the nearest seed ahead of it. Equal seeds are reported as a chain, in which the first
#' reaches the second and the second reaches the third.
#'
#' @param seeds A list of seeds or streams, a matrix or data frame with a seed in each row, or a
#'   [collection][seedCreator]. If the rows cannot be seeds, the columns are used. The seeds of a collection are
#'   numbered run by run.
#' @param draws The number of generator steps that each seed takes, at most \eqn{2^{53}}. Base R's `rnorm()` and
#'   increased precision take two steps for each value.
#' @return A data frame. In each row, seed number `first` reaches seed number `second` after `distance` steps.
#' @examples
#' rstream.overlap(rstream.list(100, seed = 1), draws = 1e15)
#'
#' ahead <- rstream.advance(rstream.create(1), 5000)
#' rstream.overlap(list(1, 2, ahead, 2), draws = 1e6)
#' @export
rstream.overlap <- function(seeds, draws) {
  seeds <- lapply(flat_seeds(seeds, "seeds"), seed_of, "rstream.overlap")
  as.data.frame(rs_overlap(seeds, draws))
}
