#' @include stream-generics.R stream-runif.R
NULL

pack <- function(stream) {
  stream <- snapshot(stream)
  contents <- use_stream(stream, copy_contents, what = "copy")
  stream@pack <- if (is_native(stream)) {
    contents[c("source", "origin")]
  } else {
    list(wrapped = do.call(rs_pack_wrapped, contents))
  }
  stream@xstate <- emptyenv()
  stream@is.packed <- TRUE
  stream
}

unpack <- function(stream) {
  stored <- if (is.list(stream@pack)) stream@pack else list()
  stream@pack <- list()
  stream@is.packed <- FALSE
  if (!is_native(stream)) {
    contents <- rs_unpack_wrapped(stored[["wrapped"]])
    check_builtin_seed(contents$seed, "seed")
    check_builtin_seed(contents$start, "start")
    return(stream_from(stream, contents))
  }
  stream <- stream_from(stream, list(source = stored[["source"]], origin = stored[["origin"]]))
  kind <- rs_describe(stream@xstate)$kind
  if (kind != stream@generator) {
    abort("The packed stream is corrupt: its class does not suit kind ", quoted(kind), ".")
  }
  stream
}

set_packed <- function(stream, value) {
  if (check_flag(value, "value") == stream@is.packed) {
    stream
  } else if (value) {
    pack(stream)
  } else {
    unpack(stream)
  }
}

clone <- function(stream) {
  stream <- snapshot(stream)
  copy <- stream_from(stream, use_stream(stream, copy_contents, what = "copy"))
  rstream.name(copy) <- paste0(rstream.name(copy), ".")
  copy
}

setMethod("rstream.packed", "rstream", function(stream) stream@is.packed)
setMethod("rstream.packed<-", "rstream.native", set_packed)
setMethod("rstream.packed<-", "rstream.runif", set_packed)
setMethod("rstream.clone", "rstream.native", clone)
setMethod("rstream.clone", "rstream.runif", clone)
