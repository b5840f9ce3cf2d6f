#' Draw variates from a stream, in step across scenarios
#'
#' These have the arguments, recycling, result types and invalid-parameter behaviour of their
#' namesakes in stats, and draw from `stream`, which may be of any class.
#'
#' Each variate is the quantile of *one* uniform, whatever its parameters, valid or not. So
#' `rstream.rnorm(s, n, m, sd)` is `qnorm(rstream.sample(s, n), m, sd)`, to 1e-13 of the value or of
#' the scale (a log-normal magnifies that error, and may exceed it once `sdlog` is above 20).
#' Scenarios that share a stream stay in step and move together, and an antithetic stream
#' gives antithetic variates.
#'
#' The values differ from those of `rstream.with(s, rnorm(n))`, which are base R's. Its normal takes
#' two uniforms, and most of its other methods take a number that depends on chance and on the
#' parameters.
#'
#' @section Tails:
#' A uniform of 32 bits is at least \eqn{2^{-32}} from 0 and 1, so a normal is at most 6.23 standard
#' deviations from its mean, and an exponential at most 22.2 times its mean. With
#' [rstream.incprecision()] the uniforms have 53 bits, and the limits are about 8.2 and 36.7.
#'
#' @section Speed and stability:
#' The normal, log-normal, exponential, Weibull and logistic are vectorised, and have the same bits
#' on every machine. The Poisson and binomial invert R's distribution functions, through a table if
#' the parameters are constant. The rest call R's quantile functions, so they are slower than their
#' namesakes, and their last digits may change with R.
#'
#' `options(rstreamrs.threads = k)` shares large draws between up to `k` threads, in
#' [rstream.sample()] too. The default is 1. It changes no value, and is safe in forked workers.
#'
#' @inheritParams rstream.sample
#' @param n The number of values. If it is not of length 1, its length is taken.
#' @param mean,sd,meanlog,sdlog,rate,shape,scale,location,df,ncp,shape1,shape2,df1,df2,lambda,size,prob,mu
#'   As in stats: see [Distributions].
#' @return A double vector; for counts, an integer vector unless a value is too large for one.
#'   Invalid parameters give `NaN` or `NA`, with a warning.
#' @references Wichura, M. J. (1988). Algorithm AS 241: the percentage points of the normal
#'   distribution. *Applied Statistics* 37(3), 477--484.
#' @examples
#' s <- rstream.create(123)
#' rstream.rnorm(s, 3, mean = 10)
#'
#' # Two scenarios on common random numbers.
#' rstream.rpois(rstream.reset(s), 8, lambda = 100)
#' rstream.rpois(rstream.reset(s), 8, lambda = 105)
#' @export
rstream.rnorm <- function(stream, n, mean = 0, sd = 1) {
  .Call(raw_variates, stream, "norm", n, mean, sd)
}

#' @rdname rstream.rnorm
#' @export
rstream.rlnorm <- function(stream, n, meanlog = 0, sdlog = 1) {
  .Call(raw_variates, stream, "lnorm", n, meanlog, sdlog)
}

#' @rdname rstream.rnorm
#' @export
rstream.rexp <- function(stream, n, rate = 1) {
  .Call(raw_variates, stream, "exp", n, rate, 0)
}

#' @rdname rstream.rnorm
#' @export
rstream.rweibull <- function(stream, n, shape, scale = 1) {
  .Call(raw_variates, stream, "weibull", n, shape, scale)
}

#' @rdname rstream.rnorm
#' @export
rstream.rlogis <- function(stream, n, location = 0, scale = 1) {
  .Call(raw_variates, stream, "logis", n, location, scale)
}

#' @rdname rstream.rnorm
#' @export
rstream.rpois <- function(stream, n, lambda) {
  .Call(raw_variates, stream, "pois", n, lambda, 0)
}

#' @rdname rstream.rnorm
#' @export
rstream.rbinom <- function(stream, n, size, prob) {
  .Call(raw_variates, stream, "binom", n, size, prob)
}
