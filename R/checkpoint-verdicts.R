# Decides which saved runs count. A resume and rstream.partial() both ask judge_runs(), which reads no file and changes
# nothing.

# `entries` are those of a folder, as from read_folder(), with their runs. `wanted` is a description. Returns a table of
# the saved runs whose numbers are wanted, by row and then by number. It has the columns of new_saved_runs(), and
#   row      now the row of its scenario in `wanted`, or a negative number for each scenario that is not there,
#   entry    the index of its entry,
#   verdict  "counts", or else the first of these reasons that applies:
#              "no scenario"   the wanted study does not have its scenario,
#              "other study"   the code, the data or the seed differ, and the user has not let that pass,
#              "other input"   its number had another element of `X`,
#              "outdated"      a part of its scenario differs, and the user has not let that pass,
#   differs  what was different when it was saved, as text, or "",
#   is_best  whether it is the one to take, if a run was saved several times.
judge_runs <- function(entries, wanted, edits) {
  accepted <- accepted_editions(wanted, entries, edits)
  has_runs <- vapply(entries, function(entry) length(entry$runs$row) > 0L, NA)
  tables <- lapply(which(has_runs), function(index) {
    runs <- judge_entry(entries[[index]], wanted, accepted, edits)
    runs$entry <- rep(index, length(runs$row))
    # Within an entry, later runs are newer.
    pick_rows(runs, rev(which(runs$verdict != "not wanted")))
  })
  none <- new_saved_runs()
  none$entry <- integer()
  none[c("verdict", "differs", "text")] <- list(character())
  runs <- join_columns(c(list(none), tables))

  is_unknown <- is.na(runs$row)
  unknown_texts <- runs$text[is_unknown]
  runs$row[is_unknown] <- -match(unknown_texts, unique(unknown_texts))
  runs$text <- NULL
  with_best_marked(runs)
}

# The runs of one entry, with their `row` in `wanted`, the `text` of their scenario, their `verdict` and what `differs`.
# The verdict is "not wanted" if `wanted` lacks the number. `accepted` is as from accepted_editions().
judge_entry <- function(entry, wanted, accepted, edits) {
  runs <- entry$runs
  rows <- matching_rows(wanted, entry)
  parts <- part_differences(wanted, entry, rows)
  outdated_rows <- parts$row[!are_joined(parts$from, parts$to, edits)]
  has_other_input <- !inputs_agree(wanted, entry, runs$number)

  verdict <- rep("counts", length(runs$row))
  verdict[runs$row %in% outdated_rows] <- "outdated"
  verdict[has_other_input] <- "other input"
  if (!entry$edition %in% accepted) verdict[] <- "other study"
  verdict[is.na(rows[runs$row])] <- "no scenario"
  verdict[is.na(match_numbers(runs$number, wanted$numbers))] <- "not wanted"

  in_study <- toString(names(study_differences(wanted, entry)))
  in_scenario <- part_names_by_row(parts, length(rows))
  separator <- ifelse(in_study != "" & in_scenario != "", ", ", "")
  differs <- paste0(in_study, separator, in_scenario)[runs$row]
  # A run that does not count names only the reason for that.
  differs[verdict == "outdated"] <- in_scenario[runs$row[verdict == "outdated"]]
  differs[verdict == "other input"] <- "`X`"
  differs[verdict == "other study"] <- in_study

  runs$text <- entry$scenarios[runs$row]
  runs$row <- rows[runs$row]
  c(runs, list(verdict = verdict, differs = differs))
}

# For each of so many rows, the names of its `parts` as one text.
part_names_by_row <- function(parts, row_count) {
  names <- split(parts$name, parts$row)
  texts <- character(row_count)
  texts[as.integer(names(names))] <- vapply(names, function(names) ticked(unique(names)), "")
  texts
}

# Sorts judged `runs`, which come with the newest first, and marks the best of each row and number. It prefers a run
# that counts, then one without an error, then one of today's code, and then the newest.
with_best_marked <- function(runs) {
  is_set_aside <- runs$verdict != "counts"
  has_failed <- runs$outcome != "done"
  is_of_other_code <- runs$differs != ""
  ranks <- order(runs$row, runs$number, is_set_aside, has_failed, is_of_other_code)
  runs <- pick_rows(runs, ranks)
  is_first <- c(TRUE, diff(runs$row) != 0L | diff(runs$number) != 0)
  runs$is_best <- is_first[seq_along(ranks)]
  runs
}

# For each of the `entries`, whether its call had other `common` columns than these, which are its *family*.
is_of_other_family <- function(entries, family) {
  vapply(entries, function(entry) !is.null(entry$family) && !identical(entry$family, family), NA)
}

# How many different runs the `entries` have of scenarios that are not `wanted`, whatever their numbers.
count_unwanted_runs <- function(entries, wanted) {
  keys_of <- function(entry) {
    runs <- entry$runs
    is_unwanted <- is.na(matching_rows(wanted, entry))[runs$row]
    paste(entry$scenarios[runs$row], runs$number)[is_unwanted]
  }
  length(unique(unlist(lapply(entries, keys_of))))
}

# A sentence on the `runs` that count although other code computed them, or NULL if there are none.
other_code_note <- function(runs) {
  is_used <- runs$verdict == "counts" & runs$outcome == "done"
  differences_note("Runs of other code are used", runs$differs[is_used & runs$differs != ""])
}

# A sentence with this `opening` that counts runs by how each `differs`, or NULL if there are none.
differences_note <- function(opening, differs) {
  if (length(differs) == 0L) {
    return(NULL)
  }
  distinct <- unique(differs)
  counts <- tabulate(match(differs, distinct))
  is_shown <- seq_along(distinct) <= 5L
  clauses <- paste(plain_number(counts[is_shown]), "saved with a difference in", distinct[is_shown])
  if (!all(is_shown)) clauses <- c(clauses, paste(plain_number(sum(counts[!is_shown])), "with others"))
  paste0(opening, ": ", paste(clauses, collapse = "; "), ".")
}
