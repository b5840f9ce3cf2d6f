# The user's own methods and classes. Dispatch finds them, so no code needs to name them.

# Each method or class that is seen from `home`, under its name. It has the `generics` and the `classes` that it may be
# for, and a `value`, which for an S3 method is the function. `own_generics` are the names that the user's code gives to
# UseMethod().
user_methods <- function(home, own_generics = character()) {
  by_environment <- lapply(user_environments(home), s3_methods, home, own_generics)
  s3 <- c(list(), unlist(by_environment, recursive = FALSE), registered_methods())
  found <- c(s3, s4_methods(), s4_classes())
  sort_by_name(found[!duplicated(names(found))])
}

# Whether a study may reach a method: if it names the generic, or has the class among its `words`. The class is not
# enough for a method that only prints or plots, which users often edit.
may_be_reached <- function(method, called, words) {
  if (any(method$generics %in% c(called, words))) {
    return(TRUE)
  }
  only_displays <- length(method$generics) > 0L && all(method$generics %in% c("print", "plot", "show"))
  !only_displays && any(method$classes %in% words)
}

# The `generics` and `classes` for which a function with this `name` may be a method, or NULL if there are none. Any dot
# may be the one between the two: `t.test.odd` may belong to `t` or to `t.test`.
split_method_name <- function(name, is_generic) {
  dots <- gregexpr(".", name, fixed = TRUE)[[1L]]
  dots <- dots[dots > 1L]
  generics <- substring(name, 1L, dots - 1L)
  is_known <- vapply(generics, is_generic, NA)
  if (!any(is_known)) {
    return(NULL)
  }
  list(generics = generics[is_known], classes = substring(name, dots[is_known] + 1L))
}

# The S3 methods in one environment.
s3_methods <- function(env, home, own_generics) {
  is_generic <- function(name) name %in% own_generics || is_s3_generic(name, home)
  # A method has a dot inside its name, as `mean.disc` and `.g.default` have. The metadata of S4 start with ".__".
  dotted_names <- grep("^[.]?[^._].*[.].", bound_names(env), value = TRUE)
  methods <- lapply(stats::setNames(nm = dotted_names), function(name) {
    method <- split_method_name(name, is_generic)
    if (is.null(method) || is_pending(env, name)) {
      return(NULL)
    }
    fun <- bound_value(name, env)
    if (is.function(fun)) c(method, list(value = fun)) else NULL
  })
  Filter(Negate(is.null), methods)
}

# Generics whose code has no UseMethod().
internal_generics <- c(
  "Ops", "Math", "Summary", "Complex", "matrixOps", "cbind", "rbind", "unlist", "as.vector", "nchar", "lengths",
  "rep_len", "rep.int", "is.unsorted"
)

is_s3_generic <- function(name, home) {
  fun <- get0(name, home, mode = "function") %||% loaded_object(name)
  if (name %in% internal_generics || is.primitive(fun)) {
    return(TRUE)
  }
  is.function(fun) && (isS4(fun) || "UseMethod" %in% all.names(body(fun)))
}

# The object of this name in a package that is loaded, but need not be attached. It is NULL if there is none.
loaded_object <- function(name) {
  has_object <- function(package) exists(name, .getNamespace(package), inherits = FALSE)
  package <- Find(has_object, loadedNamespaces())
  if (is.null(package)) NULL else asNamespace(package)[[name]]
}

# The user's methods that were given to registerS3method(). Each has the package in whose `table` it is.
registered_methods <- function() {
  by_package <- lapply(loadedNamespaces(), function(package) {
    table <- asNamespace(package)[[".__S3MethodsTable__."]]
    lapply(stats::setNames(nm = as.character(names(table))), function(name) {
      # A package's own methods are loaded as they are first used. Unlike get(), substitute() does not load them.
      fun <- do.call(substitute, list(as.name(name), table))
      if (typeof(fun) != "closure" || is_package_code(topenv(environment(fun)))) {
        return(NULL)
      }
      c(split_method_name(name, function(generic) TRUE), list(value = fun, table = package))
    })
  })
  Filter(Negate(is.null), unlist(by_package, recursive = FALSE))
}

# The names under which the workspace keeps S4's classes ("C") and tables of methods ("T").
s4_metadata <- function(kinds = "[CT]") {
  grep(paste0("^[.]__", kinds, "__"), names(globalenv()), value = TRUE)
}

s4_methods <- function() {
  tables <- mget(s4_metadata("T"), globalenv())
  entries <- as.list(unlist(lapply(tables, as.list), use.names = FALSE))
  methods <- Filter(function(entry) is(entry, "MethodDefinition"), entries)
  # Here and below, c() drops the attribute by which a name tells its package.
  name_of <- function(method) paste(c(method@generic, method@defined), collapse = ",")
  names(methods) <- vapply(methods, name_of, "")
  lapply(methods, function(method) {
    list(generics = c(method@generic), classes = c(method@defined), value = bare_function(method))
  })
}

s4_classes <- function() {
  definitions <- mget(s4_metadata("C"), globalenv())
  name_of <- function(definition) paste("class", definition@className)
  names(definitions) <- vapply(definitions, name_of, "")
  lapply(definitions, function(definition) {
    list(classes = c(definition@className), value = class_content(definition))
  })
}

# The parts of a class's definition that decide what its objects do.
class_content <- function(definition) {
  common <- list(names(definition@contains), lapply(definition@slots, c), definition@validity)
  if (!is(definition, "refClassRepresentation")) {
    return(c(common, list(attributes(definition@prototype))))
  }
  fields <- names(definition@fieldClasses)
  is_own_method <- function(x) is.function(x) && !is_package_code(environment(x))
  methods <- Filter(is_own_method, as.list(definition@refMethods))
  accessors <- Filter(is.function, as.list(definition@fieldPrototypes))
  functions <- lapply(sort_by_name(c(methods, accessors)), bare_function, fields)
  c(common, list(fields, functions))
}

# An S4 function as a plain one. The `fields` of a reference class become arguments, since in its methods they hide the
# variables outside, as arguments do.
bare_function <- function(fun, fields = NULL) {
  fields <- stats::setNames(nm = setdiff(fields, names(formals(fun))))
  arguments <- c(formals(fun), as.list(fields))
  as.function(c(arguments, list(body(fun))), envir = environment(fun) %||% baseenv())
}

# The name of the class or the generic for which an S4 generator or generic stands. It is NULL for anything else.
s4_name <- function(x) {
  if (!isS4(x) || !is.function(x)) {
    return(NULL)
  }
  c(attr(x, "className") %||% attr(x, "generic"))
}
