# Finds the variables that runs assign, which a checkpoint leaves out. A counter such as `calls <<- calls + 1` has
# another value after every call, so an unchanged study would be refused.
#
# That is taken for sure of an assignment in `FUN`, or in a function that is reached from there by variables alone. Any
# other is in *doubt*. Of `list(get = function() mu, set = function(x) mu <<- x)` the runs may never call `set`, and
# `mu` is then an input like any other. So such a variable counts, until the study's runs are seen to change it.

# Returns a *stand-in* for each variable that the runs assign: a thing that has only the fields which they leave alone.
# The result has the `variable` ids and the ids of their `stand_in`s. The survey is given the assignments to watch.
find_stand_ins <- function(survey) {
  all <- gathered(survey$things, "assigned")
  sure <- NULL
  if (length(all) > 0L) {
    direct <- gathered(directly_reached(survey), "assigned")
    sure <- Filter(function(one) one$is_sure, direct)
  }
  is_seen <- vapply(all, function(one) assignment_key(survey, one) %in% survey$seen_assignments, NA)
  survey$watched <- lapply(setdiff(all[!is_seen], sure), new_watch, survey = survey)

  assigned <- union(sure, all[is_seen])
  ids <- vapply(assigned, `[[`, 0L, "id")
  paths <- lapply(assigned, `[[`, "path")
  variables <- unique(ids)
  named_fields <- if (length(variables) > 0L) gathered(survey$things, "fields")
  stand_in_for <- function(id) new_stand_in(survey, survey$things[[id]], paths[ids == id], named_fields)
  list(variable = variables, stand_in = vapply(variables, stand_in_for, 0L))
}

# The things that are reached from `FUN` and its arguments without looking inside a list or an object.
directly_reached <- function(survey) {
  is_reached <- logical(length(survey$things))
  latest <- survey$roots
  while (length(latest) > 0L) {
    is_reached[latest] <- TRUE
    links <- join_columns(lapply(survey$things[latest], `[[`, "links"))
    linked <- unique(links$id[links$how != "inside"])
    latest <- linked[!is_reached[linked]]
  }
  survey$things[is_reached]
}

# A text that knows an `assignment` again in a later survey. It has the address of the variable's environment, which
# unlike the environment itself keeps no memory in use.
assignment_key <- function(survey, assignment) {
  variable <- survey$things[[assignment$id]]
  paste(c(format.default(variable$bound_in), variable$name, assignment$path), collapse = "$")
}

# Notes the value that the target of an `assignment` has before the runs.
new_watch <- function(assignment, survey) {
  variable <- survey$things[[assignment$id]]
  watch <- list(key = assignment_key(survey, assignment), name = variable$name, env = variable$bound_in)
  watch$path <- assignment$path
  c(watch, list(before = watched_value(watch)))
}

# The present value of what a watch is on. If its path has a computed field, as `e[[i]]` has, that is all of `e`.
watched_value <- function(watch) {
  value <- bound_value(watch$name, watch$env)
  for (field in watch$path) {
    if (is.environment(value)) value <- environment_contents(value)
    if (is.na(field) || !is.list(value)) break
    value <- unclass(value)[[field]]
  }
  value
}

# The keys of the `watched` assignments that have been made since the survey. Runs on workers make none here.
made_assignments <- function(watched) {
  made <- Filter(function(watch) !identical(watched_value(watch), watch$before), watched)
  vapply(made, `[[`, "", "key")
}

# Adds the stand-in for a `variable` whose fields at these `paths` are assigned, and returns its id. An empty path
# stands for the variable as a whole. The stand-in has the variable's class, and a link to each field that is left.
new_stand_in <- function(survey, variable, paths, named_fields) {
  x <- variable$value
  # A variable that is replaced as a whole may change its class too.
  is_replaced <- any(lengths(paths) == 0L)
  id <- unname(add_to_survey(survey, list(if (!is_replaced) c(oldClass(x))), variable$name))
  stand_in <- survey$things[[id]]
  stand_in$words <- oldClass(x)
  path_texts <- vapply(paths, function(path) paste(c("x", path), collapse = "$"), "")
  stand_in$omitted <- paste(sort(unique(path_texts), method = "radix"), collapse = " ")

  is_workspace_or_package <- is.environment(x) && is_known_by_name(x)
  fields <- if (is_workspace_or_package) list() else unassigned_fields(x, paths, named_fields)
  field_ids <- unname(add_to_survey(survey, fields, variable$name))
  add_links(stand_in, new_links(field_ids, as.character(names(fields)), "inside"))
  id
}

# The fields of `x` that are not at any of the `paths`, in a flat list. Each is named by its own path: if only `x$a$n`
# is assigned, they may be `x$a$k` and `x$b`.
unassigned_fields <- function(x, paths, named_fields, path_text = "x") {
  if (length(paths) == 0L) {
    return(stats::setNames(list(x), path_text))
  }
  has_fields <- is.list(x) || is.environment(x)
  if (!has_fields || any(lengths(paths) == 0L)) {
    return(list())
  }
  fields <- if (is.environment(x)) environment_contents(x) else unclass(x)
  names <- names(fields) %||% character(length(fields))
  assigned <- vapply(paths, `[`, "", 1L)
  # After `x[[i]] <- 1` any field may have changed. Only those that some code names, as in `x$k`, are taken for inputs.
  is_any_assigned <- anyNA(assigned)
  candidates <- setdiff(if (is_any_assigned) intersect(names, named_fields) else names, "")

  kept <- lapply(candidates, function(name) {
    inner_paths <- lapply(paths[assigned %in% name], `[`, -1L)
    unassigned_fields(fields[[name]], inner_paths, named_fields, paste0(path_text, "$", name))
  })
  kept <- as.list(unlist(kept, recursive = FALSE))
  if (!is_any_assigned && "" %in% names) {
    kept[[paste(path_text, "without names")]] <- unname(fields[names == ""])
  }
  kept
}
