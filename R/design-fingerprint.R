# What a checkpoint compares of a design. A scenario's identity tells which it is. Its *parts* are what else its results
# depend on, beyond what all scenarios share: see new_parts().

design_fingerprint <- function(survey, scenarios) {
  digester <- new_digester(survey, scenario_inputs(scenarios))
  row_count <- length(scenarios$identities)
  # What `FUN` gets in each row, from a column or as a default.
  arguments <- c(scenarios$values, lapply(scenarios$implied, rep, row_count))
  lookups <- find_lookups(digester, arguments)
  unread <- unread_arguments(digester, names(arguments))
  skip_lookups(digester, lookups)

  digests <- study_digests(digester)
  # This keeps a design and a plain `X` from sharing a folder.
  digests$study[["design"]] <- "1"
  digests$default <- scenarios$constants
  only_read <- function(values) values[!names(values) %in% unread]
  parts <- c(
    lapply(names(scenarios$values), value_parts, scenarios, digester),
    list(type_parts(only_read(scenarios$values), only_read(scenarios$implied), row_count)),
    lapply(lookups, function(lookup) lookup_parts(lookup, arguments[[lookup$index]], digester))
  )
  digested_fingerprint(digester, digests, parts = join_columns(parts))
}

# The parts for the values in one column. A number counts with all 17 digits, a string with the function that it names,
# and the element of a list with all that it reaches.
value_parts <- function(column, scenarios, digester) {
  values <- scenarios$values[[column]]
  if (is.list(values)) {
    digests <- element_keys(digester, values)
  } else if (is.character(values)) {
    distinct <- unique(values)
    digests <- element_keys(digester, as.list(distinct))[match(values, distinct)]
  } else {
    # Adding 0 turns -0 into 0.
    digests <- sprintf("%.17g", as.double(values) + 0)
  }
  # The user knows a function by its name, and anything else by its column.
  name <- if (is.character(values)) values else paste0("design$", column)
  parts <- new_parts(seq_along(values), name, paste(name, scenarios$texts[[column]]), digests)

  # A row with the default is the same scenario as a row without the column, and so has no part.
  is_default <- scenarios$defaults[[column]]
  # In a list the text is the element's name, which may equal a default although the element does not.
  if (is.list(values)) is_default <- is_default & lengths(values) == 0L
  pick_rows(parts, !is_default)
}

# The parts for the elements of a list that `FUN` looks up, by the `index` that it has in each row.
lookup_parts <- function(lookup, index, digester) {
  distinct <- unique(index)
  keys <- element_keys(digester, lapply(distinct, function(one) lookup$value[one]))
  labels <- paste0(lookup$name, " [", index, "]")
  new_parts(seq_along(index), lookup$name, labels, keys[match(index, distinct)])
}
