#' @include stream-generics.R
NULL

change <- function(stream, what, value = NULL) {
  if (!is_native(stream)) unsupported(stream, paste0("rstream.", rs_operations()[what]))
  if (!.Call(raw_change, stream, what, value)) {
    use_stream(stream, function(cell) .Call(raw_change, cell, what, value), what = what)
  }
  invisible(stream)
}

describe <- function(stream, what = operation$look) {
  read_stream(stream, rs_describe, what = what)
}

setMethod("rstream.reset", "rstream.native", function(stream) change(stream, operation$reset))

setMethod("rstream.resetsubstream", "rstream.native", function(stream) {
  change(stream, operation$resetsubstream)
})

setMethod("rstream.nextsubstream", "rstream.native", function(stream) {
  change(stream, operation$nextsubstream)
})

setMethod("rstream.antithetic", "rstream.native", function(stream) describe(stream)$antithetic)

setMethod("rstream.antithetic<-", "rstream.native", function(stream, value) {
  change(stream, operation$antithetic, as_flag(value, "value"))
})

setMethod("rstream.incprecision", "rstream.native", function(stream) describe(stream)$incprecision)

setMethod("rstream.incprecision<-", "rstream.native", function(stream, value) {
  change(stream, operation$incprecision, as_flag(value, "value"))
})

setMethod("rstream.name", "rstream.native", function(stream) describe(stream)$name)

setMethod("rstream.name<-", "rstream.native", function(stream, value) {
  change(stream, operation$name, check_name(value, "value"))
})

#' Read or set the position of a stream
#'
#' `rstream.advance()` moves a stream by a number of generator steps, in time proportional to the logarithm of that
#' number. A value takes one step, or two with increased precision. The start of the stream and of its current substream
#' stay where they are.
#'
#' `rstream.substream()` is the number of the current substream, counted from 1. Setting it moves the stream to the
#' start of that substream. `rstream.state()` is the generator's current state.
#'
#' @inheritParams rstream.sample
#' @param n The number of steps: any whole double, such as `2^127`, or a decimal string. It may be
#'   negative for MRG32k3a, `"philox"`, `"lcg"`, `"eicg"` and `"sobol"`.
#' @param value The number of a substream, as a whole double or a decimal string.
#' @return `rstream.advance()` returns `stream` invisibly. The other functions return unsigned numbers, as decimal
#'   strings where a double might not hold them.
#' @examples
#' s <- rstream.create(123)
#' rstream.state(s)
#' x <- rstream.sample(s, 5)
#' rstream.advance(s, -1)
#' rstream.sample(s) == x[5]
#'
#' rstream.substream(s) <- 1e12
#' rstream.substream(s)
#' @export
rstream.advance <- function(stream, n) {
  change(stream, operation$advance, n)
}

#' @rdname rstream.advance
#' @export
rstream.substream <- function(stream) {
  if (!is_native(stream)) unsupported(stream, "rstream.substream")
  describe(stream, operation$read_substream)$substream
}

#' @rdname rstream.advance
#' @export
`rstream.substream<-` <- function(stream, value) {
  change(stream, operation$substream, value)
}

#' @rdname rstream.advance
#' @export
rstream.state <- function(stream) {
  if (is_wrapped(stream)) {
    return(unsigned(seed_of(stream)[-1L]))
  }
  if (!is_native(stream)) unsupported(stream, "rstream.state")
  describe(stream, operation$copy)$state
}
