#' Warnings that random numbers may repeat
#'
#' The runners watch for mistakes that make runs share their random numbers, or that make a result depend on the
#' workers. Each section below says what to do about a message. Where a message here names a run, [rstream.study()]
#' names a replication and a row.
#'
#' These checks look for signs, and can miss a mistake. [`run.verify`][rstream.verification] computes runs again, and so
#' finds shared state and other generators by their effect on the results.
#'
#' One mistake cannot be seen from inside a study: giving each job its own seed, as in `seed = task`. As in base R, the
#' first values of consecutive seeds are correlated. Give all jobs one seed, and each its `runs` or its `shard`.
#'
#' @section Messages:
#' ## "Run 1 left its stream"
#'
#' The run called [set.seed()] or changed [RNGkind()], so runs may be equal. Remove that call: the runner has already
#' seeded the run. If some part needs a fixed seed, put it in `withr::with_seed()`.
#'
#' Some packages, such as simsurv, draw a seed from the run and then call `set.seed()`. The results are still
#' reproducible, and the runs differ unless two draw the same seed. Among 10,000 runs that has a chance of 2%. If you
#' accept that, wrap the study in `suppressWarnings(..., classes = "rstream_left_stream")`.
#'
#' The warning names the first run that is seen to end outside its stream. In a study of more than 32 runs, those that
#' take less than about 10 ms may be checked only in part.
#'
#' ## "Run 2 shares the stream ... with other runs"
#'
#' The runs draw from a stream that was made outside them: an argument, a global variable, or a part of one. Each worker
#' has its own copy of that stream, so the workers would repeat each other's values. This is an error of class
#' `rstream_sharing_error` on workers, even with `on.error = "collect"`, and a warning in a serial study. Draw from
#' [`rstream.current("name")`][rstream.current] instead.
#'
#' A run may use a stream that it makes itself or reads from a file, one that is only in its own element of `X`, one
#' that it first resets or sets to a substream, and one that no other run moves. Calling `set.seed()` inside
#' [rstream.with()] counts as moving the stream.
#'
#' With `runs` or `checkpoint`, one call may not see all the runs. It then takes a stream for shared unless there are
#' enough streams for every run to have its own.
#'
#' ## "Run 2 returned the very environment that another run did"
#'
#' The runs change one environment or R6 object, and each returns it. So all their results show its last state. Return
#' the values that you need, or a clone. The warning has the class `rstream_shared_result`.
#'
#' ## "Such a loop gives its tasks the streams that follow R's generator"
#'
#' A run contains another package's parallel loop, such as `mclapply()`, `future_lapply()` or `%dorng%`. Those loops
#' give their tasks the streams that follow the current one, which belong to the next runs. Give
#' `run.layout = "scattered"`, so that the runs' streams do not follow each other. `rstream.study()` always does that.
#' Or use [rstream.lapply()] for the inner loop too.
#'
#' You are warned if your code names such a loop, or if a run forks through the package parallel. A loop that is inside
#' a package, and does not fork, is not seen.
#'
#' ## "Runs on different workers gave the same results"
#'
#' The model draws from a generator that is not R's. The runner seeds only R's, and any other starts alike on every
#' worker. Seed the other generator in each run, as in `dqrng::dqset.seed(sample.int(2^31 - 1, 2))`, or make it draw
#' from the run's streams. The queues of simEd have streams of their own, so pass them functions like these. simEd
#' copies the text of the functions, so they cannot be samplers or use local variables.
#'
#' ```
#' ssq(1000,
#'   interarrivalFcn = function() rstream.rexp(rstream.current("arrivals"), 1, rate = 1),
#'   serviceFcn = function() rstream.rexp(rstream.current("service"), 1, rate = 10 / 9)
#' )
#' ```
#'
#' You are warned if no run draws from its own streams, and yet a number with many digits comes again on each worker.
#' For runs that use both generators, as with JAGS, give `run.verify`.
#'
#' ## "... on a machine whose arithmetic differs from this one's"
#'
#' A worker, or the job that saved some runs, had another type of processor or system, as when ARM and x86-64 are mixed.
#' R's own `rnorm()` and similar functions give other last digits there. If you need identical results, use machines of
#' one type, or draw with [rstream.rnorm()] and the other variates. Different BLAS libraries also change last digits,
#' and get no warning.
#'
#' ## "... would give the same values in every fork of a run"
#'
#' A run has forked, as with `mclapply()`, and the forks draw from one of the run's streams. Each has a copy of it. Use
#' [rstream.lapply()] for the inner loop.
#'
#' ## "... has a duplicate seed"
#'
#' Two seeds of a collection, or of its file, are equal, so their streams give the same values. The message names the
#' first such pair, and [rstream.overlap()] lists them all. Unless you want those runs paired, make new seeds.
#'
#' ## "`seed` is not at the start of its stream"
#'
#' The runs of a design, and those of `run.layout = "scattered"`, depend only on where the seed's stream starts. Two
#' seeds that differ only in their position or substream give the same study. For another study, give another stream.
#'
#' ## "Calls without a seed cannot be kept disjoint"
#'
#' A runner that is called inside a run, without a `seed`, takes fresh substreams of that run. Such calls can nest two
#' deep, and with MRG32k3a a run has room for \eqn{2^{24}} nested streams or more. Going beyond that is an error, and so
#' is such a call in a process that the run has forked.
#'
#' @seealso [rstream.check()] and [rstream.overlap()] test seeds that come from elsewhere.
#' @examples
#' outside <- rstream.child(1, "demand")
#' try(rstream.lapply(1:4, function(run) rstream.rnorm(outside, 1), seed = 1, backend = 2))
#'
#' inside <- rstream.current("demand")
#' unlist(rstream.lapply(1:4, function(run) rstream.rnorm(inside, 1), seed = 1, backend = 2))
#' @name rstream.guards
NULL
