#' Errors, crashes, runs that hang, and interrupts
#'
#' When a run fails, [rstream.lapply()] stops and says how to replay that run alone. With `on.error = "collect"` it goes
#' on, and the error takes the place of the run's result. [rstream.study()] goes on by default, and puts the message in
#' the column `error`. If the first 20 runs all fail, you are warned at once.
#'
#' Finished runs are not lost, whatever ends a study: an error, an interrupt, a warning under `options(warn = 2)` or
#' a [tryCatch()] of yours. [rstream.partial()] returns them. It can lack only those of the [jobs][rstream.backends]
#' that workers still held.
#'
#' The study's error has them too. Its element `results` has `NULL` for the runs that were not done, `finished` has the
#' numbers of those that were, and `seed` has the study's seed. For `rstream.study()` and [rstream.until()], it has the
#' same elements as `rstream.partial()` gives for them.
#'
#' @section Problems:
#' ## "Run 17 failed", or "Replication 17 of row 2 failed"
#'
#' The error has the class `rstream_run_error`. Its element `run` is the first run that failed, `parent` is the original
#' error, and `calls` are the calls that led to it. Printing the error shows them. In a design, `run` is the
#' replication, and `row` is the design's row.
#'
#' To debug the run, repeat your call with `runs = 17` and without `backend`. The run gets the same random numbers as
#' before, and [debug()], [traceback()] and `options(error = recover)` work as usual. Among the frames, your function is
#' called `FUN`.
#'
#' For `rstream.study()`, give one row of the design, the replication as `runs`, and `on.error = "stop"`. Keep `seed`
#' and `common` as they were, even though one row has nothing to be compared with. Both decide which random numbers the
#' run gets. This replays the first failure among the `results`:
#'
#' ```
#' bad <- results[!is.na(results$error), ][1, ] # or rstream.partial(folder)$failed[1, ]
#' rstream.study(bad[names(design)], model,
#'   runs = bad$replication, seed = 2026, common = "method", on.error = "stop"
#' )
#' ```
#'
#' ## "A worker died"
#'
#' A run may crash R, or use up the memory. The study then stops with an error of class `rstream_worker_error`, whose
#' element `runs` has the runs that the worker held.
#'
#' With a number as `backend` and `on.error = "collect"`, the worker is replaced and the study goes on. The runner finds
#' the run that killed it, and may compute some others again to do so. That run gets an error whose `parent` has the
#' class `rstream_crash`. Any processes that it started are left running.
#'
#' ## A run hangs
#'
#' Give `run.timeout`. A run that takes more seconds than that fails, with a `parent` of class `rstream_timeout`. What
#' can be stopped depends on the backend:
#'
#' * With a number as `backend`, the run is stopped within about a second, even in compiled code. A worker that must be
#'   killed takes its forks and commands with it, but not a cluster that it started.
#' * With `"mirai"`, the run is cancelled within about a second too, if its daemon is on this machine. A daemon in
#'   compiled code may stay busy.
#' * Anywhere else only R code can be stopped, and not if it catches every error. Compiled code fails once it returns.
#'
#' ## I pressed Ctrl-C
#'
#' [rstream.partial()] has the finished runs. Futures are cancelled if you have future 1.49 or later. The tasks of mirai
#' are cancelled if it has a dispatcher, which is its default.
#'
#' ## The study is slow to stop
#'
#' A cluster of your own stays usable after an error or an interrupt. For that, the runner must interrupt each busy node
#' or wait for its job. It has to wait for a node that is on another machine, on Windows, under MPI or in compiled
#' code, and for code that takes the interrupt for itself, as [system()] does.
#'
#' @examples
#' fragile <- function(run) if (runif(1) < 0.1) stop("no convergence") else run
#' failure <- tryCatch(rstream.lapply(1:50, fragile, seed = 1), error = identity)
#' failure
#' failure$finished
#'
#' # The same run fails again when it is replayed.
#' try(rstream.lapply(1:50, fragile, seed = 1, runs = failure$run))
#' @name rstream.failures
NULL
