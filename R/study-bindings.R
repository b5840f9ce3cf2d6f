# The variables that code names, and their forms in a survey. As in study-survey.R, a change to the forms
# makes every checkpoint of format 2 foreign.

# The forms of the user's variables among `bindings`, by name.
named_forms <- function(bindings, survey, seen) {
  if (length(bindings) == 0L) {
    return(list())
  }
  bindings <- Filter(Negate(is.null), bindings)
  for (binding in bindings) if (!is.null(binding$package)) survey$homes[binding$name] <- binding$package
  bindings <- Filter(function(binding) !is.null(binding$env), bindings)
  names(bindings) <- vapply(bindings, `[[`, "", "name")
  forms <- lapply(sort_by_name(bindings[!duplicated(names(bindings))]), binding_form, survey, seen)
  if (length(forms) == 0L) list() else forms
}

# What runs assign is not part of the study: a variable as a whole, or some of its fields.
binding_form <- function(binding, survey, seen) {
  if (is_global(binding$env)) survey$globals[binding$name] <- list(binding$value)
  assigned <- survey$assigned[[binding_key(binding)]]
  if (is.null(assigned)) {
    return(plain_form(binding$value, survey, seen))
  }
  if (is.object(binding$value)) note(survey, "words", class(binding$value))
  if (is.environment(binding$value) && all(lengths(assigned) > 0L)) {
    # Through `seen`, since its functions may lead back to it.
    plain_form(binding$value, survey, seen, function(fields) without_assigned(fields, assigned, survey$fields))
  } else {
    plain_form(without_assigned(binding$value, assigned, survey$fields), survey, seen)
  }
}

# `x` without the fields at `paths`. Beside a computed field, only those that the code has `named` are
# known to be inputs.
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

binding_key <- function(binding) {
  paste(binding$name, format.default(binding$env))
}

function_bindings <- function(fun, survey, is_formula = FALSE) {
  if (is.primitive(fun) || is_package_code(environment(fun))) {
    return(list())
  }
  code <- utils::gethash(survey$code, fun) %||% utils::sethash(survey$code, fun, read_code(fun))
  note(survey, "called", code$called)
  note(survey, "words", code$strings)
  note(survey, "fields", code$fields)
  note(survey, "generics", code$generics)
  masked <- if (is_formula) code$variables else code$masked
  hidden <- if (survey$cautious) masked else intersect(masked, survey$columns)
  variables <- lapply(setdiff(code$variables, hidden), locate, environment(fun), "any")
  c(
    lapply(Filter(Negate(is.null), variables), note_assigned, code, survey),
    lapply(code$functions, locate, environment(fun), "function"),
    lapply(code$workspace, locate, globalenv(), "any"),
    string_bindings(code$strings, survey, environment(fun))
  )
}

# Notes what the code assigns of a variable, and returns its binding.
note_assigned <- function(binding, code, survey) {
  # Assigning a field of a list makes a local copy.
  reaches <- function(target) target$path[1L] == binding$name && (target$outer || is.environment(binding$value))
  paths <- lapply(Filter(reaches, code$assigned), function(target) target$path[-1L])
  if (length(paths) > 0L && !is.null(binding$env)) {
    survey$assigned[[binding_key(binding)]] <- unique(c(survey$assigned[[binding_key(binding)]], paths))
  }
  binding
}

# Quoted code, or a formula, any variable of which may be a column.
language_bindings <- function(code, survey) {
  formula <- is_formula(code)
  env <- if (formula) environment(code) else survey$home
  attributes(code) <- NULL
  if (is.expression(code)) code <- as.call(c(as.name("{"), as.list(code)))
  function_bindings(as.function(list(code), env), survey, formula)
}

# The user's functions that strings name, and their variables too if the code looks things up by name.
string_bindings <- function(strings, survey, env = survey$home) {
  by_name <- any(by_name_calls %in% survey$called)
  if (by_name && length(strings) <= 1000L) strings <- c(strings, code_words(as.character(strings)))
  names <- if (identical(env, survey$home)) survey$names else unlist(lapply(user_environments(env), names))
  names <- names[names %in% strings]
  if (length(names) == 0L) {
    return(list())
  }
  if (!by_name) {
    places <- user_environments(env)
    pending <- function(name) any(vapply(places, is_pending, NA, name, is.call))
    return(lapply(Filter(Negate(pending), names), locate, env, "function"))
  }
  hidden <- if (survey$cautious) names else if (!any(getting_calls %in% survey$called)) survey$columns
  lapply(setdiff(names, hidden), locate, env, "any")
}

# The words of those strings that look like a piece of code, and not like prose.
code_words <- function(strings) {
  pieces <- grep("[][~+*/^(){}$<>=,-]", strings[validUTF8(strings)], value = TRUE)
  unlist(strsplit(pieces, "[^[:alnum:]._]+"))
}
