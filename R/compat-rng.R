#' Make a stream R's generator
#'
#' `rstream.RNG(stream)` makes a *clone* of `stream` the generator behind [runif()], [rnorm()] and
#' the rest. They continue where `stream` stands, and `stream` does not move. `rstream.RNG()` gives
#' a clone of the generator in force. To run one piece of code on a stream, [rstream.with()] is
#' simpler.
#'
#' An `rstream.runif` is installed as the built-in generator that it wraps. If it is antithetic, that setting is dropped
#' with a warning. Any other stream becomes R's [user-supplied generator][Random.user]. Saving and restoring
#' `.Random.seed` then works as usual, and `set.seed(n)` goes to the first stream of seed `n`, with the same kind,
#' antithetic setting and precision. A new session must call `rstream.RNG(stream)` before it can use such a
#' `.Random.seed`.
#'
#' A state of more than about 450 bytes, such as that of `"mt19937"`, does not fit in `.Random.seed`. The saved seed
#' then works only in this session and its forks, and only while it is among the last 4,096 such seeds. Save the result
#' of `rstream.RNG()` instead.
#'
#' R has room for one user-supplied generator, and gives it to the library loaded last. This package takes that place
#' only when it is asked to, and passes on other packages' requests. If, while a stream is installed, you load a package
#' that supplies a generator and is not rstream, dqrng, rlecuyer or randtoolbox, call `rstream.RNG(rstream.RNG())`
#' before the next `set.seed()`.
#'
#' `rstream.version()` selects the behaviour of an old release of the package rstream. With a version below `"1.3"`,
#' `rstream.RNG(stream)` takes one value from the new generator if a stream was already installed.
#'
#' @param stream A [stream][rstream-class], or `NULL` to get the generator in force.
#' @param version `"default"`, or two or three numbers with dots between them, as a string or a number.
#' @return `rstream.RNG()` returns a stream, which is an `rstream.runif` if a built-in kind is in force.
#'   `rstream.RNG(stream)` returns the previous generator invisibly, or `NULL` if that was another package's.
#'   `rstream.version()` returns the version in force.
#' @examples
#' s <- rstream.create(123)
#' previous <- rstream.RNG(s)
#' runif(2)
#' rstream.sample(s, 2)
#' rstream.RNG(previous)
#'
#' rstream.version()
#' @export
rstream.RNG <- function(stream = NULL) { # nolint: object_name_linter.
  if (is_foreign(stream)) {
    return(call_foreign("rstream.RNG", stream))
  }
  session <- peek_seed()
  if (is.null(stream)) {
    return(stream_of_session(session))
  }
  if (!is_native(stream) && !is_wrapped(stream)) unsupported(stream, "rstream.RNG")
  copy <- clone(stream)
  # Installing a stream is the way out of a damaged or foreign seed, so it must not fail on one.
  previous <- tryCatch(stream_of_session(session), rstream_error = function(e) NULL)
  if (is_native(copy)) install_native(copy, session) else install_wrapped(copy)
  invisible(previous)
}

install_native <- function(stream, session) {
  put_seed(with_kinds_of(cell_seed(stream@xstate, force_hook = TRUE), session), afresh = TRUE)
  the$installed <- stream
  if (is_hook_seed(session) && the$version != "default" && numeric_version(the$version) < "1.3") {
    stats::runif(1L)
  }
}

install_wrapped <- function(stream) {
  if (rstream.antithetic(stream)) warn("R's own generators cannot be antithetic: flag dropped.")
  check_known_code(stream@xstate$seed[1L])
  release_hook()
  put_seed(stream@xstate$seed, afresh = identical(stream@xstate$seed, stream@xstate$start))
}

the$version <- "default"

#' @rdname rstream.RNG
#' @export
rstream.version <- function(version) {
  if (missing(version)) {
    return(the$version)
  }
  if (is_number(version)) version <- as.character(version)
  if (!is_string(version) || !grepl("^(default|[0-9]{1,9}([.][0-9]{1,9}){1,2})$", version)) {
    refuse(version, "version", "\"default\" or a version such as \"1.2\" or \"1.3.7\"")
  }
  the$version <- version
  invisible(version)
}
