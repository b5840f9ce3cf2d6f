# Reads a checkpoint without the study's code. The calls in the folder are merged into one description, in which the
# newest holds wherever they disagree. The saved runs are judged against that, as a resume judges them against its own.

# Returns the fields of merged_description(), the folder's `seed`, and the `runs` that count, as from judge_runs().
read_checkpoint <- function(folder) {
  folder <- check_path(folder, "checkpoint")
  if (!dir.exists(folder)) abort("The checkpoint folder ", quoted(folder), " does not exist.")
  files <- read_folder(folder, may_write = FALSE)
  descriptions <- descriptions_in(files)
  if (length(descriptions) == 0L) abort("The folder ", quoted(folder), " holds no checkpoint.")
  # If the founding file is lost, the oldest entry stands in for it.
  founding <- descriptions[[length(descriptions)]]
  edits <- rbind(logged_edits(descriptions), assumed_edits(descriptions))

  editions <- vapply(files$entries, `[[`, "", "edition")
  belongs <- editions %in% belonging_editions(founding, files$entries, edits)
  for (entry in files$entries[!belongs]) warn_of_other_study(entry, founding)
  entries <- adopt_runs(lapply(files$entries[belongs], with_runs), edits)
  for (file in damaged_files(files, entries)) warn_of_damage(file)

  calls <- if (length(entries) > 0L) entries else list(founding)
  wanted <- merged_description(calls)
  runs <- judge_runs(entries, wanted, edits)
  runs <- pick_rows(runs, runs$is_best)
  newest <- calls[[1L]]
  had_other_common <- is_of_other_family(entries, newest$family)
  tell_of_saved_runs(runs, count_unwanted_runs(entries[had_other_common], wanted))

  seed <- newest$drawn %||% newest$seed %||% founding$seed
  c(wanted, list(seed = seed, runs = pick_rows(runs, runs$verdict == "counts")))
}

# The logs that are damaged, among the `files` from read_folder(), whose `entries` have been given their runs.
damaged_files <- function(files, entries) {
  damaged <- Filter(function(entry) entry$is_damaged, entries)
  c(files$damaged, vapply(damaged, `[[`, "", "file"))
}

warn_of_other_study <- function(entry, founding) {
  warn(
    "The checkpoint file ", quoted(entry$file), " is from a different study than its folder, and is left out. ",
    "It differs in ", toString(names(study_differences(entry, founding))), "."
  )
}

tell_of_saved_runs <- function(runs, other_families) {
  is_outdated <- !runs$verdict %in% c("counts", "no scenario")
  notes <- c(
    other_code_note(runs),
    differences_note("Left out, since a later call has changed the study", runs$differs[is_outdated]),
    if (other_families > 0) {
      paste0(
        "Left out, since they had other `common` columns: ", plain_number(other_families), ". ",
        "Repeat their call to have them shown again."
      )
    }
  )
  if (length(notes) > 0L) message(paste(notes, collapse = " "))
}
