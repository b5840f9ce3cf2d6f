# What the text of a function says about the things that it depends on.

# Calls that look things up by a name that is computed. If code has one, any word in a string may
# name a variable.
by_name_calls <- c(
  "get", "get0", "mget", "dynGet", "parse", "str2lang", "str2expression", "as.name", "as.symbol", "as.formula",
  "formula", "reformulate"
)
# Calls that evaluate their later arguments in their first, and calls whose arguments name columns.
masking_calls <- c("with", "within", "subset", "transform")
framing_calls <- c("data.frame", "data.table", "tibble", "expand.grid", "transform", "mutate")

# The `variables` and `functions` that `fun` reads; those of the variables that a data frame's columns
# may hide, as `masked`; all that it has `called`; its `strings`; the `columns` that it makes; the
# `fields` that it reads, as "variable$field"; and what it has `assigned`, in the same form.
read_code <- function(fun) {
  code <- call("function", formals(fun), body(fun))
  calls <- all_calls(code)
  heads <- vapply(calls, call_name, "")
  free <- free_names(fun)
  unmasked <- free_names(as.function(list(without_masked(code))))$variables
  assigned <- lapply(calls[heads %in% c("<-", "=", "<<-")], function(call) {
    # Without a field, only `<<-` reaches outside.
    if (is.call(call[[2L]]) || call_name(call) == "<<-") {
      list(path = field_path(call[[2L]]), outer = call_name(call) == "<<-")
    }
  })
  assigned <- Filter(function(target) length(target$path) > 0L, assigned)
  named <- unlist(lapply(calls[heads %in% framing_calls], names))
  list(
    variables = free$variables, functions = free$functions, masked = setdiff(free$variables, unmasked),
    called = unique(c(heads, free$functions)),
    strings = unique(unlist(lapply(calls, function(call) Filter(is.character, as.list(call)[-1L])))),
    columns = c(named, vapply(assigned, function(target) target$path[2L], "")),
    fields = unique(lapply(calls[heads %in% c("$", "[[")], field_path)),
    assigned = assigned
  )
}

all_calls <- function(code) {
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

# The variable at the root of `x$a$b[i]`, and the field next to it: c("x", "a"). The field is NA if
# it is computed, or if there is none.
field_path <- function(code) {
  field <- NA_character_
  while (is.call(code) && length(code) > 1L) {
    literal <- length(code) == 3L && (call_name(code) == "$" || (call_name(code) == "[[" && is_string(code[[3L]])))
    field <- if (literal) as.character(code[[3L]])[1L] else NA_character_
    code <- code[[2L]]
  }
  if (is.name(code) || is_string(code)) c(as.character(code), field)
}

# `code` without the arguments that are evaluated in a data frame.
without_masked <- function(code) {
  if (!is.call(code)) {
    return(code)
  }
  parts <- as.list(code)
  labels <- names(parts) %||% character(length(parts))
  formulas <- vapply(parts, function(part) !missing(part) && is.call(part) && call_name(part) == "~", NA)
  has_data <- "data" %in% labels || (length(parts) > 2L && formulas[2L] && labels[3L] == "")
  masked <- if (call_name(code) %in% masking_calls) seq_along(parts) > 2L else formulas & has_data
  as.call(lapply(parts[!masked], function(part) if (missing(part)) NULL else without_masked(part)))
}
