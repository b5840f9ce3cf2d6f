# A checkpoint folder as one study sees it: which runs the study wants, and what tells them from any other study's.

# A store for the runs with the increasing `numbers`, of each row if there are `scenarios`. A run's *cell* is its place
# among all those, by row and then by number. The study wants them all, or only its `cells`, in that order.
new_store <- function(folder, numbers, cells = NULL, scenarios = NULL, may_write = TRUE) {
  list2env(parent = emptyenv(), c(read_headers(folder), list(
    # read_headers() has given `headers`, `logged_edits` and `damaged`.
    folder = folder, may_write = may_write, old_files = old_files(folder),
    numbers = numbers, cells = cells, scenarios = scenarios,
    # Without the code: the first generation of logs whose `X` is the one that now holds.
    x_since = 0,
    # For each cell, its place in the study, once that is needed.
    places = NULL,
    # By the version of the format, as from fingerprint(). For format 1, also how much of `X` each digest covers.
    fingerprints = vector("list", checkpoint_version), lengths = list(),
    # The parts of the study that may differ from the folder's, and the argument that names them; and the `edits` that
    # this call accepts. See checkpoint-edits.R.
    unchecked = character(), argument = "unchecked", edits = NULL,
    # From open_store(): what is digested, and what is to stand in the `header` of this call's `log`.
    fun = NULL, arguments = NULL, home = NULL, X = NULL, example = NULL, header = list(), log = NULL,
    # Whether all of the log is on the disk, and when it last was.
    is_flushed = TRUE, flushed_at = clock(),
    # From set_seeding(): what decides the runs' streams, the seed if it was `drawn`, and the `record` of the study.
    seeding = NULL, drawn = NULL, record = NULL,
    # What the message of a resume must say, and whether large results have been warned of.
    notes = NULL, warned = FALSE
  )))
}

# The store of a study that computes `runs` of `X`, or the runs of a design's `plan`. `checkpoint` is as from
# new_checkpoint(), and `survey` is a thorough one of the study.
open_store <- function(checkpoint, survey, X, runs, plan, open_ended) {
  folder <- checkpoint$folder
  # Array jobs race to make the folder, so a failure counts only if it is not there afterwards.
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(folder)) abort("The checkpoint folder ", quoted(folder), " cannot be created.")
  wanted <- plan$replications %||% runs
  numbers <- if (is.unsorted(wanted)) sort(wanted) else wanted
  cells <- if (!is.null(plan)) (plan$row - 1) * length(numbers) + match(plan$replication, numbers)
  if (is.null(plan) && is.unsorted(runs)) cells <- match(runs, numbers)
  # The path is made absolute, since a run may change the working directory.
  store <- new_store(normalizePath(folder), numbers, cells, plan$scenarios)
  given <- lapply(survey$things[survey$roots], `[[`, "value")
  list2env(envir = store, list(
    unchecked = checkpoint$unchecked, argument = checkpoint$argument, fun = given[[1L]], home = survey$home, X = X,
    arguments = stats::setNames(given, names(survey$roots))[-1L],
    # The first element of `X` is an example of the columns and classes that all are likely to have.
    example = if (is.null(plan)) utils::head(X, 1L),
    header = list(
      size = plan$size %||% if (!open_ended) length(X), shard = plan$shard, until = plan$until,
      names = if (is.null(plan) && !is.null(names(X))) names(X)[numbers],
      # A rough digest of all of `X`, also of the elements that this call does not compute.
      x = if (is.null(plan)) value_digest(X[round(seq(0, length(X), length.out = min(length(X), 1e5) + 1))])
    )
  ))
  store$fingerprints[[checkpoint_version]] <- current_fingerprint(store, survey)
  store
}

# Checks a runner's arguments for a checkpoint, whose names start with `prefix`. Returns NULL if there is none.
new_checkpoint <- function(folder, unchecked, prefix = "") {
  if (!is.null(folder)) {
    argument <- paste0(prefix, "unchecked")
    if (!is.character(unchecked)) refuse(unchecked, argument, "a character vector")
    list(folder = check_path(folder, paste0(prefix, "checkpoint")), unchecked = unchecked, argument = argument)
  }
}

# `seeding` is a named list of plain values: all that decides which streams the runs get.
set_seeding <- function(store, seeding, drawn) {
  list2env(list(seeding = seeding, drawn = drawn), store)
  store$record <- study_record(store)
}

seeding_digests <- function(seeding, version) {
  vapply(seeding, if (version < 3L) digest_1 else value_digest, "")
}

# The `digests` of the study's parts in one version of the format, and the `keys` that tell its runs apart: one for each
# of the store's numbers, from its element of `X`, or one for each row of a design. It is NULL if the code is not known.
fingerprint <- function(store, version) {
  if (is.null(store$fingerprints[[version]]) && !is.null(store$fun)) {
    store$fingerprints[[version]] <- tryCatch(
      if (version == 1L) fingerprint_1(store) else fingerprint_2(store, keyed_elements(store)),
      stackOverflowError = function(e) {
        refuse_checkpoint(store$folder, "something that nests deeper than its format allows", "Use another folder.")
      }
    )
  }
  store$fingerprints[[version]]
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

# The description of the study in one version of the format.
study_record <- function(store, version = checkpoint_version) {
  digests <- fingerprint(store, version)$digests
  digests$study <- c(seeding_digests(store$seeding, version), digests$study)
  list(digests = digests, drawn = store$drawn)
}

# The record that says which study the folder belongs to, or NULL if it is no study's yet. A store that may write then
# founds it, with the `seed` that the study was given.
founding_record <- function(store, seed = NULL) {
  file <- file.path(store$folder, "study.rsck")
  record <- if (file.exists(file)) read_record(file, store$may_write)
  # Every other file describes its study too, so the oldest can stand in for a description that is lost.
  for (old in rev(store$old_files$file)) {
    if (is.null(record)) record <- read_record(old, store$may_write) else break
  }
  if (is.null(record) && store$may_write) {
    oldest <- c(rev(store$headers), list(list(study = store$record, seed = seed)))[[1L]]
    write_record(list(study = oldest$study, seed = oldest$seed), file)
    record <- read_record(file)
  }
  record
}

refuse_checkpoint <- function(where, differences, advice) {
  abort(
    "The checkpoint ", quoted(where), " is from a different study. It differs in ", toString(differences), ". ", advice
  )
}
