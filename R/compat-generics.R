# Lets rstream's generics, which packages such as nhppp call, work on this package's streams.

teach_rstream <- function(...) {
  theirs <- asNamespace("rstream")
  # Their namespace is sealed, and ours is too by now.
  where <- list2env(list(.packageName = "rstreamrs"), parent = topenv())
  classes <- lapply(c(as.list(blanks), current_blank), class)
  teach <- function(name, ours) {
    generic <- get0(name, theirs, inherits = FALSE)
    if (!is(generic, "genericFunction")) {
      return()
    }
    methods <- lapply(classes, function(class) shared_method(generic, class, ours))
    for (i in seq_along(classes)) setMethod(generic, list(classes[[i]]), methods[[i]], where = where)
  }
  for (name in the$generics) teach(name, as.name(name))
  teach("print", quote(print_stream))
  teach(".rstream.setRNG", quote(install_for_rstream))
  teach(".rstream.getRNG", quote(installed_for_rstream))
  the$taught <- where
}

# Takes those methods out again, and puts back any of rstream's own that they had replaced.
unteach_rstream <- function() {
  if (is.null(the$taught) || !isNamespaceLoaded("rstream")) {
    return()
  }
  # R would take out our methods for initialize() and show() after this, and with them rstream's for classes of the same
  # names. So they go now, and R is left nothing to take.
  table_names <- vapply(c("initialize", "show"), methodsPackageMetaName, "", prefix = "T", package = "methods")
  tables <- mget(table_names, topenv())
  cacheMetaData(list2env(tables, the$taught), attach = FALSE)
  for (table in tables) rm(list = names(table), envir = table)
  cacheMetaData(asNamespace("rstream"), attach = TRUE)
}

# R keeps one method for each class name, so ours must pass on the objects of rstream's class of that name.
shared_method <- function(generic, class, ours) {
  arguments <- lapply(names(formals(generic)), as.name)
  body <- as.call(c(ours, arguments))
  namesake <- get0(classMetaName(class), asNamespace("rstream"), inherits = FALSE)
  if (!is.null(namesake)) {
    defined <- findMethods(generic, where = asNamespace("rstream"))
    theirs <- defined[[intersect(c(class, names(namesake@contains)), names(defined))[1L]]]
    body <- bquote(if (is_ours(.(arguments[[1L]]))) .(body) else .(as.call(c(theirs, arguments))))
  }
  as.function(c(formals(generic), body), topenv())
}

is_ours <- function(stream) {
  is_native(stream) || identical(attr(class(stream), "package"), "rstreamrs")
}

print_stream <- function(x, ...) {
  show(x)
  invisible(x)
}

# rstream's own rstream.RNG() keeps what the first returns, and later asks the second what became of it.
install_for_rstream <- function(stream) {
  rstream.RNG(stream)
  stream
}

installed_for_rstream <- function(stream) {
  tryCatch(rstream.RNG(), rstream_error = function(e) stream)
}
