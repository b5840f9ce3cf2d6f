# A *store* is a checkpoint folder as one call sees it: the description of that call, and the entries that are there.

# Checks a runner's arguments for a checkpoint, whose names start with `prefix`. Returns NULL if there is none.
new_checkpoint <- function(folder, unchecked, prefix = "") {
  if (is.null(folder)) {
    return(NULL)
  }
  argument <- paste0(prefix, "unchecked")
  if (!is.character(unchecked)) refuse(unchecked, argument, "a character vector")
  if ("run.sampling" %in% unchecked) {
    abort("`", argument, "` cannot have \"run.sampling\": a mixture of two samplings has no valid standard error.")
  }
  folder <- check_path(folder, paste0(prefix, "checkpoint"))
  list(folder = folder, unchecked = unchecked, argument = argument)
}

# Returns the fields of the `checkpoint`, those of read_folder(), the call's `outline` and `fingerprints`, the `array`
# job that it is a shard of, and what its thorough `survey` has `watched`. The fingerprints still lack the seed.
open_store <- function(checkpoint, survey, plan) {
  store <- checkpoint
  # Array jobs race to make the folder, so a failure counts only if it is not there afterwards.
  dir.create(store$folder, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(store$folder)) abort("The checkpoint folder ", quoted(store$folder), " cannot be created.")
  # The path is made absolute, since a run may change the working directory.
  store$folder <- normalizePath(store$folder)

  survey$seen_assignments <- the$seen_assignments[[store$folder]]
  numbers <- plan$grid$numbers
  if (is.unsorted(numbers)) numbers <- sort(numbers)
  outline <- plan$outline(numbers)
  fingerprint <- plan$fingerprint(survey, numbers)
  store["array"] <- list(array_name(outline, fingerprint, store$unchecked))
  # The array's name lacks the seed, which only the founding file then checks.
  is_founded <- file.exists(founding_file(store$folder))
  is_skipped <- function(names) is_founded & is_log_of_other_shard(names, store$array, outline$shard)
  store <- c(store, read_folder(store$folder, may_write = TRUE, numbers, is_skipped))

  if (length(numbers) < outline$size && may_have_edited_inputs(store, plan, outline)) {
    # The call then describes all its inputs, so that a reader can tell which of the other saved runs still count.
    outline <- plan$outline(seq_len(outline$size))
    fingerprint <- plan$fingerprint(survey, outline$numbers)
  }
  older <- tryCatch(
    older_fingerprints(descriptions_in(store), survey, plan, outline),
    stackOverflowError = function(e) {
      refuse_checkpoint(store$folder, "something that nests deeper than its format allows", "Use another folder.")
    }
  )
  fingerprints <- c(older, stats::setNames(list(fingerprint), current_scheme))
  c(store, list(outline = outline, fingerprints = fingerprints, watched = survey$watched))
}

# Notes what the runs of a store's call have assigned, for later calls with that folder in this session.
remember_assignments <- function(store) {
  made <- made_assignments(store$watched)
  if (length(made) > 0L) {
    seen <- as.list(the$seen_assignments)
    seen[[store$folder]] <- union(seen[[store$folder]], made)
    the$seen_assignments <- seen
  }
}

# All descriptions that a store has read, the newest first.
descriptions_in <- function(store) {
  c(store$entries, if (!is.null(store$founding)) list(store$founding))
}

# Whether the inputs may be others than those of the newest call, and have not merely grown.
may_have_edited_inputs <- function(store, plan, outline) {
  if (is.null(outline$inputs_digest) || length(store$entries) == 0L) {
    return(FALSE)
  }
  newest <- store$entries[[1L]]
  if ("X" %in% store$unchecked || newest$size > outline$size) {
    return(TRUE)
  }
  !is.null(newest$inputs_digest) && !identical(plan$inputs_digest(newest$size), newest$inputs_digest)
}

# A name that all shards of an array job have, as long as nothing is edited. It is NULL for a call that is no shard.
array_name <- function(outline, fingerprint, unchecked) {
  if (outline$shard[2L] == 1) {
    return(NULL)
  }
  value_digest(list(array_digest(outline), outline$table, fingerprint, unchecked))
}

# The start of the name of a call's log. That of a shard has its `array` and its number.
log_prefix <- function(array, shard) {
  if (is.null(array)) "log-" else paste0("log-", array, "-", plain_number(shard[1L]), "-")
}

# The other shards of an array job have no runs of ours and nothing new to tell. Their logs are known by their `names`,
# so that a thousand jobs do not each open a thousand files.
is_log_of_other_shard <- function(names, array, shard) {
  is_of_array <- !is.null(array) & startsWith(names, paste0("log-", array, "-"))
  is_of_array & !startsWith(names, log_prefix(array, shard))
}

# The description of a store's call. `seeding` is a named list of plain values: all that decides which streams the runs
# get. `seed` is the one that the call was given, and `drawn` is the same if the call made it.
describe_call <- function(store, seeding, seed, drawn) {
  fingerprints <- Map(store$fingerprints, names(store$fingerprints), f = function(fingerprint, scheme) {
    fingerprint$digests$study <- c(seeding_digests(seeding, scheme), fingerprint$digests$study)
    fingerprint
  })
  generation <- max(0, vapply(store$entries, `[[`, 0, "generation")) + 1
  new_description(
    store$outline, fingerprints,
    drawn = drawn, seed = seed, generation = generation, time = as.double(Sys.time())
  )
}

# Returns the description that says which study a folder belongs to. If it is no study's yet, `description` becomes
# that. Of several jobs that start at once, the first to write the file wins.
founding_description <- function(store, description) {
  if (!is.null(store$founding)) {
    return(store$founding)
  }
  # Every entry describes its study too, so the oldest can stand in for a founding file that is lost.
  oldest <- c(rev(store$entries), list(description))[[1L]]
  file <- founding_file(store$folder)
  if (length(store$entries) > 0L && !may_write_to(store$folder)) {
    return(oldest)
  }
  patiently(function() write_record(list(description = study_alone(oldest)), file))
  read_description(file, may_write = TRUE) %||% oldest
}

may_write_to <- function(folder) {
  file.access(folder, 2L) == 0L
}

# Raises an error unless the study that is `wanted` belongs in the store's folder.
check_belonging <- function(store, wanted, edits) {
  descriptions <- descriptions_in(store)
  accepted <- accepted_editions(wanted, descriptions, edits)
  founding <- store$founding
  belongs <- founding$edition %in% accepted ||
    any(accepted %in% belonging_editions(founding, store$entries, edits))
  if (!belongs) refuse_other_study(store, wanted, founding, store$folder)
  changed <- unlist(lapply(one_of_each_edition(descriptions), default_differences, wanted = wanted))
  if (length(changed) > 0L) {
    differences <- paste0("the default of `", unique(changed), "`")
    refuse_checkpoint(store$folder, differences, "Put it back, or use another folder.")
  }
}

# Reads the runs that the `wanted` description may need into the store's entries, and returns those. Values are read
# only for the runs that are on its `grid`.
entries_with_runs <- function(store, wanted, grid) {
  lapply(store$entries, function(entry) {
    is_same_array <- !is.null(wanted$array_digest) && identical(entry$array_digest, wanted$array_digest)
    is_other_shard <- is_same_array && entry$shard[1L] != wanted$shard[1L]
    if (is_other_shard || !ranges_overlap(entry$numbers, wanted$numbers)) {
      return(entry)
    }
    rows <- matching_rows(wanted, entry)
    with_runs(entry, function(row, number) !is.na(find_places(grid, rows[row], number)))
  })
}

refuse_other_study <- function(store, wanted, saved, where) {
  differences <- study_differences(wanted, saved)
  advice <- paste0("Use another folder, or name in `", store$argument, "` what does not matter.")
  if ("run.sampling" %in% differences) advice <- "Use another folder."
  refuse_checkpoint(where, names(differences)[!differences %in% store$unchecked], advice)
}

refuse_checkpoint <- function(where, differences, advice) {
  abort(
    "The checkpoint ", quoted(where), " is from a different study. It differs in ", toString(differences), ". ", advice
  )
}
