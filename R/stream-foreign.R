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

# R resolves a class name that two packages define to the one cached first, whoever asks. So ours
# go first, and their initialize() hands over when the caller of new() means rstream's class.
put_classes_first <- function() {
  if (!isNamespaceLoaded("rstream")) {
    return()
  }
  shared <- vapply(paste0("rstream.", c("mrg32k3a", "lecuyer", "runif")), classMetaName, "")
  theirs <- mget(shared, asNamespace("rstream"), ifnotfound = list(NULL))
  definitions <- list2env(c(Filter(isS4, theirs), .packageName = "rstream"))
  cacheMetaData(definitions, attach = FALSE)
  cacheMetaData(definitions, attach = TRUE)
}

# rstream's object, if new() was called by code that sees rstream's class of that name.
foreign_new <- function(object) {
  if (!isNamespaceLoaded("rstream")) {
    return(NULL)
  }
  depth <- Position(function(i) identical(sys.function(i), new), seq_len(sys.nframe()), right = TRUE)
  class <- if (!is.na(depth)) sys.frame(depth)$Class
  if (!identical(class, as.vector(class(object)))) {
    return(NULL)
  }
  seen <- get0(classMetaName(class), do.call(parent.frame, list(), envir = sys.frame(depth)))
  if (identical(attr(seen, "package"), "rstream")) {
    made <- do.call(new, c(seen, eval(quote(list(...)), sys.frame(depth))), quote = TRUE)
    # The generic forces its result into the class of the object that it was given.
    assign(".Object", made, sys.frame(depth + 1L))
  }
}

show_foreign <- function(object) {
  methods <- findMethods("show", where = asNamespace("rstream"))
  classes <- vapply(methods, function(method) method@defined[[1L]], "")
  method <- stats::na.omit(match(c(class(object), "rstream"), classes))
  if (length(method) > 0L) methods[[method[1L]]](object) else showDefault(object)
}
