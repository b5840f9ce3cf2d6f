# What the text of a function says about the things that it depends on. All of it is read from a syntax table.

# Returns a list with
#   variables  the variables that the code reads from outside, other than columns that it has surely made itself,
#   masked     those of them that it reads only where a column of a data frame would come first, as in a formula,
#   workspace  those that it takes straight from the workspace, as in `.GlobalEnv$k`,
#   assigned   its assignments to variables from outside, as from outside_assignments(),
#   functions  the functions that it calls by name alone,
#   called     those, and also the `f` of `package::f()`,
#   strings    its strings,
#   fields     the names after `$`, and the strings inside `[[`,
#   generics   the names that it gives to UseMethod().
read_code <- function(syntax) {
  heads <- vapply(syntax$parts, call_name, "")
  selections <- syntax$parts[heads %in% c("$", "[[") & lengths(syntax$inner) > 2L]

  names <- variable_names(syntax, syntax$reads)
  masks <- find_masks(syntax, heads)[syntax$reads]
  is_own_column <- as.logical(.mapply(`%in%`, list(names, masks), NULL))
  is_unmasked <- vapply(masks, is.null, NA)
  escaped <- escaped_variables(names, selections)
  variables <- union(names[!is_own_column], escaped)

  is_text <- vapply(syntax$parts, is.character, NA)
  is_in_use_method <- syntax$parents %in% which(heads == "UseMethod")
  list(
    variables = variables,
    masked = setdiff(variables, c(names[is_unmasked], escaped)),
    workspace = fields_of(selections, alist(.GlobalEnv, globalenv())),
    assigned = outside_assignments(syntax),
    functions = syntax$functions,
    called = union(heads, syntax$functions),
    strings = unique(unlist(syntax$parts[is_text], use.names = FALSE)),
    fields = setdiff(vapply(selections, literal_field, ""), NA),
    generics = unlist(syntax$parts[is_text & is_in_use_method], use.names = FALSE)
  )
}

# data.table's `..k` and the tidyverse's `.env$k` mean the variable `k`, whatever columns there are.
escaped_variables <- function(names, selections) {
  dotted <- grep("^[.][.][[:alpha:]]", names, value = TRUE)
  c(substring(dotted, 3L), fields_of(selections, list(as.name(".env"))))
}

# The "k" of each `owner$k` or `owner[["k"]]` among the `selections`, for any of these `owners`.
fields_of <- function(selections, owners) {
  has_owner <- function(call) any(vapply(owners, identical, NA, call[[2L]]))
  fields <- vapply(Filter(has_owner, selections), literal_field, "")
  fields[!is.na(fields)]
}

# The assignments that may change a variable from outside. A plain `x$a <- 1` is among them, since it changes `x` if
# that is an environment. Each has
#   path      its target, as from field_path(),
#   is_outer  whether it is made by `<<-`,
#   is_sure   FALSE if the code has a variable of that name itself, which may be the one that is meant.
outside_assignments <- function(syntax) {
  indices <- which(syntax$forms %in% assignment_calls)
  targets <- vapply(indices, target_variable, 0L, syntax = syntax)
  indices <- indices[targets %in% syntax$reads]
  own_names <- if (length(indices) > 0L) local_names(syntax)
  lapply(indices, function(index) {
    path <- field_path(syntax$parts[[index]][[2L]])
    list(path = path, is_outer = syntax$forms[index] == "<<-", is_sure = !path[1L] %in% own_names)
  })
}

# The names of the variables that the code makes: by `x <- 1`, by a loop, or as arguments.
local_names <- function(syntax) {
  assignments <- syntax$parts[syntax$forms %in% c("<-", "=", "for")]
  targets <- lapply(assignments, function(call) field_path(call[[2L]]))
  arguments <- lapply(syntax$parts[syntax$forms == "function"], function(call) names(call[[2L]]))
  unlist(c(targets[lengths(targets) == 1L], arguments))
}
