#' Make a stream by name
#'
#' `rstream.child(2026, "arrivals")` makes the stream that the seed 2026 has under that name. Other names give
#' independent streams, and the same seed and name always give the same one. Use it outside a study: draw from the
#' stream with [rstream.rnorm()] and the other variates, or run any code on it with [rstream.with()]. Inside a run, use
#' [rstream.current()].
#'
#' The names are called keys, and may also be numbers. Several keys form a path: `rstream.child(s, "a", "b")` is the
#' child `"b"` of the child `"a"`. A child has its parent's kind, parameters and flags, and substreams of its own.
#'
#' The child starts at a state that is taken from a SHA-256 hash of the parent's kind, parameters and start, and of the
#' key. So consecutive seeds or job numbers give unrelated children, and it does not matter how far the parent has been
#' drawn.
#'
#' `3L` and `3`, 0 and -0, a factor and its label, and one text in two encodings are the same key. Keys
#' of different types, such as `1`, `"1"` and `TRUE`, are not. Nor are `0.3` and `0.1 * 3`, which differ
#' in their last bit. The names of the arguments do not count.
#'
#' @section Overlap:
#' Children start at random places. The chance that any two of \eqn{n} MRG32k3a children overlap within
#' \eqn{L} steps each is below \eqn{n^2 L / 2^{191}}: about \eqn{10^{-24}} for \eqn{10^9} children of
#' \eqn{10^{15}} steps. [rstream.overlap()] can prove that none do. Philox, the twisters and WELL have
#' longer periods, and the children of `"acorn"` and `"mlfg"` are all but certain to lie on different cycles. Those of
#' [`"sobol"`][rstream.sobol-class] are independent randomisations.
#' `"ceicg"`, `"eicg"`, `"lcg"`, and `"acorn"` with a period below \eqn{2^{100}}, have no children.
#'
#' @param parent A seed, which is one whole number or any other seed of [rstream.create()]; or a stream of one of its
#'   kinds.
#' @param ... One or more keys. Each is one string, number, logical, factor level or `Date`, and not
#'   `NA`.
#' @return A [stream][rstream-class], named after its keys.
#' @seealso `run.layout` in [rstream.lapply()] gives each run such a stream.
#' @examples
#' arrivals <- rstream.child(2026, "site", 3, "arrivals")
#' rstream.sample(arrivals, 2)
#'
#' site <- rstream.child(2026, "site", 3)
#' rstream.sample(rstream.child(site, "arrivals"), 2)
#' @export
rstream.child <- function(parent, ...) {
  if (!is.null(child <- .Call(raw_child, parent, list(...), blanks))) {
    return(child)
  }
  if (...length() == 0L) abort("At least one key must be given.")
  given <- as_written(parent, list(...))
  parent <- given[[1L]]
  keys <- given[-1L]
  keys <- Map(check_key, keys, paste0("..", seq_along(keys)))
  parent <- if (is_stream(parent)) as.rstream(parent) else rstream.create(rs_random_seed(parent, "parent"))
  if (!is_native(parent)) unsupported(parent, "rstream.child")
  name <- paste(vapply(keys, function(key) if (is.character(key)) key else format(key), ""), collapse = "/")
  contents <- use_stream(parent, rs_child, keys, name, what = operation$derive)
  if (is_current(parent)) stream_from_contents(contents, name) else stream_from(parent, contents)
}
