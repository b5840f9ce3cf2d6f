#' Draw uniforms by key
#'
#' Gives a uniform for each combination of keys, as in `rstream.at(s, person, "infection", day)`. The value depends only
#' on the stream's start and on those keys. It does not depend on which other keys are used, or on the order of calls.
#' So two scenarios of an agent model share their random numbers even after their populations have come to differ. See
#' `vignette("epidemic")`.
#'
#' The same keys always give the same value, so give each decision keys of its own. The stream does not move, and
#' neither its position nor its substream affects the values. So give each replication a different stream, as the
#' runners do, or add the replication's number as a key. An [antithetic][rstream.antithetic] stream gives `1 - u`.
#'
#' Each of these pairs is the same key: `3L` and `3`, a date and its number of days, a factor and its label, and one
#' text in two encodings. `3` and `"3"` are different keys. The order of the keys matters, but their argument names do
#' not.
#'
#' The values have 52 random bits, and lie strictly between 0 and 1. They come from the counter-based function
#' Philox4x32-10 whatever the stream's kind, and are unrelated to the values that are drawn from the stream. For other
#' distributions, give them to a quantile function such as [qnorm()]. In a study on [Sobol' points][rstream.sampling],
#' the values of each key are spread evenly over the runs.
#'
#' @param stream A [stream][rstream-class] of one of the kinds of [rstream.create()], or [rstream.current()].
#' @param ... One or more vectors of keys: whole numbers of at most \eqn{2^{53}} in size, strings, factors or dates.
#'   `NA` is not allowed. Shorter vectors are recycled, and their lengths must divide that of the longest.
#' @return A double vector, as long as the longest vector of keys, or empty if any of them is empty.
#' @references Salmon, J. K., Moraes, M. A., Dror, R. O. and Shaw, D. E. (2011). Parallel random numbers: as
#'   easy as 1, 2, 3. *Proceedings of SC11*, article 16.
#' @seealso [rstream.child()] gives a whole stream by key.
#' @examples
#' s <- rstream.create(123)
#' rstream.at(s, 1:5, "infection", day = 1)
#' rstream.at(s, c(5, 2), "infection", day = 1)
#' @export
rstream.at <- function(stream, ...) {
  if (!is.null(single <- .Call(raw_at_once, stream, list(...)))) {
    return(single)
  }
  if (...length() == 0L) abort("At least one key must be given.")
  given <- as_written(stream, list(...))
  stream <- if (is_foreign(given[[1L]])) adopt(given[[1L]]) else given[[1L]]
  if (!is_native(stream)) unsupported(stream, "rstream.at")
  keys <- lapply(seq_along(given)[-1L], function(i) key_vector(given[[i]], paste0("..", i - 1L)))
  sizes <- lengths(keys)
  n <- if (all(sizes > 0L)) max(sizes) else 0
  if (n > 0 && any(n %% sizes != 0)) {
    abort("The lengths of the keys must divide the longest, but are ", toString(sizes), ".")
  }
  read_stream(stream, function(cell) .Call(raw_at, cell, keys, n), what = operation$derive)
}

# Rust checks the elements.
key_vector <- function(keys, name) {
  plain <- plain_keys(keys, name)
  # Logicals are more likely a mask that was meant to select ids than keys.
  if (is.null(plain) || is.logical(plain)) refuse(keys, name, "whole numbers, strings, a factor or dates")
  keys <- plain
  if (is.factor(keys)) {
    structure(as.integer(keys), labels = as_utf8(levels(keys), name))
  } else if (is.character(keys)) {
    as_utf8(keys, name)
  } else {
    as.vector(keys)
  }
}
