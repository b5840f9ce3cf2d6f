# Looks into environments. An environment may have a class with methods for `names()`, `[[` or `$`, as a module from
# reticulate has. So those are never applied to it here: ls() and get() call no methods.

bound_names <- function(env) {
  ls(envir = env, all.names = TRUE, sorted = FALSE)
}

# Whether a variable can be read and assigned, with no code of its own to run.
is_plain_variable <- function(name, env) {
  name != "..." && !bindingIsActive(name, env) && !bindingIsLocked(name, env)
}

plain_names <- function(env) {
  Filter(function(name) is_plain_variable(name, env), bound_names(env))
}

# The value of a variable. It is NULL for an argument that is missing or fails: that is for the run to report, if it
# ever uses the argument.
bound_value <- function(name, env) {
  tryCatch(
    if (name == "...") eval(quote(list(...)), env) else get(name, envir = env, inherits = FALSE),
    error = function(e) NULL
  )
}

# The variables of an environment, or the fields of an object of a reference class, in the order of their names.
environment_contents <- function(x) {
  env <- if (isS4(x)) as.environment(x) else x
  names <- bound_names(env)
  definition <- if (isS4(x)) bound_value(".refClassDef", env)
  # A reference class copies each method into the object as it is first used, so only the fields count.
  if (!is.null(definition)) names <- intersect(names(definition@fieldClasses), names)

  content_of <- function(name) {
    if (!bindingIsActive(name, env)) {
      return(bound_value(name, env))
    }
    # Reading an active binding would run its code. A reference class keeps the value of such a field apart.
    if (is.null(definition)) activeBindingFunction(name, env) else bound_value(paste0(".->", name), env)
  }
  sort_by_name(lapply(stats::setNames(nm = names), content_of))
}

# Sorts by the bytes of the names, whose order is the same in every locale.
sort_by_name <- function(x) {
  if (length(x) < 2L) {
    return(x)
  }
  names <- as.character(names(x))
  Encoding(names) <- "bytes"
  x[order(names, method = "radix")]
}

is_package_code <- function(env) {
  name <- as.character(environmentName(env))[1L]
  is_attached_or_imported <- any(startsWith(name, c("package:", "imports:")), na.rm = TRUE)
  is_attached_or_imported || isNamespace(env) || identical(env, baseenv())
}

# Whether `env` is the workspace, or something that attach() has put behind it.
is_global <- function(env) {
  attached <- lapply(seq_along(search()), pos.to.env)
  any(vapply(attached, identical, NA, env))
}

# Whether an environment is the workspace or a package's. Only its name then counts, and not all that it holds.
is_known_by_name <- function(env) {
  !isS4(env) && (is_global(env) || is_package_code(env))
}

# The environments from `env` up that are the user's own.
user_environments <- function(env) {
  found <- list()
  while (!identical(env, emptyenv())) {
    is_own <- !is_package_code(env) && !is_accelerator(env) && !identical(env, .AutoloadEnv)
    if (is_own) found[[length(found) + 1L]] <- env
    env <- parent.env(env)
  }
  found
}

# The names of the user's variables that are seen from `env`.
user_names <- function(env) {
  unique(unlist(lapply(user_environments(env), bound_names)))
}

# Whether `name` is an argument, in the frame `env` of a call, that was given as code which `fits()`. It may not have
# been evaluated yet, and to do so early could change it: with the default `total = sum(y)`, the function may yet assign
# `y`.
is_pending <- function(env, name, fits = is.language) {
  if (name == "..." || is_global(env) || !exists(name, envir = env, inherits = FALSE)) {
    return(FALSE)
  }
  # The code is kept in a list, since that of a missing argument cannot be assigned to a variable.
  given <- list(do.call(substitute, list(as.name(name), env)))
  fits(given[[1L]]) && call_name(given[[1L]]) != "function"
}
