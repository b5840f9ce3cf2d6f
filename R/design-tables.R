# Builds the data frames in which summary() and rstream.measures() give their estimates.

# A *table of estimates* has the columns of its strata, and then these. It has `versus` only if it holds differences.
estimate_columns <- c("versus", "measure", "estimate", "se", "lower", "upper", "runs", "failures")

# Returns a data frame with a row for each of the `strata` under each of the `measures`. Each of the `figures` is a
# vector with an element for each of those rows, or for each stratum. `versus` is NULL, or a text for each stratum.
figure_table <- function(strata, versus, measures, figures) {
  stratum <- rep(seq_len(nrow(strata)), times = length(measures))
  columns <- c(
    if (!is.null(versus)) list(versus = versus[stratum]),
    list(measure = rep(measures, each = nrow(strata))),
    lapply(figures, rep_len, length(stratum))
  )
  strata <- with_names_other_than(strata, names(columns))
  list2DF(c(pick_rows(strata, stratum), columns))
}

# Returns a table of estimates. The `figures` are the `estimate`, `se`, `runs`, `units` and `failures`.
estimate_table <- function(strata, versus, measures, figures, conf.level) {
  half_width <- t_half_width(figures$se, figures$units, conf.level)
  figures$lower <- figures$estimate - half_width
  figures$upper <- figures$estimate + half_width
  # Tables with and without `versus` thus give the same names to the strata's columns.
  strata <- with_names_other_than(strata, estimate_columns)
  figure_table(strata, versus, measures, figures[intersect(estimate_columns, names(figures))])
}

# Renames the columns of `strata` that have one of the `reserved` names. So if the design has a column `mean`, a table
# shows it as `mean.1`, and `mean` is always the table's own figure.
with_names_other_than <- function(strata, reserved) {
  all_names <- make.unique(c(reserved, names(strata)))
  names(strata) <- all_names[-seq_along(reserved)]
  strata
}
