#' Means and paired differences of a study
#'
#' `summary()` gives the mean of each result in each scenario, with its Monte Carlo standard error, and accounts for the
#' runs that failed or warned. `as.data.frame()` makes a table of that for a paper, and `plot()` a figure.
#'
#' Power, bias, mean squared error and coverage are all means of something that can be computed for one run. Return that
#' from your model, or add it afterwards with [transform()], as the example does. For a measure that is no mean, such as
#' the empirical standard error, use [rstream.measures()].
#'
#' @section Runs that failed or warned:
#' Missing values are left out of a mean, so look at the columns `runs` and `failures`. If runs fail for a reason, the
#' means of the rest may be biased. Look at `warned` too: a fit that does not converge often only warns, and its values
#' do count. The table `problems` says what went wrong, and how often.
#'
#' If `FUN` returns a row for each method, a failed run has one row, whose method is `NA`. That row counts for each
#' method, so `transform(results, converged = is.na(error))` gives the share that did not fail. Keep such rows when you
#' filter, as in `subset(results, method == "ols" | !is.na(error))`. If all runs of a scenario failed, its methods are
#' not known, and it has one row.
#'
#' @section Paired differences:
#' Scenarios that differ only in `common` columns had the same random numbers. They are therefore also compared
#' replication by replication, with the one that comes first in the design. If a run returns a row for each of several
#' methods, those rows can be compared too: name the column that labels them in `common` or `versus`.
#'
#' `versus` chooses another reference. If several scenarios have its values, each of the others is compared with the one
#' that agrees with it in most of the other common columns, and among equals with the first. So with
#' `common = c("n", "method")` and `versus = list(method = "mean")`, the median is compared with the mean at the same
#' `n`.
#'
#' @section Which results have a mean:
#' Numbers, logicals and time differences have means, the last in seconds. So does a list column that holds one such
#' value for each run, or several named ones. For a string that varies from run to run, with at most 20 values, you get
#' the proportion of each value. A message names any result that is left out.
#'
#' @section The plot:
#' Each measure has a panel, with the estimates and their 95% intervals. Up to eight methods stand side by side in
#' colour. They are the values of a column that is named in `versus`, `common` or `by`, or else of one that holds text.
#'
#' All panels go on one page if they fit, and otherwise a message says how many pages there are. For another layout,
#' give the table to ggplot2, as `vignette("methods")` shows.
#'
#' @section Working with the results:
#' The data frame remains a study as long as it has `replication` and the columns of the design. That holds after the
#' usual verbs of base R and of dplyr, and after `merge()` or a join with the study first. It is lost in `summarise()`,
#' `group_modify()`, `as_tibble()` and tidyr's pivots. `na.omit()` drops the rows that failed or lack a result.
#'
#' If you select columns, keep `error` and `warnings` to have those counted. If a merge gives each run several rows, as
#' for several prices, name the new column in `by`.
#'
#' @param object A result of [rstream.study()], or some of its rows.
#' @param x For `plot()`, such a result. For `print()` and `as.data.frame()`, its summary.
#' @param by This is meant for a `FUN` that returns several rows, such as one for each coefficient. It names the results
#'   that label those rows, such as `"term"`, and each label gets its own mean. By default the labels are found for you:
#'   they are the text columns that repeat in every run of a scenario, or that are needed to tell a run's rows apart.
#'   Rows of one run that have the same labels are averaged first.
#' @param common The columns in which paired scenarios differ. By default, those that the study was given as `common`.
#'   If it was given none, naming them here compares independent runs, with valid but larger standard errors.
#' @param versus The reference of the paired differences, as values of the common columns: `list(method = "ols")`.
#' @param design The columns that tell scenarios apart. By default, those of the study's design. Give them where
#'   several studies have been bound together.
#' @param which `"means"` or `"differences"`. `plot()` also takes both.
#' @param row.names,optional These are not used.
#' @param ... For `plot()`, arguments of `summary()`. Any others give a warning.
#' @return `summary()` gives a list of three data frames:
#' * `means` has a row for each scenario and `measure`. It has the `mean`, its `se`, and the `runs` that gave a value.
#'   Of the scenario's runs, `failures` had an error and `warned` had a warning.
#' * `differences` has the scenario that is subtracted as `versus`, the `difference`, its `se`, and the `runs` that gave
#'   both values. It is `NULL` if no column is common.
#'   Under [`run.sampling`][rstream.sampling], both tables also have its `gain`.
#' * `problems` has the number of `runs` of each scenario that gave an error or a warning, by its `type` and `text`. A
#'   warning of several lines has a row for each that is not indented. If more than five texts differ only in their
#'   decimal numbers, they count as one, with `#` for those.
#'
#' `as.data.frame()` gives the means or the differences in the columns of [rstream.measures()]. Its `lower` and `upper`
#' are a 95% t interval, which for a proportion is cut off at 0 and 1. The `failures` of a difference are the
#' replications that failed in either scenario.
#'
#' In all these tables, a long list of numbers in the design is shortened.
#' @examples
#' design <- expand.grid(n = c(10, 100), estimator = c("mean", "median"))
#' model <- function(n, estimator) {
#'   x <- rnorm(n, mean = 1)
#'   c(estimate = match.fun(estimator)(x), se = sd(x) / sqrt(n))
#' }
#' results <- rstream.study(design, model, replications = 200, seed = 123, common = "estimator")
#'
#' measures <- transform(
#'   results,
#'   bias = estimate - 1, coverage = abs(estimate - 1) < 1.96 * se, estimate = NULL, se = NULL
#' )
#' summary(measures)
#' as.data.frame(summary(measures), which = "differences")
#' plot(measures, "means")
#' @order 1
#' @export
summary.rstream_study <- function(object, by = NULL, common = attr(object, "common"), design = NULL, ...,
                                  versus = NULL) {
  # Without this column the runs cannot be told apart, so the rows are summarised like any data frame.
  if (!"replication" %in% names(object)) {
    return(NextMethod())
  }
  warn_of_unknown_arguments(dot_names(...), "summary", c("by", "common", "design", "versus"))
  versus <- check_versus(versus)
  if (missing(common)) common <- union(common, versus_columns(object, versus))

  runs <- read_runs(object, by, design)
  check_has(runs$strata[c(runs$keys, runs$by)], common, "common")
  not_common <- setdiff(versus_columns(object, versus), common)
  if (length(not_common) > 0L) {
    abort("`versus` names ", quoted(not_common[1L]), ", which is no common column.")
  }
  # A study that has no measures, as when all runs have failed, still gets a row for each stratum.
  if (ncol(runs$values) == 0L) {
    runs$values <- matrix(rep(NA_real_, length(runs$row)), ncol = 1L, dimnames = list(NULL, NA))
  }

  shown <- with_lists_as_text(runs$strata)
  means <- mean_tables(object, runs, shown)
  differences <- NULL
  notes <- runs$notes
  if (length(common) > 0L) {
    reference <- find_references(object, runs, common, versus)
    differences <- difference_tables(runs, shown, common, reference)
    notes <- c(notes, unpaired_note(reference))
  }
  notes <- c(notes, agreement_note(union(means$doubtful, differences$doubtful)))
  if (length(notes) > 0L) message(paste(notes, collapse = " "))

  first_strata <- match(seq_len(max(0L, runs$scenario)), runs$scenario)
  problems <- problem_table(object, runs$rows, shown[first_strata, runs$rows$design, drop = FALSE])
  structure(
    list(means = means$brief, differences = differences$brief, problems = problems),
    class = "summary.rstream_study",
    # These are for as.data.frame() and plot().
    estimates = list(means = means$estimates, differences = differences$estimates),
    compared = unique(c(names(versus), common, runs$by))
  )
}

# Returns sentences on the `measures` whose units may agree by chance, or NULL if there are none.
agreement_note <- function(measures) {
  if (length(measures) == 0L) {
    return(NULL)
  }
  paste0(
    "In some rows all units agree on ", ticked(measures), ", so the standard error may be far too small. ",
    "See `?rstream.sampling`."
  )
}

# Warns that the method for a `generic` ignores the arguments with these `names`. It has those that are `known`.
warn_of_unknown_arguments <- function(names, generic, known) {
  if (length(names) > 0L) {
    titles <- ifelse(nzchar(names), paste0("`", names, "`"), "an argument with no name")
    warn("`", generic, "()` ignores ", toString(unique(titles)), ". For a study it takes ", ticked(known), ".")
  }
}

# Returns the means in two forms: the `brief` table that a summary holds, and a table of `estimates`. `shown` are the
# strata as those are to show them. It also returns the names of the measures that have a `doubtful` error.
mean_tables <- function(object, runs, shown) {
  measures <- colnames(runs$values)
  figures <- stratum_means(runs$values, runs$stratum, runs$replication, runs$rows$sampling)
  figures$failures <- count_troubled_runs(object, runs$rows, "error")[runs$scenario]
  warned <- count_troubled_runs(object, runs$rows, "warnings")[runs$scenario]
  brief <- c(list(mean = figures$estimate), figures[c("se", "runs", "failures")], list(warned = warned))
  brief$gain <- figures$gain

  estimates <- estimate_table(shown, NULL, measures, figures, 0.95)
  is_binary <- colSums(runs$values != 0 & runs$values != 1, na.rm = TRUE) == 0
  is_proportion <- rep(is_binary, each = nrow(shown))
  estimates$lower[is_proportion] <- pmax(estimates$lower[is_proportion], 0)
  estimates$upper[is_proportion] <- pmin(estimates$upper[is_proportion], 1)
  list(
    brief = figure_table(shown, NULL, measures, brief),
    estimates = estimates,
    doubtful = estimates$measure[figures$is_doubtful]
  )
}

# Returns the same for the differences, of the strata that have a `reference` other than themselves.
difference_tables <- function(runs, shown, common, reference) {
  measures <- colnames(runs$values)
  pairs <- pair_members(runs, reference)
  differences <- pair_differences(runs, pairs)
  figures <- stratum_means(differences, pairs$stratum, runs$replication[pairs$own], runs$rows$sampling)
  figures$failures <- count_failed_pairs(pairs, runs$rows$failed[runs$row])
  brief <- c(list(difference = figures$estimate), figures[c("se", "runs")])
  brief$gain <- figures$gain

  strata <- shown[pairs$compared, , drop = FALSE]
  versus <- describe_strata(shown[common])[reference[pairs$compared]]
  estimates <- estimate_table(strata, versus, measures, figures, 0.95)
  list(
    brief = figure_table(strata, versus, measures, brief),
    estimates = estimates,
    doubtful = estimates$measure[figures$is_doubtful]
  )
}

# Returns vectors with an element for each stratum under each measure: the mean of the `values` that are not missing as
# `estimate`, its standard error `se`, and the number of `runs` and of `units` that gave those values. Unless the
# `sampling` is "independent", there is also its `gain`, and whether the error `is_doubtful` as the units agree.
stratum_means <- function(values, stratum, replication, sampling) {
  runs <- rowsum(1L * !is.na(values), stratum)
  # Huge and tiny values are scaled, so that their squares neither overflow nor underflow.
  scale <- scale_for(rowsum(abs(values), stratum, na.rm = TRUE))
  scaled <- values / scale[stratum, , drop = FALSE]

  means <- rowsum(scaled, stratum, na.rm = TRUE) / runs
  deviations <- scaled - means[stratum, , drop = FALSE]
  variances <- rowsum(deviations^2, stratum, na.rm = TRUE) / pmax(runs - 1, 1)
  known_errors <- function(se, units) c(ifelse(units > 1L & is.finite(means), se, NA_real_) * scale)
  independent_se <- known_errors(sqrt(variances / runs), runs)
  figures <- list(estimate = c(means * scale), se = independent_se, runs = c(runs), units = c(runs))
  if (sampling == "independent") {
    return(figures)
  }

  # A unit counts with the sum of its deviations, so it weighs as much as it has runs left after failures and filters.
  group <- row_groups(list(stratum, unit_of(replication, sampling)), length(stratum))
  stratum_of_group <- stratum[!duplicated(group)]
  has_values <- rowsum(1L * !is.na(values), group) > 0L
  units <- rowsum(1L * has_values, stratum_of_group)
  squares <- rowsum(rowsum(deviations, group, na.rm = TRUE)^2, stratum_of_group)
  figures$se <- known_errors(error_by_units(squares, units, runs), units)
  figures$units <- c(units)
  figures$gain <- gain_of(figures$estimate, figures$se, independent_se)
  figures$is_doubtful <- if (sampling == "sobol") hides_errors(values, stratum, figures$se) else figures$gain %in% Inf
  figures
}

# Returns whether each standard error `se` of stratum_means() has a hidden_error().
hides_errors <- function(values, stratum, se) {
  in_strata <- function(column) split(values[, column], stratum)
  samples <- unlist(lapply(seq_len(ncol(values)), in_strata), recursive = FALSE)
  hides <- function(i) !is.na(hidden_error(stats::na.omit(samples[[i]]), se[i]))
  vapply(seq_along(se), hides, NA)
}

#' @rdname summary.rstream_study
#' @export
as.data.frame.summary.rstream_study <- function(x, row.names = NULL, optional = FALSE, ..., which = "means") {
  check_choice(which, "which", c("means", "differences"))
  # data.frame() and write.csv() pass `stringsAsFactors` to every method.
  warn_of_unknown_arguments(setdiff(dot_names(...), "stringsAsFactors"), "as.data.frame", "which")
  # Someone who writes `as.data.frame(x, "differences")` must not get the means.
  if (!is.null(row.names)) refuse(row.names, "row.names", "NULL (give `which` by name)")
  estimates <- attr(x, "estimates")
  if (is.null(estimates)) abort("This summary is from an earlier release. Call `summary()` on the study again.")
  estimates[[which]] %||% abort("The summary has no differences. Give `common` or `versus` to `summary()`.")
}
