#' Draw variates from a stream, in step across scenarios
#'
#' These have the arguments, recycling, result types and invalid-parameter behaviour of their
#' namesakes in stats, and draw from `stream`, which may be of any class. A Weibull shape of 0 is invalid
#' on every version of R, though `rweibull()` takes it from R 4.7.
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
#' @section Accuracy and speed:
#' The continuous variates have the same bits on every machine. The gamma, chi-squared, beta, t, F and
#' Cauchy are within 1e-12 of the true quantile for any parameters, where R's own quantile functions may
#' be far off. With an `ncp` that holds for 0.1 degrees of freedom or more, and a t near 0 is within 1e-13.
#'
#' With single parameters, these variates come from a table of polynomials. Its pieces are built as they
#' are needed, at some microseconds each, and kept for the last 64 sets of parameters. With a vector of
#' parameters each value is solved for, and its last digits may differ. That is the quicker way if the
#' parameters keep changing. An `ncp` makes either about a hundred times as slow, but not a finished table.
#'
#' A count is the least whose probability, by R's distribution function, reaches the uniform. A negative
#' binomial whose mean, or mean over `size`, is above 1e300 counts as invalid.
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
#' @seealso [rstream.sampler()] for event loops, truncation and other distributions; [rstream.rcat()] for
#'   categories and vectors.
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

#' @rdname rstream.rnorm
#' @export
rstream.rcauchy <- function(stream, n, location = 0, scale = 1) {
  .Call(raw_variates, stream, "cauchy", n, location, scale)
}

#' @rdname rstream.rnorm
#' @export
rstream.rgamma <- function(stream, n, shape, rate = 1, scale = 1 / rate) {
  if (missing(rate)) {
    return(.Call(raw_variates, stream, "gamma", n, shape, if (missing(scale)) 1 else scale))
  }
  .Call(raw_variates, stream, "gamma", n, shape, scale_of_rate(rate, if (!missing(scale)) scale))
}

scale_of_rate <- function(rate, scale) {
  if (!is.numeric(rate) && !is.logical(rate)) refuse(rate, "rate", "numeric")
  if (is.null(scale)) {
    return(1 / rate)
  }
  both <- "Give `rate` or `scale`, but not both."
  if (is.numeric(scale) && isTRUE(all(abs(rate * scale - 1) < 1e-15))) warn(both) else abort(both)
  scale
}

#' @rdname rstream.rnorm
#' @export
rstream.rchisq <- function(stream, n, df, ncp = 0) {
  .Call(raw_noncentral, stream, "chisq", n, df, 0, ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rbeta <- function(stream, n, shape1, shape2, ncp = 0) {
  .Call(raw_noncentral, stream, "beta", n, shape1, shape2, ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rt <- function(stream, n, df, ncp) {
  .Call(raw_noncentral, stream, "t", n, df, 0, if (missing(ncp)) 0 else ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rf <- function(stream, n, df1, df2, ncp) {
  .Call(raw_noncentral, stream, "f", n, df1, df2, if (missing(ncp)) 0 else ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rgeom <- function(stream, n, prob) {
  .Call(raw_variates, stream, "geom", n, prob, 0)
}

#' @rdname rstream.rnorm
#' @export
rstream.rnbinom <- function(stream, n, size, prob, mu) {
  if (missing(prob) == missing(mu)) refuse_prob_and_mu()
  if (missing(mu)) {
    .Call(raw_variates, stream, "nbinom", n, size, prob)
  } else {
    .Call(raw_variates, stream, "nbinom_mu", n, size, mu)
  }
}

refuse_prob_and_mu <- function() {
  abort("Give either `prob` or `mu`, and not both.")
}
