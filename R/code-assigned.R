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
# stands for the variable as a whole.
new_stand_in <- function(survey, variable, paths, named_fields) {
  x <- variable$value
  is_workspace_or_package <- is.environment(x) && is_known_by_name(x)
  kept <- if (!is_workspace_or_package) unassigned_fields(x, paths, named_fields)
  # A variable that is replaced as a whole may change its class too.
  is_replaced <- any(lengths(paths) == 0L)
  class <- if (!is_replaced) c(oldClass(x))

  id <- add_to_survey(survey, list(list(kept, class)), variable$name)
  stand_in <- survey$things[[id]]
  stand_in$words <- c(stand_in$words, oldClass(x))
  stand_in$omitted <- omission_text(paths)
  unname(id)
}

# A text that is the same for two stand-ins of one variable only if they leave out the same fields.
omission_text <- function(paths) {
  texts <- vapply(paths, function(path) paste(c("x", path), collapse = "$"), "")
  paste(sort(unique(texts), method = "radix"), collapse = " ")
}

# `x` without the fields at `paths`, or NULL if nothing is left.
unassigned_fields <- function(x, paths, named_fields) {
  if (length(paths) == 0L) {
    return(x)
  }
  has_fields <- is.list(x) || is.environment(x)
  if (!has_fields || any(lengths(paths) == 0L)) {
    return(NULL)
  }
  fields <- if (is.environment(x)) environment_contents(x) else unclass(x)
  labels <- names(fields) %||% character(length(fields))
  assigned <- vapply(paths, `[`, "", 1L)
  # After `x[[i]] <- 1` any field may have changed. Only those that some code names, as in `x$k`, are taken for inputs.
  is_any_assigned <- anyNA(assigned)
  candidates <- setdiff(if (is_any_assigned) intersect(labels, named_fields) else labels, "")

  kept <- lapply(stats::setNames(nm = candidates), function(name) {
    inner_paths <- lapply(paths[assigned %in% name], `[`, -1L)
    unassigned_fields(fields[[name]], inner_paths, named_fields)
  })
  kept <- Filter(Negate(is.null), kept)
  if (!is_any_assigned) kept <- c(kept, unname(fields[labels == ""]))
  if (length(kept) > 0L) kept else NULL
}
