#' Convert between streams and seeds
#'
#' `rstream.seed()` gives the `.Random.seed` with which base R continues a stream, so that code without this package can
#' take over. `as.rstream()` does the reverse, and makes a stream from a seed.
#'
#' @param stream An MRG32k3a stream or an `rstream.runif`. It must not be antithetic, have increased precision or come
#'   from [rstream.leapfrog()]. Base R has no seed for any other stream, so use [rstream.with()] for those.
#' @param x A `seed` as for [rstream.create()]; any `.Random.seed` of a built-in generator or of
#'   [rstream.RNG()]; a stream, which may be packed, or come from the package rstream; or the text
#'   of a [JSON file][rstream.write], which may also hold a list of streams.
#' @return `rstream.seed()` returns an integer vector. `as.rstream()` returns a stream that can be drawn from.
#' @examples
#' s <- rstream.create(123, stream = 2)
#' seed <- rstream.seed(s)
#' seed
#' rstream.sample(as.rstream(seed))
#' @export
rstream.seed <- function(stream) {
  if (!is_stream(stream)) refuse(stream, "stream", "a stream")
  seed <- seed_of(stream, "rstream.seed")
  if (is_hook_seed(seed) || rstream.antithetic(stream)) {
    abort(
      "Base R has no seed for `stream`, which is antithetic, of increased precision, leapfrogged ",
      "or not MRG32k3a. Use `rstream.with()` or `rstream.RNG()`."
    )
  }
  seed
}

#' @rdname rstream.seed
#' @export
as.rstream <- function(x) {
  if (is_foreign(x)) {
    adopt(x)
  } else if (is_stream(x)) {
    if (isTRUE(x@is.packed)) `rstream.packed<-`(x, FALSE) else x
  } else if (is.character(x)) {
    streams_from_json(charToRaw(paste(as_utf8(x, "x"), collapse = "\n")))
  } else if (is_hook_seed(x)) {
    stream_of_session(x)
  } else if (is_other_seed(x)) {
    wrap_seed(check_builtin_seed(x, "x"))
  } else {
    rstream.create(rs_random_seed(x, "x"))
  }
}

# The seed with which R, or R and our hook, would continue `x`. Seeds pass through unchecked.
seed_of <- function(x, caller = NULL) {
  if (!is_stream(x)) {
    return(x)
  }
  if (is_current(x)) {
    # Under the hook a plain stream still has a seed of R's own.
    return(with_kinds_of(read_stream(x, cell_seed, what = operation$copy), find_current(x)$seed))
  }
  if (is_foreign(x)) x <- adopt(x)
  if (!is_native(x) && !is_wrapped(x)) unsupported(x, caller)
  read_stream(x, cell_seed)
}

stream_of_session <- function(seed) {
  if (is_hook_seed(seed)) {
    found <- rs_hook_stream(seed, if (!is.null(the$installed)) the$installed@xstate)
    if (found$descends) {
      return(clone(stream_from(the$installed, found$contents)))
    }
    return(stream_from_contents(found$contents))
  }
  if (is_user_seed(seed)) {
    abort("R's generator is supplied by another package, so it cannot be made a stream.")
  }
  wrap_seed(check_builtin_seed(seed, ".Random.seed"))
}

# The stream is named after its kind, unless it is given a `name`.
stream_from_contents <- function(contents, name = NULL) {
  kind <- rs_describe(list2env(contents))$kind
  stream <- stream_from(blanks[[kind]], contents)
  rstream.name(stream) <- name %||% kind
  stream
}
