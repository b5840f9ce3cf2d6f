# Finds the variables that code names, and the contents of environments.
#
# A binding has a variable's `name`, and either the `package` that it comes from, or its `env` and `value`. It also says
# `how` the code uses it:
#   "read"    as a variable or a function,
#   "masked"  only in a formula or a call such as with(), where a column of that name would come first,
#   "column"  only where the code has made a column of that name, so that the variable is surely not read,
#   "named"   as a word in a string, which counts only if the study looks things up by name.

# Calls that look things up by a name that is computed.
getting_calls <- c("get", "get0", "mget", "dynGet")
by_name_calls <- c(
  getting_calls, "parse", "str2lang", "str2expression", "as.name", "as.symbol", "as.formula", "formula",
  "reformulate", "glue", "glue_data", "str_glue", "str_interp", "sym", "syms", "parse_expr", "parse_exprs", "parse_quo"
)

# The bindings of `names` as seen from `env`, but for those that have none.
find_bindings <- function(names, env, mode, how = "read") {
  how <- rep_len(how, length(names))
  bindings <- lapply(seq_along(names), function(i) find_binding(names[i], how[i], env, mode))
  bindings[lengths(bindings) > 0L]
}

find_binding <- function(name, how, env, mode) {
  while (!identical(env, emptyenv())) {
    if (exists(name, envir = env, inherits = FALSE) && !is_accelerator(env)) {
      if (is_package_code(env)) {
        return(list(name = name, how = how, package = sub("^package:", "", environmentName(env))))
      }
      value <- bound_value(name, env)
      if (mode == "any" || is.function(value)) {
        return(list(name = name, how = how, env = env, value = value))
      }
    }
    env <- parent.env(env)
  }
}

# NULL for an argument that is missing or fails. That is for the run to report, if it ever uses the argument.
bound_value <- function(name, env) {
  tryCatch(if (name == "...") eval(quote(list(...)), env) else get(name, env), error = function(e) NULL)
}

# The bindings for what read_code() has found in code whose environment is `env`. In a formula that stands alone, any
# variable may be a column.
code_bindings <- function(code, env, is_formula = FALSE) {
  how <- ifelse(is_formula | code$variables %in% code$masked, "masked", "read")
  c(
    find_bindings(code$variables, env, "any", how), find_bindings(code$functions, env, "function"),
    find_bindings(code$workspace, globalenv(), "any")
  )
}

# The words of those strings that look like a piece of code, and not like prose.
code_words <- function(strings) {
  pieces <- grep("[][~+*/^(){}$<>=,-]", strings[validEnc(strings) & validUTF8(strings)], value = TRUE)
  unlist(strsplit(pieces, "[^[:alnum:]._]+"))
}

# The bindings of `names` that were found in strings. Unless the study looks things up `by_name`, a string can only
# name a function, as for do.call() or match.fun().
string_bindings <- function(names, env, by_name) {
  if (by_name) {
    return(find_bindings(names, env, "any", "named"))
  }
  is_unevaluated <- function(name) any(vapply(user_environments(env), is_pending, NA, name, is.call))
  find_bindings(Filter(Negate(is_unevaluated), names), env, "function")
}

# Whether a binding counts as part of a study that has `called` these functions and has data frames with these
# `columns`. While `columns` is NULL they are not yet known, and nothing counts that a column could hide.
counts_for_study <- function(name, how, called, columns) {
  unhidden <- !is.null(columns) & !name %in% columns
  by_name <- any(by_name_calls %in% called) & (unhidden | (!is.null(columns) & any(getting_calls %in% called)))
  how == "read" | (how == "masked" & unhidden) | (how == "named" & by_name)
}

# The fields of a variable that code assigns, as a list of paths. An empty path is the variable as a whole.
assigned_paths <- function(binding, code) {
  # Without `<<-`, assigning a field of a list only makes a local copy.
  reaches <- function(target) target$path[1L] == binding$name && (target$outer || is.environment(binding$value))
  lapply(Filter(reaches, code$assigned), function(target) target$path[-1L])
}

# `x` without the fields at `paths`, since what runs assign is no input of the study. Where a field is computed, as
# in `x[[i]] <- 1`, the only fields known to be inputs are those that the code has `named`.
without_assigned <- function(x, paths, named) {
  if (length(paths) == 0L) {
    return(x)
  }
  if (any(lengths(paths) == 0L) || !(is.list(x) || is.environment(x))) {
    return(NULL)
  }
  fields <- if (is.environment(x)) environment_contents(x) else unclass(x)
  heads <- vapply(paths, `[`, "", 1L)
  kept <- Filter(nzchar, if (anyNA(heads)) intersect(names(fields), named) else names(fields))
  kept <- Filter(Negate(is.null), lapply(stats::setNames(nm = kept), function(name) {
    without_assigned(fields[[name]], lapply(paths[heads %in% name], `[`, -1L), named)
  }))
  unnamed <- if (!anyNA(heads)) unname(fields[(names(fields) %||% character(length(fields))) == ""])
  if (length(kept) + length(unnamed) > 0L) c(kept, unnamed)
}

# The variables of an environment, or the fields of an object of a reference class, in the order of their names.
environment_contents <- function(x) {
  env <- as.environment(x)
  # A reference class copies each method into the object as it is first used.
  definition <- if (isS4(x)) env$.refClassDef
  names <- if (is.null(definition)) names(env) else intersect(names(definition@fieldClasses), names(env))
  sort_by_name(lapply(stats::setNames(nm = names), function(name) {
    if (!bindingIsActive(name, env)) {
      bound_value(name, env)
    } else if (is.null(definition)) {
      activeBindingFunction(name, env)
    } else {
      env[[paste0(".->", name)]]
    }
  }))
}

# In the order of the names' bytes, which is the same in every locale.
sort_by_name <- function(x) {
  if (length(x) == 1L) x else x[order(`Encoding<-`(as.character(names(x)), "bytes"), method = "radix")]
}

is_package_code <- function(env) {
  name <- as.character(environmentName(env))[1L]
  isNamespace(env) || identical(env, baseenv()) || any(startsWith(name, c("package:", "imports:")), na.rm = TRUE)
}

# Whether `env` is the workspace, or something that attach() put behind it.
is_global <- function(env) {
  any(vapply(lapply(seq_along(search()), pos.to.env), identical, NA, env))
}

# Whether an environment is the workspace or a package's, whose contents are not the study's.
is_known_by_name <- function(env) {
  !isS4(env) && (is_global(env) || is_package_code(env))
}

is_formula <- function(x) {
  is.call(x) && inherits(x, "formula") && is.environment(environment(x))
}

# The environments from `env` up that are not a package's.
user_environments <- function(env) {
  found <- list()
  while (!identical(env, emptyenv())) {
    if (!is_package_code(env) && !is_accelerator(env) && !identical(env, .AutoloadEnv)) found <- c(found, env)
    env <- parent.env(env)
  }
  found
}

user_names <- function(env) {
  unique(unlist(lapply(user_environments(env), names)))
}

# Whether `name` is an argument of the frame `env` that was given as such `code`. Evaluating it before the user's
# code does could change its value.
is_pending <- function(env, name, code = is.language) {
  in_frame <- !is_global(env) && name %in% setdiff(names(env), "...")
  given <- list(if (in_frame) do.call(substitute, list(as.name(name), env)))
  code(given[[1L]]) && call_name(given[[1L]]) != "function"
}
