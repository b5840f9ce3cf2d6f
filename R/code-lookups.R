# Finds the lists that `FUN` uses only to look up an element by one of its own arguments, as in `methods[[method]]`.
# Runs with one value of that argument then depend on one element, and not on the whole list.
#
# That holds only if the index is sure to be the value that `FUN` was given. Where there is any doubt, there is no
# lookup, and the list counts as a whole.

# Calls through which a function can read or change its own variables without naming them, or call itself.
reflecting_calls <- c(
  getting_calls, "assign", "delayedAssign", "list2env", "load", "source", "eval", "evalq", "environment", "sys.call",
  "sys.function", "match.call", "Recall", "UseMethod", "rm", "remove"
)

# Calls through which a function can get at the variables of its callers.
caller_calls <- c(
  "parent.frame", "sys.frame", "sys.frames", "eval.parent", "dynGet", "pos.to.env", "as.environment", "caller_env"
)

# Calls with which it can there assign a variable whose name it does not spell out.
binding_calls <- c("assign", "delayedAssign", "makeActiveBinding", "list2env", "load", "source", "substitute", "bquote")

# Whether `FUN` is the user's own code, and names every variable that it uses. It does not if it calls get().
names_its_variables <- function(fun) {
  !is.null(fun$called) && !any(reflecting_calls %in% fun$called)
}

# The code that the study reaches in a view, and that can get at the variables of `FUN` through parent.frame().
prying_code <- function(digester, view) {
  roots <- c(digester$survey$roots, digester$inputs_id, view$methods)
  reached <- reach(digester$survey, roots, view)$things
  Filter(function(thing) any(caller_calls %in% thing$called), reached)
}

# Whether some prying code may assign the variable `name` of its caller. That of memoise() and Vectorize() does not.
may_assign <- function(thing, name) {
  mentioned <- c(all.names(thing$content), thing$words)
  name %in% mentioned || any(binding_calls %in% thing$called) || any(assignment_calls %in% thing$words)
}

# The view of the study together with all its inputs.
whole_view <- function(digester) {
  widened_view(digester$survey, c(digester$survey$roots, digester$inputs_id), digester$view)
}

# Those of these `arguments` of `FUN` that it is sure never to read.
unread_arguments <- function(digester, arguments) {
  fun <- study_function(digester$survey)
  if (!names_its_variables(fun)) {
    return(character())
  }
  syntax <- syntax_table(function_code(fun$value))
  unread <- setdiff(intersect(arguments, names(formals(fun$value))), c(part_names(syntax), fun$words))
  may_be_pried <- length(unread) > 0L && any(caller_calls %in% whole_view(digester)$called)
  if (may_be_pried) character() else unread
}

# Returns for each lookup the `name`, `id` and `value` of the list, and the argument that is its `index`. `values` has,
# for each argument that may be an index, the values that it takes.
find_lookups <- function(digester, values) {
  survey <- digester$survey
  fun <- study_function(survey)
  if (!any(c("[[", "[") %in% fun$called) || !names_its_variables(fun)) {
    return(list())
  }
  view <- whole_view(digester)
  syntax <- syntax_table(function_code(fun$value))
  rebound <- rebound_names(syntax)
  indices <- setdiff(intersect(names(values), names(formals(fun$value))), rebound)
  for (thing in prying_code(digester, view)) {
    indices <- Filter(function(name) !may_assign(thing, name), indices)
  }
  lists <- private_variables(digester, view)
  lists <- lists[!names(lists) %in% c(rebound, syntax$functions)]

  names <- part_names(syntax)
  is_displaced <- displaced_parts(syntax, plain_functions_of_r(fun), plain_own_functions(survey, view))
  lookups <- lapply(names(lists), function(name) {
    uses <- which(names == name)
    value <- survey$things[[lists[[name]]]]$value
    used_indices <- unique(vapply(uses, lookup_index, "", syntax, values[indices]))
    if (!is.vector(value) || anyNA(used_indices) || any(is_displaced[uses])) {
      return(NULL)
    }
    lapply(used_indices, function(index) {
      list(name = name, id = lists[[name]], value = value, index = index)
    })
  })
  as.list(unlist(lookups, recursive = FALSE))
}

# The ids, by name, of the variables and further arguments that `FUN` reads and nothing else can.
private_variables <- function(digester, view) {
  survey <- digester$survey
  fun <- study_function(survey)
  reached <- reach(survey, c(survey$roots, digester$inputs_id, view$methods), view)$things
  others <- Filter(function(thing) !thing$id %in% c(fun$id, survey$roots[1L]), reached)
  linked_by_others <- unlist(lapply(others, function(thing) thing$links$id))
  if (fun$id %in% linked_by_others) {
    # `FUN` may be called again, with any index.
    return(integer())
  }
  is_variable <- leads_to_variable(fun$links) & !duplicated(fun$links$id)
  variables <- stats::setNames(fun$links$id[is_variable], fun$links$name[is_variable])
  arguments <- survey$roots[-1L]
  ids <- sort_by_name(c(arguments[names(arguments) %in% names(formals(fun$value))], variables))
  # A variable can also be reached as `get("methods")` or as `.GlobalEnv$methods`.
  is_named <- names(ids) %in% c(view$words, gathered(reached, "fields"))
  is_shared <- ids %in% c(linked_by_others, view$stand_ins$variable)
  ids[!is_named & !is_shared]
}

# For each part of the code, its name if it is one, and else "".
part_names <- function(syntax) {
  vapply(syntax$parts, function(part) if (is.name(part)) as.character(part) else "", "")
}

# The names that the code of a function may bind anew: by an assignment, a loop or an inner function.
rebound_names <- function(syntax) {
  heads <- vapply(syntax$parts, call_name, "")
  assignments <- syntax$parts[heads %in% c(assignment_calls, ":=", "for") & lengths(syntax$inner) > 2L]
  # Operators such as magrittr's `%<>%` assign too.
  pipes <- syntax$parts[grepl("^%.*(<|->).*%$", heads)]
  inner_functions <- syntax$parts[setdiff(which(syntax$forms == "function"), 1L)]
  unlist(c(
    lapply(assignments, function(call) field_path(call[[2L]])[1L]),
    lapply(pipes, all.names),
    lapply(inner_functions, function(call) names(call[[2L]]))
  ))
}

# If the name at `index` is the `x` of `x[[arg]]`, `x[arg]` or `x[[as.character(arg)]]`, for one of the arguments that
# take these `values`, returns that argument. Else it returns NA.
lookup_index <- function(index, syntax, values) {
  holder <- syntax$parents[index]
  inner <- syntax$inner[[holder]]
  is_indexing <- call_name(syntax$parts[[holder]]) %in% c("[[", "[") && length(inner) == 3L
  is_indexed <- is_indexing && inner[2L] == index
  if (!is_indexed) {
    return(NA_character_)
  }
  for (name in names(values)) {
    x <- values[[name]]
    spellings <- list()
    if (is.atomic(x) && !is.object(x)) spellings <- c(spellings, as.name(name))
    if (is.character(x)) spellings <- c(spellings, call("as.character", as.name(name)))
    is_spelling <- function(spelling) identical(spelling, syntax$parts[[inner[3L]]])
    if (any(vapply(spellings, is_spelling, NA))) {
      return(name)
    }
  }
  NA_character_
}

# Takes the lists of `lookups` out of what the study as a whole depends on.
skip_lookups <- function(digester, lookups) {
  if (length(lookups) == 0L) {
    return()
  }
  survey <- digester$survey
  ids <- vapply(lookups, `[[`, 0L, "id")
  view <- digester$view
  # Two facts are kept from the skipped lists: the columns of their data frames, and whether they call get() or its
  # like.
  start <- empty_view(view$stand_ins)
  start$columns <- view$columns
  start$called <- intersect(view$called, by_name_calls)
  start$skipped <- list(holder = study_function(survey)$id, ids = ids)
  digester$view <- widened_view(survey, setdiff(survey$roots, ids), start)
}
