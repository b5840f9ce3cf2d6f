# What the user has let pass by `unchecked`.
#
# Each state of a study's code is an *edition*, known by a digest. Say that edition B differs from A only in `FUN`, and
# is called with `unchecked = "FUN"`. Its log then keeps an *edit*: a pair `from` B `to` A. Later calls of B accept the
# runs of A without being told, and so does an edition C that has an edit to B. It is not so the other way round.
# Edits are the rows of a matrix. An edit can also lead from one version of a scenario's part, such as a method, to
# another.

logged_edits <- function(descriptions) {
  unique(do.call(rbind, lapply(descriptions, `[[`, "edits")))
}

# The editions or versions in `start`, and all that `edits` lead to from there.
reachable <- function(start, edits) {
  reached <- start
  repeat {
    further <- setdiff(edits[edits[, "from"] %in% reached, "to"], reached)
    if (length(further) == 0L) {
      return(reached)
    }
    reached <- c(reached, further)
  }
}

# Whether `edits` lead from each version in `from` to that in `to`.
are_joined <- function(from, to, edits) {
  joined <- logical(length(from))
  for (start in intersect(from, edits[, "from"])) {
    joined[from == start] <- to[from == start] %in% reachable(start, edits)
  }
  joined
}

# The oldest description of each edition. Descriptions are always listed with the newest first.
one_of_each_edition <- function(descriptions) {
  editions <- vapply(descriptions, `[[`, "", "edition")
  descriptions[!duplicated(editions, fromLast = TRUE)]
}

# The editions whose runs `wanted` may use: its own, those of the `descriptions` that do not differ from it, and those
# that `edits` lead to from any of them.
accepted_editions <- function(wanted, descriptions, edits) {
  is_same <- function(saved) length(study_differences(wanted, saved)) == 0L
  same <- Filter(is_same, one_of_each_edition(descriptions))
  start <- c(vapply(wanted$fingerprints, edition_of, ""), vapply(same, `[[`, "", "edition"))
  reachable(unname(start), edits)
}

# The edits that a call adds, by naming these parts in `unchecked`, to those that the `descriptions` have. It is NULL if
# there are none.
new_edits <- function(wanted, descriptions, unchecked) {
  if (length(unchecked) == 0L) {
    return(NULL)
  }
  edits <- logged_edits(descriptions)
  accepted <- accepted_editions(wanted, descriptions, edits)
  of_study <- lapply(one_of_each_edition(descriptions), edition_edits, wanted, unchecked, accepted)
  of_parts <- lapply(descriptions, function(saved) {
    parts <- part_differences(wanted, saved)
    is_new <- parts$name %in% unchecked & !are_joined(parts$from, parts$to, edits)
    cbind(from = parts$from, to = parts$to)[is_new, , drop = FALSE]
  })
  added <- unique(do.call(rbind, c(of_study, of_parts)))
  if (NROW(added) > 0L) added else NULL
}

# The edits from `wanted` to a `saved` description, if `unchecked` covers all that differs. Those to editions that are
# `accepted` already are left out.
edition_edits <- function(saved, wanted, unchecked, accepted) {
  differences <- study_differences(wanted, saved)
  if (length(differences) == 0L || !all(differences %in% unchecked)) {
    return(NULL)
  }
  # There is an edit for each scheme, so that the older runs which the saved call could use can be used too.
  schemes <- intersect(names(wanted$fingerprints), names(saved$fingerprints))
  from <- vapply(wanted$fingerprints[schemes], edition_of, "", USE.NAMES = FALSE)
  to <- vapply(saved$fingerprints[schemes], edition_of, "", USE.NAMES = FALSE)
  to[schemes == saved$scheme] <- saved$edition
  cbind(from, to)[!to %in% accepted, , drop = FALSE]
}

# The editions that belong in a folder: that of the `founding` description, and each that accepts one which belongs.
belonging_editions <- function(founding, descriptions, edits) {
  distinct <- one_of_each_edition(c(descriptions, list(founding)))
  belonging <- founding$edition
  for (description in rev(distinct)) {
    is_accepting <- any(belonging %in% accepted_editions(description, distinct, edits))
    if (is_accepting) belonging <- union(belonging, description$edition)
  }
  belonging
}
