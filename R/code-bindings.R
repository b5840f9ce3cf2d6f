# Finds the variables that code names.
#
# A *binding* has a variable's `name`, and either the `package` that it comes from, or its `env` and `value`. Its `mode`
# is "any" or "function", as for get(), or "workspace" for `.GlobalEnv$k`. It also says `how` the code uses it:
#   "read"    as a variable or a function,
#   "masked"  only in a formula or a call such as with(), where a column of that name would come first,
#   "named"   only as a word in a string, which matters if the study looks things up by name,
#   "forced"  only so that R evaluates it before the runs. Every variable has such a binding too, which never counts.

# Calls that get a variable whose name is in a string.
getting_calls <- c("get", "get0", "mget", "dynGet")

# Those, and the calls that turn a string into code.
by_name_calls <- c(
  getting_calls, "parse", "str2lang", "str2expression", "as.name", "as.symbol", "as.formula", "formula",
  "reformulate", "glue", "glue_data", "str_glue", "str_interp", "sym", "syms", "parse_expr", "parse_exprs", "parse_quo"
)

# The bindings of `names` as seen from `env`. Names that have none are left out.
find_bindings <- function(names, env, mode, how = "read") {
  how <- rep_len(how, length(names))
  bindings <- lapply(seq_along(names), function(i) find_binding(names[i], env, mode, how[i]))
  bindings[lengths(bindings) > 0L]
}

find_binding <- function(name, env, mode, how) {
  binding <- list(name = name, mode = mode, how = how)
  while (!identical(env, emptyenv())) {
    if (exists(name, envir = env, inherits = FALSE) && !is_accelerator(env)) {
      if (is_package_code(env)) {
        return(c(binding, list(package = sub("^package:", "", environmentName(env)))))
      }
      value <- bound_value(name, env)
      if (mode != "function" || is.function(value)) {
        return(c(binding, list(env = env, value = value)))
      }
    }
    env <- parent.env(env)
  }
  NULL
}

# The bindings for a `reading` from read_code(), of code whose environment is `env`. In a formula that stands alone, any
# variable may be a column.
code_bindings <- function(reading, env, is_formula) {
  how <- ifelse(is_formula | reading$variables %in% reading$masked, "masked", "read")
  c(
    find_bindings(reading$variables, env, "any", how),
    find_bindings(reading$functions, env, "function"),
    find_bindings(reading$workspace, globalenv(), "workspace")
  )
}

# The words of those strings that look like code, such as "y ~ x". Prose, such as "elapsed time", gives none.
code_words <- function(strings) {
  readable <- strings[validEnc(strings) & validUTF8(strings)]
  with_operators <- grep("[][~+*/^(){}$<>=,&|-]|:[^ ]|%.*%", readable, value = TRUE)
  unlist(strsplit(with_operators, "[^[:alnum:]._]+"))
}

# The bindings of the functions that these strings name, as the "h" of `do.call("h", list())` does.
named_functions <- function(strings, env) {
  frames <- user_environments(env)
  # A string may equal the name of an argument by chance, which is no reason to evaluate that argument.
  is_unevaluated <- function(name) any(vapply(frames, is_pending, NA, name, is.call))
  find_bindings(Filter(Negate(is_unevaluated), strings), env, "function")
}

is_formula <- function(x) {
  is.call(x) && inherits(x, "formula") && is.environment(environment(x))
}
