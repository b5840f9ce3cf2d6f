#' Draw variates from a stream, in step across scenarios
#'
#' These functions draw from the common distributions, using `stream`, which may be of any class. They have the same
#' arguments, recycling, result types and handling of invalid parameters as their namesakes in stats. A Weibull shape of
#' 0 is invalid here on every version of R, although `rweibull()` accepts it from R 4.7 onwards.
#'
#' Each variate is the quantile of *one* uniform, and uses up that uniform even if its parameters are invalid. So
#' `rstream.rnorm(s, n, m, sd)` is `qnorm(rstream.sample(s, n), m, sd)`, to within 1e-13 times the value or the scale. A
#' log-normal magnifies that error, and may exceed the bound once `sdlog` is above 20. Scenarios that share a stream
#' stay in step and move together, and an antithetic stream gives antithetic variates.
#'
#' The values differ from those of `rstream.with(s, rnorm(n))`, which are base R's. Base R takes two uniforms for a
#' normal. For most other distributions, the number of uniforms that it takes depends on chance and on the parameters.
#'
#' @section Tails:
#' A uniform of 32 bits is at least \eqn{2^{-32}} from 0 and 1, so a normal is at most 6.23 standard
#' deviations from its mean, and an exponential at most 22.2 times its mean. With
#' [rstream.incprecision()] the uniforms have 53 bits, and the limits are about 8.2 and 36.7.
#'
#' @section Accuracy and speed:
#' The continuous variates have the same bits on every machine. The gamma, chi-squared, beta, t, F and Cauchy have a
#' relative error below 1e-12 for any parameters, even where R's own quantile functions are far off. With an `ncp`, this
#' bound holds for 0.1 degrees of freedom or more, except that a t near 0 has an absolute error below 1e-13.
#'
#' When the parameters are single numbers, these six distributions are drawn from a table of polynomials. The pieces of
#' a table are built as they are needed, at some microseconds each, and tables are kept for the last 64 sets of
#' parameters. With a vector of parameters, each quantile is found numerically, and its last digits may differ from the
#' table's. Vectors are the quicker way if the parameters keep changing. An `ncp` makes both methods about a hundred
#' times as slow, but does not slow drawing from a finished table.
#'
#' A discrete variate is the smallest count whose cumulative probability, by R's distribution function, is at least the
#' uniform. A negative binomial is treated as invalid if its mean, or its mean divided by `size`, is above 1e300.
#'
#' `options(rstreamrs.threads = k)` shares large draws between up to `k` threads, in
#' [rstream.sample()] too. The default is 1. It changes no value, and is safe in forked workers.
#'
#' @inheritParams rstream.sample
#' @param n The number of values. If it is not of length 1, its length is taken.
#' @param mean,sd,meanlog,sdlog,rate,shape,scale,location,df,ncp,shape1,shape2,df1,df2,lambda,size,prob,mu
#'   As in stats: see [Distributions].
#' @return A double vector. Counts are returned as an integer vector, unless a value is too large for an integer.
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
