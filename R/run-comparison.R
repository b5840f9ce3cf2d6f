# Compares what a run has returned with what it returns when it is computed again.
#
# identical() would not do. It compares environments by their addresses, so no closure or fitted model would equal its
# twin. The walk here compares content, and keeps its own stack, since results may nest deeper than R can recurse.

# Numbers that agree to this fraction of their size differ only in their last digits.
slight_difference <- 1e-8

# These attributes tell where code was typed, are a cache of data.table, or are the environment that an S4 object is.
incidental_attributes <- c("srcref", "srcfile", "wholeSrcref", ".internal.selfref", ".xData")

# Compares the result that a run `was` with what it is `now`. `timing` is as for is_time(). Returns
#   difference  NULL, or the first new_difference(). A slight one is given only if there is no other,
#   times       the parts that differ, but were passed over as times or ids,
#   pointers    the parts that are external pointers, and so could not be compared.
compare_results <- function(was, now, timing) {
  walk <- list2env(parent = emptyenv(), list(
    timing = timing,
    # The environments and functions that need no more comparing.
    seen = utils::hashtab("address"),
    formula_frames = utils::hashtab("address"),
    # The names that a function reads, by its code. Thousands of objects may have the same methods.
    names_read = utils::hashtab(),
    difference = NULL,
    times = character(),
    pointers = character()
  ))
  stack <- list(new_pair("result", was, now))
  top <- 1L
  while (top > 0L && !isFALSE(walk$difference$is_slight)) {
    inner_pairs <- compare_pair(stack[[top]], walk)
    stack[top - 1L + seq_along(inner_pairs)] <- rev(inner_pairs)
    top <- top - 1L + length(inner_pairs)
  }
  mget(c("difference", "times", "pointers"), walk)
}

# A *pair* is one part of both results. Its `part` is R code that leads to it, such as "result$estimate".
new_pair <- function(part, was, now) {
  list(part = part, was = was, now = now)
}

# A difference has both values as text.
new_difference <- function(part, was, now, is_slight = FALSE) {
  list(part = part, was = was, now = now, is_slight = is_slight)
}

note_difference <- function(walk, difference) {
  if (is.null(walk$difference) || !difference$is_slight) walk$difference <- difference
}

add_parts <- function(walk, field, parts) {
  set_elements(walk, field, length(walk[[field]]) + seq_along(parts), parts)
}

# Notes in the `walk` how a pair differs in itself, and returns the pairs of its parts that are yet to be compared.
compare_pair <- function(pair, walk) {
  pair[c("was", "now")] <- lapply(pair[c("was", "now")], plain_form)
  was <- pair$was
  if (!identical(outline_of(was), outline_of(pair$now))) {
    note_difference(walk, new_difference(pair$part, shown_value(was), shown_value(pair$now)))
    return(list())
  }
  # The environment of a formula is the frame of the run, with all its scratch variables. So it is not compared.
  if (is_formula(was)) utils::sethash(walk$formula_frames, environment(was), TRUE)
  if (is.language(was) || is_signal(was)) {
    return(list())
  }
  if (is.environment(was) || is.function(was)) {
    return(reference_pairs(pair, walk))
  }
  if (typeof(was) == "externalptr") add_parts(walk, "pointers", pair$part)
  if (is.atomic(was)) compare_elements(pair, walk)
  c(if (is.list(was)) element_pairs(pair), attribute_pairs(pair))
}

# The pairs of the parts of two environments or functions, unless those have been met before.
reference_pairs <- function(pair, walk) {
  # glm() keeps the frame of its formula as the `data` of its fit.
  is_data_of_fit <- endsWith(pair$part, "$data") && utils::gethash(walk$formula_frames, pair$was, nomatch = FALSE)
  if (is_data_of_fit || utils::gethash(walk$seen, pair$was, nomatch = FALSE)) {
    return(list())
  }
  utils::sethash(walk$seen, pair$was, TRUE)
  c(variable_pairs(pair, walk), attribute_pairs(pair))
}

# The form in which a value is compared, if its class stores it in a roundabout way.
plain_form <- function(x) {
  # The empty name, as in formals(), cannot be the value of a variable.
  if (identical(x, quote(expr = ))) { # nolint: spaces_inside_linter.
    return(as.name("<empty>"))
  }
  if (is.function(x)) {
    return(unaccelerated(x))
  }
  if (!is.object(x) || isS4(x)) {
    return(x)
  }
  if (inherits(x, "try-error")) {
    return(attr(x, "condition") %||% x)
  }
  if (inherits(x, "POSIXlt")) {
    return(as.POSIXct(x))
  }
  if (inherits(x, "integer64")) as_number(x) else x
}

# What two values must have in common before their parts are compared. For code and signals, that is all.
outline_of <- function(x) {
  content <- if (is.language(x)) {
    value_digest(x)
  } else if (is.function(x)) {
    if (is.primitive(x)) deparse(x) else value_digest(function_code(x))
  } else if (is.environment(x)) {
    if (is_known_by_name(x)) environmentName(x)
  } else if (is_signal(x)) {
    without_ids(condition_text(x))
  } else if (is.atomic(x) || is.list(x)) {
    length(unclass(x))
  }
  list(typeof(x), c(oldClass(x)), content)
}

# The pairs of the elements of two lists that are equally long.
element_pairs <- function(pair) {
  was <- as.list(unclass(pair$was))
  now <- as.list(unclass(pair$now))
  # Most elements of a long list are equal vectors, which need no pair.
  is_equal_vector <- function(i) is.atomic(was[[i]]) && identical(was[[i]], now[[i]], single.NA = FALSE)
  indices <- which(!vapply(seq_along(was), is_equal_vector, NA))
  lapply(indices, function(i) new_pair(field_code(pair$part, names(was)[i], i), was[[i]], now[[i]]))
}

attribute_pairs <- function(pair) {
  was <- attributes(pair$was)
  now <- attributes(pair$now)
  ignored <- c(incidental_attributes, if (inherits(pair$was, "data.table")) "index")
  names <- setdiff(union(names(was), names(now)), c(ignored, "class"))
  lapply(names, function(name) new_pair(attribute_code(pair, name), was[[name]], now[[name]]))
}

# The pairs of the variables of two environments, or of those that two functions read.
variable_pairs <- function(pair, walk) {
  was <- own_variables(pair$was, walk)
  now <- own_variables(pair$now, walk)
  holder <- if (is.function(pair$was)) paste0("environment(", pair$part, ")") else pair$part
  names <- as.character(union(names(was), names(now)))
  # A hidden variable, such as `.__enclos_env__` in an R6 object, often leads to the others by a longer way.
  names <- names[order(startsWith(names, "."))]
  lapply(names, function(name) new_pair(field_code(holder, name), was[[name]], now[[name]]))
}

# The variables of an environment, or those that a function reads. The workspace's and a package's are left out.
own_variables <- function(x, walk) {
  env <- if (is.function(x)) environment(x) else x
  if (is.null(env) || is_known_by_name(env)) {
    return(list())
  }
  # Reading an argument that the run never used evaluates it. If that draws, it must get the same numbers on both sides.
  put_seed(any_seed())
  if (!is.function(x)) {
    return(environment_contents(x))
  }
  code <- function_code(x)
  names <- remembered(walk$names_read, code, names_in_use(syntax_table(code)))
  bindings <- find_bindings(names, env, "any")
  bindings <- Filter(function(binding) !is.null(binding$env) && !is_global(binding$env), bindings)
  stats::setNames(lapply(bindings, `[[`, "value"), vapply(bindings, `[[`, "", "name"))
}

names_in_use <- function(syntax) {
  union(free_variables(syntax), syntax$functions)
}

# Notes the first difference between two vectors of one type and length, other than in times and ids.
compare_elements <- function(pair, walk) {
  was <- as.vector(unclass(pair$was))
  now <- as.vector(unclass(pair$now))
  is_missing_alike <- is.na(was) & is.na(now) & is.nan(was) == is.nan(now)
  positions <- which(!((was == now) %in% TRUE | is_missing_alike))
  if (length(positions) == 0L) {
    return()
  }
  are_times <- is_time(pair, positions, walk$timing)
  if (any(are_times)) {
    is_all_times <- all(are_times) && (is.object(pair$was) || is.null(element_names(pair$was, 1L)))
    # The message names three parts, and needs a fourth to know that there are others.
    named <- utils::head(positions[are_times], 4L)
    add_parts(walk, "times", if (is_all_times) pair$part else vapply(named, element_code, "", pair = pair))
  }
  positions <- positions[!are_times]
  if (length(positions) == 0L) {
    return()
  }
  are_slight <- differ_slightly(was[positions], now[positions])
  position <- c(positions[!are_slight], positions)[1L]
  shown <- shown_elements(pair, position)
  note_difference(walk, new_difference(element_code(pair, position), shown[1L], shown[2L], all(are_slight)))
}

differ_slightly <- function(was, now) {
  if (!is.double(was) && !is.complex(was)) {
    return(logical(length(was)))
  }
  gap <- abs(was - now)
  is.finite(gap) & gap <= slight_difference * abs(was)
}
