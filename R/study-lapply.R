#' Repeat a simulation, with the same result on any number of workers
#'
#' `rstream.lapply()` is [lapply()] in which each call of `FUN`, a *run*, has random numbers of its own.
#' `rstream.replicate()` does the same for [replicate()]. The random numbers belong to the runs and not to the workers,
#' so the result does not depend on `backend`, and any run can be replayed alone.
#'
#' Write `FUN` as usual, with [rnorm()], [sample()] or any package that draws from R's generator. Do not call
#' [set.seed()] in it. R's most common random functions are [faster][rstream.accelerate] inside a run, and give their
#' usual values. If the model has several sources of randomness, [useStream()] gives each a stream of its own.
#'
#' Runs must not share state. A run may read your variables, but no result may depend on what another run has assigned
#' or changed in place, since workers compute the runs apart and in any order. `run.verify` checks that.
#'
#' Give a study one `seed`, and do not make a seed for each job: as in base R, the first values of consecutive seeds are
#' correlated. To split a study between jobs, give each job its `runs`.
#'
#' @section More:
#' * For several scenarios, with the results in a data frame, see [rstream.study()].
#' * For cores, clusters and array jobs, see [rstream.backends].
#' * For saving and resuming, see [rstream.checkpoints].
#' * For errors, crashes, runs that hang, and interrupts, see [rstream.failures].
#' * For checking that a study reproduces, see [rstream.verification].
#' * For warnings that random numbers may repeat, and loops inside a run, see [rstream.guards].
#'
#' @section Which streams a run gets:
#' You need this only to match the numbers of other tools. Stream `j` of run `i` is stream `(i - 1) * streams + j` of
#' `seed`, as in [seedCreator()]. With `run.layout = "scattered"` it is [`rstream.child(seed, i, j)`][rstream.child]. A
#' run starts with R's generator on its first stream.
#'
#' @param X A vector or a list, with one element for each run.
#' @param FUN The function that is called with each element of `X`.
#' @param ... For `rstream.lapply()`, further arguments of `FUN`. They are evaluated once, before any run and even if no
#'   run uses them, which is unlike `lapply()`. So `mu = rnorm(1)` draws from the session's generator, and all runs get
#'   that one value. For `rstream.replicate()`, arguments of `rstream.lapply()`, such as `backend`.
#' @param seed One whole number. Without it, a seed is drawn from the session's generator, so [set.seed()] works and two
#'   calls differ. Inside a run, a call without a seed takes fresh substreams of that run.
#'
#'   It may also be any other seed of [rstream.create()], or a stream. The runs then follow from that stream's position,
#'   and have its kind, parameters and flags. The stream does not move.
#'
#'   Or it may have a seed for each run: a [collection][seedCreator], a list of `.Random.seed` vectors, or a matrix or
#'   data frame with one in each row.
#' @param streams The number of numbered streams in a run, for scripts that call `useStream(2)`. Streams by name do not
#'   need it, and a collection has its own number.
#' @param backend Where the runs are computed: `NULL` for this process, a number of workers, a cluster, `"future"` or
#'   `"mirai"`. See [rstream.backends].
#' @param runs The numbers of the runs to compute, or `NULL` for all. One number replays that run.
#' @param checkpoint A folder in which finished runs are saved, so that the same call can later go on from them. See
#'   [rstream.checkpoints].
#' @param progress Whether to show a bar with the time remaining. If you have set up the package progressr, its handlers
#'   replace the bar. Giving `FALSE` silences both.
#' @param on.error `"stop"` ends the study at the first error. `"collect"` goes on, puts the error in the place of that
#'   run's result, and warns at the end. See [rstream.failures].
#' @param unchecked The names of the parts of the study that may differ from those in the checkpoint, such as `"FUN"`
#'   after you have mended a crash. The message that refuses a checkpoint gives these names.
#' @param run.timeout The most seconds that a run may take. A run that takes longer fails.
#' @param run.layout Give `"scattered"` in place of `"consecutive"` if the runs contain another package's parallel loop.
#'   It gives other random numbers. See [rstream.guards].
#' @param run.verify How many of the latest runs to compute again in a new R process, to check that they
#'   [reproduce][rstream.verification]. In a design, that many of each scenario.
#' @param n The number of runs.
#' @param expr The expression that each run evaluates.
#' @param simplify Whether to make the results a vector, matrix or array, as for [replicate()].
#' @return The same as `lapply()` or `replicate()` would return, for the chosen `runs`. If you gave no seed, the
#'   attribute `seed` holds one that reproduces the result. Each element is what its run returned at the time, even if
#'   a later run changes that vector or data.table in place. For that, what a variable still holds is copied, so a
#'   fitted model can take twice the memory. Runs that return the same large table, unchanged, may share one copy of it.
#'   An environment is not copied.
#' @examples
#' model <- function(run) mean(rnorm(100))
#' all <- rstream.lapply(1:50, model, seed = 123, backend = 2)
#'
#' # Run 17, alone.
#' identical(rstream.lapply(1:50, model, seed = 123, runs = 17), all[17])
#'
#' x <- rstream.replicate(5, max(runif(10)))
#' identical(x, rstream.replicate(5, max(runif(10)), seed = attr(x, "seed")))
#' @export
rstream.lapply <- function(X, FUN, ..., seed, streams = 1, backend = NULL, runs = NULL,
                           checkpoint = NULL, progress = interactive(),
                           on.error = c("stop", "collect"), unchecked = character(),
                           run.timeout = Inf, run.layout = "consecutive", run.verify = 0) {
  caller <- parent.frame()
  meant <- as_meant(list(X = function(X) TRUE, FUN = names_function(caller)), list(...))$values
  if (!is.null(meant)) list2env(meant[1:2], environment())
  FUN <- check_function(FUN, caller)
  if (is.object(X) || !is.vector(X)) X <- as.list(X)
  # This is how a run of rstream.until() is replayed. The results here have no standard errors, so there is no argument.
  sampling <- check_sampling(restored_sampling(attr(runs, "run.sampling")))
  runs <- check_runs(runs, length(X))
  collect <- !missing(on.error) && check_choice(on.error, "on.error", c("stop", "collect")) != "stop"
  seeding <- new_seeding(if (!missing(seed)) seed, if (!missing(streams)) streams, run.layout, sampling)
  display <- progress_mode(progress, missing(progress))
  plan <- element_plan(X, runs, replay = function(run) list(runs = run))
  study <- new_study(
    FUN, meant[-(1:2)] %||% list(...), plan, seeding, backend, run.timeout,
    collect = collect, checkpoint = new_checkpoint(checkpoint, unchecked), verify = run.verify
  )
  results <- function(tally) stats::setNames(tally_results(tally), names(X)[runs])
  present <- function(tally) list(results = results(tally), finished = runs[finished_places(tally)])
  tally <- new_tally(length(runs), present)
  compute_runs(study, tally, display, finish = function() with_seed_attribute(results(tally), study$layout$drawn))
}

#' @rdname rstream.lapply
#' @export
rstream.replicate <- function(n, expr, seed, ..., simplify = "array") {
  check_whole(n, "n", 0, 2^52)
  options <- setdiff(names(formals(rstream.lapply)), c("X", "FUN", "...", "seed"))
  for (name in ...names() %||% character(...length())) {
    if (!name %in% options) refuse(name, "...", paste("named as one of", quoted(options)))
  }
  run <- eval(call("function", as.pairlist(alist(... = )), substitute(expr)), parent.frame()) # nolint
  class(run) <- "rstream_expression"
  results <- rstream.lapply(seq_len(n), run, ..., seed = if (!missing(seed)) seed)
  if (isFALSE(simplify) || length(results) == 0L || any(vapply(results, is_run_error, NA))) {
    return(results)
  }
  simple <- simplify2array(results, higher = identical(simplify, "array"))
  with_seed_attribute(simple, attr(results, "seed"))
}
