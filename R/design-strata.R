# Sorts the rows of a study's data frame into scenarios, runs and strata.
#
# A *stratum* is a set of rows from which one estimate is made: those of one scenario that have the same labels. If each
# run returns a row for "intercept" and a row for "slope", every scenario has two strata. If runs return one row, each
# scenario is one stratum. design-labels.R says more about labels.

# Finds out to which scenario and run each row of `object` belongs. `design` names the design's columns. Returns
#   design         the names of the design's columns that the data frame still has,
#   keys           the names of those that tell scenarios apart,
#   scenario, run  a number for each row,
#   failed         whether the row has an error, for each row,
#   sampling       the study's `run.sampling`.
identify_runs <- function(object, design) {
  if (is.null(design)) abort("`design` must name the columns of the design.")
  data <- as.list(object)
  keys <- setdiff(design, attr(design, "carried"))
  lacking <- setdiff(keys, names(data))
  if (length(lacking) > 0L) {
    abort("The study needs the column ", quoted(lacking[1L]), " to tell its scenarios apart, and that is not there.")
  }

  count <- length(data$replication)
  scenario <- row_groups(data[keys], count)
  list(
    design = intersect(design, names(data)),
    keys = keys,
    scenario = scenario,
    run = row_groups(list(scenario, data$replication), count),
    failed = is_failed(object),
    sampling = study_sampling(object)
  )
}

# Returns the sampling of a study's data frame, or raises an error if its units cannot be known.
study_sampling <- function(object) {
  sampling <- restored_sampling(attr(object, "sampling", exact = TRUE))
  check_one_sampling(sampling)
  numbers <- object[["replication"]]
  if (sampling != "independent" && !(is.numeric(numbers) && isTRUE(all(numbers == round(numbers))))) {
    abort("Under `run.sampling`, the column `replication` must keep its numbers. They tell which runs are dependent.")
  }
  sampling
}

check_one_sampling <- function(sampling) {
  if (length(sampling) > 1L) {
    abort(
      "The rows come from studies that differ in `run.sampling`: ", quoted(sampling), ". ",
      "Summarise each study alone, and bind the tables. To bind the runs, first use `as.data.frame()` on all."
    )
  }
}

# Raises an error if `data` lacks one of the `columns` that the argument `name` asks for.
check_has <- function(data, columns, name) {
  lacking <- setdiff(columns, names(data))
  if (length(lacking) > 0L) {
    abort("`", name, "` needs the column ", quoted(lacking[1L]), ", which is not there.")
  }
}

# Returns the columns of `data` that hold results, whether `FUN` returned them or the user added them. `error` and
# `warnings` count as results if they no longer hold strings, as after `transform(results, error = estimate - 1)`.
result_columns <- function(data, design) {
  messages <- Filter(is.character, data[c("error", "warnings")])
  data[setdiff(names(data), c(design, "replication", names(messages)))]
}

# Returns the texts in a study's column "error" or "warnings". They are all NA if the user has removed that column, or
# has replaced it with numbers.
trouble_texts <- function(object, name) {
  texts <- object[[name]]
  if (is.character(texts)) texts else rep(NA_character_, nrow(object))
}

# Returns which rows of a study have an error.
is_failed <- function(object) {
  !is.na(trouble_texts(object, "error"))
}

# Puts the rows of `object` into strata. `rows` is as from identify_runs(), and `by` names the labels.
#
# A row that is in a stratum is a *member* of it. A run that failed has one row and no labels, but it has failed for
# every method. So that row is a member of all strata of its scenario.
#
# Returns
#   row, stratum  a number for each member, in the order of the rows,
#   strata        a data frame with a row for each stratum, which has the design's columns and the labels,
#   first         the row of `object` that has those values, for each stratum,
#   scenario      the number of the scenario, for each stratum,
#   keys, by      the names of the columns that tell scenarios apart, and of the labels.
find_strata <- function(object, rows, by) {
  data <- as.list(object)
  group <- row_groups(c(list(rows$scenario), data[by]), length(rows$run))
  sound <- which(!rows$failed)
  shared <- share_failures(data[by], rows, first = sound[!duplicated(group[sound])])

  # A failed row that fits no stratum makes its own. A scenario in which all runs failed would else vanish.
  own <- setdiff(seq_along(group), shared$row)
  first <- own[!duplicated(group[own])]
  row <- c(own, shared$row)
  stratum <- match(group[c(own, shared$first)], group[first])
  in_order <- order(row)
  list(
    row = row[in_order],
    stratum = stratum[in_order],
    strata = list2DF(lapply(data[c(rows$design, by)], `[`, first), length(first)),
    first = first,
    scenario = rows$scenario[first],
    keys = rows$keys,
    by = by
  )
}

# Pairs each failed row with the strata for which it counts. A stratum is given by its `first` row that has not failed.
# Returns the `row` and the `first` of each pair.
#
# A failed row counts for all strata of its scenario, unless its labels tell which are its own. They do if the user has
# marked one method's row with an error, or has bound together two studies and labelled them.
share_failures <- function(labels, rows, first) {
  if (length(labels) == 0L) {
    return(list(row = integer(), first = integer()))
  }
  failed <- which(rows$failed)
  scenarios <- seq_len(max(0L, rows$scenario))
  first_by_scenario <- split(first, factor(rows$scenario[first], scenarios))
  candidates <- first_by_scenario[rows$scenario[failed]]
  pairs <- list(
    row = rep(failed, lengths(candidates)),
    first = as.integer(unlist(candidates, use.names = FALSE))
  )
  values <- lapply(labels, function(label) row_groups(list(label), length(rows$run)))
  # A value that only failed rows have, such as NA, tells nothing.
  is_known <- Map(function(label, value) !is.na(label) & value %in% value[first], labels, values)
  has_all_labels <- Reduce(`&`, is_known)
  for (i in seq_along(labels)) {
    # Nor does a label that was computed from one that the row lacks, such as `ifelse(method %in% "ols", "old", "new")`.
    others <- pick_rows(c(list(rows$scenario), values[-i]), first)
    follows_from_others <- !anyDuplicated(row_groups(others, length(first)))
    is_telling <- if (follows_from_others) has_all_labels else is_known[[i]]
    fits <- !is_telling[pairs$row] | values[[i]][pairs$row] == values[[i]][pairs$first]
    pairs <- pick_rows(pairs, fits)
  }
  pairs
}
