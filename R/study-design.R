#' Replicate each scenario of a design
#'
#' Calls `FUN` `replications` times for each row of `design`, with the row's columns as arguments, and gives
#' the results as a data frame. It runs as [rstream.lapply()] does, with the same result on any backend.
#'
#' @section Streams:
#' A run's stream is the [child][rstream.child] of `seed` for its row's values, under the columns' names, and
#' for its replication's number. So rows and columns can be added or reordered, and more replications asked
#' for, with no change to any result, and a checkpoint then computes only what is new. Other packages' loops
#' inside a run cannot reach another run's stream. For further streams, give names to [useStream()] or
#' [rstream.current()].
#'
#' A value that equals the constant default of `FUN`'s argument is left out of the key. That is how a new
#' column keeps the results that were computed without it. If the argument is new too, `FUN` has changed: give
#' `unchecked = "FUN"` to assure the checkpoint that it does as before at the default. Changing a default changes
#' streams, and a checkpoint refuses it.
#'
#' Columns that are named in `common` are left out too, so scenarios that differ only in those share their
#' random numbers, and their differences are estimated more precisely.
#'
#' Numbers count to 14 digits, so `0.1 * 3` and `0.3` are one scenario, in which `FUN` gets `0.3`. There is a
#' warning for values that count as different but look like rounding errors of each other, or of 0.
#'
#' @section Results:
#' | `FUN` returns | The run gets |
#' |---|---|
#' | A named vector or list | A row with those columns. An element that is not one plain value goes in a list column |
#' | A data frame | Its rows |
#' | One plain value | A row with the column `value` |
#' | Anything else | A row with the list column `value` |
#'
#' A run that lacks a column, or has an empty value where others have a plain one, has `NA` there. A run that
#' fails is such a row, with its message in `error`; a checkpoint does not keep it, so it is tried again. A run's
#' warnings go to `warnings`, a line for each. Either is counted in one warning at the end.
#'
#' @inheritParams rstream.lapply
#' @param design A data frame with a row for each scenario. Its columns hold strings, factors, numbers, logicals
#'   or dates, and no `NA`. `FUN` gets a factor as a string, since its codes would change as the design grows.
#' @param FUN A function with an argument for each column.
#' @param ... Further arguments of `FUN`, the same for all runs.
#' @param replications The number of runs of each scenario. It must be given by name.
#' @param seed A seed as for [rstream.create()], or a stream of a kind that has children.
#' @param common The names of the columns that have no say in the streams.
#' @param runs The numbers of the replications to compute, or `NULL` for all. With one row of the design and one
#'   number, this replays a run.
#' @param shard `c(k, n)` computes the `k`-th of `n` even shares of the runs, as for an array job. With a shared
#'   `checkpoint`, a later call without `shard` gathers them.
#' @param on.error `"stop"` ends the study at the first error. With one run, [traceback()] then reaches it.
#' @return A data frame of class `rstream_study`, in the order of the design's rows: its columns, `replication`,
#'   what `FUN` returned, `error` and `warnings`. If no seed was given, the attribute `seed` holds one that
#'   reproduces it.
#' @seealso [summary.rstream_study()], and `vignette("methods")` for a whole study.
#' @examples
#' design <- expand.grid(n = c(10, 100), estimator = c("mean", "median"))
#' model <- function(n, estimator) c(squared = match.fun(estimator)(rnorm(n))^2)
#' results <- rstream.study(design, model, replications = 200, seed = 123, common = "estimator")
#' head(results, 3)
#' summary(results)
#'
#' rstream.study(design[1, ], model, runs = 3, seed = 123, common = "estimator")
#' @export
rstream.study <- function(design, FUN, ..., replications, seed, common = character(), runs = NULL, shard = NULL,
                          backend = NULL, checkpoint = NULL, progress = interactive(),
                          on.error = c("collect", "stop"), unchecked = character(), run.timeout = Inf) {
  FUN <- check_function(FUN, parent.frame())
  scenarios <- new_scenarios(design, FUN, ...names(), common)
  runs <- check_replications(if (!missing(replications)) replications, runs)
  plan <- plan_runs(nrow(design), runs, shard)
  collect <- missing(on.error) || check_choice(on.error, "on.error", c("collect", "stop")) == "collect"
  display <- progress_mode(progress, missing(progress))
  study <- design_study(FUN, list(...), scenarios, plan, backend, run.timeout, collect)
  store <- if (!is.null(checkpoint)) design_store(checkpoint, study, unchecked)
  seed <- if (!missing(seed)) seed
  if (!isS4(seed) && is_collection(seed)) refuse(seed, "seed", "one seed or a stream, and no collection")
  study$layout <- run_layout(seed, NULL, 1, scattered = TRUE)

  tally <- frame_tally(scenarios, plan)
  if (!is.null(store)) study <- resume_study(study, store, tally, read_design_runs)
  compute_runs(study, tally, display)
  results <- tally$results()
  warn_of_troubles(results)
  with_seed_attribute(results, study$layout$drawn)
}

check_replications <- function(replications, runs) {
  if (is.null(replications) && is.null(runs)) abort("`replications` must be given, by name.")
  if (!is.null(replications)) check_whole(replications, "replications", 0, .Machine$integer.max)
  as.integer(check_runs(runs, replications %||% .Machine$integer.max))
}

# The `row` and the `replication` of each run to compute. Shards take turns, so that each has its part of
# the costly scenarios.
plan_runs <- function(rows, replications, shard) {
  total <- as.double(rows) * length(replications)
  if (total > .Machine$integer.max) abort("A study has at most 2^31 - 1 runs, not ", plain_number(total), ".")
  shard <- shard %||% c(1, 1)
  if (!is.numeric(shard) || length(shard) != 2L) refuse(shard, "shard", "two numbers, `c(k, n)`")
  check_whole(shard[1L], "shard[1]", 1, check_whole(shard[2L], "shard[2]", 1, .Machine$integer.max))
  before <- if (shard[1L] <= total) seq.int(shard[1L] - 1, total - 1, by = shard[2L])
  before <- as.integer(before)
  list(row = before %/% length(replications) + 1L, replication = replications[before %% length(replications) + 1L])
}

# Its runs are numbered by their places in the plan, and each element of `X` is a call of `FUN`.
design_study <- function(FUN, arguments, scenarios, plan, backend, timeout, collect) {
  study <- new_study(FUN, arguments, list(scenarios$strings), seq_along(plan$row), backend, timeout, collect)
  study$task[c("has_calls", "keeps_warnings")] <- TRUE
  study$own <- NULL
  study$X <- scenarios$calls[plan$row]
  study$design <- c(plan, scenarios)
  study
}

warn_of_troubles <- function(results) {
  counts <- c(sum(!is.na(results$error)), sum(!is.na(results$warnings)))
  if (any(counts > 0L)) {
    parts <- paste0(counts, c(" with an error, in the column `error`", " with warnings, in the column `warnings`"))
    warn_gently("Of the ", nrow(results), " rows, there are ", paste(parts[counts > 0L], collapse = ", and "), ".")
  }
}
