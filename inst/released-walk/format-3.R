# The digests of checkpoint format 3. README.md says what a `store` is here.

fingerprint_3 <- function(store) {
  survey <- new_survey(store$fun, store$arguments, thorough = TRUE)
  fingerprint <- current_fingerprint(store, survey)
  c(fingerprint, list(variables = survey$compared))
}

keyed_elements <- function(store) {
  if (!is.null(store$scenarios)) {
    return(as.list(as_key_text(store$scenarios$strings, "design")))
  }
  if (length(store$numbers) == length(store$X)) store$X else store$X[store$numbers]
}

# In format 3 the key of a design's row is its identity. The row also has `parts`, as from scenario_parts().
current_fingerprint <- function(store, survey) {
  view <- new_view(survey, c(survey$roots, add_to_survey(survey, list(store$example), "X")))
  scenarios <- store$scenarios
  if (is.null(scenarios)) {
    return(list(digests = study_digests(survey, view), keys = element_keys(keyed_elements(store), survey, view)))
  }
  indices <- c(scenarios$values, lapply(scenarios$implied, rep, length(scenarios$identities)))
  lookups <- find_lookups(survey, view, indices, c(as.list(scenarios$strings), scenarios$list_elements))
  view <- without_lookups(survey, view, lookups)
  list(
    digests = design_digests(study_digests(survey, view), scenarios), keys = scenarios$identities,
    parts = scenario_parts(scenarios, lookups, indices, survey, view)
  )
}

design_digests <- function(digests, scenarios) {
  digests$study[["design"]] <- "1"
  digests$default <- scenarios$constants
  digests
}

# What the results of each row depend on, beyond its identity and what all rows share. That is whatever its strings
# name, the last digits of its numbers, the cells of its lists, and the elements that `FUN` looks up by its `indices`.
# Returns for each such part its `row`, the `name` by which the user knows it, a `label` that means the same part in any
# design, and its `digest`.
scenario_parts <- function(scenarios, lookups, indices, survey, view) {
  rows <- seq_along(scenarios$identities)
  parts_of <- function(name, texts, digests, kept) {
    part <- list(row = rows, name = name, label = paste(name, texts), digest = digests)
    lapply(part, function(x) rep_len(x, length(rows))[kept])
  }
  strings <- element_keys(as.list(scenarios$strings), survey, view)
  columns <- Map(scenarios$values, names(scenarios$values), f = function(x, column) {
    name <- if (is.character(x)) x else paste0("design$", column)
    digests <- switch(typeof(x),
      list = element_keys(x, survey, view),
      character = strings[match(x, scenarios$strings)],
      sprintf("%.17g", as.double(x) + 0)
    )
    # A name in a list may equal a default, while its element does not.
    is_default <- scenarios$defaults[[column]] & (!is.list(x) | lengths(x) == 0L)
    parts_of(name, scenarios$texts[[column]], digests, !is_default)
  })
  elements <- lapply(lookups, function(lookup) {
    x <- indices[[lookup$column]]
    keys <- element_keys(lapply(unique(x), function(index) lookup$value[index]), survey, view)
    parts_of(lookup$name, paste0("[", x, "]"), keys[match(x, unique(x))], rows > 0L)
  })
  joined_parts(c(columns, elements))
}

joined_parts <- function(pieces) {
  none <- list(row = integer(), name = character(), label = character(), digest = character())
  Map(function(field, empty) c(empty, unlist(lapply(pieces, `[[`, field), use.names = FALSE)), names(none), none)
}
