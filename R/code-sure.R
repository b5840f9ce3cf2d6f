# The rule of the walk: a name counts as read from outside unless it is sure to have been assigned first.
#
# Only `{`, `(`, assignments, `if` and `for` are known to evaluate their parts in order. Any other call may evaluate an
# argument late or never, as `switch()` and `tryCatch()` do. So what one argument assigns is not sure in another, nor
# after the call. In `switch(m, a = { n <- 5; n }, b = n)`, the last `n` counts.
#
# Each function here takes a table from lay_out(), and gives a set of names for each part of the code.

# The names that are sure to be assigned by the time that each part is evaluated.
assigned_before_parts <- function(syntax) {
  removed <- removed_by_parts(syntax)
  made <- assigned_by_parts(syntax, removed)
  before <- vector("list", length(syntax$parts))
  # For each part, the names that were sure to be assigned where its function was defined.
  enclosing <- before
  for (index in calls_in_order(syntax)) {
    inner <- syntax$inner[[index]]
    form <- syntax$forms[index]
    if (form == "{") {
      before[inner] <- in_sequence(before[[index]], made[inner], removed[inner])[seq_along(inner)]
    } else {
      # A function may be called after any rm() in the code. Other calls need only mind those inside them.
      may_be_gone <- if (form == "function") removed[[1L]] else removed[[index]]
      from_outside <- without_removed(before[[index]], may_be_gone)
      added <- assigned_within_call(syntax$parts[[index]], form, made[inner])
      if (form != "function") added <- lapply(added, without_removed, may_be_gone)
      before[inner] <- lapply(added, c, from_outside)
    }
    enclosing[inner] <- if (form == "function") list(from_outside) else enclosing[index]
  }
  # `x <<- y` passes over the `x` of its own function.
  for (index in which(syntax$forms == "<<-")) {
    before[target_variable(syntax, index)] <- enclosing[index]
  }
  before
}

# The indices of the calls that may be evaluated, each before those inside it.
calls_in_order <- function(syntax) {
  syntax$order[lengths(syntax$inner[syntax$order]) > 0L]
}

# For each part of one `call`, the names that the call itself is sure to have assigned by then. `made` has what each of
# those parts assigns. The parts are counted as R does: `if (a) b else c` has `if`, `a`, `b` and `c`.
assigned_within_call <- function(call, form, made) {
  added <- vector("list", length(made))
  if (form %in% assignment_calls) {
    # The value is evaluated before the target.
    added[2L] <- made[3L]
  } else if (form == "if") {
    # The condition is evaluated before the branches.
    added[-(1:2)] <- made[2L]
  } else if (form == "for") {
    # The sequence and the variable come before the body.
    added[4L] <- list(c(made[[3L]], field_path(call[[2L]])[1L]))
  } else if (form == "function") {
    added[] <- list(names(call[[2L]]))
  }
  added
}

# The names that each part is sure to have assigned once it has been evaluated.
assigned_by_parts <- function(syntax, removed) {
  made <- vector("list", length(syntax$parts))
  for (index in rev(calls_in_order(syntax))) {
    inner <- syntax$inner[[index]]
    form <- syntax$forms[index]
    if (form %in% c("{", "(")) {
      made[index] <- utils::tail(in_sequence(NULL, made[inner], removed[inner]), 1L)
    } else if (form != "") {
      assigned <- assigned_by_call(syntax$parts[[index]], form, made[inner])
      made[index] <- list(without_removed(assigned, removed[[index]]))
    }
  }
  made
}

# The same for one `call` that is no block, given what each of its parts has `made`.
assigned_by_call <- function(call, form, made) {
  if (form == "if") {
    in_both_branches <- if (length(made) == 4L) intersect(made[[3L]], made[[4L]])
    return(c(made[[2L]], in_both_branches))
  }
  # `for (j in NULL)` still sets `j`, so the variable of a loop is sure. What its body assigns is not.
  variable <- if (form %in% c("<-", "=", "for")) field_path(call[[2L]])[1L]
  by_value <- if (form %in% c(assignment_calls, "for")) made[[3L]]
  c(by_value, variable)
}

# The names that are sure before each statement of a block, and then those after the last. `sure` are those at its
# start, and `made` and `removed` have an element for each statement.
in_sequence <- function(sure, made, removed) {
  states <- vector("list", length(made) + 1L)
  states[1L] <- list(sure)
  for (i in seq_along(made)) {
    sure <- unique(c(without_removed(sure, removed[[i]]), made[[i]]))
    states[i + 1L] <- list(sure)
  }
  states
}

# The names that a call of rm() in each part may take away. NA stands for any, as in `rm(list = names)`.
removed_by_parts <- function(syntax) {
  removed <- vector("list", length(syntax$parts))
  for (index in which(syntax$forms %in% c("rm", "remove"))) {
    arguments <- as.list(syntax$parts[[index]])[-1L]
    names <- if ("list" %in% names(arguments)) NA_character_ else as.character(arguments)
    # They are also removed by each call around this one.
    while (index > 0L) {
      removed[index] <- list(c(removed[[index]], names))
      index <- syntax$parents[index]
    }
  }
  removed
}

without_removed <- function(names, removed) {
  if (is.null(removed)) {
    return(names)
  }
  if (anyNA(removed)) NULL else setdiff(names, removed)
}
