# What the text of a function says about the things that it depends on. All of it is read from a syntax table.

# Calls that evaluate their later arguments in their first, and calls whose arguments name columns.
masking_calls <- c("with", "within", "subset", "transform")
framing_calls <- c("data.frame", "data.table", "tibble", "expand.grid", "transform", "mutate")

# Returns a list with
#   variables  the variables from outside that the code reads, other than columns that it has surely made itself,
#   masked     those of them that it reads only where a column of a data frame would come first,
#   workspace  those that it takes from the workspace, as in `.GlobalEnv$k`,
#   assigned   for each assignment that may reach outside, the `path` of its target and whether it is an `outer` one,
#   functions  the functions that it calls by name alone; `called` also has the `f` of `package::f()`,
#   strings    its strings; `fields` are the names after `$`, and `generics` those that it gives to UseMethod().
read_code <- function(syntax) {
  heads <- vapply(syntax$parts, call_name, "")
  calls_of <- function(names) syntax$parts[heads %in% names & lengths(syntax$parts) > 2L]
  selections <- calls_of(c("$", "[["))
  assignments <- calls_of(assignment_calls)
  names <- vapply(syntax$parts[syntax$reads], as.character, "")
  masks <- find_masks(syntax, heads, assignments)[syntax$reads]
  is_made <- vapply(seq_along(names), function(i) names[i] %in% masks[[i]], NA)
  # data.table's `..k` and the tidyverse's `.env$k` are the variable `k`, whatever columns there are.
  dotted <- sub("^[.][.]", "", grep("^[.][.][[:alpha:]]", names, value = TRUE))
  escaped <- c(dotted, unlist(lapply(selections, field_of, list(as.name(".env")))))
  variables <- union(names[!is_made], escaped)
  targets <- lapply(assignments, function(call) list(path = field_path(call[[2L]]), outer = call_name(call) == "<<-"))
  uses_method <- syntax$parents %in% which(heads == "UseMethod")
  is_text <- vapply(syntax$parts, is.character, NA)
  list(
    variables = variables, masked = setdiff(variables, c(names[vapply(masks, is.null, NA)], escaped)),
    workspace = unlist(lapply(selections, field_of, alist(.GlobalEnv, globalenv()))),
    assigned = Filter(function(target) length(target$path) + target$outer > 1L, targets),
    functions = syntax$functions, called = union(heads, syntax$functions),
    strings = unique(unlist(syntax$parts[is_text], use.names = FALSE)),
    fields = setdiff(unlist(lapply(selections, function(call) field_path(call)[-1L])), NA),
    generics = unlist(syntax$parts[is_text & uses_method], use.names = FALSE)
  )
}

# The "k" of `owner$k` or `owner[["k"]]`, if the owner is among `owners`.
field_of <- function(call, owners) {
  if (any(vapply(owners, identical, NA, call[[2L]])) && (call_name(call) == "$" || is_string(call[[3L]]))) {
    as.character(call[[3L]])
  }
}

# For each part of the code: NULL, or if it is evaluated in a data frame, the columns which that is sure to have.
find_masks <- function(syntax, heads, assignments) {
  masks <- vector("list", length(heads))
  holders <- setdiff(c(which(heads %in% masking_calls), syntax$parents[heads == "~"]), 0L)
  for (holder in holders[vapply(syntax$parts[holders], is.call, NA)]) {
    inner <- which(syntax$parents == holder)
    data <- data_argument(syntax$parts[[holder]], heads[holder], heads[inner])
    if (data %in% seq_along(inner)) {
      masked <- if (heads[holder] %in% masking_calls) inner[-c(1L, data)] else inner[heads[inner] == "~"]
      columns <- made_columns(syntax$parts[inner[data]], assigned_before(syntax, heads, holder), assignments)
      masks[masked] <- list(as.character(columns))
    }
  }
  # A part inherits the masks of the call that holds it.
  for (i in if (length(holders) > 0L) seq_along(masks)[-1L]) {
    if (!is.null(masks[[syntax$parents[i]]])) masks[[i]] <- c(masks[[syntax$parents[i]]], masks[[i]])
  }
  masks
}

# The place in a call of the data frame in which other arguments are evaluated, or 0. `heads` are its parts' names.
data_argument <- function(call, name, heads) {
  labels <- names(as.list(unclass(call))) %||% character(length(call))
  follows_formula <- length(call) > 2L && heads[2L] == "~" && labels[3L] == ""
  match("data", labels, if (name %in% masking_calls) 2L else if (follows_formula) 3L else 0L)
}

# The assignments of its own function that are sure to have been made when the part at `index` is evaluated.
assigned_before <- function(syntax, heads, index) {
  earlier <- list()
  while ((parent <- syntax$parents[index]) > 0L && heads[parent] != "function") {
    # A loop's variable hides whatever had its name.
    if (heads[parent] == "for") earlier <- c(call("<-", syntax$parts[[parent]][[2L]], NA), earlier)
    if (heads[parent] == "{") {
      before <- which(syntax$parents == parent & seq_along(heads) < index & heads %in% c("<-", "="))
      earlier <- c(syntax$parts[before], earlier)
    }
    index <- parent
  }
  earlier
}

# The columns that a data frame is sure to have after the `earlier` of the function's `assignments`. Its code is
# the one element of the list `data`, since it may be the empty name.
made_columns <- function(data, earlier, assignments) {
  framed <- function(code) if (call_name(code) %in% framing_calls) names(Filter(length, as.list(code)))
  if (!is.name(data[[1L]])) {
    return(framed(data[[1L]]))
  }
  to_data <- function(calls) Filter(function(call) identical(field_path(call[[2L]])[1L], as.character(data)), calls)
  column <- function(call) field_path(call[[2L]])[2L]
  columns <- NULL
  for (call in to_data(earlier)) columns <- if (is.na(column(call))) framed(call[[3L]]) else c(columns, column(call))
  # An assignment that may or may not have happened must be unable to take a column away.
  harmless <- function(call) !is.null(call[[3L]]) && (!is.na(column(call)) || any(vapply(earlier, identical, NA, call)))
  if (all(vapply(to_data(assignments), harmless, NA))) columns
}
