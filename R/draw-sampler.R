#' Set a distribution up once
#'
#' Gives a function of `n = 1` that draws from one distribution, as event loops such as simmer's want. Its
#' values are those of [rstream.rnorm()] and its kin: one uniform each, and increasing in it.
#'
#' The function draws from `stream` itself, and not from a copy. It can be saved or sent to a worker, as a
#' stream can. For the runs of a study, make it on [rstream.current()].
#'
#' @section Truncation:
#' With `lower` or `upper`, the values are those of the distribution given that they lie between the two,
#' both included. That is still done by inversion, and is accurate however far out the interval lies: a
#' normal above 30, or above 3000. With an `ncp`, its probability must be above \eqn{10^{-650}}. Each
#' parameter must then be one number. An interval with no probability is an error, and so is one that is too
#' narrow to compute: it needs about a billionth of the probability of the tail that it lies in.
#'
#' @section Your own distribution:
#' `distribution` may be any quantile function. It is called with a vector of probabilities and with `...`,
#' and must return a value for each without drawing from the stream. If it fails to, the stream stays where
#' it was, unless it is of another package's class.
#'
#' To truncate, the function must increase, and the probabilities of the limits are searched for. They are
#' plain doubles, so an interval that has less than a millionth of the probability below it is refused.
#'
#' @inheritParams rstream.sample
#' @param distribution One of `"unif"`, `"norm"`, `"lnorm"`, `"exp"`, `"weibull"`, `"logis"`, `"cauchy"`,
#'   `"gamma"`, `"chisq"`, `"beta"`, `"t"`, `"f"`, `"pois"`, `"binom"`, `"geom"` and `"nbinom"`; or a quantile
#'   function.
#' @param ... Its parameters, as in stats. Invalid ones are an error.
#' @param lower,upper The limits of the values.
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
  if (!is_number(lower)) refuse(lower, "lower", "one number")
  if (!is_number(upper) || upper < lower) refuse(upper, "upper", "one number that is not below `lower`")
  limits <- if (lower > -Inf || upper < Inf) as.double(c(lower, upper))
  if (is.function(distribution)) {
    return(quantile_sampler(quantile_plan(stream, distribution, list(...), limits)))
  }
  if (!is_string(distribution) || !distribution %in% names(families)) {
    refuse(distribution, "distribution", paste("a quantile function, or one of", quoted(names(families))))
  }
  family <- read_family(distribution, list(...))
  plan <- c(list(stream), c(family, 0, 0)[1:4], list(limits))
  if (!.Call(raw_is_valid_plan, plan)) abort("The parameters of ", quoted(distribution), " are invalid.")
  family_sampler(plan)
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

# Users save these two functions, so what they call and their plans are a stored format. They have no class,
# which would slow every call.
family_sampler <- function(plan) {
  force(plan)
  function(n = 1) .Call(raw_sampler, plan, n)
}

quantile_sampler <- function(plan) {
  force(plan)
  function(n = 1) draw_quantiles(plan, n)
}

quantile_plan <- function(stream, quantile, arguments, limits) {
  plan <- list(stream = stream, quantile = quantile, arguments = arguments, limits = limits)
  if (!is.null(limits)) {
    probe <- quantiles_of(plan, 1:9 / 10)
    if (!is.numeric(probe) || !isFALSE(is.unsorted(probe))) {
      abort("`distribution` must give numbers that increase with the probability, to be truncated.")
    }
    plan$span <- c(last_level(plan, `<`, limits[1L]), last_level(plan, `<=`, limits[2L]))
    if (diff(plan$span) <= max(1e-6 * plan$span[1L], 1e-290)) {
      abort("`distribution` has no probability from `lower` to `upper`, or too little to tell by its quantiles.")
    }
  }
  plan
}

quantiles_of <- function(plan, p) {
  call <- as.call(c(quote(distribution), quote(p), lapply(plan$arguments, enquote)))
  values <- eval(call, list(distribution = plan$quantile, p = p), baseenv())
  if (length(values) != length(p)) {
    abort("`distribution` must give a value for each probability, but gave ", length(values), " for ", length(p), ".")
  }
  values
}

# The highest probability whose quantile `compares` with `limit`. The function is never asked for 0 or 1.
last_level <- function(plan, compares, limit) {
  range <- c(0, 1)
  while (is.finite(limit) && diff(range) > max(range[2L] * 2^-52, 1e-300)) {
    value <- quantiles_of(plan, mean(range))
    if (!is_number(value)) refuse(value, "distribution", "a function that gives numbers, to be truncated")
    range[2L - compares(value, limit)] <- mean(range)
  }
  range[1L + (limit == Inf)]
}

draw_quantiles <- function(plan, n) {
  n <- if (is.vector(n) && length(n) != 1L) length(n) else check_length(n)
  stream <- plan$stream
  ours <- is_native(stream) || is_wrapped(stream)
  u <- .Call(raw_peek, stream, n) %||% uniforms(if (ours) clone(stream) else stream, n)
  if (is.null(plan$limits)) {
    values <- quantiles_of(plan, u)
  } else {
    values <- quantiles_of(plan, plan$span[1L] + u * diff(plan$span))
    values[] <- pmin(pmax(values, plan$limits[1L]), plan$limits[2L])
  }
  if (ours && !identical(rstream.sample(stream, n), u)) abort("`distribution` must not draw from the sampler's stream.")
  values
}
