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
                        names = NULL, inputs_digest = NULL, table = list(), family = NULL, about = NULL) {
  list(
    # The class by which rstream.partial() finds how to present the runs.
    kind = kind,
    # A text that identifies each scenario, and the increasing numbers that are described.
    scenarios = scenarios, numbers = numbers,
    # The highest number in the whole study, unless that `is_open`; and which shard of how many the call was.
    size = as.double(size), is_open = is_open, shard = shard,
    # A name for each number, if they have any, and a rough digest of all of `X`, as from the plan.
    names = names, inputs_digest = inputs_digest,
    # Columns with an element for each scenario.
    table = table,
    # rstream.partial() shows only the calls that have the family of the newest, or NULL. For a design it is the
    # `common` columns, since with others the same rows get other streams.
    family = family,
    # What only the code that presents the runs needs, such as the stopping rule of a design.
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
#   may_be_new  read on the wanted side: whether saved runs that lack the part still count,
#   binds       read on the saved side: if it is FALSE, the runs are taken to lack the part.
# Only the types of arguments need the last two: see type_parts().
new_parts <- function(row, name, label, digest, may_be_new = FALSE, binds = TRUE) {
  columns <- list(
    row = row, name = name, label = label, digest = digest,
    may_be_new = may_be_new, binds = binds
  )
  lapply(columns, rep_len, length(row))
}

no_parts <- new_parts(integer(), character(), character(), character())

# The parts for the types of the numbers and flags that `FUN` gets in each of so many scenarios, from `columns` or as
# `defaults`. The type matters, since `n * n` overflows for an integer.
#
# Saved runs must stay when an argument gets a column, also if that is `1:3` for the default 1. So the part may be new,
# and the type of a default does not bind. That of an integer does, since to give it as a double is to mend an overflow.
type_parts <- function(columns, defaults, row_count) {
  parts_of <- function(values, name, is_column) {
    if (is.object(values) || !(is.numeric(values) || is.logical(values))) {
      return(no_parts)
    }
    shown <- paste0("design$", name)
    binds <- is_column || is.integer(values)
    label <- paste("type of", shown)
    new_parts(seq_len(row_count), shown, label, typeof(values), may_be_new = TRUE, binds = binds)
  }
  of_columns <- Map(parts_of, columns, names(columns), is_column = rep(TRUE, length(columns)))
  of_defaults <- Map(parts_of, defaults, names(defaults), is_column = rep(FALSE, length(defaults)))
  join_columns(c(list(no_parts), of_columns, of_defaults))
}

# `fingerprints` are named after their schemes. The call's runs were saved under that of `scheme`. The others let it be
# compared with the runs of older formats.
new_description <- function(outline, fingerprints, scheme = current_scheme, drawn = NULL, seed = NULL, edits = NULL,
                            replaces_inputs = FALSE, generation = 0, time = 0, is_inferred = FALSE) {
  c(outline, list(
    fingerprints = fingerprints, scheme = scheme,
    # Two calls have the same `edition` if their studies are the same, whatever runs they ask for.
    edition = edition_of(fingerprints[[scheme]]),
    # They have the same `outline_digest` if they show their runs alike, whatever `runs` and `shard` they ask for.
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
  # `1:size` may be billions long, so only its length is digested.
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
study_alone <- function(description) {
  description <- with_rows(description, integer())
  description[c("numbers", "size", "names")] <- list(integer(), 0, NULL)
  description[c("file", "runs", "reader", "is_damaged")] <- NULL
  description$fingerprints <- lapply(description$fingerprints, function(fingerprint) {
    fingerprint[c("keys", "numbers")] <- list(NULL)
    fingerprint
  })
  description
}
