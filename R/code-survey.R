# The walk over all that a study's code reaches. It gives a *survey*: a list of things, and the links between them.
#
# A *thing* is of one of four kinds:
#   "value"        something that the study was given, such as `FUN`, an argument or an element of `X`,
#   "variable"     a variable that some code reads,
#   "code"         a function, a formula or quoted code,
#   "environment"  an environment, such as an R6 object.
# Code links to the variables that it reads. Every thing links to the code and the environments that it holds. For
# `model <- function(i) helper(i)`, the value `FUN` links to the code of `model`, that to the variable `helper`, and
# that to the code of `helper`.
#
# code-things.R reads one thing. code-digests.R and code-sending.R use the survey.

# R serialises by recursion, so what nests much deeper than this could not be sent to a worker.
deepest_nesting <- 10000L

# A survey of `FUN` and its `arguments`. Every survey follows and evaluates the variables that functions and formulas
# read. Otherwise an argument such as `mu = rnorm(1)`, which R evaluates when it is first used, would draw from the
# stream of the first run. Only a `thorough` survey also enters environments, quoted code, strings and methods.
new_survey <- function(FUN, arguments, thorough) {
  home <- environment(FUN)
  if (is.null(home) || is_package_code(home)) home <- globalenv()
  survey <- list2env(parent = emptyenv(), list(
    thorough = thorough,
    # Where the names in strings and in quoted code are looked up, and the names of the user's variables there.
    home = home,
    home_names = if (thorough) user_names(home),
    # A thing's id is its index in this list. The first `read_count` of them need no more reading.
    things = list(),
    read_count = 0L,
    # These find a thing again: a function or an environment by its address, and any other by a description.
    ids_by_address = utils::hashtab("address"),
    ids_by_description = utils::hashtab(),
    # What rs_scan() and rs_digest_value() gave for a value, since many variables may hold the same.
    scans = utils::hashtab("address"),
    digests = if (thorough) utils::hashtab("address"),
    # Of the assignments that runs may or may not make: the keys of those that earlier calls have seen made, and the
    # others, which are to be watched. See code-assigned.R.
    seen_assignments = character(),
    watched = list(),
    # The things whose strings are yet to be looked up, and whether any code looks things up by name.
    with_strings = list(),
    looks_up_names = FALSE,
    # Whether any string may be a formula, as in `lm("y ~ x")`.
    has_formula_string = FALSE,
    # The user's methods and classes, as from user_methods(), each with its `id`.
    methods = list(),
    # The generics that the user's code has defined.
    generics = character(),
    # How many of those were known when methods were last looked for.
    generics_searched = -1L,
    # The name of another package's parallel loop that the code mentions, if any.
    loop = NULL,
    # The ids of `FUN` and of each argument, by name.
    roots = NULL
  ))
  labels <- names(arguments) %||% character(length(arguments))
  labels[labels == ""] <- sprintf("..%d", which(labels == ""))
  survey$roots <- add_to_survey(survey, c(list(FUN), arguments), c("FUN", make.unique(labels)))
  survey
}

# Adds `values` and all that they reach, and returns their ids. Errors call them by their `labels`.
add_to_survey <- function(survey, values, labels) {
  labels <- rep_len(labels, length(values))
  ids <- vapply(seq_along(values), function(i) new_thing(survey, "value", values[[i]], labels[i]), 0L)
  read_from(survey, ids, is_wanted = is_always_read, finds_loops = TRUE)
  if (survey$thorough) read_everything(survey)
  stats::setNames(ids, labels)
}

# Adds a thing that is yet to be read, and returns its id.
new_thing <- function(survey, kind, value, name, bound_in = NULL, depth = 0L) {
  id <- length(survey$things) + 1L
  thing <- list2env(parent = emptyenv(), list(
    id = id, kind = kind, value = value, is_read = FALSE,
    # The name of the variable that it is, or in which it was found. A variable also has the environment that it is in.
    name = name, bound_in = bound_in,
    # How many levels down it lies in that variable, and the same for its own deepest part.
    depth = depth, deepest = depth,
    # Its links, as from new_links().
    links = no_links,
    # The data that its own digest covers. That may hold `references` to other things, which have these `numbers`.
    content = NULL, references = list(), numbers = integer(),
    # The functions that its code calls, and the fields that it names.
    called = NULL, fields = NULL,
    # The strings of its code and the classes of its data, any of which may bring a method into play.
    words = NULL,
    # The columns of its data frames, and the package of each name that its code takes from one.
    columns = NULL, packages = NULL,
    # The packages that its code names, as in `MASS::rlm()`, and the external pointers in its content.
    named_packages = NULL, pointers = NULL,
    # What its code may assign outside itself. Each has the `id` of a variable, the `path` of fields in that, and
    # whether it `is_sure` to be that variable and no local one.
    assigned = NULL,
    # For a stand-in, a text that tells which fields of its variable it lacks. See code-assigned.R.
    omitted = "",
    # The user's variables that its strings name: wholly, as "h" does, or at least as a word, as "y ~ k" does.
    names_as_strings = NULL, names_as_words = NULL,
    # Where the names in its code and strings are looked up.
    env = survey$home
  ))
  add_element(survey, "things", thing)
  id
}

# Links are columns, with an element for each link:
#   id     the thing that it leads to,
#   label  what tells it from the other links of its holder, in any session and with any version of the walk,
#   how    for a link to a variable, as for a binding. Else "is" if the holder's value is that thing itself, or "inside"
#          if the thing lies in it, as `f` does in `list(f)`,
#   name   the name of that variable, or "".
new_links <- function(id, label, how, name = "") {
  list(id = id, label = label, how = rep_len(how, length(id)), name = rep_len(name, length(id)))
}

no_links <- new_links(integer(), character(), character())

leads_to_variable <- function(links) {
  !links$how %in% c("is", "inside")
}

add_links <- function(thing, links) {
  thing$links <- Map(c, thing$links, links)
}

# Reads the things with these `ids`, and then those that they link to, as far as `is_wanted()`. It goes depth first, in
# the order of the code, so that arguments which draw random numbers are evaluated in one order on any backend.
read_from <- function(survey, ids, is_wanted, finds_loops = FALSE) {
  stack <- rev(ids)
  top <- length(stack)
  while (top > 0L) {
    thing <- survey$things[[stack[top]]]
    top <- top - 1L
    if (thing$is_read || !is_wanted(thing)) next

    read_thing(survey, thing)
    is_user_code <- !is.null(thing$called)
    if (finds_loops && is_user_code) survey$loop <- survey$loop %||% named_loop(thing$content)

    linked <- thing$links$id
    stack[top + seq_along(linked)] <- rev(linked)
    top <- top + length(linked)
  }
}

is_always_read <- function(thing) {
  thing$kind %in% c("value", "variable") || is.function(thing$value) || is_formula(thing$value)
}

# Reads all things that are left. Methods and strings may lead to more, and those to more methods and strings.
read_everything <- function(survey) {
  repeat {
    read_the_rest(survey)
    add_methods(survey)
    follow_strings(survey)
    if (survey$read_count == length(survey$things)) break
  }
}

# Reads the things that are known but not yet read, such as environments, and all that they lead to.
read_the_rest <- function(survey) {
  is_within_reach <- function(thing) thing$depth <= deepest_nesting + 1L
  while (survey$read_count < length(survey$things)) {
    survey$read_count <- survey$read_count + 1L
    read_from(survey, survey$read_count, is_within_reach)
  }
}

# Links things to the functions that their strings name. Once any code looks things up by name, as get() does, the words
# in strings may name any variable.
follow_strings <- function(survey) {
  for (thing in survey$with_strings) {
    bindings <- named_functions(thing$names_as_strings, thing$env)
    if (survey$looks_up_names) {
      bindings <- c(bindings, find_bindings(thing$names_as_words, thing$env, "any", "named"))
    }
    names(bindings) <- vapply(bindings, `[[`, "", "name")
    link_bindings(survey, thing, sort_by_name(bindings))
    thing$names_as_strings <- NULL
  }
  # The things are kept until some code calls get() or its like, since their words must then be looked up.
  if (survey$looks_up_names) survey$with_strings <- list()
}

# Dispatch finds a method without any code naming it, so all of the user's are added.
add_methods <- function(survey) {
  if (survey$generics_searched == length(survey$generics)) {
    return()
  }
  survey$generics_searched <- length(survey$generics)
  methods <- survey$methods
  found <- user_methods(survey$home, survey$generics)
  for (name in setdiff(names(found), names(methods))) {
    id <- new_thing(survey, "value", found[[name]]$value, name)
    methods[[name]] <- c(found[[name]], id = id)
  }
  survey$methods <- sort_by_name(methods)
}

check_depth <- function(things) {
  deepest <- Find(function(thing) thing$deepest > deepest_nesting, things)
  if (!is.null(deepest)) {
    abort(
      "`", deepest$name, "` nests more than ", deepest_nesting, " levels deep. That is too deep for a checkpoint to ",
      "compare, or to be sent to workers. Flatten it, or build it inside the runs."
    )
  }
}

# The entry of a hash table for `key`. `value` is evaluated, and entered, only if there is none.
remembered <- function(table, key, value) {
  utils::gethash(table, key) %||% utils::sethash(table, key, value)
}

# The union of one field over some things.
gathered <- function(things, field) {
  unique(unlist(lapply(things, `[[`, field), recursive = FALSE, use.names = FALSE))
}
