# Lays R code out as a table, and finds the names that the code reads from outside itself.
#
# The rule: a name counts as read from outside unless it is sure to have been assigned first.
#
# Only `{`, `(`, assignments, `if` and `for` are known to evaluate their parts in order. Any other call may evaluate an
# argument late or never, as `switch()` and `tryCatch()` do. So what one argument assigns is not sure in another, nor
# after the call. In `switch(m, a = { n <- 5; n }, b = n)`, the last `n` counts.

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
  is_assigned <- as.logical(.mapply(`%in%`, list(names, assigned), NULL))
  is_sure <- is_assigned & !may_be_removed(names, syntax)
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
    "{" = , "(" = , "...elt" = , "...length" = , "...names" = 1L,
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
    # The name of these functions stands for the `...` that they read.
    "...elt" = , "...length" = , "...names" = everything,
    if (is.call(call) && is.name(call[[1L]])) everything[-1L] else everything
  )
}

# For each part of the code, the names that are sure to be assigned by the time that it is evaluated.
assigned_before_parts <- function(syntax) {
  made <- assigned_by_parts(syntax)
  before <- vector("list", length(syntax$parts))
  # For each part, the same for the function around the one that the part is in.
  enclosing <- before
  for (index in syntax$order[lengths(syntax$inner[syntax$order]) > 0L]) {
    inner <- syntax$inner[[index]]
    form <- syntax$forms[index]
    before[inner] <- assigned_before_arguments(syntax$parts[[index]], form, before[[index]], made[inner])
    enclosing[inner] <- if (form == "function") before[index] else enclosing[index]
  }
  # `x <<- y` passes over the `x` of its own function.
  for (index in which(syntax$forms == "<<-")) {
    before[target_variable(syntax, index)] <- enclosing[index]
  }
  before
}

# For each part of the code, the names that it is sure to have assigned once it has been evaluated.
assigned_by_parts <- function(syntax) {
  made <- vector("list", length(syntax$parts))
  for (index in rev(syntax$order[syntax$forms[syntax$order] != ""])) {
    call <- syntax$parts[[index]]
    by_part <- made[syntax$inner[[index]]]
    made[index] <- list(switch(syntax$forms[index],
      "{" = , "(" = unique(unlist(by_part)),
      # A loop that has no round sets its variable to NULL.
      "<-" = , "=" = , "for" = c(by_part[[3L]], field_path(call[[2L]])[1L]),
      "<<-" = by_part[[3L]],
      "if" = c(by_part[[2L]], if (length(by_part) == 4L) intersect(by_part[[3L]], by_part[[4L]]))
    ))
  }
  made
}

# For each part of one `call`, the names that are sure to be assigned before it. Those `before` the call are given, and
# so are those that each of its parts has `made`.
assigned_before_arguments <- function(call, form, before, made) {
  result <- rep(list(before), length(made))
  if (form == "{") {
    for (position in seq_along(made)) {
      result[position] <- list(before)
      before <- c(before, made[[position]])
    }
  } else if (form %in% assignment_calls) {
    result[2L] <- list(c(before, made[[3L]]))
  } else if (form == "if") {
    result[-(1:2)] <- list(c(before, made[[2L]]))
  } else if (form == "for") {
    result[4L] <- list(c(before, made[[3L]], field_path(call[[2L]])[1L]))
  } else if (form == "function") {
    result[] <- list(c(before, names(call[[2L]])))
  }
  result
}

# Which of these `names` a call of rm() in the code may take away again.
may_be_removed <- function(names, syntax) {
  calls <- syntax$parts[lengths(syntax$inner) > 1L & syntax$forms == ""]
  removals <- Filter(function(call) call_name(call) %in% c("rm", "remove"), calls)
  arguments <- unlist(lapply(removals, function(call) as.list(call)[-1L]), recursive = FALSE)
  if ("list" %in% names(arguments)) {
    return(rep(TRUE, length(names)))
  }
  names %in% as.character(arguments)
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
