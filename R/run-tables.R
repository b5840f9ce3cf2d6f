# What the tables of the package data.table need, since runs can change them in place.

# Rust calls this for a table in a run's result. R's own copy would lack the room for new columns.
copy_table <- function(table) {
  if (isNamespaceLoaded("data.table")) data.table::copy(table) else table
}

# with_room() recurses, and so leaves alone a table that lies deeper than this.
deepest_table <- 64L

# Returns a task that a worker was sent, with room for new columns in every table that it leads to. A table loses its
# room when it is sent, and `set()` then fails.
restore_task_tables <- function(task) {
  # restore_tables() passes over the arguments that closures have kept. The user's process has evaluated those that this
  # survey finds, so it is safe to read them.
  survey <- isolated(new_survey(task$fun, list(task$arguments, task$session$globals), thorough = FALSE))
  for (thing in survey$things) {
    if (thing$kind == "variable") restore_variable(thing$name, thing$bound_in)
  }
  restored <- restore_tables(list(fun = task$fun, arguments = task$arguments, globals = task$session$globals))
  task$arguments <- restored$arguments
  task$session$globals <- restored$globals
  task
}

# The same for a list of `values`, and for the environments that they lead to. It evaluates no pending argument, since
# one such as `rnorm(1)` must draw from the stream of the run that uses it.
restore_tables <- function(values) {
  if (!is.list(values)) {
    return(values)
  }
  # In a pairlist the scan also enters calls, such as those of a design's runs.
  references <- rs_scan(as.pairlist(values), TRUE)$references
  reached <- if (length(references) > 0L) references_behind(references)
  is_environment <- vapply(reached, is.environment, NA)
  # Every table has a pointer.
  if (!all(is_environment)) {
    for (env in reached[is_environment]) {
      names <- Filter(function(name) !is_pending(env, name), plain_names(env))
      for (name in names) restore_variable(name, env)
    }
  }
  with_room(values)
}

restore_variable <- function(name, env) {
  value <- if (is_plain_variable(name, env)) bound_value(name, env)
  if (holds_table(value)) assign(name, with_room(value), envir = env)
}

# Whether `x` is a table, or has one among its elements, attributes or slots at any depth.
holds_table <- function(x) {
  "data.table" %in% unlist(rs_scan(x, FALSE)$classes)
}

with_room <- function(x, depth = 0L) {
  if (depth > deepest_table || !holds_table(x) || !isolated(requireNamespace("data.table", quietly = TRUE))) {
    return(x)
  }
  is_table <- inherits(x, "data.table")
  if (is_table && data.table::truelength(x) > 0L) {
    return(x)
  }
  x <- with_room_inside(x, depth + 1L)
  if (is_table) data.table::setalloccol(x) else x
}

# Applies with_room() to the attributes and elements of `x`, and calls no method of its class.
with_room_inside <- function(x, depth) {
  for (name in names(Filter(holds_table, attributes(x)))) {
    attr(x, name) <- with_room(attr(x, name), depth)
  }
  if (typeof(x) != "list") {
    return(x)
  }
  parts <- unclass(x)
  parts[] <- lapply(parts, with_room, depth)
  oldClass(parts) <- oldClass(x)
  asS4(parts, isS4(x), complete = FALSE)
}
