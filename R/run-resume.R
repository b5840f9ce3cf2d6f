# Goes on with a study that has a checkpoint.

# Makes sure that the store's folder is this study's. Returns the `layout` to go on with, which may be the folder's, and
# the `store`. That now has its `founding` description, the one that is `wanted`, all `edits`, and `notes` for the user.
join_checkpoint <- function(store, layout) {
  describe <- function(layout) describe_call(store, layout_seeding(layout), layout$given, layout$drawn)
  founding <- founding_description(store, describe(layout))
  store$founding <- founding

  if (layout$is_fresh && is.integer(founding$drawn) && !identical(founding$drawn, layout$drawn)) {
    layout <- run_layout(founding$drawn, layout$streams, 1, layout$scattered, sampling = layout$sampling)
    store$notes <- "Continuing with the seed that the checkpoint's study drew."
  }
  code <- founding_code(layout, founding)
  if (!identical(code, layout$code)) {
    layout$code <- code
    note <- paste0("Continuing with the methods of the R that began the study, whose seeds start with ", code, ".")
    store$notes <- c(store$notes, note)
  }

  wanted <- describe(layout)
  # A collection of seeds may be large, so a log repeats the seed only if the founding file does not have it.
  folder_has_seed <- !is.null(founding$seed) && !"seed" %in% study_differences(wanted, founding)
  if (folder_has_seed) wanted["seed"] <- list(NULL)
  wanted["edits"] <- list(new_edits(wanted, descriptions_in(store), store$unchecked))
  store$wanted <- wanted
  store["edits"] <- list(rbind(logged_edits(descriptions_in(store)), wanted$edits))
  check_belonging(store, wanted, store$edits)
  list(store = store, layout = layout)
}

# The first element of the runs' `.Random.seed`. A study keeps the default methods of the R that began it, and those are
# part of the digest of the `founding` seed.
founding_code <- function(layout, founding) {
  if (!layout$has_default_methods) {
    return(layout$code)
  }
  stored <- own_fingerprint(founding)$digests$study[["seed"]]
  fits <- function(code) {
    layout$code <- code
    seeding_digests(layout_seeding(layout), founding$scheme)[["seed"]] == stored
  }
  Find(fits, setdiff(default_codes, layout$code)) %||% layout$code
}

# Gives the tally the runs that are saved, and says what was found. Returns the log for the other runs, or NULL if there
# are none.
resume <- function(study, tally, guards) {
  store <- study$store
  grid <- study$plan$grid
  store$entries <- adopt_runs(entries_with_runs(store, store$wanted, grid), store$edits)
  all_runs <- judge_on_grid(store, grid)
  check_other_studies(store, all_runs)
  runs <- pick_rows(all_runs, all_runs$is_best)
  confirms_inputs <- check_other_inputs(store, runs)
  store$wanted$replaces_inputs <- confirms_inputs || goes_back_to_inputs(store, all_runs)

  used <- take_saved_runs(runs, tally, guards)
  start_round(tally)
  # This comes before the log, so that the folder stays as it is if a run differs.
  if (!is.null(study$verifier)) verify_saved_runs(study, tally)
  has_work <- !tally$verdict$enough && tally$count < tally$size
  used_entries <- store$entries[unique(used$entry)]
  uncompared <- unique(unlist(lapply(used_entries, uncompared_names, wanted = store$wanted)))
  if (has_work) {
    log <- new_log(store, store$wanted, grid)
    for (file in damaged_files(store, store$entries)) warn_of_damage(file)
  } else {
    log <- log_news(store, grid, used, uncompared)
  }

  has_recorded_edit <- !is.null(log) && (confirms_inputs || !is.null(store$wanted$edits))
  had_other_common <- is_of_other_family(store$entries, store$wanted$family)
  is_of_other_common <- runs$verdict == "no scenario" & had_other_common[runs$entry]
  notes <- c(
    store$notes,
    resume_notes(pick_rows(runs, !is_of_other_common), study$plan, tally, has_work),
    if (has_work) other_common_note(store$entries[had_other_common], store$wanted),
    uncompared_note(uncompared),
    versions_note(used$versions, study),
    if (has_recorded_edit) paste0("The edit is recorded, so `", store$argument, "` can now be removed.")
  )
  if (length(notes) > 0L) message(paste(notes, collapse = " "))
  check_arithmetic(guards, used$arithmetic, "Some of the saved runs were computed")
  log
}

# The store's runs as from judge_runs(), with their `place` on the `grid`. Those of other shards are left out.
judge_on_grid <- function(store, grid) {
  runs <- judge_runs(store$entries, store$wanted, store$edits)
  runs$place <- find_places(grid, runs$row, runs$number)
  pick_rows(runs, !is.na(runs$place) | runs$verdict == "no scenario")
}

# Gives the tally those of the judged `runs` that count and have a result, and returns them.
take_saved_runs <- function(runs, tally, guards) {
  counts <- runs$verdict == "counts"
  is_done <- runs$outcome == "done"
  guards$is_retrying <- any(counts & !is_done) && any(counts & is_done)
  used <- pick_rows(runs, counts & is_done & runs$place <= tally$size)
  if (length(used$place) > 0L) {
    record <- saved_record(used, used$place)
    add_to_tally(tally, record)
    review_record(tally, record)
  }
  used
}

# Raises an error if any of the judged `runs` are from another study.
check_other_studies <- function(store, runs) {
  first <- match("other study", runs$verdict)
  if (!is.na(first)) {
    entry <- store$entries[[runs$entry[first]]]
    refuse_other_study(store, store$wanted, entry, entry$file)
  }
}

# Raises an error if some of the judged `runs` had other inputs, unless the user confirms that they are to be computed
# again, or has done so since they were saved. Returns whether the user does so now.
check_other_inputs <- function(store, runs) {
  has_confirmed <- function(entry) {
    entry$replaces_inputs && identical(entry$inputs_digest, store$wanted$inputs_digest)
  }
  last_confirming <- Position(has_confirmed, store$entries, nomatch = length(store$entries))
  # Entries are listed with the newest first.
  is_unconfirmed <- runs$verdict == "other input" & runs$entry <= last_confirming
  if (any(is_unconfirmed) && !"X" %in% store$unchecked) {
    refuse_checkpoint(store$folder, "`X`", paste0(
      "Run ", plain_number(min(runs$number[is_unconfirmed])), " may have had another element. Use another folder, ",
      "or give `", store$argument, " = \"X\"` to compute such runs again."
    ))
  }
  any(is_unconfirmed)
}

# Say that `X` was A, then B, and is now A again. Nothing need be computed or confirmed, but the log must tell
# rstream.partial() that A holds.
goes_back_to_inputs <- function(store, runs) {
  has_other_runs <- "other input" %in% runs$verdict
  has_other_runs && !identical(store$wanted$inputs_digest, store$entries[[1L]]$inputs_digest)
}

# A call that has nothing to compute still writes a log if it has news for later calls and readers, such as an edit or a
# corrected column. It must also work on a folder that is read-only. Returns the log, or NULL.
log_news <- function(store, grid, used, uncompared) {
  if (grid$count == 0 || !has_news(store, used, uncompared) || !may_write_to(store$folder)) {
    return(NULL)
  }
  tryCatch(new_log(store, store$wanted, grid), rstream_error = function(e) NULL)
}

has_news <- function(store, used, uncompared) {
  wanted <- store$wanted
  if (!is.null(wanted$edits) || wanted$replaces_inputs) {
    return(TRUE)
  }
  if (length(store$entries) == 0L || store$entries[[1L]]$is_inferred) {
    return(FALSE)
  }
  newest <- store$entries[[1L]]
  shared_numbers <- used$number[!is.na(match_numbers(used$number, newest$numbers))]
  is_shown_otherwise <- newest$outline_digest != wanted$outline_digest
  has_other_code <- length(study_differences(wanted, newest)) > 0L ||
    length(part_differences(wanted, newest)$row) > 0L
  has_other_inputs <- !all(inputs_agree(wanted, newest, shared_numbers))
  # The log lets this walk adopt the runs.
  finds_more <- length(uncompared) > 0L && own_fingerprint(newest)$walk != own_fingerprint(wanted)$walk
  any(is_shown_otherwise, has_other_code, has_other_inputs, finds_more)
}

# The sentences that say what was found. `runs` are judged ones, with only the best for each row and number.
resume_notes <- function(runs, plan, tally, has_work) {
  if (length(runs$row) == 0L) {
    return(NULL)
  }
  may_stop_early <- plan$is_open || !is.null(tally$next_round)
  left <- if (may_stop_early) "more" else plain_number(tally$size - tally$count)
  if (!has_work) left <- "none"
  is_set_aside <- runs$verdict %in% c("other input", "outdated")
  failures <- sum(runs$verdict == "counts" & runs$outcome != "done")
  of_other_scenarios <- sum(runs$verdict == "no scenario")
  c(
    paste0("Runs found in the checkpoint: ", plain_number(tally$count), ". Left to compute: ", left, "."),
    if (has_work && failures > 0L) paste0("Of those, failed before: ", plain_number(failures), "."),
    differences_note("Set aside, and computed again", runs$differs[is_set_aside]),
    if (has_work && of_other_scenarios > 0L) {
      paste0("Runs saved for scenarios that the design does not have now: ", plain_number(of_other_scenarios), ".")
    },
    other_code_note(runs)
  )
}

# To forget `common` is an easy slip, as in a replay. The `entries` are those of calls that had other such columns.
other_common_note <- function(entries, wanted) {
  count <- count_unwanted_runs(entries, wanted)
  if (count == 0L) {
    return(NULL)
  }
  paste0(
    "Runs saved with other `common` columns, and so with other random numbers: ", plain_number(count), ". ",
    "To use them, give `common = ", deparse1(entries[[1L]]$family), "`."
  )
}

uncompared_note <- function(names) {
  if (length(names) == 0L) {
    return(NULL)
  }
  paste0(
    "Another version of rstreamrs saved them, so ", ticked(names), " cannot be compared. ",
    "If you have since added, changed or removed that, use another folder."
  )
}

# The sentences that say which of the saved runs' `versions` differ from this session's, or NULL if none does.
versions_note <- function(versions, study) {
  changes <- version_changes(unique(versions), study$task$versions)
  if (length(changes) == 0L) {
    return(NULL)
  }
  c(
    paste0("Saved runs had other versions than this session: ", toString(changes), "."),
    if (is.null(study$verifier)) "Give `run.verify = 5` to check that they still reproduce."
  )
}

# All that decides which streams a layout gives, under the names of the runners' arguments. Checkpoints of every format
# have digests of these values, so they must not change.
layout_seeding <- function(layout) {
  seed <- layout$collection
  if (is.null(seed)) {
    base <- rs_describe(list2env(layout$base))
    fields <- c("kind", "parameters", "antithetic", "incprecision", "leap", "state")
    # The last two digits of the code tell only the generator, which the kind does too.
    seed <- list(base[fields], layout$code %/% 100L, layout$depth)
  }
  seeding <- list(seed = seed, streams = as.numeric(layout$streams))
  if (layout$scattered) seeding$run.layout <- "scattered"
  seeding$run.sampling <- stored_sampling(layout$sampling)
  seeding
}
