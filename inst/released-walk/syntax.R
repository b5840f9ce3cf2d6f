# The walk over R's syntax. It lays code out as a table, and finds the names that the code takes from outside.

function_code <- function(fun) {
  code <- body(fun)
  # A sampler counts in the spelling of release 0.3.0, so that checkpoints of that release still find it unchanged.
  if (identical(code, quote(.Call(sampler_home$raw_sampler, plan, n)))) code <- quote(.Call(raw_sampler, plan, n))
  call("function", formals(fun), code)
}

# A function or an expression vector as one call. Other code stays as it is.
code_of <- function(x) {
  if (is.function(x)) function_code(x) else if (is.expression(x)) as.call(c(as.name("{"), as.list(x))) else x
}

# Returns a list with
#   parts      every call, name and constant in `code`, each after the call that holds it,
#   parents    for each part, the index of that call, or 0. The parts of one call are adjacent and in order,
#   reads      the indices of the names that may be read before the code has assigned them, in the order of reading,
#   functions  the names of the functions that are called.
# The walk keeps its own stack of steps, since a long formula or pipeline nests deeper than R can recurse.
syntax_table <- function(code) {
  parts <- list(code)
  parents <- 0L
  reads <- calls <- integer()
  scope <- list(assigned = character(), outer = NULL)
  stack <- list(1L)
  top <- 1L
  while (top > 0L) {
    step <- stack[[top]]
    top <- top - 1L
    if (is.function(step)) {
      scope <- step(scope)
    } else if (is.name(parts[[step]])) {
      if (!as.character(parts[[step]]) %in% c(scope$assigned, "")) reads[length(reads) + 1L] <- step
    } else if (is.call(parts[[step]]) || typeof(parts[[step]]) == "pairlist") {
      part <- parts[[step]]
      inner <- length(parts) + seq_along(part)
      parts[inner] <- as.vector(unclass(part), "list")
      parents[inner] <- step
      steps <- inner
      if (is.call(part)) {
        calls[length(calls) + 1L] <- step
        steps <- call_steps(part, inner, continues_sum(parts, parents, step))
      }
      stack[top + seq_along(steps)] <- rev(steps)
      top <- top + length(steps)
    }
  }
  functions <- unlist(lapply(parts[calls], functions_called))
  list(parts = parts, parents = parents, reads = reads, functions = unique(as.character(functions)))
}

# The steps that evaluate `call`, whose parts have the indices `inner`. A step is the index of a part to visit, or a
# function that changes the scope.
call_steps <- function(call, inner, keeps_assignments) {
  head <- if (is.name(call[[1L]])) as.character(call[[1L]]) else ""
  arguments <- inner[-1L]
  # Code that is never run may call `if` or `<-` with too few arguments.
  switch(if (length(arguments) >= 2L || head %in% c("{", "(")) head else "other",
    "::" = , ":::" = NULL,
    "$" = , "@" = arguments[1L],
    "{" = , "(" = arguments,
    "<-" = , "=" = c(arguments[2L], if (is.call(call[[2L]])) arguments[1L], assigning(field_path(call[[2L]])[1L])),
    "<<-" = arguments[2:1],
    "function" = enclosed(assigning(names(call[[2L]])), arguments[1:2]),
    "for" = c(arguments[2L], assigning(field_path(call[[2L]])), enclosed(arguments[-(1:2)])),
    "if" = c(arguments[1L], open_scope, arguments[2L], start_else, arguments[-(1:2)], join_branches),
    # An argument may never be evaluated, so what it assigns is not certain after the call.
    c(if (head == "") enclosed(inner[1L]), if (keeps_assignments) arguments else enclosed(arguments))
  )
}

# A scope has the names that are certain to be `assigned`, and the `outer` scope to go back to.
open_scope <- function(scope) {
  list(assigned = scope$assigned, outer = scope)
}

enclosed <- function(...) {
  c(open_scope, ..., function(scope) scope$outer)
}

assigning <- function(names) {
  force(names)
  function(scope) list(assigned = union(scope$assigned, names), outer = scope$outer, if_true = scope$if_true)
}

start_else <- function(scope) {
  list(assigned = scope$outer$assigned, outer = scope$outer, if_true = scope$assigned)
}

join_branches <- function(scope) {
  assigning(intersect(scope$if_true, scope$assigned))(scope$outer)
}

# Whether the part at `index` is the `a + b` of `a + b + c`, for any arithmetic or logical operators. Such a chain
# counts as one call, whose operands are evaluated from left to right.
continues_sum <- function(parts, parents, index) {
  is_operation <- function(call) {
    head <- if (length(call) == 3L && is.name(call[[1L]])) as.character(call[[1L]]) else ""
    head %in% c("+", "-", "*", "/", ":", "|", "||", "&", "&&") || startsWith(head, "%")
  }
  parent <- parents[index]
  parent > 0L && is_operation(parts[[index]]) && parents[index - 2L] != parent && is_operation(parts[[parent]])
}

# The function that `call` calls by name and, for `names(x)[1] <- y`, also `[<-` and `names<-`.
functions_called <- function(call) {
  found <- if (is.name(call[[1L]])) as.character(call[[1L]])
  if (length(call) == 3L && any(found == assignment_calls)) {
    while (is.call(call[[2L]]) && length(call[[2L]]) > 1L) {
      call <- call[[2L]]
      if (is.name(call[[1L]])) found <- c(found, paste0(call[[1L]], "<-"))
    }
  }
  found
}

assignment_calls <- c("<-", "=", "<<-")

# The names that the code of a syntax table may read from outside itself.
free_variables <- function(syntax) {
  unique(vapply(syntax$parts[syntax$reads], as.character, ""))
}

# The name of the function that a call calls, without its package. It is "" for anything else.
call_name <- function(call) {
  head <- if (is.call(call)) call[[1L]]
  if (is.call(head) && length(head) == 3L && is.name(head[[1L]]) && as.character(head[[1L]]) %in% c("::", ":::")) {
    head <- head[[3L]]
  }
  if (is.name(head)) as.character(head) else ""
}

# The variable at the root of `x$a$b[i]`, and its fields: c("x", "a", "b", NA). A computed field is NA. The result
# is NULL if the root is no variable.
field_path <- function(code) {
  fields <- character()
  while (is.call(code) && length(code) > 1L && !identical(code[[2L]], substitute())) {
    literal <- length(code) == 3L && (call_name(code) == "$" || (call_name(code) == "[[" && is_string(code[[3L]])))
    fields <- c(if (literal) as.character(code[[3L]])[1L] else NA, fields)
    code <- code[[2L]]
  }
  if (is.name(code) || is_string(code)) c(as.character(code), fields)
}
