# Finds all of the user's that a study depends on: to send it to workers, and to tell a checkpoint's
# study from another. One walk serves both. It gives each value a plain form, and notes what it meets.
#
# The forms are digested in checkpoints of format 2. A change to them makes every such checkpoint foreign.

# What a walk learns of the study. Each only grows.
survey_facts <- c("called", "words", "fields", "generics", "columns", "assigned")

# Walks `roots` and the methods that they may reach, until nothing new turns up. `home` is where names
# in strings and quoted code are looked up.
new_survey <- function(roots, home) {
  survey <- list2env(parent = emptyenv(), list(
    home = if (is.null(home) || is_package_code(home)) globalenv() else home,
    code = utils::hashtab("address"), assigned = list(), globals = list(), homes = character(),
    called = character(), words = character(), fields = character(), generics = character(),
    columns = character(), methods = list(),
    # Until a first walk has found the columns, no variable that one may hide is followed.
    cautious = TRUE
  ))
  survey$known <- user_methods(survey$home)
  survey$names <- unlist(lapply(user_environments(survey$home), names))
  found <- function() lengths(mget(c(survey_facts, "methods"), survey))
  repeat {
    before <- found()
    generics <- survey$generics
    plain_form(list(roots, lapply(survey$methods, `[[`, "value"), options("contrasts", "na.action")), survey)
    if (!identical(generics, survey$generics)) survey$known <- user_methods(survey$home, survey$generics)
    survey$methods <- Filter(function(method) may_be_reached(method, survey$called, survey$words), survey$known)
    if (!survey$cautious && identical(found(), before)) {
      return(survey)
    }
    survey$cautious <- FALSE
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
  if (typeof(x) %in% c("NULL", "externalptr", "weakref")) {
    return(NULL)
  }
  if (is.object(x)) note(survey, "words", class(x))
  if (is.function(x) || is.environment(x)) {
    return(reference_form(x, survey, seen, omit))
  }
  if (is.language(x)) {
    return(language_form(x, survey, seen))
  }
  if (is.null(attributes(x))) {
    return(content_form(x, survey, seen))
  }
  if (is.data.frame(x)) note(survey, "columns", names(x))
  extras <- lasting_attributes(x)
  attributes(x) <- NULL
  body <- content_form(x, survey, seen)
  # Names are not looked up, since they are seldom meant that way.
  labels <- names(extras) %in% c("names", "row.names", "dimnames", "class")
  extras[labels] <- lapply(extras[labels], canonical, seen)
  extras[!labels] <- lapply(extras[!labels], plain_form, survey, seen)
  if (length(extras) == 0L) body else list(body, extras)
}

content_form <- function(x, survey, seen) {
  switch(typeof(x),
    S4 = NULL,
    list = , pairlist = lapply(x, plain_form, survey, seen),
    character = c(list(c(enc2utf8(x))), named_forms(string_bindings(x, survey), survey, seen)),
    c(x)
  )
}

language_form <- function(x, survey, seen) {
  # The empty name, as in alist(a = ), cannot be kept in a variable.
  empty <- is.name(x) && as.character(x) == ""
  if (empty) list("") else list(code_form(x), named_forms(language_bindings(x, survey), survey, seen))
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
    extras <- if (!isS4(fun) && !is_package_code(environment(fun))) lasting_attributes(fun)
    extras <- lapply(extras[names(extras) != "srcref"], plain_form, survey, seen)
    return(c(list(code_form(fun), named_forms(function_bindings(fun, survey), survey, seen)), unname(extras)))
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
