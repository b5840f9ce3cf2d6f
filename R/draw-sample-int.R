#' Draw a sample of whole numbers
#'
#' Draws a sample as [sample.int()] does, but from a stream. Every result is exactly as likely as it should be for any
#' `n` up to \eqn{2^{53}}. Without replacement, the memory needed grows with `size` and not with `n`.
#'
#' To be exact, the method rejects some values, so a result may use more than one value of the stream. This is rare for
#' small `n`. With weights, or with `n` above \eqn{2^{32}}, a result usually takes two values. Give sampling a stream of
#' its own if other draws must stay in step. A shorter sample is the start of a longer one.
#'
#' @inheritParams rstream.sample
#' @param n The number of items to choose from.
#' @param size The number to choose.
#' @param replace Whether an item can be chosen again.
#' @param prob Weights for the `n` items, or `NULL`. Without replacement, each choice is in
#'   proportion to the weights of the items left, as in `sample.int()`.
#' @return Numbers from 1 to `n`: integers, or doubles if `n` is too large for an integer.
#' @examples
#' s <- rstream.create(123)
#' rstream.sample.int(s, 10)
#' rstream.sample.int(s, 1e12, 3)
#' rstream.sample.int(s, 3, 10, replace = TRUE, prob = c(1, 2, 7))
#' @export
rstream.sample.int <- function(stream, n, size = n, replace = FALSE, prob = NULL) {
  result <- .Call(raw_sample_int, stream, n, size, replace, prob)
  if (is.null(result)) sample_any(stream, n, size, as_flag(replace, "replace"), prob) else result
}

# For the streams that Rust cannot draw from by itself.
sample_any <- function(stream, n, size, replace, prob) {
  if (!is_stream(stream)) refuse(stream, "stream", "a stream")
  if (is_native(stream)) {
    return(use_stream(stream, function(cell) .Call(raw_sample_int, cell, n, size, replace, prob)))
  }
  # The number of uniforms needed is not known beforehand, and none may be wasted.
  lecuyer <- is_wrapped(stream) && stream@kind == "L'Ecuyer-CMRG"
  u <- numeric()
  while (is.list(result <- .Call(raw_sample_given, u, lecuyer, n, size, replace, prob))) {
    u <- c(u, uniforms(stream, result[[1L]]))
  }
  result
}
