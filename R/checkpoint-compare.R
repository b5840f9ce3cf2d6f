# Finds how two descriptions differ: in the study as a whole, in their scenarios, and in their inputs. `wanted` is
# always compared in the scheme under which the runs of the `saved` one were saved.

# The names of what differs in the study as a whole, as `unchecked` would have them. Each is named by what a message
# calls it: c("the variable `k`" = "k").
study_differences <- function(wanted, saved) {
  ours <- wanted$fingerprints[[saved$scheme]]
  theirs <- own_fingerprint(saved)
  if (is.null(ours)) {
    return(c(`its format` = NA_character_))
  }
  if (identical(ours$digests, theirs$digests)) {
    return(character())
  }
  prefixes <- c(
    study = "", argument = "the argument ", variable = "the variable ", method = "the definition of ",
    package = "the package "
  )
  differing <- lapply(names(prefixes), function(kind) {
    names <- as.character(union(names(ours$digests[[kind]]), names(theirs$digests[[kind]])))
    digests_in <- function(fingerprint) {
      digests <- fingerprint$digests[[kind]]
      as.character(digests)[match(names, names(digests))]
    }
    a <- digests_in(ours)
    b <- digests_in(theirs)
    agree <- digests_agree(a, b, ours, theirs)
    # No walk can miss a seed or an argument.
    if (kind %in% c("study", "argument")) agree[is.na(a) | is.na(b)] <- FALSE
    stats::setNames(names[!agree], sprintf("%s`%s`", prefixes[[kind]], names[!agree]))
  })
  c(character(), unlist(differing))
}

# For each scenario of `saved`, its row in `wanted`, or NA.
matching_rows <- function(wanted, saved) {
  match(saved$scenarios, scenario_texts(wanted, saved$scheme))
}

# The parts that differ in the scenarios that both have, as columns: the `row` in `saved`, and the part's `name`.
# `from` and `to` name its wanted and its saved version, in the form that edits have.
part_differences <- function(wanted, saved, rows = matching_rows(wanted, saved)) {
  ours <- wanted$fingerprints[[saved$scheme]]
  theirs <- own_fingerprint(saved)
  if (identical(ours$parts, theirs$parts) && identical(rows, seq_along(rows))) {
    return(list(row = integer(), name = character(), from = character(), to = character()))
  }
  our_parts <- parts_of_rows(ours$parts %||% no_parts, rows)
  their_parts <- pick_rows(theirs$parts, !is.na(rows[theirs$parts$row]) & theirs$parts$binds)
  our_slots <- paste(our_parts$row, our_parts$label)
  their_slots <- paste(their_parts$row, their_parts$label)

  # Each part is taken once, from the saved side if that has it.
  is_new <- !our_slots %in% their_slots
  added_parts <- pick_rows(our_parts, is_new & !our_parts$may_be_new)
  parts <- join_columns(list(their_parts, added_parts))
  slots <- paste(parts$row, parts$label)
  a <- our_parts$digest[match(slots, our_slots)]
  b <- their_parts$digest[match(slots, their_slots)]
  differs <- !digests_agree(a, b, ours, theirs)
  labels <- parts$label[differs]
  list(
    row = parts$row[differs],
    name = parts$name[differs],
    from = paste(labels, a[differs], recycle0 = TRUE),
    to = paste(labels, b[differs], recycle0 = TRUE)
  )
}

# Whether the runs with these `numbers` have the same inputs in both.
inputs_agree <- function(wanted, saved, numbers) {
  ours <- wanted$fingerprints[[saved$scheme]]
  theirs <- own_fingerprint(saved)
  if (is.null(ours$keys) || is.null(theirs$keys)) {
    return(rep(is.null(ours$keys) && is.null(theirs$keys), length(numbers)))
  }
  positions <- match_numbers(numbers, keyed_numbers(wanted, saved$scheme))
  a <- ours$keys[positions]
  b <- theirs$keys[match_numbers(numbers, saved$numbers)]
  agree <- if (typeof(a) == typeof(b) && !is.character(a)) {
    are_missing_alike <- is.na(a) & is.na(b) & is.nan(a) == is.nan(b)
    (a == b) %in% TRUE | are_missing_alike
  } else {
    digests_agree(key_texts(a), key_texts(b), ours, theirs)
  }
  agree & !is.na(positions)
}

# Keys of any type as texts, which are equal only for keys of one type and value. Adding 0 turns -0 into 0.
key_texts <- function(keys) {
  if (is.character(keys)) {
    return(keys)
  }
  paste(typeof(keys), sprintf("%a", as.double(keys) + 0), recycle0 = TRUE)
}

# The arguments of `FUN` whose defaults differ, among those that tell the wanted scenarios apart. A scenario's text
# leaves out values that are defaults, so with another default it would stand for another scenario.
default_differences <- function(wanted, saved) {
  ours <- own_fingerprint(wanted)$digests$default
  theirs <- own_fingerprint(saved)$digests$default
  names <- intersect(names(wanted$table), intersect(names(ours), names(theirs)))
  names[ours[names] != theirs[names]]
}

# The names of the variables and methods that could not be compared, because two walks have described `wanted` and
# `saved` and only one has found them.
uncompared_names <- function(wanted, saved) {
  names_in <- function(fingerprint) c(fingerprint$variables, names(fingerprint$digests$method))
  ours <- own_fingerprint(wanted)
  theirs <- own_fingerprint(saved)
  if (identical(ours$walk, theirs$walk)) {
    return(character())
  }
  if (saved$scheme == wanted$scheme) {
    return(c(setdiff(names_in(ours), names_in(theirs)), setdiff(names_in(theirs), names_in(ours))))
  }
  # Older formats do not list their variables, so we take those that their walk finds in today's study, if it tells.
  by_older_walk <- wanted$fingerprints[[saved$scheme]]
  if (is.null(by_older_walk$variables)) {
    return(character())
  }
  setdiff(names_in(ours), names_in(by_older_walk))
}
