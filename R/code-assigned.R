# Finds the variables that runs assign, which a checkpoint leaves out. A counter such as `calls <<- calls + 1` has
# another value after every call, so an unchanged study would be refused.
#
# Only code that the runs name can assign for them. Take `settings <- list(get = function() mu, set = function(x) mu <<-
# x)`. If the runs only call `settings$get()`, then `mu` is an input like any other.

# Returns a *stand-in* for each variable that the runs assign: a thing that has only the fields which they leave alone.
# The result has the `variable` ids and the ids of their `stand_in`s. `roots` are the ids of what the runs are given,
# and `strings` are those in their inputs.
find_stand_ins <- function(survey, roots, strings) {
  if (is.null(gathered(survey$things, "assigned"))) {
    return(list(variable = integer(), stand_in = integer()))
  }
  running <- running_things(survey, roots, strings)
  assigned <- gathered(running, "assigned")
  ids <- vapply(assigned, `[[`, 0L, "id")
  paths <- lapply(assigned, `[[`, "path")
  named_fields <- gathered(survey$things, "fields")
  variables <- unique(ids)
  stand_in_for <- function(id) new_stand_in(survey, survey$things[[id]], paths[ids == id], named_fields)
  list(variable = variables, stand_in = vapply(variables, stand_in_for, 0L))
}

# The things that the runs use. A function in a list or an object is among them only if their code or their `strings`
# have its name, and a method only if they have that of its generic.
running_things <- function(survey, roots, strings) {
  is_running <- seq_along(survey$things) %in% roots
  # An object's `initialize()` has run before the study, so what it assigns is an input.
  may_run <- !seq_along(survey$things) %in% unlist(survey$constructors)
  is_code <- vapply(survey$things, function(thing) thing$kind == "code", NA)
  # The links to functions whose names have not come up so far.
  waiting <- no_links
  mentioned <- strings
  called <- character()
  latest <- which(is_running)
  while (length(latest) > 0L) {
    things <- survey$things[latest]
    mentioned <- union(mentioned, c(gathered(things, "fields"), gathered(things, "words")))
    called <- union(called, gathered(things, "called"))

    links <- join_columns(c(list(waiting), lapply(things, `[[`, "links")))
    needs_name <- links$how == "held" & is_code[links$id] & !is.na(links$name)
    is_followed <- !needs_name | links$name %in% setdiff(mentioned, "")
    waiting <- pick_rows(links, !is_followed)
    methods <- Filter(function(method) any(method$generics %in% c(called, mentioned)), survey$methods)

    found <- c(links$id[is_followed], vapply(methods, `[[`, 0L, "id"))
    latest <- unique(found[may_run[found] & !is_running[found]])
    is_running[latest] <- TRUE
  }
  survey$things[is_running]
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
  add_links(stand_in, new_links(field_ids, as.character(names(fields)), NA_character_, "held"))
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
  if (!is_any_assigned && "" %in% names) kept[[paste(path_text, "without names")]] <- unname(fields[names == ""])
  kept
}
