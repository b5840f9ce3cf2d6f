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
  fields <- unlist(lapply(selections, function(call) field_path(call)[-1L]))
  list(
    variables = variables,
    masked = setdiff(variables, c(names[is_unmasked], escaped)),
    workspace = fields_of(selections, alist(.GlobalEnv, globalenv())),
    assigned = outside_assignments(syntax),
    functions = syntax$functions,
    called = union(heads, syntax$functions),
    strings = unique(unlist(syntax$parts[is_text], use.names = FALSE)),
    # field_path() gives nothing for `f()$a`, whose root is no variable.
    fields = setdiff(c(fields, vapply(selections, literal_field, "")), NA),
    generics = unlist(syntax$parts[is_text & is_in_use_method], use.names = FALSE)
  )
}

# data.table's `..k` and the tidyverse's `.env$k` mean the variable `k`, whatever columns there are.
escaped_variables <- function(names, selections) {
  dotted <- grep("^[.][.][[:alpha:]]", names, value = TRUE)
  c(substring(dotted, 3L), fields_of(selections, alist(.env)))
}

# The "k" of each `owner$k` or `owner[["k"]]` among the `selections`, for any of these `owners`.
fields_of <- function(selections, owners) {
  has_owner <- function(call) any(vapply(owners, identical, NA, call[[2L]]))
  fields <- vapply(Filter(has_owner, selections), literal_field, "")
  fields[!is.na(fields)]
}

# The assignments that may change a variable from outside. Each has the `path` of its target, as from field_path(), and
# whether it `is_outer`, as `<<-` is. The others are such as `x$a <- 1`, which changes `x` if that is an environment.
outside_assignments <- function(syntax) {
  indices <- which(syntax$forms %in% assignment_calls)
  targets <- vapply(indices, target_variable, 0L, syntax = syntax)
  lapply(indices[targets %in% syntax$reads], function(index) {
    list(path = field_path(syntax$parts[[index]][[2L]]), is_outer = syntax$forms[index] == "<<-")
  })
}
