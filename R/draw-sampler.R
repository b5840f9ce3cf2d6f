#' Set a distribution up once
#'
#' Makes a function that draws `n` values (by default 1) from one distribution, as event loops such as simmer's need:
#' `vignette("variance", "rstreamrs")` has such a queue. The values are the same as those of [rstream.rnorm()] and the
#' related functions. Each is an increasing function of one uniform.
#'
#' The function draws from `stream` itself, and not from a copy. It can be saved or sent to a worker, as a stream can.
#' For the runs of a study, give [rstream.current()] as `stream`.
#'
#' @section A distribution for each person:
#' Parameters and limits may be vectors. They recycle over the `n` values of each call, starting afresh
#' every time, as the parameters of [rnorm()] do. So `n` is usually their length.
#'
#' @section Truncation:
#' With `lower` or `upper`, the values are those of the distribution given that they lie between the two, both included.
#' They are still drawn by inversion, and are accurate however far out the interval lies, as for a normal above 30 or
#' even 3000. With an `ncp`, the interval's probability must be above \eqn{10^{-650}}.
#'
#' An interval with no probability is an error, whose message says which element of the vectors is at fault. An interval
#' that is too narrow to compute is an error too. It must hold at least about a billionth of the probability of the tail
#' that it lies in. For counts, a limit that misses a whole number only by rounding, as `(1 - 0.9) * 30` does, is taken
#' as that whole number.
#'
#' The last digits of a value may depend on whether parameters and limits are single numbers or vectors. With vectors,
#' the normal, lognormal, exponential and Weibull are fast, but the other families are slower than R's.
#'
#' @section Your own distribution:
#' `distribution` may be any quantile function. It is called with a vector of probabilities and with `...`, and must
#' return a value for each probability without drawing from the stream. If the function fails, the stream stays where it
#' was, unless the stream's class comes from another package. Give `qnorm`, for example: `rnorm`, `pnorm` and `dnorm`
#' are refused. If the function has arguments `lower` or `upper` of its own, set them in a wrapper:
#' `function(p) qtriangle(p, theta = 5, lower = 0, upper = 10)`.
#'
#' For truncation the function must be increasing, because the probabilities of the limits are found by a search. These
#' probabilities have only double precision, so an interval is refused if its probability is less than a millionth of
#' the probability below it.
#'
#' @inheritParams rstream.sample
#' @param distribution One of `"unif"`, `"norm"`, `"lnorm"`, `"exp"`, `"weibull"`, `"logis"`, `"cauchy"`,
#'   `"gamma"`, `"chisq"`, `"beta"`, `"t"`, `"f"`, `"pois"`, `"binom"`, `"geom"` and `"nbinom"`; or a quantile
#'   function.
#' @param ... The parameters of the distribution, as in stats. Invalid parameters are an error.
#' @param lower,upper The limits of the values. Each is a single number, or a vector with a limit for each value.
#' @return A function of `n`.
#' @examples
#' s <- rstream.create(123)
#' service <- rstream.sampler(s, "gamma", shape = 2, rate = 4)
#' service()
#' service(3)
#'
#' rstream.sampler(s, "norm", lower = 30)(3)
#' rstream.sampler(s, "pois", lambda = 0.5, lower = 1)(10)
#'
#' # A microsimulation. Each of 200 cohorts gets uncertain shares of three risk groups, and each
#' # of its 50 people an age at death, given their group and that they are alive today.
#' counts <- c(low = 60, middle = 30, high = 10)
#' scales <- c(88, 80, 70)
#' shares <- rstream.rdirichlet(s, 200, counts)
#' group <- rstream.rcat(s, 1e4, shares[rep(1:200, each = 50), ])
#' age <- rep_len(40:79, 1e4)
#' death <- rstream.sampler(s, "weibull", shape = 2, scale = scales[group], lower = age)(1e4)
#' mean(death - age)
#'
#' # The closed form, for a Weibull of shape 2.
#' left <- function(age, scale) {
#'   scale * sqrt(pi) * exp((age / scale)^2) * pnorm(-sqrt(2) * age / scale)
#' }
#' mean(outer(40:79, scales, left) %*% proportions(counts))
#'
#' triangular <- function(p, min, mode, max) {
#'   rising <- min + sqrt(p * (max - min) * (mode - min))
#'   ifelse(rising <= mode, rising, max - sqrt((1 - p) * (max - min) * (max - mode)))
#' }
#' rstream.sampler(s, triangular, min = 1, mode = 2, max = 6)(3)
#'
#' pert <- function(p, min, mode, max) {
#'   share <- (mode - min) / (max - min)
#'   min + (max - min) * qbeta(p, 1 + 4 * share, 5 - 4 * share)
#' }
#' rstream.sampler(s, pert, min = 1, mode = 2, max = 6)(3)
#'
#' empirical <- function(p, sorted) sorted[pmax(1, ceiling(p * length(sorted)))]
#' rstream.sampler(s, empirical, sorted = sort(faithful$waiting))(3)
#' @export
rstream.sampler <- function(stream, distribution, ..., lower = -Inf, upper = Inf) {
  if (!is_stream(stream)) refuse(stream, "stream", "a stream")
  given <- c("lower", "upper")[c(!missing(lower), !missing(upper))]
  limits <- list(lower = check_limit(lower, "lower"), upper = check_limit(upper, "upper"))
  if (identical(limits, list(lower = -Inf, upper = Inf))) limits <- NULL
  if (is.function(distribution)) {
    check_quantile_function(distribution, given)
    return(quantile_sampler(quantile_plan(stream, distribution, list(...), limits)))
  }
  if (!is_string(distribution) || !distribution %in% names(families)) {
    refuse(distribution, "distribution", paste("a quantile function, or one of", quoted(names(families))))
  }
  family <- read_family(distribution, list(...))
  plan <- c(list(stream), c(family, 0, 0)[1:4], list(unlist(limits, use.names = FALSE)))
  if (any(lengths(limits) != 1L)) plan[[7L]] <- length(limits$lower)
  .Call(raw_check_plan, plan)
  family_sampler(plan)
}

check_limit <- function(limit, name) {
  if (isS4(limit) || !is.numeric(limit)) refuse(limit, name, "numbers")
  if (anyNA(limit)) abort("`", name, "` must be numbers, but element ", which(is.na(limit))[1L], " is missing.")
  as.double(limit)
}

read_family <- function(distribution, arguments) {
  # An error in the caller's own expressions is theirs, and passes as it is.
  force(arguments)
  tryCatch(do.call(families[[distribution]], arguments, quote = TRUE), error = function(e) {
    if (inherits(e, "rstream_error")) stop(e)
    abort("The parameters do not suit ", quoted(distribution), ": ", conditionMessage(e), ".")
  })
}

# For each family, a function of its parameters that gives its name and those as Rust takes them.
families <- list(
  unif = function(min = 0, max = 1) list("unif", min, max),
  norm = function(mean = 0, sd = 1) list("norm", mean, sd),
  lnorm = function(meanlog = 0, sdlog = 1) list("lnorm", meanlog, sdlog),
  exp = function(rate = 1) list("exp", rate),
  weibull = function(shape, scale = 1) list("weibull", shape, scale),
  logis = function(location = 0, scale = 1) list("logis", location, scale),
  cauchy = function(location = 0, scale = 1) list("cauchy", location, scale),
  gamma = function(shape, rate, scale = NULL) {
    list("gamma", shape, if (missing(rate)) scale %||% 1 else scale_of_rate(rate, scale))
  },
  chisq = function(df, ncp = 0) list("chisq", df, 0, ncp),
  beta = function(shape1, shape2, ncp = 0) list("beta", shape1, shape2, ncp),
  t = function(df, ncp = 0) list("t", df, 0, ncp),
  f = function(df1, df2, ncp = 0) list("f", df1, df2, ncp),
  pois = function(lambda) list("pois", lambda),
  binom = function(size, prob) list("binom", size, prob),
  geom = function(prob) list("geom", prob),
  nbinom = function(size, prob, mu) {
    if (missing(prob) == missing(mu)) refuse_prob_and_mu()
    if (missing(mu)) list("nbinom", size, prob) else list("nbinom_mu", size, mu)
  }
)

# Users save this function, so what it calls and its plan are a stored format. It has no class, which would slow every
# call.
#
# simmer's add_generator() assigns to every variable that its function reads, and a variable of a package is locked. So
# the function reads only variables of its own, among them a copy of `sampler_home`.
family_sampler <- function(plan) {
  force(plan)
  sampler_home <- sampler_home
  function(n = 1) .Call(sampler_home$raw_sampler, plan, n)
}

# The package's namespace. It has a name here too, since R CMD check looks here for the routine of each .Call().
sampler_home <- environment()
