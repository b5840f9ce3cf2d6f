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
#' Keep methods in a list, and let `FUN` take `methods[[method]]` by a column. A checkpoint then keeps its runs when the
#' list gets a new element, and an edit of one element has only that method's scenarios computed again. If other code
#' uses the list too, or `FUN` uses it in any other way, the list is compared as a whole.
#'
#' Columns that are named in `common` are left out too, so scenarios that differ only in those share their
#' random numbers, and their differences are estimated more precisely.
#'
#' A parameter that only some methods have must be common too, or those methods share nothing with the others.
#'
#' Numbers count to 14 digits, so `0.1 * 3` and `0.3` are one scenario, in which `FUN` gets `0.3`. There is a
#' warning for a value that has another stream than the number which it looks like, as some from `seq()` do.
#'
#' @section Stopping when precise:
#' With `run.until = c(covers = 0.005)`, a scenario stops at the first replication, from the 100th on, at which the
#' Monte Carlo standard error of the result `covers` is at most 0.005. `replications` is then the most that it gets, and
#' reaching that gives a warning. Scenarios that share their random numbers stop together. While a result has been only
#' 0 or 1, the rule must also hold with two more of each, so that a rare event does not stop a scenario at once.
#'
#' The result is the start of what the study gives without `run.until`, on any backend and after any resume. Some later
#' runs may be computed and dropped. A `shard` takes whole scenarios.
#'
#' For probabilities of 0.01, 0.05, 0.2 and 0.5, and a target of 0.01, the estimate lay within 1.96 times the target of
#' the truth in 100, 93, 94 and 95 of 100 studies (1,000 of each). An interval from the standard error that `summary()`
#' reports held it in 75, 90, 94 and 95, since few events make that too small. So choose a target well below the
#' probability.
#'
#' @section Results:
#' | `FUN` returns | The run gets |
#' |---|---|
#' | A named vector or list | A row with those columns. An element that is not one plain value goes in a list column |
#' | A data frame | Its rows, and a column `rowname` if they have names |
#' | One plain value | A row with the column `value` |
#' | Anything else | A row with the list column `value` |
#'
#' A run that lacks a column, or has an empty value where others have a plain one, has `NA` there. A run that
#' fails is such a row, with its message in `error`; a checkpoint does not keep it, so it is tried again. A run's
#' warnings go to `warnings`, a line for each. Either is counted in one warning at the end. An error that `FUN` returns,
#' as from [try()], goes to `error` too.
#'
#' A result that only repeats a column of the design is dropped. Any other result whose name is taken gets a prefix, as
#' in `result.error`.
#'
#' @inheritParams rstream.lapply
#' @param design A data frame with a row for each scenario. Its columns hold strings, factors, numbers, logicals or
#'   dates, and may have `NA`. `FUN` gets a factor as a string, since its codes would change as the design grows. A
#'   column may also be a list, such as of vectors, matrices or formulas. If the list has names, as a list of functions
#'   must, they stand for its elements in the streams' keys and in the results. Columns that `FUN` does not take are
#'   only carried into the results.
#' @param FUN A function with an argument for each column that it needs. An argument `replication` that has no default,
#'   and is not given, gets the number of the replication.
#' @param ... Further arguments of `FUN`, the same for all runs.
#' @param replications The number of runs of each scenario. It must be given by name.
#' @param seed A seed as for [rstream.create()], or a stream of a kind that has children.
#' @param common The names of the columns that have no say in the streams.
#' @param runs The numbers of the replications to compute, or `NULL` for all. With one row of the design and one
#'   number, this replays a run.
#' @param shard `c(k, n)` computes the `k`-th of `n` even shares of the runs, as for an array job. With a shared
#'   `checkpoint`, [rstream.partial()] gathers them.
#' @param on.error `"stop"` ends the study at the first error. With one run, [traceback()] then reaches it.
#' @param run.until The largest Monte Carlo standard error for each of some named results, or `NULL` for a fixed number
#'   of replications.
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
                          on.error = c("collect", "stop"), unchecked = character(), run.timeout = Inf,
                          run.until = NULL) {
  caller <- parent.frame()
  design_code <- substitute(design)
  meant <- as_meant(list(design = is.data.frame, FUN = names_function(caller)), list(...))
  if (!is.null(meant)) list2env(c(meant$values[1:2], list(design_code = meant$code$design)), environment())
  FUN <- check_function(FUN, caller)
  given <- names(meant$values)[-(1:2)] %||% ...names() %||% character(...length())
  scenarios <- new_scenarios(design, FUN, replace(given, is.na(given), ""), common)
  plan <- new_plan(scenarios, if (!missing(replications)) replications, runs, shard, check_until(run.until, runs))
  collect <- missing(on.error) || check_choice(on.error, "on.error", c("collect", "stop")) == "collect"
  display <- progress_mode(progress, missing(progress))
  seed <- if (!missing(seed)) seed
  if (!isS4(seed) && is_collection(seed)) refuse(seed, "seed", "one seed or a stream, and no collection")
  study <- new_study(
    FUN, meant$values[-(1:2)] %||% list(...), scenarios$calls[plan$row], seq_along(plan$row),
    new_seeding(seed, NULL, "scattered"), backend, run.timeout,
    replay = function(run) replay_arguments(run, plan, design_code, shard), collect = collect,
    checkpoint = new_checkpoint(checkpoint, unchecked), plan = plan
  )
  tally <- new_tally(
    length(plan$row), function(tally) list(results = tally_frame(plan, tally, finished_places(tally))),
    next_round = if (!is.null(run.until)) function(tally) judge_scenarios(plan, tally)
  )
  compute_runs(study, tally, display)
  results <- tally_frame(plan, tally, if (is.null(run.until)) seq_along(plan$row) else kept_places(plan, tally$verdict))
  warn_of_troubles(results)
  with_seed_attribute(results, study$layout$drawn)
}

check_replications <- function(replications, runs) {
  if (is.null(replications) && is.null(runs)) abort("`replications` must be given, by name.")
  if (!is.null(replications)) check_whole(replications, "replications", 0, .Machine$integer.max)
  as.integer(check_runs(runs, replications %||% .Machine$integer.max))
}

# A plan says which runs of a design to compute. A run's number is its place in the plan.
new_plan <- function(scenarios, size, runs, shard, until) {
  replications <- check_replications(size, runs)
  count <- length(replications)
  total <- as.double(nrow(scenarios$design)) * count
  if (total > .Machine$integer.max) abort("A study has at most 2^31 - 1 runs, not ", plain_number(total), ".")
  shard <- shard %||% c(1, 1)
  if (!is.numeric(shard) || length(shard) != 2L) refuse(shard, "shard", "two numbers, `c(k, n)`")
  check_whole(shard[1L], "shard[1]", 1, check_whole(shard[2L], "shard[2]", 1, .Machine$integer.max))
  # Shards take turns at the runs, so that each has its part of the costly scenarios. Under a stopping rule they take
  # turns at the groups of scenarios that stop together.
  before <- if (!is.null(until)) {
    rows <- which((match(scenarios$keys, unique(scenarios$keys)) - shard[1L]) %% shard[2L] == 0)
    sequence(rep(count, length(rows)), (rows - 1L) * count)
  } else if (shard[1L] <= total) {
    seq.int(shard[1L] - 1, total - 1, by = shard[2L])
  }
  before <- as.integer(before)
  list(
    # The `replications` that were asked for, of `size` in the whole study, and which `shard` of those this is.
    scenarios = scenarios, replications = replications, size = size %||% max(0L, replications),
    shard = as.double(shard),
    # The standard errors at which a scenario stops, or NULL.
    until = until,
    # For each run, its row of the design and its replication.
    row = before %/% count + 1L, replication = replications[before %% count + 1L]
  )
}

# The arguments with which the user's call computes one run alone. `design_code` is how that call gave the design.
replay_arguments <- function(run, plan, design_code, shard) {
  if (!is.language(design_code)) design_code <- quote(design)
  row <- bquote(.(design_code)[.(plan$row[run]), , drop = FALSE])
  dropped <- list(shard = NULL, run.until = NULL)[c(!is.null(shard), !is.null(plan$until))]
  c(list(design = row, runs = plan$replication[run]), dropped)
}

warn_of_troubles <- function(results) {
  counts <- c(sum(!is.na(results$error)), sum(!is.na(results$warnings)))
  if (any(counts > 0L)) {
    parts <- paste0(counts, c(" with an error, in the column `error`", " with warnings, in the column `warnings`"))
    warn_gently("Of the ", nrow(results), " rows, there are ", paste(parts[counts > 0L], collapse = ", and "), ".")
  }
}
