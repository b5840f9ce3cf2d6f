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
frame_calls <- c(
  "parent.frame", "sys.frame", "sys.frames", "eval.parent", "dynGet", "pos.to.env", "as.environment", "caller_env"
)

# Calls with which a function takes the code of its arguments, which it may then evaluate anywhere.
quoting_calls <- c("substitute", "match.call", "sys.call", "enquo", "enquos", "enexpr", "enexprs")

# R's own calls, besides the `masking_calls`, that quote their arguments or evaluate them elsewhere.
displacing_calls <- c("~", "quote", "bquote", "substitute", "expression", "alist", "local")

# Whether `FUN` is sure to get at its variables only by their names, and no code that it reaches does so for it.
is_transparent <- function(digester) {
  fun <- study_function(digester$survey)
  is_user_code <- !is.null(fun$called)
  is_user_code && !any(reflecting_calls %in% fun$called) && !any(frame_calls %in% whole_view(digester)$called)
}

# The view of the study together with all its inputs.
whole_view <- function(digester) {
  widened_view(digester$survey, c(digester$survey$roots, digester$inputs_id), digester$view)
}

# Those of these `arguments` of `FUN` that it is sure never to read.
unread_arguments <- function(digester, arguments) {
  fun <- study_function(digester$survey)
  if (is.null(fun$called)) {
    return(character())
  }
  syntax <- syntax_table(function_code(fun$value))
  unread <- setdiff(intersect(arguments, names(formals(fun$value))), c(part_names(syntax), fun$words))
  if (length(unread) > 0L && is_transparent(digester)) unread else character()
}

# Returns for each lookup the `name`, `id` and `value` of the list, and the argument that is its `index`. `values` has,
# for each argument that may be an index, the values that it takes.
find_lookups <- function(digester, values) {
  survey <- digester$survey
  fun <- study_function(survey)
  if (!any(c("[[", "[") %in% fun$called) || !is_transparent(digester)) {
    return(list())
  }
  view <- whole_view(digester)
  syntax <- syntax_table(function_code(fun$value))
  rebound <- rebound_names(syntax)
  indices <- setdiff(intersect(names(values), names(formals(fun$value))), rebound)
  lists <- private_variables(digester, view)
  lists <- lists[!names(lists) %in% c(rebound, syntax$functions)]

  names <- part_names(syntax)
  is_displaced <- displaced_parts(syntax, plain_functions(survey, view))
  lookups <- lapply(names(lists), function(name) {
    uses <- which(names == name)
    value <- survey$things[[lists[[name]]]]$value
    used_indices <- unique(vapply(uses, lookup_index, "", syntax, values[indices]))
    if (!is.vector(value) || anyNA(used_indices) || any(is_displaced[uses])) {
      return(NULL)
    }
    lapply(used_indices, function(index) list(name = name, id = lists[[name]], value = value, index = index))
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
  is_variable <- fun$links$how != "held" & !duplicated(fun$links$id)
  variables <- stats::setNames(fun$links$id[is_variable], fun$links$name[is_variable])
  arguments <- survey$roots[-1L]
  ids <- sort_by_name(c(arguments[names(arguments) %in% names(formals(fun$value))], variables))
  # A variable can also be reached as `get("methods")` or as `.GlobalEnv$methods`.
  is_named <- names(ids) %in% c(view$words, gathered(reached, "fields"))
  ids[!is_named & !ids %in% c(linked_by_others, view$stand_ins$variable)]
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

# The names of the functions that `FUN` calls and that are known to evaluate their arguments where `FUN` has them.
plain_functions <- function(survey, view) {
  fun <- study_function(survey)
  of_r <- names(fun$packages)[fun$packages %in% c("base", "stats")]
  # Functions such as lm() and nls() evaluate some arguments among their `data`.
  takes_data <- function(name) "data" %in% formal_names(get0(name, fun$env, mode = "function"))
  of_r <- Filter(Negate(takes_data), setdiff(of_r, c(masking_calls, displacing_calls)))

  is_plain <- function(id) {
    value <- survey$things[[id]]$value
    called <- gathered(reach(survey, id, view)$things, "called")
    # A function may hand its dots on to one that quotes them, and a package's code has not been read.
    is_own <- typeof(value) == "closure" && !is_package_code(environment(value))
    is_own && !"..." %in% formal_names(value) && !any(quoting_calls %in% called)
  }
  own <- pick_rows(fun$links, fun$links$label == paste("function", fun$links$name))
  c(of_r, own$name[vapply(own$id, is_plain, NA)])
}

formal_names <- function(fun) {
  if (typeof(fun) == "closure") names(formals(fun)) else character()
}

# For each part of the code, whether a call around it may give its names another meaning. Only the calls of the `plain`
# functions are known not to.
displaced_parts <- function(syntax, plain) {
  heads <- vapply(syntax$parts, call_name, "")
  # data.table evaluates the later arguments of `[` among its columns.
  is_table_index <- heads == "[" & lengths(syntax$inner) > 3L
  # A generic such as t.test() takes no `data` itself, but its method for a formula does.
  takes_formula <- seq_along(heads) %in% syntax$parents[heads == "~"] & syntax$forms == ""
  names_data <- vapply(syntax$parts, function(part) is.call(part) && "data" %in% names(part), NA)
  may_displace <- !heads %in% c(plain, "") | is_table_index | takes_formula | (names_data & heads != "list")

  is_displaced <- logical(length(heads))
  for (index in seq_along(heads)[-1L]) {
    parent <- syntax$parents[index]
    is_displaced[index] <- may_displace[parent] || is_displaced[parent]
  }
  is_displaced
}

# If the name at `index` is the `x` of `x[[arg]]`, `x[arg]` or `x[[as.character(arg)]]`, for one of the arguments that
# take these `values`, returns that argument. Else it returns NA.
lookup_index <- function(index, syntax, values) {
  holder <- syntax$parents[index]
  inner <- syntax$inner[[holder]]
  is_indexed <- call_name(syntax$parts[[holder]]) %in% c("[[", "[") && length(inner) == 3L && inner[2L] == index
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
  # The elements of the lists still have a say in what counts for the rest. They may have columns that hide a variable,
  # or look things up by name.
  start <- empty_view(view$stand_ins)
  start$columns <- view$columns
  start$called <- intersect(view$called, by_name_calls)
  start$skipped <- list(holder = study_function(survey)$id, ids = ids)
  digester$view <- widened_view(survey, setdiff(survey$roots, ids), start)
}
