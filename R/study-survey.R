# Finds all of the user's that a study depends on: to send it to workers, and to tell a checkpoint's
# study from another. One walk serves both. It gives each value a plain form, and notes what it meets.
#
# The forms are digested in checkpoints of format 2. A change to them makes every such checkpoint foreign.

# Walks `roots` and the methods that they may reach, until nothing new turns up. `home` is where names
# in strings and quoted code are looked up.
new_survey <- function(roots, home) {
  survey <- list2env(parent = emptyenv(), list(
    home = if (is.null(home) || is_package_code(home)) globalenv() else home,
    code = utils::hashtab("address"), assigned = list(), globals = list(), packages = character(),
    called = character(), words = character(), columns = NULL, methods = list()
  ))
  survey$known <- user_methods(survey$home)
  survey$names <- unlist(lapply(user_environments(survey$home), names))
  found <- function() lengths(mget(c("called", "words", "columns", "assigned", "methods"), survey))
  repeat {
    before <- found()
    first <- is.null(survey$columns)
    # Until the columns are known, no variable that one may hide is followed.
    survey$cautious <- first
    plain_form(list(roots, lapply(survey$methods, `[[`, "value")), survey)
    survey$columns <- as.character(survey$columns)
    survey$methods <- Filter(function(method) may_be_reached(method, survey$called, survey$words), survey$known)
    if (!first && identical(found(), before)) {
      return(survey)
    }
  }
}

# A method counts if its generic is called, or its class occurs and it does more than display.
may_be_reached <- function(method, called, words) {
  display <- length(method$generics) > 0L && all(method$generics %in% c("print", "plot", "show"))
  any(method$generics %in% c(called, words)) || (!display && any(method$classes %in% words))
}

note <- function(survey, what, found) {
  survey[[what]] <- union(survey[[what]], found[!is.na(found)])
}

# `x` without what differs between two sessions that ran the same script, and with all that it names.
# `seen` numbers the functions and environments met so far.
plain_form <- function(x, survey, seen = utils::hashtab("address"), omit = NULL) {
  if (is.null(x) || typeof(x) %in% c("externalptr", "weakref")) {
    return(NULL)
  }
  if (is.object(x)) note(survey, "words", class(x))
  if (is.function(x) || is.environment(x)) {
    return(reference_form(x, survey, seen, omit))
  }
  if (is.language(x)) {
    return(list(code_form(x), named_forms(language_bindings(x, survey), survey, seen)))
  }
  if (is.data.frame(x)) note(survey, "columns", names(x))
  extras <- lasting_attributes(x)
  attributes(x) <- NULL
  body <- switch(typeof(x),
    S4 = NULL,
    list = , pairlist = lapply(x, plain_form, survey, seen),
    character = c(list(c(enc2utf8(x))), named_forms(string_bindings(x, survey), survey, seen)),
    c(x)
  )
  # Names are not looked up, since they are seldom meant that way.
  labels <- names(extras) %in% c("names", "row.names", "dimnames", "class")
  extras[labels] <- lapply(extras[labels], canonical, seen)
  extras[!labels] <- lapply(extras[!labels], plain_form, survey, seen)
  if (length(extras) == 0L) body else list(body, extras)
}

# Some objects keep caches that mere use fills.
lasting_attributes <- function(x) {
  classes <- if (is.object(x)) class(x)
  cached <- c(
    if ("data.table" %in% classes) c("index", ".internal.selfref"),
    if (any(grepl("merMod", classes, ignore.case = TRUE))) c("pp", "resp")
  )
  extras <- as.list(attributes(x))
  sort_by_name(extras[!names(extras) %in% cached])
}

# `omit` is a function that drops from a list the fields that runs assign.
reference_form <- function(x, survey, seen, omit) {
  if (is.function(x)) x <- unaccelerated(x)
  earlier <- utils::gethash(seen, x)
  if (!is.null(earlier) || inherits(x, "progressor")) {
    return(list("seen", earlier))
  }
  utils::sethash(seen, x, utils::numhash(seen))
  if (is.function(x)) {
    function_form(x, survey, seen)
  } else if (!isS4(x) && (is_global(x) || is_package_code(x))) {
    environmentName(x)
  } else {
    list(c(class(x)), lapply((omit %||% identity)(environment_contents(x)), plain_form, survey, seen))
  }
}

function_form <- function(fun, survey, seen) {
  # A generator or a generic stands for its class or its methods, which are found by name.
  stands_for <- if (isS4(fun)) attr(fun, "className") %||% attr(fun, "generic")
  if (is.null(stands_for)) {
    return(list(code_form(fun), named_forms(function_bindings(fun, survey), survey, seen)))
  }
  note(survey, "words", stands_for)
  c(stands_for)
}

environment_contents <- function(x) {
  env <- as.environment(x)
  # A reference class copies each method into the object as it is first used.
  definition <- if (isS4(x)) env$.refClassDef
  names <- if (is.null(definition)) names(env) else intersect(names(definition@fieldClasses), names(env))
  sort_by_name(lapply(stats::setNames(nm = names), function(name) {
    if (!bindingIsActive(name, env)) {
      tryCatch(bound_value(name, env), error = function(e) NULL)
    } else if (is.null(definition)) {
      activeBindingFunction(name, env)
    } else {
      env[[paste0(".->", name)]]
    }
  }))
}

# The address of compiled code changes with each session.
code_form <- function(code) {
  gsub("<pointer: [^>]*>", "<pointer>", code_text(code))
}

# The forms of the user's variables among `bindings`, by name.
named_forms <- function(bindings, survey, seen) {
  bindings <- Filter(Negate(is.null), bindings)
  note(survey, "packages", unlist(lapply(bindings, `[[`, "package")))
  bindings <- Filter(function(binding) !is.null(binding$env), bindings)
  names(bindings) <- vapply(bindings, `[[`, "", "name")
  lapply(sort_by_name(bindings[!duplicated(names(bindings))]), binding_form, survey, seen)
}

# What runs assign is not part of the study: a variable as a whole, or some of its fields.
binding_form <- function(binding, survey, seen) {
  if (is_global(binding$env)) survey$globals[binding$name] <- list(binding$value)
  assigned <- survey$assigned[[binding_key(binding)]]
  if (is.null(assigned)) {
    return(plain_form(binding$value, survey, seen))
  }
  # If an assigned field is computed, only those that the code reads by name are known to be inputs.
  omit <- function(fields) {
    fields[!names(fields) %in% assigned & (!anyNA(assigned) | names(fields) %in% binding$fields)]
  }
  if (is.environment(binding$value)) {
    plain_form(binding$value, survey, seen, omit)
  } else if (is.list(binding$value) && length(kept <- omit(unclass(binding$value))) > 0L) {
    plain_form(kept, survey, seen)
  }
}

binding_key <- function(binding) {
  paste(binding$name, format.default(binding$env))
}

function_bindings <- function(fun, survey, masked = NULL) {
  if (is.primitive(fun) || is_package_code(environment(fun))) {
    return(list())
  }
  code <- utils::gethash(survey$code, fun) %||% utils::sethash(survey$code, fun, read_code(fun))
  note(survey, "called", code$called)
  note(survey, "words", code$strings)
  note(survey, "columns", code$columns)
  masked <- if (isTRUE(masked)) code$variables else code$masked
  hidden <- if (survey$cautious) masked else intersect(masked, survey$columns)
  variables <- lapply(setdiff(code$variables, hidden), locate, environment(fun), "any")
  c(
    lapply(Filter(Negate(is.null), variables), with_fields, code, survey),
    lapply(code$functions, locate, environment(fun), "function"),
    string_bindings(code$strings, survey, environment(fun))
  )
}

# Notes what the code assigns of a variable, and returns its binding with the `fields` that it reads.
with_fields <- function(binding, code, survey) {
  of_variable <- function(paths) vapply(Filter(function(path) identical(path[1L], binding$name), paths), `[`, "", 2L)
  # Assigning a field of a list makes a local copy.
  reaching <- Filter(function(target) target$outer || is.environment(binding$value), code$assigned)
  assigned <- of_variable(lapply(reaching, `[[`, "path"))
  if (length(assigned) > 0L && !is.null(binding$env)) {
    survey$assigned[[binding_key(binding)]] <- union(survey$assigned[[binding_key(binding)]], assigned)
  }
  c(binding, list(fields = of_variable(code$fields)))
}

# Quoted code, or a formula, any variable of which may be a column.
language_bindings <- function(code, survey) {
  formula <- is_formula(code)
  env <- if (formula) environment(code) else survey$home
  attributes(code) <- NULL
  if (is.expression(code)) code <- as.call(c(as.name("{"), as.list(code)))
  if (identical(code, quote(expr = ))) list() else function_bindings(as.function(list(code), env), survey, formula) # nolint
}

# The user's functions that strings name, and their variables too if the code looks things up by name.
string_bindings <- function(strings, survey, env = survey$home) {
  by_name <- any(by_name_calls %in% survey$called)
  strings <- unique(as.character(strings))
  if (by_name && length(strings) <= 1000L) {
    strings <- c(strings, unlist(strsplit(strings[validUTF8(strings)], "[^[:alnum:]._]+")))
  }
  names <- if (identical(env, survey$home)) survey$names else unlist(lapply(user_environments(env), names))
  names <- intersect(names, strings)
  if (!by_name) {
    return(lapply(names, locate, env, "function"))
  }
  lapply(if (survey$cautious) character() else setdiff(names, survey$columns), locate, env, "any")
}
