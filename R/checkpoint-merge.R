# Merges the descriptions of a folder's calls into one. They are listed with the newest first. Each scenario, and the
# input of each number, is as the newest call that had it says.

# Returns the fields of merged_outline(), and the `fingerprints` for each scheme that the `calls` have.
merged_description <- function(calls) {
  calls <- calls[!is_of_other_family(calls, calls[[1L]]$family)]
  outline <- merged_outline(calls)
  schemes <- unique(unlist(lapply(calls, function(call) names(call$fingerprints))))
  fingerprints <- lapply(stats::setNames(nm = schemes), merged_fingerprint, calls, outline)
  c(outline, list(fingerprints = fingerprints))
}

# Returns the `kind`, `scenarios`, `numbers`, `size` and `names` of all calls together, and whether the study `is_open`.
# It also has the `calls`, and for each scenario its `owner`, as from find_owners(). `sizes` has the most replications
# that any call has asked of each scenario.
merged_outline <- function(calls) {
  newest <- calls[[1L]]
  current <- with_current_inputs(calls)
  saved_numbers <- if (newest$is_open) unlist(lapply(calls, function(call) call$runs$number))
  size <- max(0, vapply(current, `[[`, 0, "size"), saved_numbers)

  scenarios <- merged_scenarios(calls)
  by_call <- lapply(calls, `[[`, "scenarios")
  sizes <- rep(vapply(calls, `[[`, 0, "size"), lengths(by_call))
  largest_first <- order(-sizes)
  largest_sizes <- sizes[largest_first][match(scenarios, unlist(by_call)[largest_first])]
  list(
    kind = newest$kind, scenarios = scenarios,
    numbers = seq_len(size), size = size, is_open = newest$is_open,
    names = merged_names(current, size),
    calls = calls, owner = find_owners(calls, scenarios),
    sizes = largest_sizes
  )
}

# The calls whose inputs still hold. Once a call has replaced the inputs, older calls do only if theirs were the same.
with_current_inputs <- function(calls) {
  replacing <- Position(function(call) call$replaces_inputs, calls)
  if (is.na(replacing)) {
    return(calls)
  }
  digest <- calls[[replacing]]$inputs_digest
  has_same_inputs <- vapply(calls, function(call) identical(call$inputs_digest, digest), NA)
  calls[seq_along(calls) <= replacing | has_same_inputs]
}

# The texts of all scenarios, in the order of the largest design. Format 2 knows its scenarios only by keys. Those come
# last, and are dropped where a newer call has the same scenario under its proper text.
merged_scenarios <- function(calls) {
  is_inferred <- vapply(calls, `[[`, NA, "is_inferred")
  by_call <- lapply(calls, `[[`, "scenarios")
  largest_first <- order(is_inferred, -lengths(by_call))
  texts <- as.character(unlist(by_call[largest_first]))
  other_texts <- unlist(lapply(calls, function(call) lapply(call$fingerprints, `[[`, "scenarios")))
  setdiff(texts, other_texts)
}

# For each of the `scenarios`, the index of the newest `call` that has it, and its `row` there. Both may be NA.
find_owners <- function(calls, scenarios) {
  by_call <- lapply(calls, `[[`, "scenarios")
  at <- match(scenarios, unlist(by_call))
  list(call = rep(seq_along(calls), lengths(by_call))[at], row = sequence(lengths(by_call))[at])
}

merged_names <- function(calls, size) {
  named <- Filter(function(call) !is.null(call$names), calls)
  if (length(named) == 0L) {
    return(NULL)
  }
  names <- character(size)
  for (call in rev(named)) names[call$numbers] <- call$names
  replace(names, is.na(names), "")
}

# The fingerprint of the merged `outline` in one scheme.
merged_fingerprint <- function(scheme, calls, outline) {
  has_scheme <- function(call) !is.null(call$fingerprints[[scheme]])
  current <- Filter(has_scheme, with_current_inputs(calls))
  calls <- Filter(has_scheme, calls)
  fingerprints <- lapply(calls, function(call) call$fingerprints[[scheme]])

  owner <- find_owners(calls, outline$scenarios)
  texts <- rep(NA_character_, length(outline$scenarios))
  parts <- list(no_parts)
  for (rows in split(seq_along(texts), owner$call)) {
    index <- owner$call[rows[1L]]
    texts[rows] <- scenario_texts(calls[[index]], scheme)[owner$row[rows]]
    own_parts <- parts_of_rows(fingerprints[[index]]$parts, owner$row[rows])
    own_parts$row <- rows[own_parts$row]
    parts[[length(parts) + 1L]] <- own_parts
  }
  inputs <- merged_keys(current, scheme, outline$size)
  new_fingerprint(
    fingerprints[[1L]]$digests,
    keys = inputs$keys, numbers = inputs$numbers, scenarios = texts,
    parts = with_newest_digests(join_columns(parts), fingerprints),
    graphs = unlist(lapply(fingerprints, `[[`, "graphs"), recursive = FALSE),
    walk = fingerprints[[1L]]$walk
  )
}

# Scenarios share a part such as `methods[["a"]]`. If a call has edited it, that holds for the scenarios which the call
# did not have too. That is not so for the types of columns, which are the only parts that may be new.
with_newest_digests <- function(parts, fingerprints) {
  logged <- join_columns(lapply(fingerprints, `[[`, "parts"))
  is_shared <- !parts$may_be_new
  parts$digest[is_shared] <- logged$digest[match(parts$label[is_shared], logged$label)]
  parts
}

# The increasing `numbers` up to `size` for which any of the `calls` has `keys` in a scheme, and the newest of those.
merged_keys <- function(calls, scheme, size) {
  tables <- lapply(calls, function(call) {
    keys <- call$fingerprints[[scheme]]$keys
    # An open study may have described billions of numbers, from 1 on.
    kept <- seq_len(min(length(keys), size))
    list(numbers = call$numbers[kept], keys = keys[kept])
  })
  tables <- Filter(function(table) !is.null(table$keys), tables)
  if (length(tables) == 0L) {
    return(NULL)
  }
  types <- vapply(tables, function(table) typeof(table$keys), "")
  if (any(types != types[1L])) {
    for (i in seq_along(tables)) tables[[i]]$keys <- key_texts(tables[[i]]$keys)
  }
  all <- join_columns(tables)
  newest <- pick_rows(all, !duplicated(all$numbers))
  pick_rows(newest, order(newest$numbers))
}
