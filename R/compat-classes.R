# Lets this package and rstream, which define classes of the same names, be loaded together.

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
  seen <- class_seen(classMetaName(class), depth)
  if (identical(attr(seen, "package"), "rstream")) {
    made <- do.call(new, c(seen, eval(quote(list(...)), sys.frame(depth))), quote = TRUE)
    # The generic forces its result into the class of the object that it was given.
    assign(".Object", made, sys.frame(depth + 1L))
  }
}

# The class that the callers of frame `depth` mean by this name. Packages that know nothing of it, as base
# does in `lapply(names, new)`, only pass the call on.
class_seen <- function(name, depth) {
  env <- do.call(parent.frame, list(), envir = sys.frame(depth))
  top <- topenv(env)
  knows <- function(env) exists(name, env, inherits = FALSE)
  if (!isNamespace(top) || knows(top) || (!isBaseNamespace(top) && knows(parent.env(top)))) {
    return(get0(name, env))
  }
  caller <- sys.parents()[depth]
  if (caller %in% seq_len(depth - 1L)) class_seen(name, caller) else get0(name, env)
}
