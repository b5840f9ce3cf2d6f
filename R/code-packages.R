# Reads a survey for the packages that a study uses.
#
# The walk does not enter a package, which is known by its version. But one that load_all() has loaded from its sources
# is edited like a script, and keeps its version meanwhile. So such a package is known by a digest of its code.

# These have the version of R.
packages_of_r <- c(
  "base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel", "splines", "stats", "stats4",
  "tcltk", "tools", "utils"
)

loading_calls <- c("library", "require", "requireNamespace", "loadNamespace")

# The packages that the code of a syntax table names, as in `MASS::rlm()` or `library(MASS)`.
named_packages <- function(syntax) {
  calls <- syntax$parts[syntax$forms %in% c("::", ":::")]
  if (any(loading_calls %in% syntax$functions)) {
    is_loading <- vapply(syntax$parts, call_name, "") %in% loading_calls
    calls <- c(calls, syntax$parts[is_loading & lengths(syntax$parts) > 1L])
  }
  first_argument <- function(call) if (is.name(call[[2L]]) || is_string(call[[2L]])) as.character(call[[2L]])
  unlist(lapply(calls, first_argument))
}

# The names of the packages that a survey's code names or takes anything from, starting with this one.
used_packages <- function(survey) {
  of_functions <- lapply(survey$things, function(thing) {
    env <- if (is.function(thing$value)) environment(thing$value)
    if (isNamespace(env)) environmentName(env)
  })
  names <- c(gathered(survey$things, "packages"), gathered(survey$things, "named_packages"), unlist(of_functions))
  # A function in a package also finds names in an environment such as "imports:MASS".
  names <- grep("^[[:alpha:]][[:alnum:].]*$", names, value = TRUE, useBytes = TRUE)
  union("rstreamrs", sort(setdiff(names, packages_of_r), method = "radix"))
}

# The digest of each package that was loaded from its sources, by name. It is NULL unless the study uses one of them.
# Then all count, since one may call another.
source_digests <- function(survey) {
  packages <- source_packages()
  if (length(packages) == 0L) {
    return(NULL)
  }
  with_methods <- namespaces_for(gathered(survey$things, "words"))
  if (!any(packages %in% c(used_packages(survey), with_methods))) {
    return(NULL)
  }
  sort_by_name(vapply(packages, package_digest, ""))
}

# A digest of a loaded package's functions and data, which is the same whether it was installed or not. Of environments
# only the functions count, such as the methods of a class, since the rest may be a cache.
package_digest <- function(package) {
  objects <- environment_contents(asNamespace(package))
  objects[c(".__DEVTOOLS__", ".__NAMESPACE__.", ".__S3MethodsTable__.", ".Depends")] <- NULL
  references <- rs_scan(objects, FALSE)$references
  environments <- Filter(function(x) is.environment(x) && !is_known_by_name(x), references)
  inner_references <- rs_scan(lapply(environments, environment_contents), FALSE)$references
  functions <- Filter(function(x) typeof(x) == "closure", c(references, inner_references))
  code_digests <- vapply(functions, function(fun) value_digest(function_code(fun)), "")

  # The definitions of S4 classes and the symbols of compiled code tell how the package was loaded.
  is_compiled <- vapply(objects, inherits, NA, "NativeSymbolInfo")
  data <- objects[!is_compiled & !startsWith(names(objects), ".__")]
  datasets <- environment_contents(getNamespaceInfo(package, "lazydata"))
  value_digest(list(code_digests, data, datasets))
}
