#' @include stream-generics.R stream-runif.R
NULL

pack <- function(stream) {
  stream <- snapshot(stream)
  contents <- use_stream(stream, copy_contents, what = operation$copy)
  stored <- if (is_native(stream)) {
    contents[c("source", "origin")]
  } else {
    list(wrapped = do.call(rs_pack_wrapped, contents))
  }
  stream@pack <- c(stored, readable_fields(list2env(contents)))
  stream@xstate <- emptyenv()
  stream@is.packed <- TRUE
  stream
}

# What rstream has in the `pack` slot, for the scripts that read it.
readable_fields <- function(cell) {
  if (is.null(cell$source)) {
    return(list(state = cell$seed, name = cell$name, anti = cell$antithetic, incp = FALSE))
  }
  about <- rs_describe(cell)
  flags <- list(anti = about$antithetic, incp = about$incprecision)
  more <- if (about$kind == "mrg32k3a") c(about$substream_start, about$stream_start, flags$anti, flags$incp)
  c(list(state = c(about$state, more), name = about$name), flags)
}

unpack <- function(stream) {
  stored <- if (is.list(stream@pack)) stream@pack else list()
  stream <- unpack_bytes(stream, stored)
  fields <- readable_fields(stream@xstate)
  changed <- Filter(function(name) !identical(stored[[name]], fields[[name]]), intersect(names(fields), names(stored)))
  if (length(changed) > 0L) {
    abort("`pack$", changed[1L], "` of the packed stream was changed, but can only be read. Unpack the stream first.")
  }
  stream
}

unpack_bytes <- function(stream, stored) {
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
  if (as_flag(value, "value") == stream@is.packed) {
    stream
  } else if (value) {
    pack(stream)
  } else {
    unpack(stream)
  }
}

clone <- function(stream) {
  stream <- snapshot(stream)
  copy <- stream_from(stream, use_stream(stream, copy_contents, what = operation$copy))
  rstream.name(copy) <- paste0(rstream.name(copy), ".")
  copy
}

setMethod("rstream.packed", "rstream", function(stream) stream@is.packed)
setMethod("rstream.packed<-", "rstream.native", set_packed)
setMethod("rstream.packed<-", "rstream.runif", set_packed)
setMethod("rstream.clone", "rstream.native", clone)
setMethod("rstream.clone", "rstream.runif", clone)
