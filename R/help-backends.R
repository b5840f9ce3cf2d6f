#' Where runs are computed: cores, clusters and array jobs
#'
#' The argument `backend` of [rstream.lapply()], [rstream.study()] and the other runners says where the runs are
#' computed. It never changes the random numbers. On one computer, give the number of workers, as in `backend = 4`.
#'
#' | `backend` | The runs are computed | Your variables and packages |
#' |---|---|---|
#' | `NULL` | In this process | Are visible |
#' | A number | By that many workers on this machine | Are visible, or are sent for you |
#' | A cluster | By its nodes | Are yours to export, as for `parLapply()` |
#' | `"future"` | Under the current `future::plan()` | Are sent for you |
#' | `"mirai"` | By the daemons of `mirai::daemons()`, also those that connect later | Are sent for you |
#'
#' A cluster may come from parallel, mirai or future, or from snow for MPI.
#'
#' Every worker needs this package installed. It gets your function, its arguments and your variables once, and compiles
#' code as your session does. Runs then go to whichever worker is free, in *jobs* of about a quarter of a second. Jobs
#' are longer if there are many workers, or if the backend is slow to answer. The runners leave the search path and the
#' generator of the session, and the workers' generators, as they found them.
#'
#' What a run assigns outside itself, as with `<<-`, stays on its worker. Later runs on that worker see it, and others
#' do not. So use it for a cache at most, and never for something that changes a result.
#' [`run.verify`][rstream.verification] checks that.
#'
#' @section Forks and sockets:
#' With a number, the workers are forks of your session where that is possible. They are new R processes, reached
#' through sockets, on Windows, and wherever a fork is refused or fails, as in Positron.
#' `options(rstreamrs.fork = FALSE)` asks for sockets. Set it in any GUI where forking is unsafe, such as RStudio or
#' R.app.
#'
#' Forks start at once, and there can be hundreds. Sockets take about half a second to start, and R has connections
#' for about 120. Both last for one study, and end with your session even if that is killed.
#'
#' @section Array jobs:
#' In an array job, every task runs the same script, with the same seed and the same [checkpoint][rstream.checkpoints]
#' folder on a shared file system. Each computes its own share of the runs. For 10 tasks under Slurm:
#'
#' ```
#' task <- as.integer(Sys.getenv("SLURM_ARRAY_TASK_ID"))
#' rstream.study(design, model,
#'   replications = 1000, seed = 2026, shard = c(task, 10), checkpoint = "results"
#' )
#' ```
#'
#' [rstream.lapply()] has no `shard`, so give each task its `runs` instead. Any other session can watch the study, and
#' gather it at the end:
#'
#' ```
#' saved <- rstream.partial("results")
#' saved                  # how many runs of each scenario are done, have failed and are left
#' summary(saved$results) # the means so far
#' ```
#'
#' The folder does not tell whether a task is waiting, running or dead, so ask the scheduler that. If runs are left when
#' all tasks have ended, submit the whole array again. A task that has finished computes nothing more, except that it
#' tries its failed runs again.
#'
#' The runs are dealt to the tasks in turn, like cards, starting with all the replications of the first row. So the
#' later scenarios have no runs at first, and paired differences may be missing until every task has come that far.
#' `summary()` then says that some scenarios have no other to be paired with.
#'
#' @section What is sent to a worker:
#' The runner reads your code, and sends everything that it can reach:
#'
#' * Variables, including those that it reaches through R6 and S4 objects, formulas and names in strings.
#' * Your S3 and S4 methods and classes.
#' * The attached packages, which stay attached on the worker. Packages that have methods for the objects that are sent
#'   are loaded too, if they are installed there.
#' * The options that the code names, the options of the packages that it uses, and those of R that change results, such
#'   as `contrasts`, `na.action` and `digits`.
#' * The time zone, in the environment variable `TZ`. Set that if the workers' machines have other zones.
#'
#' A cluster that you made yourself is an exception. It gets only the time zone and R's options that change results,
#' where you have set them. [rstream.replicate()] sends everything to such a cluster too.
#'
#' In two cases all this goes with every job: under a plan of future that may start a new process for each, such as a
#' scheduler's, and if an element of `X` leads to an environment that your function or its arguments lead to as well.
#'
#' @section Problems:
#' ## A worker says that an object or function is not found
#'
#' On a cluster of your own, export it with [parallel::clusterExport()]. On other backends, the likely cause is a name
#' that is put together while the code runs, as in `get(paste0("fit_", method))`. The runner cannot see such a name.
#' Keep the functions in a list, and write `fits[[method]]`.
#'
#' ## A worker does not find a file, or sorts text differently
#'
#' Only the workers that a number as `backend` starts have your working directory, locale and environment variables. Use
#' full paths, and set the rest on the workers.
#'
#' ## "The code reaches an external pointer"
#'
#' A function from `Rcpp::sourceCpp()`, a database connection and a Python object exist only in the process that made
#' them, and in its forks. Make them inside the run, or put compiled code in a package.
#'
#' ## "The study's code reaches a connection that was opened outside the runs"
#'
#' What a run writes to such a connection on a worker can be lost. Return the lines as part of the result, or give each
#' run a file of its own. The warning has the class `rstream_outside_connection`.
#'
#' ## "It lacks the code of the package ... that `load_all()` has loaded"
#'
#' R sends a package only by its name, and a worker loads the copy that is installed. So that copy must have the same
#' functions as yours, and have been installed since your last edit. Or call `pkgload::load_all()` on each worker. Those
#' that the runner starts itself do so, and differ only if you have edited the package since you loaded it.
#'
#' ## "A worker has other versions than this session"
#'
#' Its R, or a package that your code uses, is not yours. The warning has the class `rstream_other_versions`.
#' [`run.verify`][rstream.verification] shows whether that changes the results.
#'
#' ## "... nests more than 10000 levels deep"
#'
#' Data or code that is nested so deeply cannot be sent, or be compared by a checkpoint. Flatten it, or build it inside
#' the runs.
#'
#' ## Printed output comes late, or some warnings or messages are missing
#'
#' Printed output, messages and warnings come back with each job. A warning has the number of its run as the
#' element `run`. After ten equal warnings or messages, the rest are only counted, on any backend. With
#' `options(warn = 2)` a warning becomes the run's error, and under `"future"` the run's own [try()] cannot catch that.
#'
#' ## "future did not take the job"
#'
#' future refuses to send more than `options(future.globals.maxSize)`. Raise that limit before you call
#' `future::plan()`, or let the runs read their data from a file.
#'
#' ## "All of mirai's daemons have retired"
#'
#' Each job is a task of mirai's, so a daemon with `maxtasks` leaves after a few seconds. Start the daemons without such
#' a limit. If they connect through a URL, the study says that it waits, and goes on when another one comes.
#'
#' ## Forks hang in code that uses threads
#'
#' A fork has none of its parent's threads, and some libraries wait for them. On Linux the runner prevents that for
#' OpenMP, as mgcv uses it, unless the study itself runs inside `mclapply()` or its kin. In any other case, use
#' `options(rstreamrs.fork = FALSE)`.
#'
#' ## One slow run holds up the other workers
#'
#' The nodes of a cluster that was made by mirai or future are asked for their results in turn. Give `backend = "mirai"`
#' or `"future"` in place of the cluster.
#'
#' ## A finished job is noticed late
#'
#' Under `"future"`, a scheduler is asked about one job a second, and less often as the wait grows.
#' `options(future.wait.interval = 10)` makes that one in ten seconds. The jobs are asked about in turn, so with 50 of
#' them it can take 50 such pauses before a finished one is noticed and saved.
#'
#' @seealso [rstream.failures] for workers that die; `vignette("parallel")` for worked examples.
#' @examples
#' model <- function(run) mean(rnorm(100))
#' serial <- rstream.lapply(1:20, model, seed = 1)
#' identical(rstream.lapply(1:20, model, seed = 1, backend = 2), serial)
#' @name rstream.backends
NULL
