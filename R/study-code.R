# What the text of a function says about the things that it depends on.

# Calls that look things up by a name that is computed. If code has one, any word in a string may
# name a variable.
getting_calls <- c("get", "get0", "mget", "dynGet")
by_name_calls <- c(
  getting_calls, "parse", "str2lang", "str2expression", "as.name", "as.symbol", "as.formula", "formula",
  "reformulate", "glue", "glue_data", "str_glue", "str_interp", "sym", "syms", "parse_expr", "parse_exprs", "parse_quo"
)
# Calls that evaluate their later arguments in their first, and calls whose arguments name columns.
masking_calls <- c("with", "within", "subset", "transform")
framing_calls <- c("data.frame", "data.table", "tibble", "expand.grid", "transform", "mutate")

# The `variables` and `functions` that `fun` reads; those of the variables that a data frame's columns
# may hide, as `masked`; all that it has `called`; its `strings`; the names that it takes from the
# `workspace`; the `fields` that it names; the `generics` that it dispatches on; and what it has `assigned`.
read_code <- function(fun) {
  code <- call("function", formals(fun), body(fun))
  calls <- all_calls(code)
  heads <- vapply(calls, call_name, "")
  assignments <- calls[heads %in% c("<-", "=", "<<-")]
  free <- free_names(fun)
  masks <- any(heads %in% c(masking_calls, "~"))
  free_without <- function(hide) {
    if (masks) free_names(as.function(list(without_masked(code, hide))))$variables else free$variables
  }
  # data.table's `..k` and the tidyverse's `.env$k` are the variable `k`.
  unhidden <- c(
    sub("^[.][.]", "", grep("^[.][.][[:alpha:]]", free$variables, value = TRUE)),
    unlist(lapply(calls[heads %in% c("$", "[[")], field_of, ".env"))
  )
  unmasked <- c(unhidden, free_without(function(part, data, earlier) NULL))
  own <- free_without(function(part, data, earlier) without_names(part, made_columns(data, earlier, assignments)))
  variables <- union(intersect(free$variables, own), unhidden)
  assigned <- lapply(assignments, function(call) {
    # Without a field, only `<<-` reaches outside.
    if (is.call(call[[2L]]) || call_name(call) == "<<-") {
      list(path = field_path(call[[2L]]), outer = call_name(call) == "<<-")
    }
  })
  assigned <- Filter(function(target) length(target$path) > 0L, assigned)
  list(
    variables = variables, functions = free$functions, masked = setdiff(variables, unmasked),
    called = unique(c(heads, free$functions)),
    strings = unique(unlist(lapply(calls, call_strings), use.names = FALSE)),
    workspace = unlist(lapply(calls[heads %in% c("$", "[[")], field_of, c(".GlobalEnv", "globalenv()"))),
    fields = unlist(lapply(calls[heads %in% c("$", "[[")], function(call) field_path(call)[-1L])),
    generics = unlist(lapply(calls[heads == "UseMethod"], function(call) Filter(is_string, as.list(call)))),
    assigned = assigned
  )
}

# Its arguments that are strings, or the defaults that are, if it makes a function.
call_strings <- function(call) {
  Filter(is.character, c(as.list(call)[-1L], if (call_name(call) == "function") as.list(call[[2L]])))
}

all_calls <- function(code) {
  code <- unchain(code)
  inner <- lapply(as.list(code), function(part) {
    if (!missing(part) && (is.call(part) || (is.pairlist(part) && !is.null(part)))) all_calls(part)
  })
  c(if (is.call(code)) list(code), unlist(inner, recursive = FALSE, use.names = FALSE))
}

# The name of the function, without its package, or "".
call_name <- function(call) {
  head <- call[[1L]]
  if (is.call(head) && length(head) == 3L && call_name(head) %in% c("::", ":::")) head <- head[[3L]]
  if (is.name(head)) as.character(head) else ""
}

# The variable at the root of `x$a$b[i]`, and its fields: c("x", "a", "b", NA). A computed field is NA.
field_path <- function(code) {
  fields <- character()
  while (is.call(code) && length(code) > 1L) {
    literal <- length(code) == 3L && (call_name(code) == "$" || (call_name(code) == "[[" && is_string(code[[3L]])))
    fields <- c(if (literal) as.character(code[[3L]])[1L] else NA, fields)
    code <- code[[2L]]
  }
  if (is.name(code) || is_string(code)) c(as.character(code), fields)
}

# The "k" of `owner$k`, or NULL.
field_of <- function(call, owners) {
  if (length(call) == 3L && deparse(call[[2L]], nlines = 1L) %in% owners) {
    if (call_name(call) == "$" || is_string(call[[3L]])) as.character(call[[3L]])
  }
}

# The columns that `data` is sure to have after the `earlier` of the function's `assignments`.
made_columns <- function(data, earlier, assignments) {
  framed <- function(code) if (is.call(code) && call_name(code) %in% framing_calls) names(Filter(length, as.list(code)))
  if (!is.name(data)) {
    return(framed(data))
  }
  own <- function(calls) Filter(function(call) identical(field_path(call[[2L]])[1L], as.character(data)), calls)
  column <- function(call) field_path(call[[2L]])[2L]
  # One that may or may not have happened must be unable to take a column away.
  harmless <- function(call) !is.null(call[[3L]]) && (!is.na(column(call)) || any(vapply(earlier, identical, NA, call)))
  columns <- NULL
  for (call in own(earlier)) columns <- if (is.na(column(call))) framed(call[[3L]]) else c(columns, column(call))
  if (all(vapply(own(assignments), harmless, NA))) columns
}

without_names <- function(code, names) {
  if (is.call(code)) {
    as.call(c(code[[1L]], lapply(as.list(unchain(code))[-1L], without_names, names)))
  } else if (!is.name(code) || !as.character(code) %in% c(names, "")) {
    code
  }
}

# `code` with `hide(argument, data, earlier)` in place of each argument that is evaluated in a data frame.
# `earlier` are the assignments that are sure to have been made by then.
without_masked <- function(code, hide, earlier = list()) {
  if (!is.call(code)) {
    return(code)
  }
  parts <- lapply(as.list(unchain(code)), function(part) if (!missing(part)) part)
  labels <- names(parts) %||% character(length(parts))
  formulas <- vapply(parts, function(part) is.call(part) && call_name(part) == "~", NA)
  masking <- call_name(code) %in% masking_calls
  beside_formula <- length(parts) > 2L && formulas[2L] && labels[3L] == ""
  data <- match("data", labels, if (masking) 2L else if (beside_formula) 3L else 0L)
  masked <- if (masking) !seq_along(parts) %in% c(1L, data) else formulas & data > 0L
  parts[masked] <- lapply(parts[masked], hide, parts[[data]], earlier)
  as.call(Map(without_masked, parts, list(hide), assigned_before(code, parts, earlier)))
}

# For each of the `parts` of a call, the assignments that are sure to come before it.
assigned_before <- function(code, parts, earlier) {
  # An argument or a loop's variable may hide what was assigned.
  if (call_name(code) == "function") earlier <- list()
  if (call_name(code) == "for") earlier <- c(earlier, call("<-", code[[2L]], NA))
  assigns <- function(part) call_name(code) == "{" && is.call(part) && call_name(part) %in% c("<-", "=")
  sure <- which(vapply(parts, assigns, NA))
  lapply(seq_along(parts), function(i) c(earlier, parts[sure[sure < i]]))
}
