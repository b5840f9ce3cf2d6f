# The walk over what a study's code reaches. It gives a survey: a list of things, and the links between them.
# The walk keeps its own stack, and reads each thing once.

# R serialises by recursion, so what nests much deeper than this could not be sent to a worker.
deepest_nesting <- 10000L

# A survey of `FUN` and its `arguments`. It always follows the variables that functions and formulas read. That
# evaluates any of them that are pending arguments, which would else draw from the stream of the first run. Only a
# `thorough` survey also enters environments, quoted code, strings and the user's methods.
new_survey <- function(FUN, arguments, thorough) {
  home <- environment(FUN)
  survey <- list2env(parent = emptyenv(), list(
    thorough = thorough,
    # Where the names in strings and in quoted code are looked up, and the names of the user's variables there.
    home = if (is.null(home) || is_package_code(home)) globalenv() else home, names = NULL,
    # A thing's id is its place in this list. All of the first `done` have been read.
    things = list(), done = 0L,
    # The ids of functions and environments by their addresses, and of variables and quoted code by what they are.
    references = utils::hashtab("address"), described = utils::hashtab(),
    # What rs_scan() and rs_digest_value() gave for a value, which many variables may hold.
    scans = utils::hashtab("address"), digests = if (thorough) utils::hashtab("address"),
    # TRUE at the id of each function that built an R6 object. What it assigns is an input, and no work of the runs.
    constructors = logical(),
    # The things whose strings are yet to be looked up, and whether any code looks things up by name.
    naming = list(), by_name = FALSE,
    # As from user_methods(), each with its `id`; and the generics that the user's code has defined.
    methods = NULL, generics = character(),
    # The names of the variables that the digests have covered.
    compared = character(),
    # The ids of `FUN` and of each argument.
    roots = NULL
  ))
  if (thorough) survey$names <- user_names(survey$home)
  labels <- names(arguments) %||% character(length(arguments))
  labels[labels == ""] <- sprintf("..%d", which(labels == ""))
  survey$roots <- add_to_survey(survey, c(list(FUN), arguments), c("FUN", make.unique(labels)))
  survey
}

# Adds `values` and all that they reach, and returns their ids. Errors call them by their `labels`.
add_to_survey <- function(survey, values, labels) {
  ids <- unlist(.mapply(new_thing, list(value = values, name = labels), list(survey = survey, kind = "value")))
  read_from(survey, ids, is_always_read)
  if (survey$thorough) follow_everything(survey)
  stats::setNames(as.integer(ids), rep_len(labels, length(ids)))
}

# Returns the id of a thing that is yet to be read. Its `kind` is "value", "variable", "environment" or "code".
new_thing <- function(survey, kind, value, name, is_global = FALSE, depth = 0L) {
  id <- length(survey$things) + 1L
  add_element(survey, "things", list2env(parent = emptyenv(), list(
    id = id, kind = kind, value = value, is_read = FALSE,
    # The name of the variable that it is, or in which it was found; how deep it lies there, and its own deepest part.
    name = name, depth = depth, deepest = depth, is_global = is_global,
    # The ids of the things that it holds or reads, those of variables under their names; and `how`, as for bindings.
    links = integer(), how = character(),
    # The data that is its own content, the functions, environments and code in that, and a number for each of those.
    content = NULL, references = list(), numbers = integer(),
    # What its code calls; the strings of its code and the classes of its data; and the fields that its code names.
    called = NULL, words = NULL, fields = NULL,
    # The columns of its data frames, and the package of each name that its code takes from one.
    columns = NULL, packages = NULL,
    # What its code assigns outside itself: each time a variable's `id`, and a `path` as from assigned_paths().
    assigned = NULL,
    # The names of the user's that its strings hold, as a whole or as words.
    whole_names = NULL, word_names = NULL,
    # Where the names in its code and strings are looked up.
    env = survey$home
  )))
  id
}

# Reads depth first, in the order of the code. So pending arguments are evaluated in one order on any backend.
read_from <- function(survey, ids, is_wanted) {
  stack <- rev(ids)
  top <- length(stack)
  while (top > 0L) {
    thing <- survey$things[[stack[top]]]
    top <- top - 1L
    if (thing$is_read || !is_wanted(thing)) next
    read_thing(survey, thing)
    stack[top + seq_along(thing$links)] <- rev(thing$links)
    top <- top + length(thing$links)
  }
}

is_always_read <- function(thing) {
  thing$kind %in% c("value", "variable") || is.function(thing$value) || is_formula(thing$value)
}

follow_everything <- function(survey) {
  repeat {
    while (survey$done < length(survey$things)) {
      survey$done <- survey$done + 1L
      read_from(survey, survey$done, function(thing) thing$depth <= deepest_nesting + 1L)
    }
    add_methods(survey)
    follow_strings(survey)
    if (survey$done == length(survey$things)) break
  }
}

read_thing <- function(survey, thing) {
  thing$is_read <- TRUE
  x <- thing$value
  if (thing$kind == "code") thing$words <- c(oldClass(x), s4_name(x))
  if (thing$kind %in% c("value", "variable")) {
    read_content(survey, thing, x)
  } else if (!is.null(s4_name(x)) || inherits(x, "progressor")) {
    thing$content <- s4_name(x)
  } else if (is.function(x) && (is.primitive(x) || is_package_code(environment(x)))) {
    thing$content <- if (is.primitive(x)) deparse(x) else function_code(x)
  } else if (thing$kind == "code") {
    read_function(survey, thing)
  } else if (is_known_by_name(x)) {
    thing$content <- environmentName(x)
  } else {
    read_environment(survey, thing)
  }
}

read_environment <- function(survey, thing) {
  fields <- environment_contents(thing$value)
  read_content(survey, thing, structure(list(fields), class = c(oldClass(thing$value))))
  if (".__enclos_env__" %in% names(fields) && is.function(fields[["initialize"]])) {
    set_elements(survey, "constructors", reference_id(fields[["initialize"]], survey, thing), TRUE)
  }
}

# Notes what is in `content`, and links the thing to the functions, environments and code there.
read_content <- function(survey, thing, content, is_code = FALSE) {
  scan <- if (is_code) rs_scan(content, TRUE) else remembered(survey$scans, content, rs_scan(content, FALSE))
  thing$deepest <- thing$depth + scan$depth
  thing$content <- content
  ids <- vapply(scan$references, reference_id, 0L, survey = survey, holder = thing)
  list2env(list(references = scan$references, numbers = match(ids, unique(ids))), thing)
  add_links(thing, unique(ids), "read")
  if (survey$thorough) {
    thing$words <- c(thing$words, unique(unlist(scan$classes, use.names = FALSE)))
    thing$columns <- unique(unlist(scan$columns, use.names = FALSE))
    note_strings(survey, thing, scan$texts)
  }
}

reference_id <- function(x, survey, holder) {
  if (is.function(x)) x <- unaccelerated(x)
  kind <- if (is.environment(x)) "environment" else "code"
  add <- function() new_thing(survey, kind, x, holder$name, depth = holder$depth + 1L)
  if (!is.language(x)) {
    return(remembered(survey$references, x, add()))
  }
  # Whether two equal calls have one address depends on the byte compiler, and on whether they were read from a file.
  remembered(survey$described, list(value_digest(x), attr(x, ".Environment"), rs_scan(x, TRUE)$references), add())
}

check_depth <- function(things) {
  for (thing in Filter(function(thing) thing$deepest > deepest_nesting, things)) {
    abort(
      "`", thing$name, "` nests more than ", deepest_nesting, " levels deep. That is too deep for a checkpoint to ",
      "compare, or to be sent to workers. Flatten it, or build it inside the runs."
    )
  }
}

# Reads a function of the user's, a formula or quoted code.
read_function <- function(survey, thing) {
  x <- thing$value
  if (is.function(x) || is_formula(x)) thing$env <- environment(x)
  last <- read_syntax(code_of(x), survey$thorough)
  bindings <- find_bindings(last$free, thing$env, "any", "column")
  thing$called <- last$functions
  more <- if (survey$thorough) note_reading(survey, thing, last$reading)
  bindings <- c(bindings, more %||% find_bindings(last$functions, thing$env, "function"))
  link_bindings(survey, thing, bindings, last$reading)
  read_content(survey, thing, last$code, is_code = TRUE)
  extras <- if (is.function(x) && !isS4(x)) attributes(x)
  extras$srcref <- NULL
  if (length(extras) > 0L) {
    extras <- do.call(structure, c(list(list()), extras), quote = TRUE)
    add_links(thing, new_thing(survey, "value", extras, thing$name, depth = thing$depth + 1L), "read")
  }
}

# Returns the `code`, its `free` variables, the `functions` that it calls, and for a `thorough` survey its `reading`.
# The last answer is kept, since the closures that one function makes share their code, and so do the calls in a loop.
read_syntax <- function(code, thorough) {
  if (!identical(list(code, thorough), list(the$last_code$code, the$last_code$thorough), FALSE, FALSE)) {
    syntax <- syntax_table(code)
    the$last_code <- list(
      code = code, thorough = thorough, free = free_variables(syntax), functions = syntax$functions,
      reading = if (thorough) read_code(syntax)
    )
  }
  the$last_code
}

# Notes what read_code() has found in a thing's code, and returns the bindings for it.
note_reading <- function(survey, thing, reading) {
  list2env(list(called = reading$called, words = c(thing$words, reading$strings), fields = reading$fields), thing)
  survey$by_name <- survey$by_name || any(by_name_calls %in% reading$called)
  survey$generics <- union(survey$generics, reading$generics)
  # memoise() and its like take the function that they wrap from `parent.env(environment())`.
  wrapped <- if ("parent.env" %in% reading$called) find_bindings(reading$fields, thing$env, "function")
  c(code_bindings(reading, thing$env, is_formula(thing$value)), wrapped)
}

link_bindings <- function(survey, thing, bindings, reading = NULL) {
  for (binding in bindings) {
    if (is.null(binding$env)) {
      thing$packages[binding$name] <- binding$package
      next
    }
    id <- remembered(survey$described, list(binding$name, binding$env), {
      global <- is_global(binding$env)
      new_thing(survey, "variable", binding$value, binding$name, global, depth = if (global) 0L else thing$depth)
    })
    add_links(thing, stats::setNames(id, binding$name), binding$how)
    for (path in assigned_paths(binding, reading)) thing$assigned <- c(thing$assigned, list(list(id = id, path = path)))
  }
}

add_links <- function(thing, ids, how) {
  thing$links <- c(thing$links, ids)
  thing$how <- c(thing$how, rep(how, length(ids)))
}

# Notes the user's names in a list of character vectors.
note_strings <- function(survey, thing, texts) {
  if (length(texts) == 0L) {
    return()
  }
  known <- if (identical(thing$env, survey$home)) survey$names else user_names(thing$env)
  thing$whole_names <- known[known %in% unlist(texts, use.names = FALSE)]
  # A long vector is taken for data, and is not split into words.
  short <- unique(unlist(texts[lengths(texts) <= 1000L], use.names = FALSE))
  thing$word_names <- union(thing$whole_names, known[known %in% code_words(as.character(short))])
  if (length(thing$word_names) > 0L) add_element(survey, "naming", thing)
}

# Links things to the functions that their strings name, and to the variables too once any code looks things up by name.
follow_strings <- function(survey) {
  for (thing in survey$naming) {
    env <- thing$env
    bindings <- c(
      string_bindings(thing$whole_names, env, FALSE), if (survey$by_name) string_bindings(thing$word_names, env, TRUE)
    )
    link_bindings(survey, thing, sort_by_name(stats::setNames(bindings, vapply(bindings, `[[`, "", "name"))))
    thing$whole_names <- NULL
  }
  if (survey$by_name) survey$naming <- list()
}

# Dispatch finds a method without any code naming it, so all of the user's are added.
add_methods <- function(survey) {
  if (identical(attr(survey$methods, "generics"), survey$generics)) {
    return()
  }
  found <- user_methods(survey$home, survey$generics)
  for (name in setdiff(names(found), names(survey$methods))) {
    survey$methods[name] <- list(c(found[[name]], id = new_thing(survey, "value", found[[name]]$value, name)))
  }
  survey$methods <- structure(sort_by_name(as.list(survey$methods)), generics = survey$generics)
}

# The entry of a hash table for `key`. `value` is evaluated, and entered, only if there is none.
remembered <- function(table, key, value) {
  utils::gethash(table, key) %||% utils::sethash(table, key, value)
}

# The union of one field over some things.
gathered <- function(things, field) {
  unique(unlist(lapply(things, `[[`, field), recursive = FALSE, use.names = FALSE))
}
