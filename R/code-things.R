# Reads one thing of a survey: notes its content, and links it to the things that it holds or reads.
#
# A checkpoint stores a digest of each thing's `content`, so what that covers must not change. The links may.

read_thing <- function(survey, thing) {
  thing$is_read <- TRUE
  if (thing$kind == "code") {
    read_code_thing(survey, thing)
  } else if (thing$kind != "environment") {
    read_content(survey, thing, thing$value)
  } else if (is_known_by_name(thing$value)) {
    thing$content <- environmentName(thing$value)
  } else {
    read_environment(survey, thing)
  }
}

read_code_thing <- function(survey, thing) {
  x <- thing$value
  thing$words <- c(oldClass(x), s4_name(x))
  if (!is.null(s4_name(x)) || inherits(x, "progressor")) {
    # An S4 generic or generator counts by its name, and its methods and class by themselves. A function from
    # progressr is another one in every session, and does not count.
    thing$content <- s4_name(x)
  } else if (is.primitive(x)) {
    thing$content <- deparse(x)
  } else if (is.function(x) && is_package_code(environment(x))) {
    thing$content <- function_code(x)
  } else {
    read_user_code(survey, thing)
  }
}

read_environment <- function(survey, thing) {
  fields <- environment_contents(thing$value)
  # c() drops the attribute that an S4 class has.
  class <- c(oldClass(thing$value))
  read_content(survey, thing, structure(list(fields), class = class))
}

# Notes what is in `content`, and links the thing to the functions, environments and code there.
read_content <- function(survey, thing, content, is_code = FALSE) {
  if (is_code) {
    scan <- rs_scan(content, TRUE)
  } else {
    scan <- remembered(survey$scans, content, rs_scan(content, FALSE))
  }
  thing$content <- content
  thing$deepest <- thing$depth + scan$depth
  thing$pointers <- scan$pointers

  ids <- vapply(scan$references, reference_id, 0L, survey = survey, holder = thing)
  thing$references <- scan$references
  thing$numbers <- match(ids, unique(ids))
  if (length(ids) > 0L) {
    is_first <- !duplicated(ids)
    how <- if (!is_code && scan$depth == 0L) "is" else "inside"
    add_links(thing, new_links(ids[is_first], paste0("#", thing$numbers[is_first]), how))
  }

  if (survey$thorough) {
    thing$words <- c(thing$words, unique(unlist(scan$classes, use.names = FALSE)))
    thing$columns <- unique(unlist(scan$columns, use.names = FALSE))
    note_strings(survey, thing, scan$texts)
  }
}

# The id of a function, an environment or a piece of code that lies in the thing `holder`. It is added if it is new.
reference_id <- function(x, survey, holder) {
  if (is.function(x)) x <- unaccelerated(x)
  kind <- if (is.environment(x)) "environment" else "code"
  add <- function() new_thing(survey, kind, x, holder$name, depth = holder$depth + 1L)
  if (!is.language(x)) {
    return(remembered(survey$ids_by_address, x, add()))
  }
  # Whether two equal calls have one address depends on the byte compiler, and on whether they were read from a file.
  # So code is known by its text, its environment, and the functions and environments that are embedded in it.
  embedded <- rs_scan(x, TRUE)$references
  description <- list(value_digest(x), attr(x, ".Environment"), embedded)
  remembered(survey$ids_by_description, description, add())
}

# Reads a function of the user's, a formula or quoted code.
read_user_code <- function(survey, thing) {
  x <- thing$value
  if (is.function(x) || is_formula(x)) thing$env <- environment(x)
  syntax <- read_syntax(code_of(x), survey$thorough)
  thing$called <- syntax$functions
  thing$named_packages <- syntax$packages

  link_bindings(survey, thing, find_bindings(syntax$free, thing$env, "any", "forced"))
  if (survey$thorough) {
    link_reading(survey, thing, syntax$reading)
  } else {
    link_bindings(survey, thing, find_bindings(syntax$functions, thing$env, "function"))
  }
  read_content(survey, thing, syntax$code, is_code = TRUE)
  if (is.function(x) && !isS4(x)) link_attributes(survey, thing)
}

# Returns the `code`, its `free` variables, the `functions` that it calls, the `packages` that it names, and for a
# `thorough` survey its `reading`. The last answer is kept, since the closures that one function makes share their code,
# and a loop that calls a runner passes the same `FUN` each time.
read_syntax <- function(code, thorough) {
  last <- the$last_syntax
  is_same_code <- identical(code, last$code, num.eq = FALSE, single.NA = FALSE)
  is_same <- is_same_code && identical(thorough, last$thorough)
  if (!is_same) {
    syntax <- syntax_table(code)
    the$last_syntax <- list(
      code = code,
      thorough = thorough,
      free = free_variables(syntax),
      functions = syntax$functions,
      packages = named_packages(syntax),
      reading = if (thorough) read_code(syntax)
    )
  }
  the$last_syntax
}

# Notes what read_code() has found in a thing's code, and links the thing to those variables.
link_reading <- function(survey, thing, reading) {
  thing$fields <- reading$fields
  thing$words <- c(thing$words, reading$strings)
  survey$generics <- union(survey$generics, reading$generics)

  bindings <- code_bindings(reading, thing$env, is_formula(thing$value))
  if ("parent.env" %in% reading$called) {
    # memoise() and its like take the function that they wrap as a field of `parent.env(environment())`.
    bindings <- c(bindings, find_bindings(reading$fields, thing$env, "function"))
  }
  link_bindings(survey, thing, bindings, reading$assigned)

  # A package's function that is passed on, as in `sapply(names, get)`, is as good as called.
  passed <- intersect(setdiff(reading$variables, reading$masked), names(thing$packages))
  thing$called <- union(reading$called, passed)
  survey$looks_up_names <- survey$looks_up_names || any(by_name_calls %in% thing$called)
}

link_attributes <- function(survey, thing) {
  extras <- attributes(thing$value)
  extras$srcref <- NULL
  if (length(extras) > 0L) {
    # An empty list carries them, so that they are read as those of any data are.
    carrier <- do.call(structure, c(list(list()), extras), quote = TRUE)
    id <- new_thing(survey, "value", carrier, thing$name, depth = thing$depth + 1L)
    add_links(thing, new_links(id, "attributes", "inside"))
  }
}

# Links a thing to the user's variables among the `bindings`, and notes the packages of the others. `assignments` are as
# from outside_assignments().
link_bindings <- function(survey, thing, bindings, assignments = list()) {
  for (binding in bindings) {
    if (is.null(binding$env)) {
      thing$packages[binding$name] <- binding$package
      next
    }
    id <- variable_id(survey, binding, thing)
    add_links(thing, new_links(id, paste(binding$mode, binding$name), binding$how, binding$name))
    for (assignment in assignments) note_assignment(thing, assignment, binding, id)
  }
}

# Notes an `assignment` in a thing's code if it can change the variable of a `binding`, which has this `id`.
note_assignment <- function(thing, assignment, binding, id) {
  # Without `<<-`, assigning to a field of a list only makes a local copy.
  can_change <- assignment$is_outer || is.environment(binding$value)
  if (can_change && identical(assignment$path[1L], binding$name)) {
    noted <- list(id = id, path = assignment$path[-1L], is_sure = assignment$is_sure)
    add_element(thing, "assigned", noted)
  }
}

# The id of the variable of a `binding` that the thing `reader` has. It is added if it is new.
variable_id <- function(survey, binding, reader) {
  remembered(survey$ids_by_description, list(binding$name, binding$env), {
    # A global variable is sent to workers by itself, and any other inside the function that reads it.
    depth <- if (is_global(binding$env)) 0L else reader$depth
    new_thing(survey, "variable", binding$value, binding$name, bound_in = binding$env, depth = depth)
  })
}

# Notes which names of the user's variables occur in `texts`, a list of character vectors.
note_strings <- function(survey, thing, texts) {
  if (length(texts) == 0L) {
    return()
  }
  known <- if (identical(thing$env, survey$home)) survey$home_names else user_names(thing$env)
  thing$names_as_strings <- known[known %in% unlist(texts, use.names = FALSE)]
  # A long vector is taken for data, and is not split into words.
  short_texts <- unique(unlist(texts[lengths(texts) <= 1000L], use.names = FALSE))
  words <- code_words(as.character(short_texts))
  # The tilde of a path, as in "~/data", is no formula.
  if (any(grepl("~[^/]|~$", short_texts, useBytes = TRUE))) survey$has_formula_string <- TRUE
  thing$names_as_words <- union(thing$names_as_strings, known[known %in% words])
  if (length(thing$names_as_words) > 0L) add_element(survey, "with_strings", thing)
}
