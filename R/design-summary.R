#' Means and paired differences of a study
#'
#' `summary()` gives the mean of each result in each scenario, with its Monte Carlo standard error. `plot()` shows the
#' means with 95% intervals.
#'
#' Power, bias, mean squared error and coverage are all means of something that can be computed for one run. Return that
#' from your model, or add it afterwards with [transform()], as the example does.
#'
#' Missing values are left out of a mean, so look at the columns `failures` and `runs`. If runs fail for a reason, the
#' means of the rest may be biased.
#'
#' @section Paired differences:
#' Scenarios that differ only in `common` columns had the same random numbers. They are therefore also compared
#' replication by replication, with the one that comes first in the design, or with the one that you name in `versus`.
#' If a run returns a row for each of several methods, those rows can be compared too: name the column that labels them
#' in `common` or `versus`.
#'
#' @section Which results have a mean:
#' Numbers, logicals and time differences have means, the last in seconds. So does a list column that holds one such
#' value for each run, or several named ones. For a string that varies from run to run, with at most 20 values, you get
#' the proportion of each value. A message names any result that is left out.
#'
#' @section Working with the results:
#' The data frame remains a study, which `summary()` understands, after `[`, `subset()`, `transform()`, `within()`,
#' `cbind()`, `rbind()`, dplyr's verbs, and `merge()` with the study first. `na.omit()` drops the rows that failed or
#' lack a result.
#'
#' @param object,x A result of [rstream.study()], or some of its rows.
#' @param by This is meant for a `FUN` that returns several rows, such as one for each coefficient. It names the results
#'   that label those rows, such as `"term"`, and each label gets its own mean. By default the labels are found for you:
#'   they are the text columns that repeat in every run of a scenario, or that are needed to tell a run's rows apart.
#'   Rows of one run that have the same labels are averaged first.
#' @param common The columns in which paired scenarios differ. By default, those that the study was given as `common`.
#'   If it was given none, naming them here compares independent runs, with valid but larger standard errors.
#' @param versus The reference of the paired differences, as values of the common columns: `list(method = "ols")`.
#' @param design The columns that tell scenarios apart. By default, those of the study's design. Give them where
#'   several studies have been bound together.
#' @param which `"means"`, `"differences"` or both.
#' @param ... For `plot()`, arguments of `summary()`.
#' @return `summary()` gives a list of two data frames, with a row for each scenario and `measure`. `means` has
#'   the `mean`, its `se`, the `runs` that gave a value, and the scenario's `failures`. `differences` has the
#'   scenario that is subtracted as `versus`, the `difference`, its `se`, and the `runs` that gave both values. It is
#'   `NULL` if no column is common.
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
#' plot(measures, "means")
#' @order 1
#' @export
summary.rstream_study <- function(object, by = NULL, common = attr(object, "common"), design = NULL, ...,
                                  versus = NULL) {
  # Without this column the runs cannot be told apart, so the rows are summarised like any data frame.
  if (!"replication" %in% names(object)) {
    return(NextMethod())
  }
  versus <- check_versus(versus)
  # A column that `FUN` does not take may choose the reference, but need not be common for that.
  carried <- attr(attr(object, "design"), "carried")
  versus_columns <- setdiff(names(versus), carried)
  if (missing(common)) common <- union(common, versus_columns)

  runs <- read_runs(object, by, design)
  check_has(runs$strata[c(runs$keys, runs$by)], common, "common")
  not_common <- setdiff(versus_columns, common)
  if (length(not_common) > 0L) {
    abort("`versus` names ", quoted(not_common[1L]), ", which is no common column.")
  }

  shown <- with_lists_as_text(runs$strata)
  failures <- list(failures = runs$failures)
  means <- measure_table(shown, runs$values, runs$stratum, "mean", failures)
  differences <- NULL
  notes <- runs$notes
  if (length(common) > 0L) {
    reference <- find_references(object, runs, common, versus)
    differences <- paired_differences(runs, shown, common, reference)
    notes <- c(notes, unpaired_note(reference))
  }
  if (length(notes) > 0L) message(paste(notes, collapse = " "))
  structure(list(means = means, differences = differences), class = "summary.rstream_study")
}

# Checks the argument `versus` of summary(), and returns it as a list.
check_versus <- function(versus) {
  is_valid <- is.null(versus) || (is.vector(versus) && has_distinct_names(versus))
  if (!is_valid) {
    expected <- "a list of values of the common columns, such as `list(method = \"ols\")`"
    refuse(versus, "versus", expected)
  }
  as.list(versus)
}

# Returns the data frame `strata` with each list column turned into strings, which a table can show.
with_lists_as_text <- function(strata) {
  is_list <- vapply(strata, is.list, NA)
  as_texts <- function(column) vapply(unclass(column), short_text, "")
  strata[is_list] <- lapply(strata[is_list], as_texts)
  strata
}

# Returns an element of a list column as one line of R code, which is cut off if it is very long.
short_text <- function(element) {
  lines <- deparse(element, width.cutoff = 500L, control = "niceNames", nlines = 3L)
  paste(trimws(lines), collapse = " ")
}

# Returns one of the tables of a summary, with a row for each stratum and measure.
#
# `values` has a column for each measure, and `stratum` says to which of the `strata` each of its rows belongs. `name`
# is the heading of the means. `more` is a list of further columns, with an element for each stratum.
measure_table <- function(strata, values, stratum, name, more = list()) {
  # A study that has no measures, as when all runs have failed, still gets a row for each stratum.
  if (ncol(values) == 0L) {
    values <- matrix(rep(NA_real_, nrow(values)), ncol = 1L, dimnames = list(NULL, NA))
  }
  estimates <- stratum_means(values, stratum)
  figures <- list(
    measure = rep(colnames(values), each = nrow(strata)),
    mean = c(estimates$mean),
    se = c(estimates$se),
    runs = c(estimates$runs)
  )
  names(figures)[2L] <- name
  stratum_of_row <- rep(seq_len(nrow(strata)), times = ncol(values))
  figures <- c(figures, lapply(more, `[`, stratum_of_row))

  strata <- with_names_other_than(strata, names(figures))
  list2DF(c(lapply(strata, `[`, stratum_of_row), figures))
}

# Returns three matrices with a row for each stratum and a column for each measure: the `mean` of the `values` that are
# not missing, its standard error `se`, and the number of `runs` that gave those values.
stratum_means <- function(values, stratum) {
  runs <- rowsum(1L * !is.na(values), stratum)
  # Huge and tiny values are scaled, so that their squares neither overflow nor underflow.
  unit <- unit_for(rowsum(abs(values), stratum, na.rm = TRUE))
  scaled <- values / unit[stratum, , drop = FALSE]

  means <- rowsum(scaled, stratum, na.rm = TRUE) / runs
  deviations <- scaled - means[stratum, , drop = FALSE]
  variances <- rowsum(deviations^2, stratum, na.rm = TRUE) / pmax(runs - 1, 1)
  has_se <- runs > 1L & is.finite(means)
  se <- ifelse(has_se, sqrt(variances / runs), NA_real_)
  list(mean = means * unit, se = se * unit, runs = runs)
}

# Renames the columns of `strata` that have one of the `reserved` names. So if the design has a column `mean`, a table
# shows it as `mean.1`, and `mean` is always the table's own figure.
with_names_other_than <- function(strata, reserved) {
  all_names <- make.unique(c(reserved, names(strata)))
  names(strata) <- all_names[-seq_along(reserved)]
  strata
}

# Returns a text such as "n = 10, method = ols" for each row of `strata`.
describe_strata <- function(strata) {
  if (length(strata) == 0L) {
    return(character(nrow(strata)))
  }
  describe_column <- function(name, column) paste(name, "=", column, recycle0 = TRUE)
  parts <- Map(describe_column, names(strata), strata)
  do.call(paste, c(unname(parts), sep = ", "))
}

#' @rdname summary.rstream_study
#' @export
print.summary.rstream_study <- function(x, ...) {
  cat("Means, with Monte Carlo standard errors:\n")
  print(x$means, digits = 4L, row.names = FALSE)
  if (NROW(x$differences) > 0L) {
    cat("\nPaired differences:\n")
    print(x$differences, digits = 4L, row.names = FALSE)
  }
  invisible(x)
}
