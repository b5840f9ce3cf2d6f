# Lays R code out as a table, and finds the names that the code reads from outside itself.
# code-sure.R has the rule for that.

assignment_calls <- c("<-", "=", "<<-")

# The code of a function as one call.
function_code <- function(fun) {
  call("function", formals(fun), body(fun))
}

# A function or an expression vector as one call. Other code stays as it is.
code_of <- function(x) {
  if (is.function(x)) {
    return(function_code(x))
  }
  if (is.expression(x)) as.call(c(as.name("{"), as.list(x))) else x
}

# Returns a list with the fields of lay_out(), and
#   reads      the indices of the names that count as read from outside, in the order in which R would read them,
#   functions  the names of the functions that are called.
syntax_table <- function(code) {
  syntax <- lay_out(code)
  evaluated <- syntax$parts[syntax$order]
  is_name <- vapply(evaluated, is.name, NA)
  is_call <- vapply(evaluated, is.call, NA)

  indices <- syntax$order[is_name]
  names <- variable_names(syntax, indices)
  assigned <- assigned_before_parts(syntax)[indices]
  is_sure <- vapply(seq_along(names), function(i) names[i] %in% assigned[[i]], NA)
  # The empty name stands for a missing argument, as in `x[, 1]`.
  syntax$reads <- indices[!is_sure & names != ""]

  functions <- unlist(lapply(evaluated[is_call], functions_called))
  syntax$functions <- unique(as.character(functions))
  syntax
}

# The names that the code of a syntax table may read from outside itself.
free_variables <- function(syntax) {
  unique(variable_names(syntax, syntax$reads))
}

# The variable for each of the names at `indices`. That of `..1` is `...`.
variable_names <- function(syntax, indices) {
  names <- vapply(syntax$parts[indices], as.character, "")
  sub("^[.][.][0-9]+$|^[.]{3}(elt|length|names)$", "...", names)
}

# Returns a list with
#   parts    every call, name and constant in `code`,
#   parents  for each part, the index of the call that holds it, or 0,
#   inner    for each call, the indices of its parts, with the function first,
#   forms    for each call, its name if R evaluates it in a way that this file knows, and else "",
#   order    the indices of the parts that may be evaluated, each call before its own parts.
# The loop keeps its own stack, since a long formula or pipeline nests deeper than R can recurse.
lay_out <- function(code) {
  parts <- list(code)
  parents <- 0L
  inner <- list(NULL)
  forms <- ""
  order <- integer()
  stack <- 1L
  top <- 1L
  while (top > 0L) {
    index <- stack[top]
    top <- top - 1L
    order[length(order) + 1L] <- index
    # The formal arguments of a function are a pairlist.
    if (!typeof(parts[[index]]) %in% c("language", "pairlist")) next

    call <- unclass(parts[[index]])
    indices <- length(parts) + seq_along(call)
    parts[indices] <- as.vector(call, "list")
    parents[indices] <- index
    inner[indices] <- list(NULL)
    forms[indices] <- ""
    inner[[index]] <- indices
    forms[index] <- call_form(call)

    evaluated <- indices[evaluated_positions(call, forms[index])]
    stack[top + seq_along(evaluated)] <- rev(evaluated)
    top <- top + length(evaluated)
  }
  list(parts = parts, parents = parents, inner = inner, forms = forms, order = order)
}

# The name of a call of one of R's special forms, or "".
call_form <- function(call) {
  if (!is.call(call) || !is.name(call[[1L]])) {
    return("")
  }
  name <- as.character(call[[1L]])
  # Code that is never run may call a form with too few arguments, as in `quote("if"(x))`.
  least_length <- switch(name,
    "{" = , "(" = , "...elt" = , "...length" = , "...names" = , "rm" = , "remove" = 1L,
    "::" = , ":::" = , "$" = , "@" = , "<-" = , "=" = , "<<-" = , "if" = , "function" = 3L,
    "for" = 4L,
    Inf
  )
  if (length(call) >= least_length) name else ""
}

# The positions in a call of the parts that R may evaluate, in the order in which it would.
evaluated_positions <- function(call, form) {
  everything <- seq_along(call)
  switch(form,
    "::" = , ":::" = integer(),
    "$" = , "@" = 2L,
    # `x[i] <- y` reads `x` and `i`, but `x <- y` does not read `x`.
    "<-" = , "=" = if (is.call(call[[2L]])) 3:2 else 3L,
    "<<-" = 3:2,
    "function" = 2:3,
    "for" = 3:4,
    # `rm(x)` does not read `x`, but `rm(list = x)` does.
    "rm" = , "remove" = which(nzchar(names(call))),
    # The name of these functions stands for the `...` that they read.
    "...elt" = , "...length" = , "...names" = everything,
    if (is.call(call) && is.name(call[[1L]])) everything[-1L] else everything
  )
}

# The index of the `x` in `x$a[i] <- y`, for the assignment at `index`.
target_variable <- function(syntax, index) {
  while (length(syntax$inner[[index]]) > 1L) index <- syntax$inner[[index]][2L]
  index
}

# The function that `call` calls by name. For `names(x)[1] <- y`, the result also has `[<-` and `names<-`.
functions_called <- function(call) {
  if (!is.name(call[[1L]])) {
    return(NULL)
  }
  found <- as.character(call[[1L]])
  if (found %in% assignment_calls && length(call) == 3L) {
    while (is.call(call[[2L]]) && length(call[[2L]]) > 1L) {
      call <- call[[2L]]
      if (is.name(call[[1L]])) found <- c(found, paste0(call[[1L]], "<-"))
    }
  }
  found
}

# The name of the function that a call calls, without its package. It is "" for anything else.
call_name <- function(call) {
  if (!is.call(call)) {
    return("")
  }
  fun <- call[[1L]]
  if (is.call(fun) && call_form(fun) %in% c("::", ":::")) fun <- fun[[3L]]
  if (is.name(fun)) as.character(fun) else ""
}

# The variable at the root of `x$a$b[i]`, and its fields: c("x", "a", "b", NA). A field that is computed is NA. The
# result is NULL if the root is no variable.
field_path <- function(code) {
  fields <- character()
  while (is.call(code) && length(code) > 1L && !is_empty_argument(code, 2L)) {
    fields <- c(literal_field(code), fields)
    code <- code[[2L]]
  }
  if (is.name(code) || is_string(code)) c(as.character(code), fields)
}

# The "a" of `x$a` or `x[["a"]]`, and NA for any other call.
literal_field <- function(call) {
  if (length(call) != 3L) {
    return(NA_character_)
  }
  name <- call_name(call)
  is_literal <- name == "$" || (name == "[[" && is_string(call[[3L]]))
  if (is_literal) as.character(call[[3L]])[1L] else NA_character_
}

# Whether a call has nothing at this position, as `x[, 1]` has at the third.
is_empty_argument <- function(call, position) {
  identical(call[[position]], substitute())
}
