#' @include stream-generics.R
NULL

#' R's built-in generators as streams
#'
#' Wraps any built-in [RNGkind()] with a state of its own, so that drawing from it does not disturb
#' the session. It has no substreams and no increased precision.
#'
#' ```
#' new("rstream.runif", name = NULL, kind = "current", seed = NULL, antithetic = FALSE)
#' ```
#'
#' `kind` and `seed` are as for [set.seed()]. With `kind = "current"` and no seed, the stream starts
#' from a copy of the session's state. With another kind and no seed it is seeded by the operating
#' system. `"user-supplied"` is an error, and `"current"` warns and takes R's default kind while a
#' user-supplied generator is in force.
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

wrap_seed <- function(seed, start = seed, name = "runif", antithetic = FALSE,
                      blank = blanks$runif) {
  blank@kind <- builtin_kind(seed)
  blank@seed <- start
  stream_from(blank, list(seed = seed, start = start, name = name, antithetic = antithetic))
}

starting_seed <- function(kind, seed) {
  choices <- c("current", "default", names(builtin_lengths))
  chosen <- if (is_string(kind)) choices[pmatch(kind, choices)] else NA
  if (is.na(chosen) || chosen == "user-supplied") {
    refuse(kind, "kind", paste("one of", quoted(setdiff(choices, "user-supplied"))))
  }
  if (!is.null(seed)) check_whole(seed, "seed", -.Machine$integer.max, .Machine$integer.max)
  session <- peek_seed()
  isolated({
    # Changing kind draws a value, which must not come from another package's generator.
    put_seed(if (is_user_seed(session)) with_kinds_of(any_seed, session) else session)
    if (chosen == "current" && is_user_seed(session)) {
      warn("A user-supplied generator is in force, so the stream takes R's default kind.")
      chosen <- "default"
    }
    if (chosen != "current" || !is.null(seed)) {
      set.seed(seed %||% rs_entropy("runif"), kind = if (chosen != "current") chosen)
    }
    check_builtin_seed(get_seed(), ".Random.seed")
  })
}

register_class("runif", function(.Object, name = NULL, kind = "current", seed = NULL,
                                 antithetic = FALSE) {
  foreign <- foreign_new(.Object)
  if (!is.null(foreign)) {
    return(foreign)
  }
  name <- next_name("runif", name)
  antithetic <- as_flag(antithetic, "antithetic")
  start <- starting_seed(kind, seed)
  count_stream()
  wrap_seed(start, name = name, antithetic = antithetic, blank = .Object)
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

set_field <- function(stream, field, value) {
  use_stream(stream, function(cell, value) assign(field, value, cell), value)
  invisible(stream)
}

setMethod("rstream.reset", "rstream.runif", function(stream) {
  set_field(stream, "seed", cell_of(stream)$start)
})

setMethod("rstream.antithetic", "rstream.runif", function(stream) {
  read_stream(stream, `[[`, "antithetic")
})

setMethod("rstream.antithetic<-", "rstream.runif", function(stream, value) {
  set_field(stream, "antithetic", as_flag(value, "value"))
})

setMethod("rstream.incprecision", "rstream.runif", function(stream) FALSE)

setMethod("rstream.name", "rstream.runif", function(stream) read_stream(stream, `[[`, "name"))

setMethod("rstream.name<-", "rstream.runif", function(stream, value) {
  set_field(stream, "name", check_name(value, "value"))
})
