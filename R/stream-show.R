show_fields <- function(title, fields) {
  cat(title, "\n", paste0("  ", format(paste0(names(fields), ":")), " ", fields, "\n"), sep = "")
}

format_words <- function(words) {
  if (is.numeric(words)) words <- plain_number(words)
  shown <- utils::head(words, if (max(nchar(words)) > 10L) 2L else 6L)
  hidden <- length(words) > length(shown)
  paste(c(shown, if (hidden) paste0("... (", length(words), " words)")), collapse = " ")
}

native_fields <- function(stream) {
  about <- describe(stream)
  c(
    name = about$name,
    unlist(about$parameters),
    antithetic = about$antithetic,
    incprecision = about$incprecision,
    leapfrog = if (about$leap > 1) paste("one value in", plain_number(about$leap)),
    packed = stream@is.packed,
    substream = plain_number(about$substream),
    `initial state` = format_words(about$stream_start),
    `substream state` = format_words(about$substream_start),
    `current state` = format_words(about$state)
  )
}

wrapped_fields <- function(stream) {
  contents <- read_stream(stream, copy_contents, what = operation$look)
  c(
    name = contents$name,
    kind = builtin_kind(contents$seed),
    antithetic = contents$antithetic,
    incprecision = FALSE,
    packed = stream@is.packed,
    `initial state` = format_words(unsigned(contents$start[-1L])),
    `current state` = format_words(unsigned(contents$seed[-1L]))
  )
}

# R keeps one method for each class name, so rstream's objects may arrive here too.
show_stream <- function(object) {
  if (is_foreign(object)) {
    return(show_foreign(object))
  }
  fields <- if (is_native(object)) native_fields(object) else wrapped_fields(object)
  show_fields(paste("Stream of class", quoted(class(object))), fields)
}
