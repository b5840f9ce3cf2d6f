#' Replicate each scenario of a design
#'
#' Calls `FUN` `replications` times for each row of `design`, with the row's columns as arguments, and returns the
#' results as a data frame. Each run has random numbers of its own, so the result is the same on any number of workers.
#' [`summary()`][summary.rstream_study] then gives the mean of each result, with its Monte Carlo standard error.
#'
#' Write `FUN` as a function of one scenario, which makes one data set, analyses it and returns named values. It can
#' draw with [rnorm()] and the rest as usual, and must not call [set.seed()]. Runs must not share state: no result may
#' depend on what another run has assigned or changed in place.
#'
#' To compare methods or policies on the same data, name their columns in `common`. Scenarios that differ only in those
#' columns get the same random numbers, so their differences are estimated more precisely. If such scenarios use
#' different amounts of random numbers, give each source of randomness its own stream with [useStream()] or
#' [rstream.current()].
#'
#' Make the data before you call a method, as the example does. In `method(rnorm(n))`, R draws the data only when the
#' method first uses them, so a method that draws something before that gets other data.
#'
#' You can add rows to the design or ask for more replications, and no earlier result changes.
#'
#' @section Results:
#' | `FUN` returns | The run gets |
#' |---|---|
#' | A named vector or list | A row with those columns. An element that is not one plain value goes in a list column |
#' | A data frame | Its rows, and a column `rowname` if they have names |
#' | One plain value | A row with the column `value` |
#' | Anything else | A row with the list column `value` |
#'
#' If a run leaves out a result that other runs have, it has `NA` there. So does a run that gives a vector of length 0
#' for a result of which other runs give one value.
#'
#' A run that fails is a row with its message in the column `error`, and so is a run that returns an error, as from
#' [try()]. A run's warnings go to the column `warnings`, with a line for each. One warning at the end counts such runs.
#'
#' A result that only repeats a column of the design is dropped. Any other result whose name is taken gets a prefix, as
#' in `result.error`.
#'
#' @section More:
#' * For adding a method or a column, a design from a spreadsheet, and `run.until`, see [rstream.designs].
#' * For the same precision from fewer runs, see [rstream.sampling].
#' * For cores, clusters and array jobs, see [rstream.backends].
#' * For saving and resuming, see [rstream.checkpoints].
#' * For errors, crashes, runs that hang, and interrupts, see [rstream.failures].
#' * For checking that a study reproduces, see [rstream.verification].
#' * For bias, coverage and other measures of a method, see [summary.rstream_study()], [rstream.measures()] and
#'   `vignette("methods")`.
#'
#' @inheritParams rstream.lapply
#' @param design A data frame with a row for each scenario, as from [expand.grid()]. `FUN` gets a factor as a string.
#'   Columns that `FUN` does not take are only copied to the results, and two rows must differ in a column that it does
#'   take. [rstream.designs] says what a column can hold.
#' @param FUN A function with an argument for each column that it needs. If it has an argument `replication` with no
#'   default, and you do not give that, it gets the number of the replication.
#' @param ... Further arguments of `FUN`, which are the same for all runs. They are evaluated once, before any run.
#' @param replications The number of runs of each scenario. It must be given by name.
#' @param seed One whole number. It may also be any other seed of [rstream.create()], or a stream of a kind that has
#'   [children][rstream.child]. Without it, a seed is drawn from the session's generator.
#' @param common The names of the columns whose scenarios are compared on the same random numbers, such as `"method"`.
#' @param runs The numbers of the replications to compute, or `NULL` for all. With one row of the design and one number,
#'   this replays a run. Keep `seed` and `common` as they were in the study, or you get another run. The example
#'   compares a replay with its row.
#' @param shard For task `k` of an array job with `n` tasks, `c(k, n)`. The call then computes and returns only that
#'   task's share of the runs. Give all tasks the same `checkpoint`, and gather their runs with [rstream.partial()].
#' @param on.error `"collect"` records a run's error and goes on. `"stop"` ends the study at the first error, and
#'   [traceback()] then reaches it if there is only one run.
#' @param run.until The Monte Carlo standard error at which a scenario has enough runs, for each of some results, as in
#'   `c(power = 0.01)`. To aim at paired differences, give a list such as `list(differences = c(cost = 10))`, which may
#'   also have `means`. `replications` is then the most that a scenario gets.
#' @param run.sampling `"sobol"` or `"antithetic"` spreads the replications more evenly than `"independent"` ones, which
#'   can give the same precision from far fewer of them. See [rstream.sampling].
#' @return A data frame of class `rstream_study`, in the order of the design's rows. It has the design's columns,
#'   `replication`, what `FUN` returned, `error` and `warnings`. If you gave no seed, the attribute `seed` holds one
#'   that reproduces it.
#' @examples
#' design <- expand.grid(n = c(10, 100), estimator = c("mean", "median"))
#' model <- function(n, estimator) {
#'   x <- rnorm(n)
#'   c(squared = match.fun(estimator)(x)^2)
#' }
#' results <- rstream.study(design, model, replications = 200, seed = 123, common = "estimator")
#' head(results, 3)
#' summary(results)
#'
#' # The third replication of the first scenario, alone.
#' alone <- rstream.study(design[1, ], model, runs = 3, seed = 123, common = "estimator")
#' all.equal(alone, results[3, ], check.attributes = FALSE)
#' @export
rstream.study <- function(design, FUN, ..., replications, seed, common = character(), runs = NULL, shard = NULL,
                          backend = NULL, checkpoint = NULL, progress = interactive(),
                          on.error = c("collect", "stop"), unchecked = character(), run.timeout = Inf,
                          run.until = NULL, run.verify = 0, run.sampling = "independent") {
  caller <- parent.frame()
  design_code <- substitute(design)
  meant <- as_meant(list(design = is.data.frame, FUN = names_function(caller)), list(...))
  if (!is.null(meant)) list2env(c(meant$values[1:2], list(design_code = meant$code$design)), environment())
  FUN <- check_function(FUN, caller)
  given <- names(meant$values)[-(1:2)] %||% ...names() %||% character(...length())
  sampling <- check_sampling(run.sampling)
  scenarios <- new_scenarios(design, FUN, replace(given, is.na(given), ""), common, sampling)
  until <- check_until(run.until, runs, scenarios)
  plan <- design_plan(scenarios, if (!missing(replications)) replications, runs, shard, until, design_code)
  collect <- missing(on.error) || check_choice(on.error, "on.error", c("collect", "stop")) == "collect"
  display <- progress_mode(progress, missing(progress))
  seed <- if (!missing(seed)) seed
  if (is_many_seeds(seed)) refuse(seed, "seed", "one seed or a stream, and no collection")
  seeding <- new_seeding(seed, NULL, "scattered", sampling)
  study <- new_study(
    FUN, meant$values[-(1:2)] %||% list(...), plan, seeding, backend, run.timeout,
    collect = collect, checkpoint = new_checkpoint(checkpoint, unchecked), verify = run.verify
  )
  compute_design(study, scenarios, until, display)
}

# Computes the runs of a design's `study`, up to the targets `until` if there are any, and returns their data frame.
compute_design <- function(study, scenarios, until, display) {
  grid <- study$plan$grid
  frame_of <- function(record, ...) results_frame(scenarios, record, locate_places(grid, record$place), ...)
  rule <- if (!is.null(until)) new_rule(until, length(grid$numbers), scenarios)
  tally <- new_tally(
    grid$count,
    present = function(tally) list(results = frame_of(tally_record(tally))),
    next_round = if (!is.null(rule)) function(tally) judge_scenarios(rule, grid, tally),
    kept = if (!is.null(rule)) function(verdict) kept_places(verdict$groups, grid)
  )
  compute_runs(study, tally, display, finish = function() {
    if (!is.null(rule)) warn_of_groups(tally$verdict$groups, rule)
    places <- if (!is.null(rule)) result_places(tally)
    results <- frame_of(tally_record(tally, places), keep_runs = TRUE)
    warn_of_troubles(results, attr(results, "runs"))
    attr(results, "runs") <- NULL
    with_seed_attribute(results, study$layout$drawn)
  })
}

# `run` says to which run each row of the `results` belongs.
warn_of_troubles <- function(results, run) {
  is_first <- !duplicated(run)
  failed <- sum(is_first & !is.na(results$error))
  warned <- sum(is_first & !is.na(results$warnings))
  parts <- c(
    if (failed > 0L) paste(failed, "with an error, in the column `error`"),
    if (warned > 0L) paste(warned, "with warnings, in the column `warnings`")
  )
  if (length(parts) > 0L) {
    warn_gently("Of the ", sum(is_first), " runs, there are ", paste(parts, collapse = ", and "), ".")
  }
}
