# A folder of finished runs.
#
# A `store` has the `folder`; the `digests` of the study; for each of its runs, the `numbers` under which
# it is saved and the `keys` that tell its element of `X`; and the parts that are `unchecked`.

# `example` shows what columns and classes the elements are likely to have, and `identify(survey)` gives the keys.
new_store <- function(folder, study, unchecked, example = utils::head(study$X, 1L),
                      identify = function(survey) element_keys(study$X[study$runs], survey)) {
  if (!is.character(unchecked)) refuse(unchecked, "unchecked", "a character vector")
  folder <- check_path(folder, "checkpoint")
  # Array jobs race to make it, so only the outcome counts.
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(folder)) abort("The checkpoint folder ", quoted(folder), " cannot be created.")
  task <- study$task
  survey <- new_survey(list(task$fun, task$arguments, example), environment(task$fun))
  store <- list2env(parent = emptyenv(), list(
    # A run may change the working directory.
    folder = normalizePath(folder), unchecked = unchecked, lengths = list(),
    digests = survey_digests(task, survey), keys = identify(survey), numbers = study$runs
  ))
  delayedAssign("first_digests", first_digests(task), assign.env = store)
  store
}

# Gives `tally` the runs that are saved. Returns `study` with its `store`, and the layout to go on with.
resume_study <- function(study, store, tally, read = read_runs) {
  study$layout <- join_study(store, study$layout)
  study$store <- store
  if (length(study$runs) > 0L) read(study, tally)
  study
}

# Joins the study in the folder, or founds it. Returns the layout to use.
join_study <- function(store, layout) {
  set_layout(store, layout)
  file <- file.path(store$folder, "study.rsck")
  stored <- if (file.exists(file)) read_record(file)
  if (is.null(stored)) {
    # Every file describes the study, so a lost description can be replaced, unless by an older format's.
    stored <- first_record(run_files(store$folder)$file) %||% list(study = store$study, version = checkpoint_version)
    current <- stored$version == checkpoint_version
    if (current && is.null(write_record(stored["study"], file, replace = FALSE))) stored <- read_record(file)
  }
  drawn <- stored$study$drawn
  if (isTRUE(layout$fresh) && is.integer(drawn) && !identical(drawn, layout$drawn)) {
    message("Continuing with the seed that the checkpoint's study drew.")
    layout <- run_layout(drawn, layout$streams, 1, layout$scattered)
    set_layout(store, layout)
  }
  layout <- with_stored_methods(store, layout, stored$study$digests$study[["seed"]])
  check_study(store, stored, store$folder)
  layout
}

# A study keeps the default methods of the R that began it, whose `digest` of the seed shows them.
with_stored_methods <- function(store, layout, digest) {
  for (code in if (isTRUE(layout$default_methods)) setdiff(default_codes, layout$code)) {
    other <- replace(layout, "code", code)
    if (identical(layout_digests(other)[["seed"]], digest)) {
      message("Continuing with the methods of the R that began the study, whose seeds start with ", code, ".")
      set_layout(store, other)
      return(other)
    }
  }
  layout
}

set_layout <- function(store, layout) {
  store$layout_digests <- layout_digests(layout)
  store$study <- list(digests = with_layout(store, store$digests), drawn = layout$drawn)
}

with_layout <- function(store, digests) {
  digests$study <- c(store$layout_digests, digests$study)
  digests
}

check_study <- function(store, record, where) {
  digests <- if (record$version == 1L) with_layout(store, store$first_digests) else store$study$digests
  differing <- function(part, label) {
    ours <- digests[[part]]
    theirs <- record$study$digests[[part]]
    names <- setdiff(union(names(ours), names(theirs)), c(store$unchecked, if (part == "study") "X"))
    same <- vapply(names, function(name) identical(unname(ours[name]), unname(theirs[name])), NA)
    sprintf("%s`%s`", label, names[!same])
  }
  differences <- c(
    differing("study", ""), differing("argument", "the argument "), differing("variable", "the variable "),
    differing("method", "the definition of ")
  )
  if (length(differences) > 0L) {
    refuse_checkpoint(where, differences, "Use another folder, or name in `unchecked` what does not matter.")
  }
}

refuse_checkpoint <- function(where, differences, advice) {
  abort(
    "The checkpoint ", quoted(where), " is from a different study. It differs in ", toString(differences), ". ", advice
  )
}

# A saved run counts only if it was computed for the same element of `X`.
read_runs <- function(study, tally) {
  store <- study$store
  files <- run_files(store$folder)
  # Each file is matched with the wanted runs in its range alone, or many files would take long.
  sorted <- order(study$runs)
  before <- findInterval(files$first - 0.5, study$runs[sorted])
  within <- findInterval(files$last, study$runs[sorted]) - before
  foreign <- list()
  for (i in which(within > 0L)) {
    file <- files$file[i]
    saved <- read_record(file)
    if (is.null(saved)) next
    if (saved$version == 1L || !identical(saved$study, store$study)) check_study(store, saved, file)
    near <- sorted[before[i] + seq_len(within[i])]
    places <- near[match(saved$runs, study$runs[near])]
    same <- if (saved$version == 1L) {
      saved$runs <= first_format_length(study, saved)
    } else {
      same_keys(saved$keys, store$keys[places])
    }
    wanted <- !is.na(places) & same
    if (any(wanted)) tally$add(places[wanted], saved$values[wanted])
    foreign[[file]] <- places[!is.na(places) & !same]
  }
  foreign <- intersect(unlist(foreign), tally$pending())
  if (length(foreign) > 0L && !"X" %in% store$unchecked) {
    refuse_checkpoint(store$folder, "`X`", paste0(
      "Run ", plain_number(min(study$runs[foreign])), " may have had another element. Use another folder, or give ",
      "`unchecked = \"X\"` to compute such runs again."
    ))
  }
}

# How many leading elements of `X` are known to be those of a record of format 1.
first_format_length <- function(study, record) {
  stored <- record$study$digests$study[["X"]]
  store <- study$store
  store$lengths[[stored]] <- store$lengths[[stored]] %||% matching_length(study$X, stored, max(record$runs))
}

save_runs <- function(study, places, values) {
  if (length(places) == 0L) {
    return()
  }
  store <- study$store
  runs <- as.numeric(store$numbers[places])
  keys <- store$keys[places]
  name <- sprintf("runs-%.0f-%.0f-%s.rsck", min(runs), max(runs), form_digest(list(runs, keys)))
  record <- list(study = store$study, runs = runs, keys = keys, values = values)
  size <- write_record(record, file.path(store$folder, name))
  # object.size() leaves out environments.
  if (is.null(store$warned) && size > 1e6 * length(runs) && size > 5 * utils::object.size(values)) {
    store$warned <- TRUE
    warn_gently(
      "The result of run ", plain_number(runs[1L]), " takes ", plain_number(round(size / length(runs) / 1e6)),
      " MB in the checkpoint, nearly all for environments that it refers to, as a formula or a model fit does to ",
      "the function that made it. Return only the numbers that you need."
    )
  }
}
