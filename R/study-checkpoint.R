# A folder of finished runs. docs/formats.md describes the files.

checkpoint_magic <- charToRaw("RSRSCKPT")
checkpoint_version <- 1L

describe_study <- function(folder, task, X, unchecked) {
  if (!is.character(unchecked)) refuse(unchecked, "unchecked", "a character vector")
  folder <- check_path(folder, "checkpoint")
  # Array jobs race to make it, so only the outcome counts.
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(folder)) abort("The checkpoint folder ", quoted(folder), " cannot be created.")
  # A run may change the working directory.
  list(folder = normalizePath(folder), digests = study_digests(task, X), unchecked = unchecked)
}

# Gives `tally` the runs that are saved. Returns `study` with its `store`, and the layout to go on with.
resume_study <- function(study, store, tally) {
  study$store <- open_checkpoint(store, study$layout)
  study$layout <- study$store$layout
  read_checkpoint(study$store, study$runs, tally$add)
  study
}

# Joins the study in the folder, or founds it. Returns `store` with the layout to use.
open_checkpoint <- function(store, layout) {
  store <- with_layout(store, layout)
  file <- file.path(store$folder, "study.rsck")
  stored <- if (file.exists(file)) read_record(file)
  if (is.null(stored)) {
    # Every file describes the study, so a lost description can be replaced.
    founder <- first_record(run_files(store$folder)$file)$study %||% store$study
    stored <- list(study = founder)
    if (!write_record(stored, file, replace = FALSE)) stored <- read_record(file)
  }
  drawn <- stored$study$drawn
  if (isTRUE(layout$fresh) && is.integer(drawn) && !identical(drawn, layout$drawn)) {
    message("Continuing with the seed that the checkpoint's study drew.")
    store <- with_layout(store, run_layout(drawn, layout$streams, 1))
  }
  check_study(store, stored$study, store$folder)
  store
}

with_layout <- function(store, layout) {
  digests <- store$digests
  digests$study <- c(layout_digests(layout), digests$study)
  store$study <- list(digests = digests, drawn = layout$drawn)
  store$layout <- layout
  store
}

first_record <- function(files) {
  for (file in files) {
    record <- read_record(file)
    if (!is.null(record)) {
      return(record)
    }
  }
}

check_study <- function(store, stored, where) {
  differing <- function(part, label) {
    ours <- store$study$digests[[part]]
    theirs <- stored$digests[[part]]
    names <- setdiff(union(names(ours), names(theirs)), store$unchecked)
    same <- vapply(names, function(name) identical(unname(ours[name]), unname(theirs[name])), NA)
    sprintf("%s`%s`", label, names[!same])
  }
  differences <- c(
    differing("study", ""), differing("argument", "the argument "), differing("variable", "the variable ")
  )
  if (length(differences) > 0L) {
    abort(
      "The checkpoint ", quoted(where), " is from a different study. It differs in ",
      toString(differences), ". Use another folder, or name in `unchecked` what does not matter."
    )
  }
}

run_files <- function(folder) {
  pattern <- "^runs-([0-9]+)-([0-9]+)-[0-9a-f]+[.]rsck$"
  names <- list.files(folder, pattern)
  list(
    file = file.path(folder, names),
    first = as.numeric(sub(pattern, "\\1", names)),
    last = as.numeric(sub(pattern, "\\2", names))
  )
}

# Calls `record(places, values)` for those of `runs` that have been saved.
read_checkpoint <- function(store, runs, record) {
  if (length(runs) == 0L) {
    return()
  }
  files <- run_files(store$folder)
  records <- lapply(files$file[files$first <= max(runs) & files$last >= min(runs)], function(file) {
    saved <- read_record(file)
    if (!is.null(saved) && !identical(saved$study, store$study)) check_study(store, saved$study, file)
    saved
  })
  places <- match(unlist(lapply(records, `[[`, "runs")), runs)
  values <- do.call(c, lapply(records, `[[`, "values"))
  if (any(!is.na(places))) record(places[!is.na(places)], values[!is.na(places)])
}

save_runs <- function(store, runs, values) {
  if (length(runs) > 0L) {
    name <- sprintf("runs-%.0f-%.0f-%s.rsck", min(runs), max(runs), digest(as.numeric(runs)))
    record <- list(study = store$study, runs = as.numeric(runs), values = values)
    write_record(record, file.path(store$folder, name))
  }
}

write_record <- function(record, file, replace = TRUE) {
  body <- c(as.raw(checkpoint_version), serialize(record, NULL, version = 3L))
  rs_write_file(file, c(checkpoint_magic, charToRaw(rs_digest(body, 0)), body), replace)
}

# NULL for a damaged file, which is reported and set aside.
read_record <- function(file) {
  bytes <- read_bytes(file)
  # unserialize() is not safe on damaged input, so the digest comes first.
  if (!identical(utils::head(bytes, 24L), c(checkpoint_magic, charToRaw(rs_digest(bytes, 24))))) {
    suppressWarnings(file.rename(file, paste0(file, ".damaged")))
    warn("The checkpoint file ", quoted(file), " is damaged. What it held is computed again.")
    return(NULL)
  }
  if (as.integer(bytes[25L]) != checkpoint_version) {
    abort(
      "The checkpoint file ", quoted(file), " has format version ", as.integer(bytes[25L]),
      ", which needs a newer rstreamrs."
    )
  }
  unserialize(bytes[-(1:25)])
}
