# The functions that rstream.accelerate() puts in the place of R's. Each has the arguments of R's, evaluates them in R's
# order, and leaves to R what Rust declines.

# These seven are one call each, since even to test its result would add a tenth to the time of a single value. So it is
# Rust that calls leave_to_r().
fast_runif <- function(n, min = 0, max = 1) .Call(raw_runif, n, min, max)

fast_rnorm <- function(n, mean = 0, sd = 1) .Call(raw_rnorm, n, mean, sd)

fast_rlnorm <- function(n, meanlog = 0, sdlog = 1) .Call(raw_rlnorm, n, meanlog, sdlog)

fast_rexp <- function(n, rate = 1) .Call(raw_rexp, n, rate)

fast_rweibull <- function(n, shape, scale = 1) .Call(raw_rweibull, n, shape, scale)

fast_rlogis <- function(n, location = 0, scale = 1) .Call(raw_rlogis, n, location, scale)

fast_rbinom <- function(n, size, prob) .Call(raw_rbinom, n, size, prob)

# Gives the arguments of the running accelerated function to R's function of this `name`, such as stats::rnorm().
leave_to_r <- function(name, ...) {
  in_name_of(sys.call(-1L), r_function(name)(...))
}

fast_sample_int <- function(n, size = n, replace = FALSE, prob = NULL,
                            useHash = (n > 1e7 && !replace && is.null(prob) && size <= n / 2)) {
  # R refuses any other call before it has evaluated all arguments.
  if (length(n) == 1L && is_sound_hash(useHash, prob, replace)) {
    drawn <- .Call(raw_base_sample, n, useHash, size, replace, prob)
    if (is.integer(drawn)) {
      return(drawn)
    }
    # FALSE says that R will not complain. That spares the handlers, which take as long as a single value.
    if (is.logical(drawn)) {
      return(base::sample.int(n, size, replace, prob, useHash))
    }
  }
  in_name_of(sys.call(), base::sample.int(n, size, replace, prob, useHash))
}

# Whether `useHash` is FALSE, or is TRUE for a sample that allows it.
is_sound_hash <- function(useHash, prob, replace) {
  is.logical(useHash) && length(useHash) == 1L && !is.na(useHash) && (!useHash || (is.null(prob) && isFALSE(replace)))
}

fast_sample <- function(x, size, replace = FALSE, prob = NULL) {
  is_count <- length(x) == 1L && is.numeric(x) && is.finite(x) && x >= 1
  population <- if (is_count) x else length(x)
  if (missing(size)) size <- population
  # A class may have its own way to index. And among more than 10^7, R evaluates the arguments in another order.
  if (is.object(x) || population > 1e7) {
    sample.int <- fast_sample_int
  } else {
    # Rust also picks the elements, which in a bootstrap costs more than the draw.
    drawn <- .Call(raw_base_elements, x, size, replace, prob)
    if (!is.null(drawn)) {
      return(drawn)
    }
  }
  # The errors of R's sample() name these very calls.
  if (is_count) sample.int(x, size, replace, prob) else x[sample.int(length(x), size, replace, prob)]
}

# Evaluates `expr`, which is a call of one of R's functions. Where its errors and warnings would name that call, they
# name the user's `call`, as in "Warning in rnorm(2, sd = -1): NAs produced".
in_name_of <- function(call, expr) {
  own_call <- substitute(expr)
  is_own <- function(condition) identical(conditionCall(condition)[[1L]], own_call[[1L]])
  renamed <- function(condition) {
    condition$call <- structure(call, srcref = NULL)
    condition
  }
  withCallingHandlers(
    expr,
    error = function(condition) if (is_own(condition)) stop(renamed(condition)),
    warning = function(condition) {
      if (is_own(condition)) {
        warning(renamed(condition))
        invokeRestart("muffleWarning")
      }
    }
  )
}

fast_functions <- list(
  runif = fast_runif, rnorm = fast_rnorm, rlnorm = fast_rlnorm, rexp = fast_rexp, rweibull = fast_rweibull,
  rlogis = fast_rlogis, rbinom = fast_rbinom, sample.int = fast_sample_int, sample = fast_sample
)
