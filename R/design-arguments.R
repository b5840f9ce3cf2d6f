# Reads arguments as the user wrote them, for functions that take code or want to name what they ignore.

# Returns the name of each argument in the dots, or "".
dot_names <- function(...) {
  names <- ...names() %||% character(...length())
  replace(names, is.na(names), "")
}

# Returns the name in a `call` that R has taken as short for the `parameter`, or NULL if there is none. `env` is where
# the call was made.
abbreviation_of <- function(parameter, call, env) {
  given <- names(match.call(function(...) NULL, call, envir = env))
  if (!parameter %in% given) Find(function(name) nzchar(name) && startsWith(parameter, name), given)
}

# Returns the environment in which the argument `name` was written, for the function that runs in `frame`. If that
# cannot be found, it is `otherwise`.
#
# That is the caller's, unless the caller has only passed on its dots. In `lapply(studies, rstream.measures, s = k * x)`
# the variable `k` is not one of lapply()'s, but of whoever called that.
written_in <- function(name, frame, otherwise) {
  call <- do.call(sys.call, list(), envir = frame)
  caller <- do.call(parent.frame, list(), envir = frame)
  if (name %in% names(call)) {
    return(caller)
  }
  # The trail ends at a function that has returned, or that has used its dots through eval().
  passes_dots <- any(vapply(as.list(call), identical, NA, quote(...)))
  if (!passes_dots) {
    return(otherwise)
  }
  owner <- caller
  while (!exists("...", owner, inherits = FALSE)) owner <- parent.env(owner)
  written_in(name, owner, otherwise = caller)
}
