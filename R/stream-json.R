# Streams as JSON. docs/formats.md describes it.

streams_to_json <- function(x) {
  streams <- if (is_stream(x)) list(x) else x
  if (!is.list(streams) || !all(vapply(streams, is_stream, NA))) {
    refuse(x, "x", "a stream or a list of streams, for JSON")
  }
  streams <- lapply(streams, function(stream) {
    if (is_foreign(stream)) stream <- adopt(stream)
    if (!is_native(stream) && !is_wrapped(stream)) unsupported(stream, "rstream.write")
    snapshot(stream)
  })
  cells <- lapply(streams, function(stream) list2env(read_stream(stream, copy_contents, what = operation$copy)))
  types <- vapply(streams, function(s) if (s@type %in% names(blanks)) s@type else s@generator, "")
  rs_write_json(cells, types, if (!is_stream(x)) as_utf8(names(x) %||% character(length(x)), "names(x)"))
}

streams_from_json <- function(bytes) {
  found <- rs_read_json(bytes)
  streams <- Map(found$contents, found$types, f = function(contents, type) {
    if (type != "runif") {
      return(stream_from(blanks[[type]], contents))
    }
    contents$seed <- check_builtin_seed(contents$seed, "state")
    contents$start <- check_builtin_seed(contents$start, "stream_start")
    do.call(wrap_seed, contents)
  })
  if (any(nzchar(found$labels))) names(streams) <- found$labels
  if (found$single) streams[[1L]] else streams
}
