#' @include stream-classes.R compat-new.R
NULL

# Defines the class `rstream.<type>` for a generator of the core.
native_class <- function(type, info, generator = type) {
  class <- paste0("rstream.", type)
  defaults <- prototype(type = type, info = info, generator = generator)
  setClass(class, contains = "rstream.native", prototype = defaults, where = topenv())
  register_class(type, initialize_native)
}

#' The MRG32k3a generator
#'
#' L'Ecuyer's combined multiple recursive generator, with the streams and substreams of RngStreams.
#' It is the default and the recommended kind, and gives the same bits as the package rstream and
#' as R's `"L'Ecuyer-CMRG"`. `rstream.lecuyer` is an older name for it.
#'
#' The period is about \eqn{2^{191}}. A seed has nearly \eqn{2^{64}} streams, \eqn{2^{127}} steps
#' apart, and a stream has \eqn{2^{51}} substreams, \eqn{2^{76}} steps apart.
#'
#' Values lie on a grid of about \eqn{2^{-32}} unless [rstream.incprecision()] is on. The recurrence
#' is linear, so it is predictable and unfit for cryptography, like every generator here.
#'
#' @section Making streams with new():
#' ```
#' new("rstream.mrg32k3a", name = NULL, seed = NULL, force.seed = FALSE,
#'     antithetic = FALSE, incprecision = FALSE)
#' ```
#' takes the next stream of the *package seed*, of which each class has its own. `seed`, in any form
#' that [rstream.create()] accepts, sets the package seed first. Once a stream of the class has been
#' made, that is an error unless `force.seed = TRUE`. More than six numbers are cut to six with a
#' warning. If no seed is ever given, each process takes one from the operating system.
#'
#' The classes of the other generators work alike, and also take their parameters and `state`.
#' [rstream.create()] needs no such hidden state, and is the better choice for new code.
#'
#' @references
#' L'Ecuyer, P. (1999). Good parameters and implementations for combined multiple recursive random
#' number generators. *Operations Research* 47(1), 159--164.
#'
#' L'Ecuyer, P., Simard, R., Chen, E. J. and Kelton, W. D. (2002). An object-oriented random-number
#' package with many long streams and substreams. *Operations Research* 50(6), 1073--1075.
#'
#' L'Ecuyer, P. and Leydold, J. (2005). rstream: streams of random numbers for stochastic
#' simulation. *R News* 5(2), 16--20.
#' @family generators
#' @examples
#' demand <- new("rstream.mrg32k3a", seed = rep(12345, 6), force.seed = TRUE)
#' orders <- new("rstream.mrg32k3a")
#' c(rstream.sample(demand), rstream.sample(orders))
#' @name rstream.mrg32k3a-class
#' @aliases rstream.lecuyer-class
#' @exportClass rstream.mrg32k3a rstream.lecuyer
native_class("mrg32k3a", "L'Ecuyer's MRG32k3a")
native_class("lecuyer", "L'Ecuyer's MRG32k3a", generator = "mrg32k3a")
