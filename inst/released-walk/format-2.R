# The digests of checkpoint format 2, which are computed only when a folder has such files. The format digests a nested
# copy of each value, its form, so this file needs a recursion of its own. Any change to a form would get all those
# folders refused. Format 1 lends canonical() and code_text().

# What the recursion learns of the study. Each only grows.
facts_2 <- c("called", "words", "fields", "generics", "columns", "assigned")

# Returns the `digests` of a store's study, and its `keys`. `elements` are those of `X`, or its design's strings.
fingerprint_2 <- function(store, elements) {
  walk <- walk_2(list(store$fun, store$arguments, store$example), store$home)
  digests <- function(forms) vapply(forms, serial_digest, "")
  fun <- unaccelerated(store$fun)
  variables <- unlist(lapply(bindings_2(fun, walk), function(binding) {
    variable_forms(list(binding), walk, utils::hashtab("address"))
  }), recursive = FALSE)
  fingerprint <- list(
    digests = list(
      study = c(FUN = serial_digest(code_form(fun))),
      argument = digests(lapply(store$arguments, form_2, walk)),
      variable = digests(sort_by_name(variables[!duplicated(names(variables))])),
      method = digests(lapply(walk$methods, function(method) form_2(method$value, walk)))
    ),
    keys = if (is.numeric(elements) || is.logical(elements)) unname(elements) else keys_2(elements, walk)
  )
  if (is.null(store$scenarios)) fingerprint else design_fingerprint_2(fingerprint, store$scenarios)
}

# Turns the keys of a design's strings into those of its rows.
design_fingerprint_2 <- function(fingerprint, scenarios) {
  parts <- lapply(names(scenarios$values), function(name) {
    x <- scenarios$values[[name]]
    # The format had no lists.
    if (is.list(x)) x <- rep(NA, length(x))
    part <- if (is.character(x)) fingerprint$keys[match(x, scenarios$strings)] else sprintf("%.17g;", as.double(x) + 0)
    ifelse(scenarios$defaults[[name]], "", part)
  })
  texts <- do.call(paste0, c(list(scenarios$identities), parts))
  keys <- vapply(texts, function(text) rs_digest(charToRaw(text), 0), "", USE.NAMES = FALSE)
  list(digests = design_digests(fingerprint$digests, scenarios), keys = keys)
}

# Makes the forms of `roots` and of the methods that they may reach, until no new fact turns up.
walk_2 <- function(roots, home) {
  walk <- list2env(parent = emptyenv(), list(
    home = home, names = user_names(home), known = user_methods(home), readings = utils::hashtab("address"),
    columns = character(), assigned = list(), knows_columns = FALSE
  ))
  repeat {
    before <- mget(c(facts_2, "methods"), walk, ifnotfound = list(NULL))
    form_2(list(roots, lapply(walk$methods, `[[`, "value"), options("contrasts", "na.action")), walk)
    if (!identical(before$generics, walk$generics)) walk$known <- user_methods(home, walk$generics)
    walk$methods <- Filter(function(method) may_be_reached(method, walk$called, walk$words), walk$known)
    if (walk$knows_columns && identical(lengths(mget(names(before), walk, ifnotfound = list(NULL))), lengths(before))) {
      return(walk)
    }
    walk$knows_columns <- TRUE
  }
}

keys_2 <- function(elements, walk) {
  facts <- mget(facts_2, walk, ifnotfound = list(NULL))
  others <- walk$known[setdiff(names(walk$known), names(walk$methods))]
  vapply(elements, USE.NAMES = FALSE, FUN.VALUE = "", function(element) {
    # An element's key must not depend on which others came before it.
    on.exit(list2env(facts, walk))
    form <- form_2(element, walk)
    methods <- Filter(function(method) may_be_reached(method, walk$called, walk$words), others)
    serial_digest(list(form, unname(lapply(methods, function(method) form_2(method$value, walk)))))
  })
}

learn <- function(walk, fact, found) {
  walk[[fact]] <- union(walk[[fact]], found[!is.na(found)])
}

# `seen` numbers the functions and environments met so far. `omit()` drops the fields that runs assign.
form_2 <- function(x, walk, seen = utils::hashtab("address"), omit = identity) {
  if (typeof(x) %in% c("NULL", "externalptr", "weakref")) {
    return(NULL)
  }
  if (is.object(x)) learn(walk, "words", class(x))
  if (is.function(x) || is.environment(x)) {
    return(reference_form(x, walk, seen, omit))
  }
  if (is.language(x)) {
    is_empty <- is.name(x) && as.character(x) == ""
    return(if (is_empty) list("") else list(code_form(x), variable_forms(bindings_2(x, walk), walk, seen)))
  }
  if (is.data.frame(x)) learn(walk, "columns", names(x))
  extras <- attributes_2(x)
  attributes(x) <- NULL
  body <- switch(typeof(x),
    S4 = NULL,
    list = , pairlist = lapply(x, form_2, walk, seen),
    character = c(list(c(enc2utf8(x))), variable_forms(named_2(x, walk, walk$home), walk, seen)),
    c(x)
  )
  labels <- names(extras) %in% c("names", "row.names", "dimnames", "class")
  extras[labels] <- lapply(extras[labels], canonical, seen)
  extras[!labels] <- lapply(extras[!labels], form_2, walk, seen)
  if (length(extras) == 0L) body else list(body, extras)
}

# The attributes, without the caches that merely using an object fills.
attributes_2 <- function(x) {
  cached <- c(
    if ("data.table" %in% oldClass(x)) c("index", ".internal.selfref"),
    if (any(grepl("merMod", oldClass(x), ignore.case = TRUE))) c("pp", "resp"), if (is.function(x)) "srcref"
  )
  extras <- as.list(attributes(x))
  sort_by_name(extras[!names(extras) %in% cached])
}

reference_form <- function(x, walk, seen, omit) {
  if (is.function(x)) x <- unaccelerated(x)
  earlier <- utils::gethash(seen, x)
  if (!is.null(earlier) || inherits(x, "progressor")) {
    return(list("seen", earlier))
  }
  utils::sethash(seen, x, utils::numhash(seen))
  if (is.function(x)) {
    function_form(x, walk, seen)
  } else if (is_known_by_name(x)) {
    environmentName(x)
  } else {
    list(c(class(x)), lapply(omit(environment_contents(x)), form_2, walk, seen))
  }
}

function_form <- function(x, walk, seen) {
  if (!is.null(s4_name(x))) {
    learn(walk, "words", s4_name(x))
    return(s4_name(x))
  }
  extras <- lapply(if (!isS4(x) && !is_package_code(environment(x))) attributes_2(x), form_2, walk, seen)
  c(list(code_form(x), variable_forms(bindings_2(x, walk), walk, seen)), unname(extras))
}

code_form <- function(code) {
  gsub("<pointer: [^>]*>", "<pointer>", code_text(code))
}

# The bindings that count for a function, a formula or quoted code.
bindings_2 <- function(x, walk) {
  env <- if (is.function(x) || is_formula(x)) environment(x) else walk$home
  if (is.primitive(x) || is_package_code(env)) {
    return(list())
  }
  code <- remembered(walk$readings, x, read_code(syntax_table(code_of(x))))
  Map(learn, list(walk), c("called", "words", "fields", "generics"), code[c("called", "strings", "fields", "generics")])
  bindings <- counted_2(code_bindings(code, env, is_formula(x)), walk)
  for (binding in Filter(function(binding) binding$name %in% code$variables, bindings)) {
    paths <- unique(c(walk$assigned[[binding_key(binding)]], assigned_paths(binding, code)))
    if (length(paths) > 0L) walk$assigned[[binding_key(binding)]] <- paths
  }
  c(bindings, named_2(code$strings, walk, env))
}

named_2 <- function(strings, walk, env) {
  by_name <- any(by_name_calls %in% walk$called)
  if (by_name && length(strings) <= 1000L) strings <- c(strings, code_words(as.character(strings)))
  known <- if (identical(env, walk$home)) walk$names else user_names(env)
  counted_2(string_bindings(known[known %in% strings], env, by_name), walk)
}

counted_2 <- function(bindings, walk) {
  columns <- if (walk$knows_columns) walk$columns
  Filter(function(b) !is.null(b$env) && counts_for_study(b$name, b$how, walk$called, columns), bindings)
}

binding_key <- function(binding) {
  paste(binding$name, format.default(binding$env))
}

variable_forms <- function(bindings, walk, seen) {
  if (length(bindings) == 0L) {
    return(list())
  }
  names(bindings) <- vapply(bindings, `[[`, "", "name")
  lapply(sort_by_name(bindings[!duplicated(names(bindings))]), function(binding) {
    value <- binding$value
    # A string that names its own variable would lead on for ever. No folder of this format has one.
    if (sum(walk$open == binding_key(binding)) > 20L) {
      return(NULL)
    }
    walk$open <- c(binding_key(binding), walk$open)
    on.exit(walk$open <- walk$open[-1L])
    paths <- walk$assigned[[binding_key(binding)]]
    if (is.object(value)) learn(walk, "words", class(value))
    if (is.environment(value) && all(lengths(paths) > 0L)) {
      form_2(value, walk, seen, function(fields) without_assigned(fields, paths, walk$fields))
    } else {
      form_2(without_assigned(value, paths, walk$fields), walk, seen)
    }
  })
}
