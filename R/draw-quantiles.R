#' @include draw-variates.R
NULL

# The variates that R's own quantile functions invert.

# `valid` says which parameters the r* function of stats accepts. Its quantile function accepts
# slightly different ones.
invert_by <- function(quantile, valid, stream, n, ...) {
  n <- variate_count(n)
  parameters <- list(...)
  for (name in names(parameters)) {
    x <- parameters[[name]]
    if (isS4(x) || !(is.numeric(x) || is.logical(x))) refuse(x, name, "numeric")
  }
  u <- uniforms(stream, n)
  parameters <- lapply(parameters, function(x) as.double(if (length(x) == 1L) x else rep_len(x, n)))
  usable <- do.call(valid, parameters) %in% TRUE
  if (!all(usable)) parameters <- lapply(parameters, function(x) ifelse(usable, x, NaN))
  values <- do.call(function(...) quantile(u, ...), parameters)
  if (anyNA(values)) warn("NAs produced")
  values
}

is_size <- function(x) {
  is.finite(x) & x >= 0
}

#' @rdname rstream.rnorm
#' @export
rstream.rcauchy <- function(stream, n, location = 0, scale = 1) {
  valid <- function(location, scale) !is.na(location) & is_size(scale)
  invert_by(stats::qcauchy, valid, stream, n, location = location, scale = scale)
}

#' @rdname rstream.rnorm
#' @export
rstream.rgamma <- function(stream, n, shape, rate = 1, scale = 1 / rate) {
  if (!is.numeric(rate) && !is.logical(rate)) refuse(rate, "rate", "numeric")
  if (!missing(rate) && !missing(scale)) {
    both <- "Give `rate` or `scale`, but not both."
    if (is.numeric(scale) && isTRUE(all(abs(rate * scale - 1) < 1e-15))) warn(both) else abort(both)
  }
  valid <- function(shape, scale) !is.na(shape + scale) & (pmin(shape, scale) > 0 | shape == 0 | scale == 0)
  invert_by(gamma_quantile, valid, stream, n, shape = shape, scale = scale)
}

# qgamma() lacks some of the limits that rgamma() has.
gamma_quantile <- function(u, shape, scale) {
  zero <- (shape == 0 | scale == 0) %in% TRUE
  limit <- zero | is.infinite(shape) | is.infinite(scale)
  values <- stats::qgamma(u, ifelse(limit, 1, shape), scale = ifelse(limit, 1, scale))
  if (any(limit)) values[rep_len(limit, length(u))] <- ifelse(zero, 0, Inf)[limit]
  values
}

#' @rdname rstream.rnorm
#' @export
rstream.rchisq <- function(stream, n, df, ncp = 0) {
  valid <- function(df, ncp = 0) is_size(df) & is_size(ncp)
  if (missing(ncp)) {
    return(invert_by(stats::qchisq, valid, stream, n, df = df))
  }
  invert_by(stats::qchisq, valid, stream, n, df = df, ncp = ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rbeta <- function(stream, n, shape1, shape2, ncp = 0) {
  valid <- function(shape1, shape2, ncp = 0) shape1 >= 0 & shape2 >= 0 & is_size(ncp)
  if (missing(ncp)) {
    return(invert_by(stats::qbeta, valid, stream, n, shape1 = shape1, shape2 = shape2))
  }
  invert_by(stats::qbeta, valid, stream, n, shape1 = shape1, shape2 = shape2, ncp = ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rt <- function(stream, n, df, ncp) {
  valid <- function(df, ncp = 0) df > 0 & !is.na(ncp)
  if (missing(ncp)) {
    return(invert_by(stats::qt, valid, stream, n, df = df))
  }
  invert_by(stats::qt, valid, stream, n, df = df, ncp = ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rf <- function(stream, n, df1, df2, ncp) {
  valid <- function(df1, df2, ncp = 0) df1 > 0 & df2 > 0 & is_size(ncp)
  if (missing(ncp)) {
    return(invert_by(stats::qf, valid, stream, n, df1 = df1, df2 = df2))
  }
  invert_by(stats::qf, valid, stream, n, df1 = df1, df2 = df2, ncp = ncp)
}

#' @rdname rstream.rnorm
#' @export
rstream.rgeom <- function(stream, n, prob) {
  as_counts(invert_by(stats::qgeom, function(prob) prob > 0 & prob <= 1, stream, n, prob = prob))
}

#' @rdname rstream.rnorm
#' @export
rstream.rnbinom <- function(stream, n, size, prob, mu) {
  if (missing(prob) == missing(mu)) abort("Give either `prob` or `mu`, and not both.")
  valid <- function(size, prob = 1, mu = 0) size > 0 & prob > 0 & prob <= 1 & is_size(mu)
  if (missing(mu)) {
    return(as_counts(invert_by(stats::qnbinom, valid, stream, n, size = size, prob = prob)))
  }
  # In this form rnbinom() gives doubles.
  invert_by(stats::qnbinom, valid, stream, n, size = size, mu = mu)
}

variate_count <- function(n) {
  if (is.vector(unclass(n)) && length(n) != 1L) length(n) else check_length(n)
}

as_counts <- function(x) {
  if (is.integer(x)) {
    x
  } else if (max(x, 0, na.rm = TRUE) <= .Machine$integer.max) {
    as.integer(x)
  } else {
    replace(x, is.na(x), NA)
  }
}
