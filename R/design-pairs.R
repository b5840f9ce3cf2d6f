# Pairs the strata of a study, for the differences that summary() reports. `runs` is always as from read_runs().
#
# Strata that differ only in the common columns form a *family*, such as all methods at one sample size. One stratum of
# a family is its *reference*, and is subtracted from each of the others, replication by replication.

# Returns the number of each stratum's reference. That is the first stratum of its family, in the order of the design,
# that has the values which `versus` asks for. It is NA if no stratum of the family has them. A reference gets its own
# number.
find_references <- function(object, runs, common, versus) {
  family <- find_families(runs, common)
  candidates <- original_order(object, runs, family)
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
  candidates[match(family, family[candidates])]
}

# Returns the number of each stratum's family.
#
# A label is ignored here if it follows from the scenario and the other labels. Say that the common label `method` comes
# with a label `description`. Any two methods differ in that too, so no two would be in one family if it counted.
find_families <- function(runs, common) {
  strata <- runs$strata
  count_groups <- function(labels) {
    groups <- row_groups(c(list(runs$scenario), strata[labels]), nrow(strata))
    max(0L, groups)
  }
  labels <- intersect(runs$by, common)
  for (name in setdiff(runs$by, common)) {
    tells_more_apart <- count_groups(c(labels, name)) > count_groups(labels)
    if (tells_more_apart) labels <- c(labels, name)
  }
  shared_columns <- setdiff(c(runs$keys, labels), common)
  row_groups(strata[shared_columns], nrow(strata))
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

# Returns the table of differences, for the strata that have a `reference` other than themselves. `shown` are the strata
# as the table is to show them.
paired_differences <- function(runs, shown, common, reference) {
  # Each row of the values gets a number for its replication and stratum together. Its partner is the row with the same
  # replication in the reference, and is NA if there is none.
  replication <- match(runs$replication, runs$replication)
  offset <- as.double(length(reference)) * replication
  partner <- match(offset + reference[runs$stratum], offset + runs$stratum)

  compared <- which(reference != seq_along(reference))
  rows <- which(runs$stratum %in% compared)
  own_values <- runs$values[rows, , drop = FALSE]
  partner_values <- runs$values[partner[rows], , drop = FALSE]

  strata <- with_names_other_than(shown[compared, , drop = FALSE], "versus")
  strata$versus <- describe_strata(shown[reference[compared], common, drop = FALSE])
  stratum <- match(runs$stratum[rows], compared)
  measure_table(strata, own_values - partner_values, stratum, "difference")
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
