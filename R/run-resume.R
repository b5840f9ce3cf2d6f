# Goes on with a study that has a checkpoint.

# Makes sure that the store's folder is this study's. Returns the layout to go on with, which may be the folder's.
join_checkpoint <- function(store, layout) {
  set_seeding(store, layout_seeding(layout), layout$drawn)
  record <- founding_record(store, layout$given)
  drawn <- record$study$drawn
  if (layout$is_fresh && is.integer(drawn) && !identical(drawn, layout$drawn)) {
    store$notes <- "Continuing with the seed that the checkpoint's study drew."
    layout <- run_layout(drawn, layout$streams, 1, layout$scattered)
  }
  if (layout$has_default_methods) layout <- with_first_methods(layout, store, record)
  set_seeding(store, layout_seeding(layout), layout$drawn)
  accept_logged_editions(store)
  # A call that has continued a folder of an older format has accepted the study that founded it.
  check_study(store, record, store$folder, if (record$version < checkpoint_version) store$headers)
  # A collection of seeds may be large, so each log repeats the seed only if the folder does not have it.
  is_known <- identical(record$study$digests$study["seed"], store$record$digests$study["seed"])
  if (is.null(record[["seed"]]) || !is_known) store$header$seed <- layout$given
  layout
}

# A study keeps the default methods of the R that began it, which are part of the digest of its `record`'s seed.
with_first_methods <- function(layout, store, record) {
  for (code in setdiff(default_codes, layout$code)) {
    other <- replace(layout, "code", code)
    if (seeding_digests(layout_seeding(other), record$version)[["seed"]] == record$study$digests$study[["seed"]]) {
      note <- paste0("Continuing with the methods of the R that began the study, whose seeds start with ", code, ".")
      store$notes <- c(store$notes, note)
      layout <- other
    }
  }
  layout
}

# Gives the tally the runs that are saved, says what was found, and starts the log for the others.
resume <- function(study, tally, guards) {
  store <- study$store
  saved <- saved_runs(store)
  is_new_x <- is.null(study$plan) && review_elements(store, saved, study$runs)
  guards$is_retrying <- any(saved$outcome %in% c("failed", "stopped")) && any(saved$outcome == "done")
  is_used <- saved$outcome == "done" & saved$places <= tally$size
  if (any(is_used)) {
    record <- saved_record(saved, is_used)
    add_to_tally(tally, record)
    review_record(tally, record)
  }
  start_round(tally)
  has_work <- !tally$verdict$enough && tally$count < tally$size
  is_recorded <- start_log(store, has_work) && (is_new_x || !is.null(store$edits))
  for (file in if (has_work) store$damaged) warn_of_damage(file)
  notes <- c(
    store$notes, if (length(saved$places) + saved$strangers > 0) resume_notes(saved, study, tally, has_work),
    if (is_recorded) paste0("The edit is recorded, so `", store$argument, "` can now be removed.")
  )
  if (length(notes) > 0L) message(paste(notes, collapse = " "))
  check_arithmetic(guards, saved$arithmetic[is_used], "Some of the saved runs were computed")
}

# Notes in the store's header whether its `X` replaces another. Returns whether the user has just accepted that.
review_elements <- function(store, saved, runs) {
  is_aside <- saved$outcome == "set aside"
  is_new <- check_elements(store, runs[saved$places[is_aside]], saved$generation[is_aside])
  # Going back to an earlier `X` whose runs are all saved is no edit, but a reader must know which one holds.
  is_other <- saved$has_others && !identical(store$header$x, c(store$headers, list(NULL))[[1L]]$x)
  store$header$is_new_x <- is_new || is_other
  is_new
}

resume_notes <- function(saved, study, tally, has_work) {
  count <- function(outcomes) sum(saved$outcome %in% outcomes)
  is_open <- study$open_ended || !is.null(tally$next_round)
  left <- if (!has_work) "none" else if (is_open) "more" else plain_number(tally$size - tally$count)
  c(
    paste0("Runs found in the checkpoint: ", plain_number(tally$count), ". Left to compute: ", left, "."),
    if (count(c("failed", "stopped")) > 0L && has_work) {
      paste0("Of those, failed before: ", plain_number(count(c("failed", "stopped"))), ".")
    },
    set_aside_note(saved, "Set aside, and computed again"),
    if (saved$strangers > 0 && has_work) {
      paste0("Runs saved for scenarios that the design does not have now: ", plain_number(saved$strangers), ".")
    },
    other_code_note(saved)
  )
}

# All that decides which streams a layout gives, under the names of the runners' arguments. Checkpoints of every format
# have digests of these values, so they must not change.
layout_seeding <- function(layout) {
  seed <- layout$collection %||% {
    base <- rs_describe(list2env(layout$base))
    fields <- c("kind", "parameters", "antithetic", "incprecision", "leap", "state")
    list(base[fields], layout$code %/% 100L, layout$depth)
  }
  c(list(seed = seed, streams = as.numeric(layout$streams)), if (layout$scattered) list(run.layout = "scattered"))
}
