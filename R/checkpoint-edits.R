# Decides whether runs that other code has saved may be used.
#
# Each state of a study's code, or of one part of a scenario, is an *edition*, known by a digest, its id. A call whose
# `unchecked` covers all that differs from an older edition accepts that one, and its log keeps the *edit*: a pair of
# ids, `from` the new edition `to` the old. Later calls may use any edition that they reach through such pairs.

# The names of the parts in which two sets of digests differ. Each is named by how a message calls it.
study_differences <- function(ours, theirs) {
  labels <- c(study = "", argument = "the argument ", variable = "the variable ", method = "the definition of ")
  unlist(lapply(names(labels), function(part) {
    a <- ours[[part]]
    b <- theirs[[part]]
    names <- setdiff(union(names(a), names(b)), if (part == "study") "X")
    names <- Filter(function(name) !identical(unname(a[name]), unname(b[name])), as.character(names))
    stats::setNames(names, sprintf("%s`%s`", labels[[part]], names))
  }))
}

# Whether the edition `ours` may use the runs of `theirs`, from which it differs in `parts`.
accepts <- function(store, ours, theirs, parts) {
  edits <- rbind(store$logged_edits, store$edits)
  reached <- ours
  while (length(more <- setdiff(edits[edits[, "from"] %in% reached, "to"], reached)) > 0L) reached <- c(reached, more)
  if (!theirs %in% reached && all(parts %in% store$unchecked)) {
    store$edits <- rbind(store$edits, cbind(from = ours, to = theirs))
    return(TRUE)
  }
  theirs %in% reached
}

# The digests of the store's study in one version of the format, or NULL if they are not known.
own_digests <- function(store, version) {
  if (is.null(store$fun)) {
    Find(Negate(is.null), lapply(store$headers, function(header) header$digests[[version]]))
  } else if (version == checkpoint_version) {
    store$record$digests
  } else {
    study_record(store, version)$digests
  }
}

# Accepts each edition among the logs that `unchecked` covers, and with it those that it had accepted in its turn.
accept_logged_editions <- function(store) {
  ours <- store$record$digests
  editions <- lapply(store$headers, `[[`, "digests")
  ids <- vapply(editions, value_digest, "")
  judge <- function(digests) {
    theirs <- digests[[checkpoint_version]]
    check_defaults(store, ours$default, theirs$default)
    parts <- study_differences(ours, theirs)
    if (length(parts) > 0L && all(parts %in% store$unchecked)) {
      for (version in which(lengths(digests) > 0L)) {
        accepts(store, value_digest(own_digests(store, version)), value_digest(digests[[version]]), parts)
      }
    }
  }
  lapply(editions[!duplicated(ids)], judge)
}

# Whether the store's study may use the runs of the study of a `record`.
is_accepted <- function(store, record) {
  ours <- own_digests(store, record$version)
  parts <- study_differences(ours, record$study$digests)
  length(parts) == 0L || accepts(store, value_digest(ours), value_digest(record$study$digests), parts)
}

# Returns how the study of a `record` differs from the store's, as text, or "" if it does not. Raises an error unless
# that study is accepted, or one of the `vouchers`, which are headers of calls that had accepted it. A store without
# code refuses nothing, since every call that saved runs has accepted the ones before.
check_study <- function(store, record, where, vouchers = list()) {
  ours <- own_digests(store, record$version)
  theirs <- record$study$digests
  if (is.null(ours) || identical(ours, theirs)) {
    return("")
  }
  parts <- study_differences(ours, theirs)
  if (!is.null(store$fun)) {
    if (is.null(Find(function(record) is_accepted(store, record), c(vouchers, list(record))))) {
      advice <- paste0("Use another folder, or name in `", store$argument, "` what does not matter.")
      refuse_checkpoint(where, names(parts)[!parts %in% store$unchecked], advice)
    }
    check_defaults(store, ours$default, theirs$default)
  }
  toString(names(parts))
}

# A scenario's identity leaves out default values, so with other defaults a saved run is another scenario's.
check_defaults <- function(store, ours, theirs) {
  columns <- intersect(names(store$scenarios$values), intersect(names(ours), names(theirs)))
  changed <- columns[ours[columns] != theirs[columns]]
  if (length(changed) > 0L) {
    refuse_checkpoint(store$folder, paste0("the default of `", changed, "`"), "Put it back, or use another folder.")
  }
}

# Compares the store's scenarios in `rows` with those in `their_rows` of a log, whose `parts` are given. Returns for
# each how it `differs`, as text, and whether the log's runs are `usable` all the same.
compare_scenarios <- function(store, rows, parts, their_rows) {
  of_rows <- function(parts, rows) {
    parts$row <- match(parts$row, rows)
    lapply(parts, `[`, !is.na(parts$row))
  }
  sides <- list(of_rows(fingerprint(store, checkpoint_version)$parts, rows), of_rows(parts, their_rows))
  all <- joined_parts(sides)
  # Each part's edition on either side, which may lack it.
  ids <- lapply(sides, function(side) {
    paste(all$label, side$digest[match(paste(all$row, all$label), paste(side$row, side$label))], recycle0 = TRUE)
  })
  changed <- which(ids[[1L]] != ids[[2L]])
  edits <- paste(ids[[1L]][changed], ids[[2L]][changed])
  is_fine <- vapply(
    changed[!duplicated(edits)], function(i) accepts(store, ids[[1L]][i], ids[[2L]][i], all$name[i]), NA
  )
  names <- split(all$name[changed], all$row[changed])
  list(
    differs = replace(
      character(length(rows)), as.integer(names(names)), vapply(names, function(x) ticked(unique(x)), "")
    ),
    usable = !seq_along(rows) %in% all$row[changed[!is_fine[match(edits, unique(edits))]]]
  )
}

# For each of some `parts`, the digest that the newest log with such a part has, or NA.
newest_digests <- function(store, parts) {
  logged <- joined_parts(lapply(store$headers, function(header) header$design$parts))
  logged$digest[match(parts$label, logged$label)]
}

# The runs numbered `runs` were saved for other elements of `X`, by logs of these `generations`. Raises an error unless
# the user accepts that they are computed again, or has done so since. Returns whether that is new.
check_elements <- function(store, runs, generations) {
  since <- Find(
    function(header) isTRUE(header$is_new_x) && identical(header$x, store$header$x), store$headers
  )$generation
  is_new <- generations >= (since %||% 0)
  if (any(is_new) && !"X" %in% store$unchecked) {
    refuse_checkpoint(store$folder, "`X`", paste0(
      "Run ", plain_number(min(runs[is_new])), " may have had another element. Use another folder, or give `",
      store$argument, " = \"X\"` to compute such runs again."
    ))
  }
  any(is_new)
}
