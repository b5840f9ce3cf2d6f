# Pairs the strata of a study, for their differences. `runs` is always as from find_strata() or read_runs().
#
# Strata that differ only in the common columns form a *family*, such as all methods at one sample size. Each has a
# *reference* in its family, which is subtracted from it, replication by replication.

# Checks the argument `versus`, and returns it as a list.
check_versus <- function(versus) {
  is_valid <- is.null(versus) || (is.vector(versus) && has_distinct_names(versus))
  if (!is_valid) {
    expected <- "a list of values of the common columns, such as `list(method = \"ols\")`"
    refuse(versus, "versus", expected)
  }
  as.list(versus)
}

# Returns the names in `versus` that must be common. A column that `FUN` does not take may choose the reference, but
# need not be common for that.
versus_columns <- function(object, versus) {
  setdiff(names(versus), attr(attr(object, "design"), "carried"))
}

# Returns the number of each stratum's reference, which is its own number if it is one.
#
# Without `versus`, that is the first stratum of its family, in the order of the design. Otherwise it is one of those in
# the family that have the values which `versus` asks for, or NA if there is none.
find_references <- function(object, runs, common, versus) {
  family <- find_families(runs, common)
  candidates <- original_order(object, runs, family)
  if (length(versus) == 0L) {
    return(candidates[match(family, family[candidates])])
  }
  for (name in names(versus)) {
    column <- runs$strata[[name]]
    # For a list column the value stays in a list, so that `c(1, 2)` is compared as one element.
    wanted <- if (is.list(column)) versus[name] else versus[[name]]
    is_wanted <- comparable_texts(column) %in% comparable_texts(wanted)
    candidates <- candidates[is_wanted[candidates]]
    if (length(candidates) == 0L) {
      abort("`versus` matches no scenario: none has that value of ", quoted(name), ".")
    }
  }
  closest_candidates(runs$strata[setdiff(common, names(versus))], family, candidates)
}

# Returns for each stratum the first of the `candidates` in its `family` that agrees with it in most of the `columns`.
#
# So if `n` is common too, the median at n = 40 is compared with the mean at n = 40, and not with that at n = 10. That
# also holds if they differ in a further common column, such as a bandwidth that only one method has.
closest_candidates <- function(columns, family, candidates) {
  values <- lapply(columns, function(column) row_groups(list(column), length(family)))
  candidates_by_family <- split(candidates, factor(family[candidates], seq_len(max(family))))
  closest <- function(stratum) {
    among <- candidates_by_family[[family[stratum]]]
    agreements <- numeric(length(among))
    for (value in values) agreements <- agreements + (value[among] == value[stratum])
    among[which.max(agreements)[1L]]
  }
  vapply(seq_along(family), closest, 0L)
}

# Returns the number of each stratum's family.
#
# A label is ignored here if it follows from the scenario and the other labels. Say that the common label `method` comes
# with a label `description`. Any two methods differ in that too, so no two would be in one family if it counted.
find_families <- function(runs, common) {
  strata <- runs$strata
  labels <- intersect(runs$by, common)
  for (name in setdiff(runs$by, common)) {
    tells_more_apart <- count_strata(runs, c(labels, name)) > count_strata(runs, labels)
    if (tells_more_apart) labels <- c(labels, name)
  }
  shared_columns <- setdiff(c(runs$keys, labels), common)
  row_groups(strata[shared_columns], nrow(strata))
}

# Returns how many strata there would be if the scenarios were split only by these `labels`.
count_strata <- function(runs, labels) {
  groups <- row_groups(c(list(runs$scenario), runs$strata[labels]), nrow(runs$strata))
  max(0L, groups)
}

# Returns the numbers of the strata in the order in which the study first had them, however the user has sorted its rows
# since. They are ordered by their rows in the design, and then by the order in which `FUN` gave their labels.
original_order <- function(object, runs, family) {
  design <- attr(object, "design")
  design_row <- rows_in_design(runs$strata, attr(design, "order"))
  # A stratum is not found in the design if the user has changed its values, as from "ols" to "OLS". It would then come
  # last, though it may have been the first. So the design is not used for any stratum of its family.
  renamed_families <- family[is.na(design_row)]
  design_row[family %in% renamed_families] <- NA

  noted_labels <- attr(design, "labels")
  label_ranks <- lapply(runs$by, function(name) match(runs$strata[[name]], noted_labels[[name]]))

  # Ties are broken by the row names, since `[` keeps each row's original number there. They are all that is known of
  # the order in results that version 0.2.0 saved, whose attribute `design` has no `order` and no `labels`.
  row_names <- attr(object, "row.names")
  first_row <- if (is.numeric(row_names)) row_names[runs$first] else runs$first
  do.call(order, c(list(design_row), label_ranks, list(first_row)))
}

# Returns the row of the `design`, which is a list of columns, that each of the `strata` belongs to, or NA.
rows_in_design <- function(strata, design) {
  row_texts <- function(columns) {
    texts <- lapply(columns, comparable_texts)
    do.call(paste, c(list(""), unname(texts)))
  }
  design_columns <- strata[intersect(names(design), names(strata))]
  rows <- match(row_texts(design_columns), row_texts(design))
  # If there are no columns, there is only one text, which stands for all strata.
  rep_len(rows, nrow(strata))
}

# Pairs the members of the strata that have a `reference` other than themselves. `runs` must have one member for each
# run in each stratum, and the `replication` of each. Returns
#   compared      the numbers of those strata,
#   own, partner  for each pair, the two members. The partner is NA if the reference lacks that replication,
#   stratum       for each pair, the position of its stratum among those that are compared.
pair_members <- function(runs, reference) {
  compared <- which(reference != seq_along(reference))
  own <- which(runs$stratum %in% compared)
  # Each member gets a number for its replication and stratum together.
  offset <- as.double(length(reference)) * match(runs$replication, runs$replication)
  partner <- match((offset + reference[runs$stratum])[own], offset + runs$stratum)
  list(compared = compared, own = own, partner = partner, stratum = match(runs$stratum[own], compared))
}

# Returns the differences between the `values` of `runs`, with a row for each of the `pairs`.
pair_differences <- function(runs, pairs) {
  runs$values[pairs$own, , drop = FALSE] - runs$values[pairs$partner, , drop = FALSE]
}

# Returns how many replications have failed in a stratum or in its reference, for each that is compared. `failed` has an
# element for each member.
count_failed_pairs <- function(pairs, failed) {
  has_failed <- failed[pairs$own] | failed[pairs$partner]
  tabulate(pairs$stratum[which(has_failed)], nbins = length(pairs$compared))
}

# Returns a sentence on how many strata are in no pair, or NULL if there are none. Such a stratum has no reference, or
# is the only one of its family.
unpaired_note <- function(reference) {
  shared_references <- reference[duplicated(reference) & !is.na(reference)]
  count <- sum(!reference %in% shared_references)
  if (count == 0L) {
    return(NULL)
  }
  paste0("Scenarios that have no other to be paired with: ", count, ".")
}
