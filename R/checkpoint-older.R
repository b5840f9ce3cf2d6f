# Converts the files of formats 1 to 3 into entries of a folder. docs/formats.md describes them. Their digests stay as
# they are, under schemes of their own, and checkpoint-released-walk.R makes the same digests of today's study.

# The fingerprint for the `digests` of an older `version`.
older_fingerprint <- function(version, digests, ...) {
  # Format 1 has a digest of `X` among those of the study, which here becomes a key.
  digests$study <- digests$study[names(digests$study) != "X"]
  new_fingerprint(digests, walk = paste("format", version), ...)
}

# A description of a record's `study` whose one fingerprint has the `scheme` and these further fields.
older_description <- function(record, outline, scheme = as.character(record$version), ...) {
  digests <- record$study$digests
  fingerprints <- stats::setNames(list(older_fingerprint(record$version, digests, ...)), scheme)
  description <- new_description(
    outline, fingerprints, scheme,
    drawn = record$study$drawn, seed = record[["seed"]], is_inferred = record$version < 3L
  )
  # Format 3 made an edition from all the stored digests, also that of `X`. We do the same, so that its edits match.
  description$edition <- value_digest(digests)
  description
}

older_kind <- function(study) {
  if ("design" %in% names(study$digests$study)) "design" else "list"
}

older_founding <- function(record) {
  older_description(record, new_outline(older_kind(record$study)))
}

# Format 3 ---------------------------------------------------------------------------------------------------------

# The description for the header of a log.
older_header <- function(header) {
  design <- header[["design"]]
  outline <- if (is.null(design)) {
    new_outline(
      "list", "", header$numbers, header[["size"]] %||% 0,
      is_open = is.null(header[["size"]]), names = header[["names"]], inputs_digest = header[["x"]]
    )
  } else {
    new_outline(
      "design", design$identities, header$numbers, header$size,
      shard = header$shard,
      table = as.list(design$design),
      family = sort(design$common, method = "radix"),
      about = c(design[c("common", "carried", "implied")], list(until = header[["until"]]))
    )
  }
  new_description(
    outline, older_header_fingerprints(header), "3",
    drawn = header$study$drawn, seed = header[["seed"]], edits = header[["edits"]],
    replaces_inputs = isTRUE(header$is_new_x), generation = header$generation, time = header$time
  )
}

# A header has digests and keys for each version that its folder had.
older_header_fingerprints <- function(header) {
  design <- header[["design"]]
  fingerprints <- list()
  if (!is.null(header$digests[[1L]])) {
    fingerprints <- format_1_fingerprints(header$digests[[1L]], header$numbers, header[["lengths"]])
  }
  if (!is.null(header$digests[[2L]])) {
    is_design <- !is.null(design)
    fingerprints[["2"]] <- format_2_fingerprint(header$digests[[2L]], header$keys[[2L]], is_design)
  }
  fingerprints[["3"]] <- if (is.null(design)) {
    older_fingerprint(3L, header$digests[[3L]], keys = header$keys[[3L]])
  } else {
    columns <- design$design[setdiff(names(design$design), design$carried)]
    parts <- format_3_parts(design$parts, columns, design$implied, length(design$identities))
    older_fingerprint(3L, header$digests[[3L]], parts = parts)
  }
  fingerprints
}

# Format 3 has no parts for the types of a design's `columns` and `defaults`, but it stores those values.
format_3_parts <- function(parts, columns, defaults, row_count) {
  join_columns(list(do.call(new_parts, parts), type_parts(as.list(columns), defaults, row_count)))
}

# Like `log_reader`, for a log with this `header`. A record is one list, with the values in it.
older_log_reader <- function(header) {
  # In a design the key of a run is its row.
  is_design <- !is.null(header[["design"]])
  read_index <- function(connection) {
    record <- unserialize(connection)
    is_warned <- vapply(record$values, is_warned_value, NA)
    warnings <- rep_len(record[["warnings"]] %||% NA_character_, length(is_warned))
    warnings[is_warned] <- vapply(record$values[is_warned], `[[`, "", "warnings")
    list(
      row = if (is_design) record$keys else 1L,
      number = record$runs,
      outcome = record$outcome,
      warnings = warnings,
      seconds = record$seconds,
      # A run that stopped the study was saved without it.
      arithmetic = record[["arithmetic"]] %||% NA_character_
    )
  }
  read_values <- function(connection) lapply(unserialize(connection)$values, without_warnings)
  list(index = read_index, values = read_values)
}

# A run that warned was saved as `list(value, warnings)`, of this class.
is_warned_value <- function(value) {
  identical(oldClass(value), "rstream_warned")
}

without_warnings <- function(value) {
  if (is_warned_value(value)) value[["value"]] else value
}

# Formats 1 and 2 --------------------------------------------------------------------------------------------------

# Format 1 has one digest for all of `X`, so each such digest is a scheme. `lengths` tells how much of today's `X`
# each covers. If `X` was `1:5` and is now `1:8`, the length is 5, and runs 1 to 5 have the old digest as their key.
format_1_fingerprints <- function(digests, numbers, lengths) {
  fingerprints <- list(`1` = older_fingerprint(1L, digests))
  for (x_digest in names(lengths)) {
    keys <- ifelse(numbers <= lengths[[x_digest]], x_digest, "")
    fingerprints[[paste("1", x_digest)]] <- older_fingerprint(1L, digests, keys = keys)
  }
  fingerprints
}

# In a design, format 2 knows a scenario only by its key.
format_2_fingerprint <- function(digests, keys, is_design) {
  if (is_design) {
    return(older_fingerprint(2L, digests, scenarios = keys))
  }
  older_fingerprint(2L, digests, keys = keys)
}

# The entries, with their runs, for the files that may have any of the increasing `numbers`. NULL stands for all.
read_older_files <- function(folder, may_write, numbers) {
  pattern <- "^runs-([0-9]+)-([0-9]+)-[0-9a-f]+[.]rsck$"
  names <- list.files(folder, pattern)
  names <- names[order(file.mtime(file.path(folder, names)), decreasing = TRUE)]
  firsts <- as.numeric(sub(pattern, "\\1", names))
  lasts <- as.numeric(sub(pattern, "\\2", names))
  is_wanted <- function(i) is.null(numbers) || ranges_overlap(numbers, c(firsts[i], lasts[i]))
  # The oldest file is always read, since it tells the folder's study if the founding file is lost.
  is_read <- vapply(seq_along(names), is_wanted, NA) | seq_along(names) == length(names)
  files <- file.path(folder, names[is_read])

  records <- lapply(files, read_record, may_write)
  is_sound <- lengths(records) > 0L
  study_of <- function(record) value_digest(list(record$study, record$version, typeof(record$keys)))
  studies <- vapply(records[is_sound], study_of, "")
  groups <- unname(split(which(is_sound), match(studies, studies)))
  entries <- lapply(groups, function(group) older_entries(records[group], files[group[1L]], max(lasts)))
  as.list(unlist(entries, recursive = FALSE))
}

# The entries for the `records` of one study, which come with the newest first. No run in their folder is above `size`.
older_entries <- function(records, file, size) {
  record <- records[[1L]]
  # Format 1 has no keys.
  columns <- intersect(c("runs", "values", "keys"), names(record))
  saved <- join_columns(lapply(records, `[`, columns))
  numbers <- as.numeric(saved$runs)
  if (older_kind(record$study) == "design") {
    scenarios <- sort(unique(saved$keys))
    outline <- new_outline("design", scenarios, seq_len(size), size, table = list(scenario = scenarios))
    runs <- older_runs(match(saved$keys, scenarios), numbers, saved$values)
    oldest_first <- pick_rows(runs, rev(seq_along(numbers)))
    return(list(new_entry(older_description(record, outline), file, oldest_first)))
  }
  x_digest <- record$study$digests$study["X"]
  scheme <- if (record$version == 1L) paste("1", x_digest) else "2"
  keys <- saved$keys %||% rep(unname(x_digest), length(numbers))

  # A description has one key for each number. If a run was saved again for another element, that needs another entry.
  entries <- list()
  left <- order(numbers)
  while (length(left) > 0L) {
    taken <- left[!duplicated(numbers[left])]
    outline <- new_outline("list", "", numbers[taken], size)
    description <- older_description(record, outline, scheme, keys = keys[taken])
    runs <- older_runs(1L, numbers[taken], saved$values[taken])
    entries <- c(entries, list(new_entry(description, file, runs)))
    left <- setdiff(left, taken)
  }
  entries
}

older_runs <- function(row, number, values) {
  warnings_of <- function(value) if (is_warned_value(value)) value[["warnings"]] else NA_character_
  warnings <- vapply(values, warnings_of, "")
  new_saved_runs(row, number, lapply(values, without_warnings), warnings = warnings)
}

# What older releases let pass -------------------------------------------------------------------------------------

# The edits that a reader without the study's code takes for granted among these `descriptions`, so that an older folder
# shows all that it showed to its release.
assumed_edits <- function(descriptions) {
  rbind(assumed_edition_edits(descriptions), assumed_type_edits(descriptions))
}

# Formats 1 and 2 kept no edits, so a folder may have files of several editions that its user had let pass.
assumed_edition_edits <- function(descriptions) {
  inferred <- one_of_each_edition(Filter(function(description) description$is_inferred, descriptions))
  seed_of <- function(description) own_fingerprint(description)$digests$study[["seed"]]
  seeds <- vapply(inferred, seed_of, "")
  edits_within(vapply(inferred, `[[`, "", "edition"), seeds)
}

# Format 3 took an integer and a double for the same. That holds until a newer release has continued the folder.
assumed_type_edits <- function(descriptions) {
  if (descriptions[[1L]]$scheme != "3") {
    return(NULL)
  }
  parts <- join_columns(lapply(descriptions, function(description) own_fingerprint(description)$parts))
  versions <- paste(parts$label, parts$digest)
  is_kept <- parts$may_be_new & !duplicated(versions)
  edits_within(versions[is_kept], parts$label[is_kept])
}

# The edits from each of the `versions` to each that is in the same of the `groups`.
edits_within <- function(versions, groups) {
  pairs <- which(outer(groups, groups, `==`), arr.ind = TRUE)
  cbind(from = versions[pairs[, 1L]], to = versions[pairs[, 2L]])
}
