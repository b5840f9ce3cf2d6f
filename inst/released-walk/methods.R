# The user's own methods and classes. Dispatch finds them, so no code needs to name them.

# Each method or class that is seen from `home`, under its name: the `generics` and `classes` that it
# may be for, and its `value`. That of an S3 method is the function. `generics` are names that
# the user's code gives to UseMethod().
user_methods <- function(home, generics = character()) {
  found <- c(
    list(), unlist(lapply(user_environments(home), s3_methods, home, generics), recursive = FALSE),
    registered_methods(), s4_methods(), s4_classes()
  )
  sort_by_name(found[!duplicated(names(found))])
}

# Whether a study may reach a method: if it calls the generic or, unless the method only prints or plots, if the class
# is among the study's `words`.
may_be_reached <- function(method, called, words) {
  display <- length(method$generics) > 0L && all(method$generics %in% c("print", "plot", "show"))
  any(method$generics %in% c(called, words)) || (!display && any(method$classes %in% words))
}

# Describes `fun` as a method, or returns NULL if `name` starts with no generic. Any dot in it may be the one between
# the generic and the class.
s3_method <- function(name, fun, is_generic) {
  dots <- gregexpr(".", name, fixed = TRUE)[[1L]]
  dots <- dots[dots > 1L]
  generics <- substring(name, 1L, dots - 1L)
  known <- vapply(generics, is_generic, NA)
  if (any(known)) list(generics = generics[known], classes = substring(name, dots[known] + 1L), value = fun)
}

s3_methods <- function(env, home, generics) {
  names <- grep("^[.]?[^._].*[.].", names(env), value = TRUE)
  methods <- lapply(stats::setNames(nm = names), function(name) {
    method <- s3_method(name, NULL, function(generic) generic %in% generics || is_s3_generic(generic, home))
    fun <- if (!is.null(method) && !is_pending(env, name)) tryCatch(env[[name]], error = function(e) NULL)
    if (is.function(fun)) replace(method, "value", list(fun))
  })
  Filter(Negate(is.null), methods)
}

# Generics whose code has no UseMethod().
internal_generics <- c(
  "Ops", "Math", "Summary", "Complex", "matrixOps", "cbind", "rbind", "unlist", "as.vector", "nchar", "lengths",
  "rep_len", "rep.int", "is.unsorted"
)

is_s3_generic <- function(name, home) {
  fun <- get0(name, home, mode = "function")
  if (name %in% internal_generics || is.primitive(fun)) {
    return(TRUE)
  }
  if (is.null(fun)) {
    # The generic of a package that is loaded, and not attached.
    declares <- function(package) exists(name, .getNamespace(package), inherits = FALSE)
    fun <- Find(declares, loadedNamespaces())
    fun <- if (!is.null(fun)) asNamespace(fun)[[name]]
  }
  is.function(fun) && (isS4(fun) || "UseMethod" %in% all.names(body(fun)))
}

# The user's methods that were given to registerS3method(). Each has the package in whose `table` it is.
registered_methods <- function() {
  found <- lapply(loadedNamespaces(), function(package) {
    table <- asNamespace(package)[[".__S3MethodsTable__."]]
    lapply(stats::setNames(nm = as.character(names(table))), function(name) {
      # A package's own methods are promises, which this leaves alone.
      fun <- do.call(substitute, list(as.name(name), table))
      if (typeof(fun) == "closure" && !is_package_code(topenv(environment(fun)))) {
        c(s3_method(name, fun, function(generic) TRUE), table = package)
      }
    })
  })
  Filter(Negate(is.null), unlist(found, recursive = FALSE))
}

# The names under which the workspace keeps S4's classes and tables of methods.
s4_metadata <- function(kinds = "[CT]") {
  grep(paste0("^[.]__", kinds, "__"), names(globalenv()), value = TRUE)
}

s4_methods <- function() {
  methods <- unlist(lapply(s4_metadata("T"), function(name) as.list(globalenv()[[name]])), use.names = FALSE)
  methods <- Filter(function(method) is(method, "MethodDefinition"), as.list(methods))
  names(methods) <- vapply(methods, function(method) paste(c(method@generic, method@defined), collapse = ","), "")
  lapply(methods, function(method) {
    list(generics = c(method@generic), classes = c(method@defined), value = bare_function(method))
  })
}

s4_classes <- function() {
  definitions <- mget(s4_metadata("C"), globalenv())
  names(definitions) <- vapply(definitions, function(definition) paste("class", definition@className), "")
  lapply(definitions, function(definition) {
    parts <- list(names(definition@contains), lapply(definition@slots, c), definition@validity)
    if (is(definition, "refClassRepresentation")) {
      fields <- names(definition@fieldClasses)
      own <- Filter(function(x) is.function(x) && !is_package_code(environment(x)), as.list(definition@refMethods))
      accessors <- Filter(is.function, as.list(definition@fieldPrototypes))
      parts <- c(parts, list(fields, lapply(sort_by_name(c(own, accessors)), bare_function, fields)))
    } else {
      parts <- c(parts, list(attributes(definition@prototype)))
    }
    list(classes = c(definition@className), value = parts)
  })
}

# An S4 function as a plain one. `fields` become arguments, so that they hide variables outside.
bare_function <- function(fun, fields = NULL) {
  fields <- stats::setNames(nm = setdiff(fields, names(formals(fun))))
  as.function(c(formals(fun), as.list(fields), list(body(fun))), environment(fun) %||% baseenv())
}

# The name of the class or the generic for which an S4 generator or generic stands, or NULL. Its own code tells nothing.
s4_name <- function(x) {
  if (isS4(x) && is.function(x)) c(attr(x, "className") %||% attr(x, "generic"))
}
