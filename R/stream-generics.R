#' @include stream-classes.R
NULL

# Defines a generic with the arguments of `template`. It diverts rstream's objects before dispatch,
# and fails clearly for a class without a method. The body of `template` runs first: dispatch costs
# several times as much as a short draw, so the frequent calls try Rust directly.
stream_generic <- function(name, template = function(stream) NULL) {
  others <- setdiff(names(formals(template)), "stream")
  fallback <- generic <- template
  body(generic) <- bquote(splice = TRUE, {
    ..(lapply(body(template), identity)[-1L])
    if (is_foreign(stream)) {
      return(call_foreign(.(name), stream, ..(lapply(others, as.name))))
    }
    standardGeneric(.(name))
  })
  body(fallback) <- bquote(unsupported(stream, .(name)))
  setGeneric(name, generic, signature = "stream", where = topenv())
  setMethod(name, "ANY", fallback, where = topenv())
  the$generics <- c(the$generics, name)
}

# `stream` takes the result, as a new variable would cost a tenth of a short draw. If Rust declines, it
# gives the stream back in a list.
try_sample <- function(stream, ...) {
  if (is.double(stream <- .Call(raw_sample, stream, list(...)))) {
    return(stream)
  }
  stream <- stream[[1L]]
}

moving_generic <- function(what) {
  stream_generic(paste0("rstream.", what), eval(bquote(function(stream) {
    if (.Call(raw_change, stream, operation[[.(what)]], NULL)) {
      return(invisible(stream))
    }
  }), topenv()))
}

#' Draw uniform random numbers
#'
#' Returns the next `n` values of a stream. `r()` is a short name for `rstream.sample()`.
#'
#' The values do not depend on how they are batched: two draws of 5 equal one of 10. An
#' interrupted draw leaves the stream where it was.
#'
#' @param stream A [stream][rstream-class].
#' @param ... `n = 1`, the number of values, of which a fraction is truncated; then `min = 0` and
#'   `max = 1`, as for [runif()].
#' @return A double vector.
#' @seealso [rstream.rnorm()] for other distributions, and for threads.
#' @examples
#' s <- rstream.create(123)
#' rstream.sample(s, 3)
#' r(s, 2, min = -1, max = 1)
#' @name rstream.sample
#' @usage rstream.sample(stream, ...)
#' @export rstream.sample
stream_generic("rstream.sample", try_sample)

#' @rdname rstream.sample
#' @name r
#' @usage r(stream, ...)
#' @export r
stream_generic("r", try_sample)

#' Return to the start of a stream or substream
#'
#' `rstream.reset()` goes back to the start of the stream, which is also the start of its first
#' substream. `rstream.resetsubstream()` goes back to the start of the current substream, and
#' `rstream.nextsubstream()` on to the start of the next. The flags stay as they are.
#'
#' If you write the loop over replications yourself, this is how to get common random numbers. Give each source of
#' randomness a stream and each replication a substream, and reset the substreams between scenarios.
#' [rstream.study()] needs none of that.
#'
#' @param stream A [stream][rstream-class].
#' @return `stream`, invisibly.
#' @seealso [rstream.substream()] to go to any substream at once.
#' @examples
#' s <- rstream.create(123)
#' rstream.nextsubstream(s)
#' rstream.sample(s, 2)
#' rstream.resetsubstream(s)
#' rstream.sample(s, 2)
#' @name rstream.reset
#' @usage rstream.reset(stream)
#' @export rstream.reset
moving_generic("reset")

#' @rdname rstream.reset
#' @name rstream.resetsubstream
#' @usage rstream.resetsubstream(stream)
#' @export rstream.resetsubstream
moving_generic("resetsubstream")

#' @rdname rstream.reset
#' @name rstream.nextsubstream
#' @usage rstream.nextsubstream(stream)
#' @export rstream.nextsubstream
moving_generic("nextsubstream")

#' The flags and the name of a stream
#'
#' An antithetic stream gives `1 - u` in place of `u`. With increased precision each value is made
#' of two steps of the generator, and has 53 random bits in place of 32. The name is only a label.
#' A change is seen through every alias of the stream.
#'
#' @param stream A [stream][rstream-class].
#' @param value `TRUE` or `FALSE`; for the name, a string.
#' @return The flag or the name.
#' @examples
#' s <- rstream.create(123)
#' twin <- rstream.clone(s)
#' rstream.antithetic(twin) <- TRUE
#' rstream.name(twin) <- "twin"
#' rstream.sample(s, 2) + rstream.sample(twin, 2)
#' rstream.incprecision(s)
#' @name rstream.antithetic
#' @usage rstream.antithetic(stream)
#' @export rstream.antithetic
stream_generic("rstream.antithetic")

#' @rdname rstream.antithetic
#' @name rstream.antithetic<-
#' @usage rstream.antithetic(stream) <- value
#' @export rstream.antithetic<-
stream_generic("rstream.antithetic<-", function(stream, value) NULL)

#' @rdname rstream.antithetic
#' @name rstream.incprecision
#' @usage rstream.incprecision(stream)
#' @export rstream.incprecision
stream_generic("rstream.incprecision")

#' @rdname rstream.antithetic
#' @name rstream.incprecision<-
#' @usage rstream.incprecision(stream) <- value
#' @export rstream.incprecision<-
stream_generic("rstream.incprecision<-", function(stream, value) NULL)

#' @rdname rstream.antithetic
#' @name rstream.name
#' @usage rstream.name(stream)
#' @export rstream.name
stream_generic("rstream.name")

#' @rdname rstream.antithetic
#' @name rstream.name<-
#' @usage rstream.name(stream) <- value
#' @export rstream.name<-
stream_generic("rstream.name<-", function(stream, value) NULL)

# What a class has that defines none of these.
setMethod("rstream.name", "rstream", function(stream) "unknown")
setMethod("rstream.antithetic", "rstream", function(stream) FALSE)
setMethod("rstream.incprecision", "rstream", function(stream) FALSE)

#' Copy a stream
#'
#' Makes an independent stream at the same position, with `.` appended to its name.
#'
#' @param stream A [stream][rstream-class].
#' @return A stream of the same class.
#' @examples
#' s <- rstream.create(123)
#' copy <- rstream.clone(s)
#' c(rstream.sample(s), rstream.sample(copy))
#' @name rstream.clone
#' @usage rstream.clone(stream)
#' @export rstream.clone
stream_generic("rstream.clone", function(stream) {
  copy <- .Call(raw_clone, stream)
  if (!is.null(copy)) {
    return(copy)
  }
})

#' Freeze a stream into a plain value
#'
#' A packed stream is an ordinary R value: each copy of it unpacks to an independent stream at the
#' position where it was packed. Its name and flags can be read; drawing, resetting, cloning and
#' setting are errors. Aliases made before packing stay live.
#'
#' Streams need no packing to be saved or sent to a worker. Objects packed by the package rstream
#' unpack here without that package. As there, the slot `pack` has the elements `state`, `name`, `anti`
#' and `incp`. They can be read, but a stream in which they were changed does not unpack.
#'
#' @param stream A [stream][rstream-class].
#' @param value `TRUE` to pack, `FALSE` to unpack.
#' @return `TRUE` or `FALSE`.
#' @examples
#' s <- rstream.create(123)
#' rstream.packed(s) <- TRUE
#' copy <- s
#' rstream.packed(s) <- FALSE
#' rstream.packed(copy) <- FALSE
#' c(rstream.sample(s), rstream.sample(copy))
#' @name rstream.packed
#' @usage rstream.packed(stream)
#' @export rstream.packed
stream_generic("rstream.packed")

#' @rdname rstream.packed
#' @name rstream.packed<-
#' @usage rstream.packed(stream) <- value
#' @export rstream.packed<-
stream_generic("rstream.packed<-", function(stream, value) NULL)
