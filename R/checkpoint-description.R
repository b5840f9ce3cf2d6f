# A *description* tells which study a call was, well enough for its runs to be judged and shown without its code. Each
# log starts with one, and files of older formats get one as they are read. It joins an outline to some fingerprints.

# The format in which this version describes a study.
current_scheme <- "4"

# The walk over code may be mended in any version of the package, and so is known by that.
current_walk <- function() {
  getNamespaceVersion("rstreamrs")[[1L]]
}

# An *outline* says which runs there are, and what is needed to show them.
new_outline <- function(kind, scenarios = character(), numbers = integer(), size = 0, is_open = FALSE, shard = c(1, 1),
                        names = NULL, inputs = NULL, table = list(), family = NULL, about = NULL) {
  list(
    # The class by which rstream.partial() finds how to present the runs.
    kind = kind,
    # A text that identifies each scenario, and the increasing numbers that are described.
    scenarios = scenarios, numbers = numbers,
    # The highest number in the whole study, unless that `is_open`; and which shard of how many the call was.
    size = as.double(size), is_open = is_open, shard = shard,
    # A name for each number, if they have any, and a digest of the inputs of all numbers up to `size`.
    names = names, inputs = inputs,
    # Columns with an element for each scenario.
    table = table,
    # Scenarios are shown together only if their calls were of one family. NULL fits any.
    family = family,
    # Whatever else is needed to present the runs.
    about = about
  )
}

# A *fingerprint* has digests of all that results depend on, in one *scheme*. Each format has a scheme of its own.
new_fingerprint <- function(digests, keys = NULL, parts = no_parts, graphs = list(), variables = NULL,
                            walk = current_walk(), scenarios = NULL, numbers = NULL) {
  list(
    # For what all runs depend on, as from study_digests().
    digests = digests,
    # For what one number depends on: the key of its input, or NULL if numbers have no inputs.
    keys = keys,
    # For what one scenario depends on, as from new_parts().
    parts = parts,
    # The graphs behind these digests, by digest; the names of the variables in them; and the walk that found them.
    graphs = graphs, variables = variables, walk = walk,
    # The scenarios' texts and the numbers that have keys, if they are not those of the outline.
    scenarios = scenarios, numbers = numbers
  )
}

# The same from a `digester` that has made the digests.
digested_fingerprint <- function(digester, digests, keys = NULL, parts = no_parts) {
  force(digests)
  force(keys)
  force(parts)
  graphs <- sort_by_name(as.list(digester$graphs))
  variables <- sort(bound_names(digester$variables), method = "radix")
  new_fingerprint(digests, keys, parts, graphs, variables)
}

# The *parts* of scenarios are columns, with an element for each thing that the results of one scenario depend on:
#   row         the scenario,
#   name        what the user calls the part, as in `unchecked`,
#   label       what tells it from the scenario's other parts, and means the same part in any call,
#   digest      its state,
#   may_be_new  whether saved runs that lack the part still count,
#   binds       whether saved runs are tied to it. If not, they are taken to lack it.
new_parts <- function(row, name, label, digest, may_be_new = FALSE, binds = TRUE) {
  columns <- list(row = row, name = name, label = label, digest = digest, may_be_new = may_be_new, binds = binds)
  lapply(columns, rep_len, length(row))
}

no_parts <- new_parts(integer(), character(), character(), character())

# The parts for the `type` in which each of so many scenarios gives `FUN` its argument `name`. It matters, since `n * n`
# overflows for an integer. Runs that were saved before the argument had a column lack the part.
type_parts <- function(name, type, row_count, binds = TRUE) {
  shown <- paste0("design$", name)
  new_parts(seq_len(row_count), shown, paste("type of", shown), type, may_be_new = TRUE, binds = binds)
}

# `fingerprints` are named after their schemes. The call's runs were saved under that of `scheme`. The others let it be
# compared with the runs of older formats.
new_description <- function(outline, fingerprints, scheme = current_scheme, drawn = NULL, seed = NULL, edits = NULL,
                            replaces_inputs = FALSE, generation = 0, time = 0, is_inferred = FALSE) {
  c(outline, list(
    fingerprints = fingerprints, scheme = scheme,
    # Two calls have the same `edition` if their studies are the same, whatever runs they ask for.
    edition = edition_of(fingerprints[[scheme]]),
    # They have the same `outline_digest` if they show their runs alike, whatever numbers and shard they ask for.
    outline_digest = value_digest(outline[setdiff(names(outline), c("numbers", "names", "shard"))]),
    # Two shards of one array job have the same `array_digest`.
    array_digest = array_digest(outline),
    # The seed, if the call has `drawn` it, and the `seed` that it was given, unless the folder has that already.
    drawn = drawn, seed = seed,
    # What the user has let pass, as in checkpoint-edits.R, and whether the call has put other inputs in the place of
    # saved ones.
    edits = edits, replaces_inputs = replaces_inputs,
    # These order the calls. Clocks differ between machines, so a call is first of all newer than those it has seen.
    generation = generation, time = time,
    # Whether it was made up from saved runs, for a format that described no calls.
    is_inferred = is_inferred
  ))
}

edition_of <- function(fingerprint) {
  value_digest(fingerprint$digests)
}

array_digest <- function(outline) {
  if (outline$shard[2L] == 1) {
    return(NULL)
  }
  numbers <- outline$numbers
  # All numbers from 1 on are known by their count. They may be billions.
  if (length(numbers) == outline$size) numbers <- length(numbers)
  value_digest(list(outline$scenarios, numbers, outline$size, outline$shard[2L], outline$about))
}

own_fingerprint <- function(description) {
  description$fingerprints[[description$scheme]]
}

# The texts by which a scheme knows the scenarios of a description.
scenario_texts <- function(description, scheme) {
  description$fingerprints[[scheme]]$scenarios %||% description$scenarios
}

# The numbers for which a description has keys in a scheme.
keyed_numbers <- function(description, scheme) {
  description$fingerprints[[scheme]]$numbers %||% description$numbers
}

# A description with only some `rows` of its scenarios.
with_rows <- function(description, rows) {
  if (length(rows) == length(description$scenarios)) {
    return(description)
  }
  description$scenarios <- description$scenarios[rows]
  description$table <- pick_rows(description$table, rows)
  description$fingerprints <- lapply(description$fingerprints, function(fingerprint) {
    fingerprint["scenarios"] <- list(fingerprint$scenarios[rows])
    fingerprint$parts <- parts_of_rows(fingerprint$parts, rows)
    used <- c(unlist(fingerprint$digests), fingerprint$parts$digest)
    fingerprint$graphs <- fingerprint$graphs[names(fingerprint$graphs) %in% used]
    fingerprint
  })
  description
}

# The parts of some `rows`, which are numbered anew in that order.
parts_of_rows <- function(parts, rows) {
  parts$row <- match(parts$row, rows)
  pick_rows(parts, !is.na(parts$row))
}

# A description of the study alone, without any runs.
without_runs <- function(description) {
  description <- with_rows(description, integer())
  description[c("numbers", "size", "names")] <- list(integer(), 0, NULL)
  description[c("file", "runs", "reader", "is_damaged")] <- NULL
  description$fingerprints <- lapply(description$fingerprints, replace, c("keys", "numbers"), list(NULL))
  description
}
