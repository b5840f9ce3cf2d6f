# Finds the lists that `FUN` uses only to look up an element by a column of the design, as in `methods[[method]]`. A
# scenario then depends on its own element, and not on the whole list.

# Calls through which a function can read or change its variables without naming them, or call itself.
reflecting_calls <- c(
  getting_calls, "assign", "delayedAssign", "list2env", "load", "source", "eval", "evalq", "environment", "sys.call",
  "sys.function", "match.call", "Recall", "UseMethod", "rm", "remove"
)

# Returns for each lookup the `name`, `id` and `value` of the list, and the `column` of `values` that is its index.
# `elements` are the strings and the cells of the design, which may lead to further functions.
find_lookups <- function(survey, view, values, elements) {
  fun <- study_function(survey)
  if (is.null(fun$called) || any(reflecting_calls %in% fun$called)) {
    return(list())
  }
  roots <- c(survey$roots, add_to_survey(survey, list(elements), "design"))
  view <- new_view(survey, roots, view)
  others <- Filter(
    function(thing) !thing$id %in% c(fun$id, roots[1L]), reach(survey, c(roots, view$methods), view)$things
  )
  shared <- c(gathered(others, "links"), view$changed)
  syntax <- syntax_table(function_code(fun$value))
  uses <- name_uses(syntax, c(names(fun$links), names(which(fun$packages == "base" | fun$packages == "stats"))))
  columns <- setdiff(intersect(names(values), names(formals(fun$value))), uses$bound)
  arguments <- survey$roots[intersect(names(survey$roots)[-1L], names(formals(fun$value)))]
  candidates <- sort_by_name(
    c(arguments, fun$links[nzchar(names(fun$links) %||% character()) & !duplicated(fun$links)])
  )
  # Strings and `$` can reach a variable too.
  is_own <- !candidates %in% shared & !names(candidates) %in% c(view$words, view$fields) & !fun$id %in% shared
  lookups <- lapply(setdiff(names(candidates)[is_own], c(uses$bound, syntax$functions)), function(name) {
    value <- survey$things[[candidates[[name]]]]$value
    indices <- unique(vapply(which(uses$names == name), index_column, "", syntax, uses, values[columns]))
    if (is.vector(value) && !anyNA(indices)) {
      lapply(indices, function(column) list(name = name, id = candidates[[name]], value = value, column = column))
    }
  })
  as.list(unlist(lookups, recursive = FALSE))
}

# For each part of the code, its name if it is one, and whether it `is_masked`; and the names that are `bound` anew by
# an assignment, a loop or an inner function. A part is masked if a call around it may give its names another meaning.
# Only the `plain` functions, which are R's and the user's own, are known not to.
name_uses <- function(syntax, plain) {
  heads <- vapply(syntax$parts, call_name, "")
  is_long <- lengths(syntax$parts) > 2L
  binding <- syntax$parts[heads %in% c(assignment_calls, ":=", "for") & is_long]
  # Operators such as magrittr's `%<>%` assign too.
  piping <- syntax$parts[grepl("^%.*(<|->).*%$", heads)]
  inner <- syntax$parts[-1L][heads[-1L] == "function" & is_long[-1L]]
  # data.table evaluates the later arguments of `[` among its columns.
  may_mask <- !heads %in% c(setdiff(plain, c(masking_calls, "~")), "") | (heads == "[" & lengths(syntax$parts) > 3L)
  is_masked <- logical(length(heads))
  for (i in seq_along(heads)[-1L]) is_masked[i] <- may_mask[syntax$parents[i]] || is_masked[syntax$parents[i]]
  list(
    names = vapply(syntax$parts, function(part) if (is.name(part)) as.character(part) else "", ""),
    is_masked = is_masked, heads = heads,
    bound = unlist(c(
      lapply(binding, function(x) field_path(x[[2L]])[1L]), lapply(piping, all.names), lapply(
        inner, function(x) names(x[[2L]])
      )
    ))
  )
}

# If the name at `index` is the `x` of `x[[column]]`, `x[column]` or `x[[as.character(column)]]`, returns that column.
# Else it returns NA.
index_column <- function(index, syntax, uses, values) {
  holder <- syntax$parents[index]
  call <- syntax$parts[[holder]]
  is_lookup <- c(uses$heads[holder] %in% c("[[", "["), length(call) == 3L, syntax$parents[index + 1L] %in% holder)
  if (!all(is_lookup) || uses$is_masked[index] || identical(call[[3L]], substitute())) {
    return(NA_character_)
  }
  forms <- lapply(stats::setNames(nm = names(values)), function(name) {
    x <- values[[name]]
    c(if (is.atomic(x) && !is.object(x)) as.name(name), if (is.character(x)) call("as.character", as.name(name)))
  })
  names(Filter(function(form) any(vapply(form, identical, NA, as.list(call)[[3L]])), forms))[1L] %||% NA_character_
}

# Takes the lists of `lookups` out of what `FUN` and its arguments reach, and returns the view of the rest.
without_lookups <- function(survey, view, lookups) {
  if (length(lookups) == 0L) {
    return(view)
  }
  ids <- vapply(lookups, `[[`, 0L, "id")
  fun <- study_function(survey)
  list2env(list(links = fun$links[!fun$links %in% ids], how = fun$how[!fun$links %in% ids]), fun)
  survey$roots <- survey$roots[!survey$roots %in% ids]
  # The elements still have a say in what counts for the rest: they may assign variables, hide them behind columns, or
  # look them up by name.
  start <- replace(empty_view(), c("assigned", "columns", "called"), list(
    view$assigned, view$columns, intersect(view$called, by_name_calls)
  ))
  new_view(survey, survey$roots, with_stand_ins(survey, start))
}
