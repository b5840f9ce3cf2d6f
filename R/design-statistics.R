#' Any measure of a study, with its Monte Carlo standard error
#'
#' Computes statistics of each scenario's runs, such as the empirical standard error, the root mean squared error, a
#' median or a ratio of variances. Each gets a Monte Carlo standard error and an interval. With `versus`, methods are
#' compared on the same runs. For a plain mean or a proportion, use [`summary()`][summary.rstream_study]. It is quicker,
#' and has the standard error of the usual formula, which a reader of your paper can check.
#'
#' Each expression is computed for one scenario at a time, and must give one number. It sees a result as a vector with
#' an element for each run, and a column of the design as the one value that `FUN` got for the scenario. So
#' `mean(estimate) - truth` and `mean(estimate - truth)` both work if `truth` is in the design. A measure that is a time
#' difference is given in seconds.
#'
#' @section Failed runs and missing values:
#' A run that failed is left out of a measure if it lacks a result that the expression names. It is counted in
#' `failures`, for each method if `FUN` returns a row for each. To let such runs count, give them a value first, as in
#' `transform(results, covers = covers %in% TRUE)`. You are warned if they would have changed the measure, as they would
#' `mean(is.na(estimate))`.
#'
#' An `NA` from a run that did not fail is yours to deal with, as by `sd(estimate, na.rm = TRUE)`. If the expression
#' gives the same without such runs, they are left out, and do not count in `runs`.
#'
#' @section Comparing methods:
#' With `versus`, you get each measure less that of the reference, which is chosen as in `summary()`. Both are computed
#' from the replications that neither has left out. For a ratio, take the difference of logarithms:
#' `log(var(estimate))` with `versus = list(method = "ols")` is the logarithm of a method's variance over that of ols.
#' Apply [exp()] to `estimate`, `lower` and `upper`.
#'
#' @section The standard errors:
#' The runs are resampled 200 times, and paired scenarios get the same resamples. Those come from a fixed stream, so a
#' table is the same every time, and the session's generator is left alone. Resampling leaves a standard error uncertain
#' by about 5%. Under [`run.sampling`][rstream.sampling], whole units are resampled.
#'
#' The interval is the estimate, plus or minus a quantile of t times that error. This is how often the 95% intervals
#' held the truth in 1,000 studies of 500 independent runs:
#'
#' | Output | Standard deviation | Root mean square | Median | 0.9 quantile | Paired ratio of variances |
#' |---|---|---|---|---|---|
#' | Normal | 95% | 95% | 94% | 94% | 95% |
#' | Exponential | 91% | 94% | 94% | 94% | 94% |
#' | The mean of ten t(3) values | 84% | 84% | 95% | 91% | 94% |
#'
#' No interval knows of values that have not occurred. So with heavy tails, as in the last row, measures of spread are
#' less certain than they look. Resampling does not suit a maximum, an extreme quantile, or a quantile of a few whole
#' numbers.
#'
#' @param results A result of [rstream.study()], or some of its rows.
#' @param ... Named expressions in the columns of `results`, such as `empse = sd(estimate)`.
#' @param by The results that tell the rows of one run apart, such as `"method"`. It must be given if a run has several
#'   rows, and each of their values then gets its own measures. For a measure that combines several methods, such as a
#'   ratio of two differences, let `FUN` return those as columns of one row.
#' @param versus The reference of paired differences, such as `list(method = "ols")`. It names columns of the design or
#'   of `by`. If those were not `common` in the study, the runs are independent, with valid but larger errors.
#' @param conf.level The confidence level.
#' @return A data frame with a row for each scenario under each measure. It has the design's columns, those in `by`, the
#'   `measure`, its `estimate` and `se`, and the interval from `lower` to `upper`. `runs` counts the runs that were
#'   used, and `failures` those that failed. With `versus` the rows are differences,
#'   and a column `versus` says which scenario was subtracted.
#'
#'   `as.data.frame(summary(results))` has the same columns, so [rbind()] joins the two.
#' @seealso `vignette("methods")` makes a paper's table and figure from these.
#' @examples
#' design <- expand.grid(n = c(10, 40), method = c("mean", "median"), truth = 0.5)
#' model <- function(n, method) {
#'   x <- 0.5 + rt(n, df = 5)
#'   c(estimate = match.fun(method)(x))
#' }
#' results <- rstream.study(design, model, replications = 300, seed = 1, common = "method")
#'
#' rstream.measures(results, empse = sd(estimate), rmse = sqrt(mean((estimate - truth)^2)))
#' rstream.measures(results, log_variance = log(var(estimate)), versus = list(method = "mean"))
#' @export
rstream.measures <- function(results, ..., by = NULL, versus = NULL, conf.level = 0.95) {
  code <- as.list(substitute(list(...)))[-1L]
  # R gives a measure such as `r = cor(x, y)` to `results`, and then has the study in the dots.
  taken <- abbreviation_of("results", sys.call(), parent.frame())
  study_at <- match("", names(code) %||% character(length(code)))
  if (!is.null(taken) && !is.na(study_at)) {
    code[study_at] <- list(substitute(results))
    names(code)[study_at] <- taken
    results <- ...elt(study_at)
  }
  if (!is_study_frame(results)) refuse(results, "results", "a result of `rstream.study()`")
  if (!has_distinct_names(code)) {
    abort("Each measure must have a name of its own, as in `empse = sd(estimate)`, and there must be at least one.")
  }
  versus <- check_versus(versus)
  check_level(conf.level, "conf.level")

  runs <- runs_to_measure(results, by)
  envs <- lapply(names(code), written_in, frame = environment(), otherwise = parent.frame())
  measures <- Map(new_measure, names(code), code, envs, MoreArgs = list(runs = runs))
  shown <- with_lists_as_text(runs$strata)
  runs$titles <- describe_strata(shown)
  if (length(versus) == 0L) {
    return(measure_table(measures, runs, single_sides(runs), shown, NULL, conf.level))
  }

  common <- union(attr(results, "common"), versus_columns(results, versus))
  check_has(runs$strata[c(runs$keys, runs$by)], common, "versus")
  reference <- find_references(results, runs, common, versus)
  note <- unpaired_note(reference)
  if (!is.null(note)) message(note)
  pairs <- pair_members(runs, reference)
  references <- describe_strata(shown[common])[reference[pairs$compared]]
  strata <- shown[pairs$compared, , drop = FALSE]
  measure_table(measures, runs, paired_sides(pairs, reference), strata, references, conf.level)
}

# Returns what find_strata() does for the study `results`, and also
#   replication, failed  the number of its replication and whether that has failed, for each member,
#   unit                 the unit of that replication, for each member,
#   data                 the columns of the study,
#   results              the names of those that hold results.
runs_to_measure <- function(results, by) {
  data <- as.list(results)
  check_has(data, "replication", "results")
  if (!is.null(by) && !is.character(by)) refuse(by, "by", "names of columns")
  check_has(data, by, "by")
  rows <- identify_runs(results, attr(results, "design"))
  runs <- find_strata(results, rows, setdiff(by, rows$design))

  run_in_stratum <- row_groups(list(runs$stratum, rows$run[runs$row]), length(runs$row))
  if (anyDuplicated(run_in_stratum)) {
    others <- result_columns(data, rows$design)
    labels <- unlist(default_labels(results, others, rows$scenario, rows$run, !rows$failed), use.names = FALSE)
    labels <- setdiff(labels, by)
    abort(
      "Some runs have several rows", if (length(by) > 0L) " with the same values of `by`", ". ",
      "Name all columns that tell those apart in `by`",
      if (length(labels) > 0L) paste(", such as", quoted(utils::head(labels, 5L))), "."
    )
  }
  c(runs, list(
    replication = data$replication[runs$row],
    failed = rows$failed[runs$row],
    unit = unit_of(data$replication[runs$row], rows$sampling),
    data = data,
    results = names(result_columns(data, names(runs$strata)))
  ))
}

# One row of the table comes from one *side*, or from two if it is a difference. A side has a `stratum` and its
# `members`, and the members of two sides are of the same replications, in the same order.
#
# These two functions return a list with the sides of each row.
single_sides <- function(runs) {
  members <- split(seq_along(runs$stratum), runs$stratum)
  lapply(seq_along(members), function(stratum) list(list(stratum = stratum, members = members[[stratum]])))
}

paired_sides <- function(pairs, reference) {
  complete <- which(!is.na(pairs$partner))
  by_stratum <- split(complete, factor(pairs$stratum[complete], seq_along(pairs$compared)))
  sides_of <- function(stratum, at) {
    list(
      list(stratum = stratum, members = pairs$own[at]),
      list(stratum = reference[stratum], members = pairs$partner[at])
    )
  }
  Map(sides_of, pairs$compared, by_stratum)
}

# Returns the table of estimates that rstream.measures() gives. `sides` has an element for each of the `strata`.
measure_table <- function(measures, runs, sides, strata, versus, conf.level) {
  estimates <- lapply(measures, function(measure) {
    estimates <- lapply(sides, estimate_measure, measure = measure, runs = runs)
    warn_of_measure(measure$name, gathered(estimates, "doubts"))
    lapply(estimates, `[[`, "figures")
  })
  no_figures <- list(estimate = numeric(), se = numeric(), runs = integer(), units = integer(), failures = integer())
  figures <- join_columns(c(list(no_figures), unlist(estimates, recursive = FALSE)))
  estimate_table(strata, versus, names(measures), figures, conf.level)
}

# `doubts` are as from estimate_measure().
warn_of_measure <- function(name, doubts) {
  texts <- c(
    missing = "is NA in some rows. If runs gave NA, use `na.rm = TRUE` in it, or `na.omit()` on the results.",
    unstable = "has no standard error in some rows, since it is not finite for every resample of their runs.",
    agreed = "has a standard error of 0 in some rows, which says only that all units agree. See `?rstream.sampling`.",
    unread = "reads no column of `results`, so its standard error is 0. Write `estimate`, and not `results$estimate`.",
    selective = paste(
      "leaves out failed runs, with which it would be another number.",
      "To let them count, give them a value first with `transform()`."
    )
  )
  # A method may rightly lack a result, so this is no warning.
  if ("empty" %in% doubts) {
    message("The measure `", name, "` is NA in rows whose runs all lack a result that it names.")
  }
  for (doubt in setdiff(doubts, "empty")) warn_gently("The measure `", name, "` ", texts[[doubt]])
}
