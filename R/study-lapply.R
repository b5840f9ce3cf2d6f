#' Run a simulation with the same result on any backend
#'
#' `rstream.lapply()` is [lapply()] in which each element, a *run*, has streams of its own.
#' `rstream.replicate()` is the same for [replicate()]. The streams belong to the runs and not to
#' the workers, so the result does not depend on `backend`, and any run can be replayed alone.
#'
#' @section Streams:
#' Stream `j` of run `i` is stream `(i - 1) * streams + j` of `seed`, as in [seedCreator()]. A run
#' starts with R's generator on its first stream, and [useStream()] switches to the others.
#' [rstream.current()] gives the same streams to [rstream.rnorm()] and its kin. Base R's common random
#' functions are [accelerated][rstream.accelerate] in the runs, which changes no value. The session's
#' search path, and its generator and the workers', are left as they were.
#'
#' Without a `seed`, one is drawn from the session's generator, so [set.seed()] works and two calls
#' differ. Inside a run, a call without a seed takes fresh substreams of that run instead. Such
#' calls nest two deep, and with MRG32k3a a run has room for \eqn{2^{24}} nested streams or more.
#' Beyond that, or in a process forked by the run, they are an error.
#'
#' Other packages' loops, such as `mclapply()`, `future_lapply()` and `%dorng%`, give their tasks the
#' streams that follow R's generator. Inside a run those are the next runs', so values repeat. With
#' `run.layout = "scattered"` that cannot happen: stream `j` of run `i` is then
#' [`rstream.child(seed, i, j)`][rstream.child]. Otherwise there is a warning if your code names such a
#' loop, or a run forks through the package parallel. A loop inside a package that does not fork is not
#' seen.
#'
#' @section Seeding:
#' Vary the stream, never the seed: as in base R, the first values of consecutive seeds are correlated.
#' Give a study one seed, and array jobs their `runs`.
#'
#' A run must not call [set.seed()] or change [RNGkind()], or runs may be equal; `withr::with_seed()` is
#' fine. There is a warning for the first run that is seen to end outside its stream. In a study of more than
#' 32 runs, those shorter than about 10 ms may be checked only in part.
#'
#' Some packages, such as simsurv, draw a seed from the run and then call [set.seed()]. The results are still
#' reproducible and the runs differ, unless two draw the same seed: among 10,000 runs that has a chance of 2%.
#' If you accept that, wrap the study in `suppressWarnings(..., classes = "rstream_left_stream")`.
#'
#' @section Other generators:
#' The runner seeds only R's generator. Any other starts alike on every worker, so runs repeat each other. Seed
#' it in each run, as in `dqrng::dqset.seed(sample.int(2^31 - 1, 2))`, or make it draw from the run's streams.
#' For the queues of simEd, whose streams are its own, pass functions like these. It copies their text, so
#' they cannot be samplers or use local variables.
#'
#' ```
#' ssq(1000,
#'   interarrivalFcn = function() rstream.rexp(rstream.current("arrivals"), 1, rate = 1),
#'   serviceFcn = function() rstream.rexp(rstream.current("service"), 1, rate = 10 / 9)
#' )
#' ```
#'
#' There is a warning if no run draws from its own streams, and yet a number with many digits comes again on each
#' worker. It cannot notice runs that use both generators or whose results are counts, and may miss a study that has
#' no more runs than workers.
#'
#' @section Streams from outside:
#' Each worker gets a copy of a stream that is an argument, a global variable or part of one. If a run
#' goes on from where other runs may have left such a stream, the values repeat. That is an error of
#' class `rstream_sharing_error` on workers, also with `on.error = "collect"`, and a warning in this
#' process. Draw from [rstream.current()] instead.
#'
#' A run may use a stream that it makes or reads from a file, that is in its own element of `X` alone,
#' that it first resets or sets to a substream, or that no other run moves. With `runs` or `checkpoint`
#' one call may not see the other runs. It then takes a stream for shared unless there are streams
#' enough for every run, and misses two runs of different calls that take the same one of those.
#'
#' Only streams are watched, and not variables. So it goes unnoticed if runs pass on a position by
#' assigning a new or packed stream to a variable outside, or if the first run on each worker makes
#' one there. Streams of other packages' classes are not watched. [set.seed()] inside
#' [rstream.with()] counts as a draw.
#'
#' @section Backends:
#' | `backend` | Runs on | Global variables and attached packages |
#' |---|---|---|
#' | `NULL` | This process | Visible |
#' | A number | That many forks, or else sockets | Visible, or found and sent |
#' | A cluster | Its nodes: sockets, MPI through snow, mirai's or future's | Yours to export, as for `parLapply()` |
#' | `"future"` | The current `future::plan()` | Found and sent |
#' | `"mirai"` | The daemons of `mirai::daemons()`, also those that connect later | Found and sent |
#'
#' A number means sockets on Windows, where a fork is refused or fails, as in Positron, and after
#' `options(rstreamrs.fork = FALSE)`. Set that in any GUI where forking is unsafe, such as RStudio or R.app.
#' The nodes of a cluster from mirai or future are heard in turn, so a slow run holds up the others:
#' `"mirai"` and `"future"` do better.
#'
#' What is sent is all that the code reaches: variables, also through R6 and S4 objects, formulas and
#' names in strings; your S3 and S4 methods and classes; attached packages, which stay attached there; and
#' the packages with methods for its objects, if they are installed there. So are the options that
#' the code names, those of the packages that it uses, and R's that change results, such as `contrasts`,
#' `na.action` and `digits`. A cluster of yours gets only the last, where you have changed them, unless
#' the call is to `rstream.replicate()`. A name that is put together as the code runs is not seen, and
#' nor are the locale and the working directory. Data or code that nests more than 10,000 levels deep cannot be
#' sent, or compared by a checkpoint, and is an error.
#'
#' Every worker needs this package installed. Runs go to whichever worker is free, in batches that grow
#' with the backend's latency. Printed output, messages and warnings come back with each batch. A warning
#' has the element `run`. After ten equal ones the rest are only counted. With `options(warn = 2)` a warning
#' is the run's error, which under `"future"` the run's own [try()] cannot catch.
#'
#' @section Failures:
#' An error in a run raises a condition of class `rstream_run_error`. Its element `run` is the first
#' run that failed, `parent` is the original error, and `calls` led to it, as printing shows. When one
#' run is replayed in this process, [traceback()] and `options(error = recover)` reach its frames.
#'
#' A worker that dies raises an `rstream_worker_error`, whose `runs` are those it held. With a number as
#' `backend` and `on.error = "collect"`, it is replaced instead. The run that killed it is then found, for
#' which others may be computed again, and gets an error whose `parent` has class `rstream_crash`.
#' Processes that such a run started are left running.
#'
#' Errors carry `results`, with `NULL` for the runs not done, the numbers of the `finished` runs, and the
#' `seed`. [rstream.partial()] gives the same after an interrupt. That leaves a cluster usable, but must
#' wait for a node that is on another machine, on Windows, under MPI, in compiled code, or in code that takes the
#' interrupt for itself, as [system()] does. Futures are cancelled with
#' future 1.49 or later, and mirai's tasks if it has a dispatcher, which is its default.
#'
#' A run that takes longer than `run.timeout` fails, with a `parent` of class `rstream_timeout`. With a
#' number as `backend` it is stopped within about a second, also in compiled code, and a worker that must
#' be killed takes its forks and commands with it, but not a cluster that it started. With `"mirai"` a task on this
#' machine is cancelled as soon, but a daemon in compiled code may stay busy. Elsewhere only R code can be
#' stopped, and not if it catches every error; compiled code fails once it returns.
#'
#' @section Checkpoints:
#' With `checkpoint`, finished runs are saved as they come, and the same call later computes only
#' the missing ones, on any backend, and says what it found. Very short runs are saved in batches. Each call writes one
#' file. Jobs with different `runs` may share the folder at the same time, and [rstream.partial()] reads it. A call
#' without a `seed` takes the one that the folder's study drew. `X`, or `n`, may grow. A study that
#' was begun before R 4.7 keeps the old method of [rbinom()], and one begun since needs such an R.
#'
#' A folder is refused if its study differs in `seed`, `streams`, `run.layout`, the code of `FUN`, its
#' arguments, or a variable, function, method or class of yours that it reaches. It is also refused if a
#' saved run had another element of `X`; `unchecked = "X"` computes such runs again. The folder remembers
#' what `unchecked` has let pass, so remove it after one call. Damaged runs are reported and computed again. There is a
#' warning if a worker or a saved run had other arithmetic than this machine, as ARM and x86-64 do.
#'
#' These are not compared: files, packages, options and compiled code; a name that is put together as the
#' code runs; variables and fields that the runs assign; and a variable in a formula or in [with()] that
#' has the name of a column in the study's data. An object that changes as it is used, such as a ggplot, may
#' be refused later in the same session: name it in `unchecked`.
#'
#' @param X,FUN As for [lapply()].
#' @param ... For `rstream.lapply()`, further arguments of `FUN`. For `rstream.replicate()`,
#'   arguments of `rstream.lapply()`.
#' @param seed A seed as for [rstream.create()]; a [collection][seedCreator]; or a stream, from
#'   whose position, kind, parameters and flags the runs' streams are derived without moving it.
#' @param streams The number of streams in a run. A collection has its own.
#' @param backend Where the runs are computed. See below.
#' @param runs The numbers of the runs to compute, or `NULL` for all.
#' @param checkpoint A folder for finished runs, or `NULL`.
#' @param progress Whether to show a bar with the time remaining. Unless this is given as `FALSE`,
#'   progressr's handlers are served too, and replace the bar.
#' @param on.error `"collect"` carries on after an error, puts the condition in the place of that
#'   run's result, and warns at the end, or at once if the first 20 runs all fail.
#' @param unchecked The parts of the study that may differ from the checkpoint's, as the refusal
#'   names them: `"FUN"` after mending a crash, for example.
#' @param run.timeout The most seconds that a run may take.
#' @param run.layout `"consecutive"` or `"scattered"`: how the runs' streams follow from `seed`.
#' @param n,expr,simplify As for [replicate()].
#' @return As for `lapply()` and `replicate()`, for the chosen `runs`. If no seed was given, the
#'   attribute `seed` holds one that reproduces the result.
#' @examples
#' model <- function(size) mean(rnorm(size))
#' all <- rstream.lapply(c(small = 10, large = 1000), model, seed = 123)
#' rstream.lapply(c(small = 10, large = 1000), model, seed = 123, runs = 2)
#'
#' x <- rstream.replicate(5, max(runif(10)), backend = 2)
#' identical(x, rstream.replicate(5, max(runif(10)), seed = attr(x, "seed")))
#' @export
rstream.lapply <- function(X, FUN, ..., seed, streams = 1, backend = NULL, runs = NULL,
                           checkpoint = NULL, progress = interactive(),
                           on.error = c("stop", "collect"), unchecked = character(),
                           run.timeout = Inf, run.layout = "consecutive") {
  caller <- parent.frame()
  meant <- as_meant(list(X = function(X) TRUE, FUN = names_function(caller)), list(...))$values
  if (!is.null(meant)) list2env(meant[1:2], environment())
  FUN <- check_function(FUN, caller)
  if (is.object(X) || !is.vector(X)) X <- as.list(X)
  runs <- check_runs(runs, length(X))
  collect <- !missing(on.error) && check_choice(on.error, "on.error", c("stop", "collect")) != "stop"
  seeding <- new_seeding(if (!missing(seed)) seed, if (!missing(streams)) streams, run.layout)
  display <- progress_mode(progress, missing(progress))
  study <- new_study(
    FUN, meant[-(1:2)] %||% list(...), X, runs, seeding, backend, run.timeout,
    replay = function(run) list(runs = run), collect = collect, checkpoint = new_checkpoint(checkpoint, unchecked)
  )
  results <- function(tally) stats::setNames(tally_results(tally), names(X)[runs])
  present <- function(tally) list(results = results(tally), finished = runs[finished_places(tally)])
  tally <- new_tally(length(runs), present)
  compute_runs(study, tally, display)
  with_seed_attribute(results(tally), study$layout$drawn)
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
