# Reads a survey for the packages that a study uses. The walk does not enter those.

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
