# Finds the variables that a function reads from outside itself.

# The names that `fun` reads before it assigns them, as `variables` and as `functions`; those
# that it assigns with `<<-`, as `changed`; and those of which it assigns a part, as `filled`.
free_names <- function(fun) {
  found <- list2env(list(variables = character(), functions = character(), changed = character()))
  walk_function(formals(fun), body(fun), character(), found)
  lapply(as.list(found), unique)
}

# Each walk_*() returns `local` with the names that are certain to have been assigned.
walk_code <- function(code, local, found) {
  if (is.name(code) && !as.character(code) %in% c(local, "")) {
    found$variables <- c(found$variables, as.character(code))
  }
  if (!is.call(code)) {
    return(local)
  }
  head <- if (is.name(code[[1L]])) as.character(code[[1L]]) else ""
  if (head == "") walk_code(code[[1L]], local, found) else found$functions <- c(found$functions, head)
  parts <- as.list(unchain(code))[-1L]
  switch(head,
    "::" = , ":::" = local,
    "$" = , "@" = walk_all(parts[1L], local, found),
    "<-" = , "=" = , "<<-" = walk_assignment(head, parts, local, found),
    "function" = walk_function(parts[[1L]], parts[[2L]], local, found),
    "for" = , "if" = walk_branches(head, parts, local, found),
    "{" = , "(" = walk_all(parts, local, found),
    {
      # An argument may never be evaluated, so its assignments do not count.
      walk_all(parts, local, found)
      local
    }
  )
}

# `a + b - c` as one call with all operands, and its inner operators as calls without any. A formula of
# some hundred terms nests deeper than R can recurse.
unchain <- function(code) {
  if (!is_operation(code) || !is_operation(code[[2L]])) {
    return(code)
  }
  operands <- list()
  operators <- character()
  while (is_operation(code)) {
    operands[length(operands) + 1L] <- list(code[[3L]])
    operators <- union(operators, as.character(code[[1L]]))
    code <- code[[2L]]
  }
  as.call(c(as.name(operators[1L]), lapply(operators[-1L], function(name) call(name)), list(code), rev(operands)))
}

is_operation <- function(code) {
  is.call(code) && length(code) == 3L && is.name(code[[1L]]) && !identical(code[[2L]], substitute()) &&
    grepl("^([-+*/:]|[|]+|&+|%.*%)$", as.character(code[[1L]]), perl = TRUE)
}

walk_all <- function(parts, local, found) {
  for (i in seq_along(parts)) local <- walk_code(parts[[i]], local, found)
  local
}

walk_function <- function(arguments, body, local, found) {
  walk_all(c(as.list(arguments), list(body)), c(local, names(arguments)), found)
  local
}

walk_branches <- function(head, parts, local, found) {
  if (head == "for") {
    local <- c(walk_code(parts[[2L]], local, found), as.character(parts[[1L]]))
    walk_code(parts[[3L]], local, found)
    return(local)
  }
  local <- walk_code(parts[[1L]], local, found)
  intersect(walk_all(parts[2L], local, found), walk_all(parts[-(1:2)], local, found))
}

walk_assignment <- function(head, parts, local, found) {
  local <- walk_code(parts[[2L]], local, found)
  target <- parts[[1L]]
  if (is.call(target) || head == "<<-") walk_code(target, local, found)
  while (is.call(target) && length(target) > 1L) {
    if (is.name(target[[1L]])) found$functions <- c(found$functions, paste0(target[[1L]], "<-"))
    target <- target[[2L]]
  }
  name <- as.character(target)[1L]
  if (head == "<<-") found$changed <- c(found$changed, name)
  if (is.call(parts[[1L]])) found$filled <- c(found$filled, name)
  if (head == "<<-") local else c(local, name)
}

is_package_code <- function(env) {
  isNamespace(env) || identical(env, baseenv()) || grepl("^(package|imports):", environmentName(env))
}

# Where `name` is bound and its value, seen from `env`. For a package's object, only the package.
locate <- function(name, env, mode) {
  while (!identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE) && !is_accelerator(env)) {
      if (is_package_code(env)) {
        return(list(name = name, package = sub("^package:", "", environmentName(env))))
      }
      # A missing or failing argument is the run's to report, if it is ever used.
      value <- tryCatch(list(bound_value(name, env)), error = function(e) NULL)
      if (mode == "any" || is.function(value[[1L]])) {
        return(list(name = name, env = env, value = value[[1L]]))
      }
    }
    env <- parent.env(env)
  }
  NULL
}

bound_value <- function(name, env) {
  if (name == "...") eval(quote(list(...)), env) else get(name, env)
}

# The bindings that `fun` reads. One that it also changes is marked as `changed`.
free_bindings <- function(fun) {
  if (is.primitive(fun) || is_package_code(environment(fun))) {
    return(list())
  }
  names <- free_names(fun)
  bindings <- c(
    lapply(names$variables, locate, environment(fun), "any"),
    lapply(names$functions, locate, environment(fun), "function")
  )
  lapply(Filter(Negate(is.null), bindings), function(binding) {
    filled <- is.environment(binding$value) && binding$name %in% names$filled
    c(binding, changed = filled || binding$name %in% names$changed)
  })
}

# The `globals` and attached `packages` that the functions and formulas in `x` need. Other
# variables travel with a function when it is serialised. `loop` is a parallel loop that they name, if any.
find_globals <- function(x) {
  globals <- list()
  packages <- character()
  loop <- NULL
  seen <- utils::hashtab("address")
  visit <- function(x) {
    if (is_formula(x)) x <- as.function(list(as.call(as.list(unclass(x)))), environment(x))
    if (is.list(x)) lapply(Filter(is.recursive, unclass(x)), visit)
    if (is.function(x) && first_visit(seen, x)) {
      if (!is.primitive(x) && !is_package_code(environment(x))) loop <<- loop %||% named_loop(body(x))
      lapply(free_bindings(x), note)
    }
  }
  note <- function(binding) {
    packages <<- union(packages, binding$package)
    if (is_global(binding$env)) globals[binding$name] <<- list(binding$value)
    visit(binding$value)
  }
  visit(x)
  list(globals = globals, packages = packages, loop = loop)
}

# The workspace, or something that attach() put behind it.
is_global <- function(env) {
  !is.null(env) && any(vapply(seq_along(search()), function(i) identical(env, pos.to.env(i)), NA))
}

is_formula <- function(x) {
  is.call(x) && inherits(x, "formula") && is.environment(environment(x))
}

# Records `x` in a table of addresses, and tells whether it is new there.
first_visit <- function(seen, x) {
  new <- is.null(utils::gethash(seen, x))
  utils::sethash(seen, x, TRUE)
  new
}
