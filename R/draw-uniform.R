#' @include stream-generics.R stream-runif.R
NULL

setMethod("rstream.sample", "rstream.native", function(stream, n = 1, min = 0, max = 1) {
  n <- loose_length(n)
  if (missing(min) && missing(max)) {
    return(use_stream(stream, function(cell, n) .Call(raw_sample, cell, list(n)), n))
  }
  use_stream(stream, scaled_uniforms, check_length(n), min, max)
})

setMethod("rstream.sample", "rstream.runif", function(stream, n = 1, min = 0, max = 1) {
  n <- check_length(loose_length(n))
  if (!missing(min) || !missing(max)) {
    return(scaled_uniforms(stream, n, min, max))
  }
  cell <- cell_of(stream)
  values <- lend(cell, tryCatch(stats::runif(n), error = function(e) {
    abort("`n` is too large: ", conditionMessage(e), ".")
  }))
  if (cell$antithetic) 1 - values else values
})

loose_length <- function(n) {
  if (is.character(n) || is.logical(n)) truncated(n) else n
}

setMethod("r", "rstream", function(stream, ...) rstream.sample(stream, ...))

scaled_uniforms <- function(from, n, min, max) {
  .Call(raw_variates, from, "unif", n, min, max)
}

# Rust calls this for a stream that it cannot draw from itself. Another package's method may return
# anything.
uniforms <- function(stream, n) {
  u <- rstream.sample(stream, n)
  if (!is.double(u) || length(u) != n || !isTRUE(min(u, 0) == 0 && max(u, 1) == 1)) {
    abort("`rstream.sample` for class ", quoted(class(stream)), " must give `n` numbers from 0 to 1.")
  }
  as.vector(u)
}
