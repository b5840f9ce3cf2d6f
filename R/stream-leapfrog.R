#' Deal a stream's values out to several streams
#'
#' Splits a stream as cards are dealt: the `i`-th of the `k` parts yields values `i`, `i + k`, and so
#' on, counted from where `stream` stands. `stream` itself does not move, and so shares its values
#' with the parts.
#'
#' Splitting into consecutive blocks is safer, so use [rstream.list()] unless you must reproduce one serial sequence.
#' Every `k`-th value of a generator is a new generator that nobody has tested, and each value costs up to `k` steps.
#'
#' A part starts where it was made, so [rstream.reset()] returns there. Advancing a part by one step with
#' [rstream.advance()] moves the generator by `k` steps. The precision of a part cannot be changed.
#'
#' @inheritParams rstream.sample
#' @param k The number of parts.
#' @return A list of `k` streams.
#' @examples
#' s <- rstream.create(123)
#' sapply(rstream.leapfrog(s, 2), rstream.sample, 3)
#' rstream.sample(s, 6)
#' @export
rstream.leapfrog <- function(stream, k) {
  if (!is_native(stream)) unsupported(stream, "rstream.leapfrog")
  stream <- snapshot(stream)
  lapply(use_stream(stream, rs_leapfrog, k), stream_from, blank = stream)
}
