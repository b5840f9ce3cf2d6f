# Objects made by the package rstream. Dispatch, is() and even length() would try to load that
# package, so they are recognised and read by their attributes alone.

is_foreign <- function(x) {
  isS4(x) && identical(attr(class(x), "package"), "rstream")
}

# A packed object becomes one of ours. A live one belongs to rstream's code.
call_foreign <- function(generic, stream, ...) {
  if (isTRUE(attr(stream, "is.packed"))) {
    return(get(generic, topenv())(pack(adopt(stream)), ...))
  }
  if (!isNamespaceLoaded("rstream")) {
    abort("The stream was saved by package rstream without being packed, which loses its state.")
  }
  getExportedValue("rstream", generic)(stream, ...)
}

# A live stream of ours that continues one of rstream's.
adopt <- function(stream) {
  if (!isTRUE(attr(stream, "is.packed"))) {
    name <- call_foreign("rstream.name", stream)
    copy <- call_foreign("rstream.name<-", call_foreign("rstream.clone", stream), value = name)
    stream <- call_foreign("rstream.packed<-", copy, value = TRUE)
  }
  type <- sub("rstream.", "", class(stream), fixed = TRUE)
  stored <- attr(stream, "pack")
  if (!type %in% c("mrg32k3a", "lecuyer", "runif")) {
    abort("Class ", quoted(class(stream)), " of package rstream cannot be converted.")
  }
  if (!is.list(stored)) abort("The packed stream is corrupt: its `pack` slot is not a list.")
  name <- check_name(stored[["name"]], "pack$name")
  if (type != "runif") {
    return(stream_from(blanks[[type]], rs_adopt(stored[["state"]], name)))
  }
  wrap_seed(
    seed = check_builtin_seed(stored[["state"]], "pack$state"),
    start = check_builtin_seed(attr(stream, "seed"), "seed"),
    name = name,
    antithetic = check_flag(stored[["anti"]], "pack$anti")
  )
}

show_foreign <- function(object) {
  methods <- findMethods("show", where = asNamespace("rstream"))
  classes <- vapply(methods, function(method) method@defined[[1L]], "")
  method <- stats::na.omit(match(c(class(object), "rstream"), classes))
  if (length(method) > 0L) methods[[method[1L]]](object) else showDefault(object)
}
