#' @include stream-generics.R
NULL

#' R's built-in generators as streams
#'
#' An `rstream.runif` makes a stream of any built-in [RNGkind()]. The stream has a state of its own, so drawing from it
#' does not disturb the session. It has no substreams and no increased precision.
#'
#' ```
#' new("rstream.runif", name = NULL, kind = "current", seed = NULL, antithetic = FALSE)
#' ```
#'
#' `kind` and `seed` are as for [set.seed()]. With `kind = "current"` and no seed, the stream starts from a copy of the
#' session's state. With another kind and no seed it is seeded by the operating system. `kind = "user-supplied"` is an
#' error. While a user-supplied generator is in force, `kind = "current"` gives a warning and takes R's default kind.
#'
#' Streams of this class from different seeds are not known to be disjoint.
#'
#' @slot kind,seed The name of the generator, and its `.Random.seed` at the start.
#' @examples
#' s <- new("rstream.runif", kind = "Mersenne-Twister", seed = 1)
#' rstream.sample(s, 3)
#' @export
setClass(
  "rstream.runif",
  representation(kind = "character", seed = "integer"),
  prototype(type = "runif", info = "One of R's built-in generators"),
  contains = "rstream"
)

register_class("runif")

wrap_seed <- function(seed, start = seed, name = "runif", antithetic = FALSE,
                      blank = blanks$runif) {
  blank@kind <- builtin_kind(seed)
  blank@seed <- start
  stream_from(blank, list(seed = seed, start = start, name = name, antithetic = antithetic))
}

set_field <- function(stream, field, value, what) {
  use_stream(stream, function(cell, value) assign(field, value, cell), value, what = what)
  invisible(stream)
}

get_field <- function(stream, field) {
  read_stream(stream, `[[`, field, what = operation$look)
}

setMethod("rstream.reset", "rstream.runif", function(stream) {
  set_field(stream, "seed", cell_of(stream)$start, operation$reset)
})

setMethod("rstream.antithetic", "rstream.runif", function(stream) {
  get_field(stream, "antithetic")
})

setMethod("rstream.antithetic<-", "rstream.runif", function(stream, value) {
  set_field(stream, "antithetic", as_flag(value, "value"), operation$antithetic)
})

setMethod("rstream.incprecision", "rstream.runif", function(stream) FALSE)

setMethod("rstream.name", "rstream.runif", function(stream) get_field(stream, "name"))

setMethod("rstream.name<-", "rstream.runif", function(stream, value) {
  set_field(stream, "name", check_name(value, "value"), operation$name)
})
