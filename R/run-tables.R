# What the tables of the package data.table need, since runs can change them in place.

# Rust calls this for a table in a run's result. R's own copy would lack the room for new columns.
copy_table <- function(table) {
  if (isNamespaceLoaded("data.table")) data.table::copy(table) else table
}

# Returns a list of `values` that a worker was sent, with room for new columns in every table. The variables and fields
# that the values lead to get such tables too. A table loses its room when it is sent, and `set()` then fails.
restore_tables <- function(values) {
  if (!is.list(values)) {
    return(values)
  }
  # In a pairlist the scan also enters calls, such as those of a design's runs.
  references <- rs_scan(as.pairlist(values), TRUE)$references
  # Every table has a pointer. Without one there is no need for a survey, which may evaluate arguments early.
  may_lead_to_table <- length(references) > 0L && length(pointers_behind(references)) > 0L
  if (may_lead_to_table) isolated(restore_reached_tables(references))
  with_room(values)
}

restore_reached_tables <- function(references) {
  survey <- new_survey(identity, list(references), thorough = FALSE)
  read_the_rest(survey)
  for (thing in survey$things) {
    if (thing$kind == "variable") {
      restore_variable(thing$name, thing$bound_in)
    } else if (thing$kind == "environment" && !is_known_by_name(thing$value)) {
      env <- as.environment(thing$value)
      for (name in bound_names(env)) restore_variable(name, env)
    }
  }
}

restore_variable <- function(name, env) {
  can_be_assigned <- name != "..." && !bindingIsActive(name, env) && !bindingIsLocked(name, env)
  value <- if (can_be_assigned) bound_value(name, env)
  if (holds_table(value)) assign(name, with_room(value), envir = env)
}

# Whether `x` is a table, or a list that has one at any depth.
holds_table <- function(x) {
  typeof(x) == "list" && "data.table" %in% unlist(rs_scan(x, FALSE)$classes)
}

with_room <- function(x) {
  if (!holds_table(x) || !isolated(requireNamespace("data.table", quietly = TRUE))) {
    return(x)
  }
  if (inherits(x, "data.table")) {
    has_room <- data.table::truelength(x) > 0L
    return(if (has_room) x else data.table::setalloccol(x))
  }
  parts <- unclass(x)
  parts[] <- lapply(parts, with_room)
  oldClass(parts) <- oldClass(x)
  parts
}
