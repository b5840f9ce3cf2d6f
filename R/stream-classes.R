#' @include stream-show.R
NULL

#' Stream objects
#'
#' A stream object holds a position in a sequence of random numbers. Every stream belongs to the virtual S4 class
#' `rstream`. Streams have reference semantics: after `t <- s`, drawing from `t` advances `s`. Use [rstream.clone()] for
#' an independent copy. A stream can be saved with [saveRDS()] or sent to a worker, and arrives as an independent copy.
#' knitr's cache does not keep a stream's position, so a cached chunk that only draws from a stream leaves it unmoved
#' for later chunks.
#'
#' Another package may extend `rstream` and define methods for the generics. A class needs only a method for
#' [rstream.sample()] to work with all the functions that draw variates. Its streams then have the name `"unknown"`, and
#' [rstream.antithetic()] and [rstream.incprecision()] give `FALSE`. Any other operation without a method is an error
#' that names the class.
#'
#' @slot type,info A short and a long description of the generator.
#' @slot xstate An environment for the state that changes.
#' @slot stream An external pointer, for the use of subclasses.
#' @slot is.packed,pack Whether the stream is [packed][rstream.packed], and its state if it is.
#' @seealso [rstream.create()], [rstream.mrg32k3a-class], [rstream.runif-class]
#' @examples
#' s <- rstream.create(123, name = "arrivals")
#' alias <- s
#' rstream.sample(alias, 2)
#' s
#' @evalRd method_aliases()
#' @aliases rstream.native-class
#' @exportClass rstream rstream.native
setClass(
  "rstream",
  representation(
    "VIRTUAL",
    type = "character",
    info = "character",
    stream = "externalptr",
    xstate = "environment",
    is.packed = "logical",
    pack = "list"
  ),
  prototype(is.packed = FALSE, xstate = emptyenv())
)

# The streams whose generator is in the Rust core. `generator` is the core's name for it.
setClass("rstream.native", representation("VIRTUAL", generator = "character"), contains = "rstream")

# One entry for each class, with all slots but the state filled in.
blanks <- new.env(parent = emptyenv())

# Each class gets its own show(). An inherited one would lose to that of rstream's class of the same name.
register_class <- function(type) {
  definition <- getClass(paste0("rstream.", type), where = topenv())
  setMethod("show", definition@className, show_stream, where = topenv())
  blank <- definition@prototype
  class(blank) <- definition@className
  blanks[[type]] <- blank
  definition
}

# Much quicker than new(), and leaves the package seed alone.
stream_from <- function(blank, contents) {
  .Call(raw_stream_from, blank, contents)
}

# inherits() is not used on streams: it caches by class name, which rstream shares with us.
is_stream <- function(x) {
  isS4(x) && (is_foreign(x) || is_native(x) || is(x, "rstream"))
}

is_native <- function(x) {
  isS4(x) && is.character(attr(x, "generator"))
}

is_current <- function(x) {
  isS4(x) && identical(attr(x, "generator"), "current")
}

is_wrapped <- function(x) {
  isS4(x) && !is_foreign(x) && identical(attr(x, "type"), "runif")
}

unsupported <- function(stream, caller, name = "stream") {
  if (!is_stream(stream)) refuse(stream, name, "a stream")
  abort(
    "`", caller, "` is not available for class ", quoted(class(stream)),
    if (is_foreign(stream)) " of package rstream. Convert the stream with `as.rstream()`", "."
  )
}

# The environment that holds the state of a stream that may be used.
cell_of <- function(stream) {
  if (isTRUE(stream@is.packed)) {
    abort("`stream` is packed. Unpack it with `rstream.packed(stream) <- FALSE`.")
  }
  stream@xstate
}

copy_contents <- function(cell) {
  contents <- as.list(cell, sorted = TRUE)
  contents$lent <- NULL
  contents
}

# For the help page, which must name every method.
method_aliases <- function() {
  aliases <- function(generic) {
    classes <- names(findMethods(generic, where = environment(method_aliases)))
    paste0("\\alias{", generic, ",", classes, "-method}")
  }
  unlist(lapply(c(the$generics, "initialize", "show"), aliases))
}

# Defines the class `rstream.<type>` for a generator of the core.
native_class <- function(type, info, generator = type) {
  class <- paste0("rstream.", type)
  defaults <- prototype(type = type, info = info, generator = generator)
  setClass(class, contains = "rstream.native", prototype = defaults, where = topenv())
  register_class(type)
}
