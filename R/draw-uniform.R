#' @include stream-generics.R stream-runif.R
NULL

setMethod("rstream.sample", "rstream.native", function(stream, n = 1, min = 0, max = 1) {
  if (missing(min) && missing(max)) {
    return(use_stream(stream, function(cell, n) .Call(raw_sample, cell, list(n)), n))
  }
  use_stream(stream, invert, "unif", check_length(n), list(min = min, max = max))
})

setMethod("rstream.sample", "rstream.runif", function(stream, n = 1, min = 0, max = 1) {
  check_length(n)
  if (!missing(min) || !missing(max)) {
    return(invert(stream, "unif", n, list(min = min, max = max)))
  }
  cell <- cell_of(stream)
  values <- lend(cell, tryCatch(stats::runif(n), error = function(e) {
    abort("`n` is too large: ", conditionMessage(e), ".")
  }))
  if (cell$antithetic) 1 - values else values
})

setMethod("r", "rstream", function(stream, ...) rstream.sample(stream, ...))

# Another package's method may return anything.
uniforms <- function(stream, n) {
  u <- rstream.sample(stream, n)
  if (!is.double(u) || length(u) != n || !isTRUE(min(u, 0) == 0 && max(u, 1) == 1)) {
    abort("`rstream.sample` for class ", quoted(class(stream)), " must give `n` numbers from 0 to 1.")
  }
  as.vector(u)
}
