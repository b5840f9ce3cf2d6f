#' Independent, reproducible streams of random numbers
#'
#' This package runs simulations so that every run has random numbers of its own. The result is then the same on any
#' number of workers, any run can be repeated alone, and a study that was killed can go on where it stopped. Your model
#' keeps calling [rnorm()], [sample()] and the rest of R's functions.
#'
#' @section What most people need:
#' These are in the order in which you are likely to need them. The example at the end of this page is a small but
#' complete study.
#'
#' * To repeat a simulation, on one core or many, use [rstream.replicate()] or [rstream.lapply()].
#' * To repeat it for each row of a design, and get a data frame, use [rstream.study()].
#' * To see the means and their standard errors, use [`summary()`][summary.rstream_study] and `plot()`.
#' * To get any other measure with its standard error, such as a root mean squared error, use [rstream.measures()].
#' * To give each source of randomness in a model its own stream, use [useStream()].
#' * To keep the draws of two scenarios in step, use [rstream.current()] with [rstream.rnorm()] and the other variates.
#' * To see how far a long study has come, use [rstream.partial()].
#' * To repeat until the estimate is precise enough, use [rstream.until()]. In a design, or for a paired difference,
#'   give [`run.until`][rstream.designs].
#' * To get the same precision from fewer runs, give [`run.sampling = "sobol"`][rstream.sampling].
#' * To make a stream outside a study, and run any code on it, use [rstream.child()] and [rstream.with()].
#' * To check that a study reproduces, by computing runs again, give [`run.verify = 5`][rstream.verification].
#'
#' @section Topics:
#' * [rstream.glossary]: what stream, substream, run, scenario and common random numbers mean.
#' * [rstream.designs]: stopping when precise, growing a design, and reading one from a spreadsheet.
#' * [rstream.sampling]: Sobol' points and antithetic pairs, and when they pay.
#' * [rstream.backends]: cores, clusters and array jobs.
#' * [rstream.checkpoints]: saving, resuming and editing a long study.
#' * [rstream.failures]: errors, crashes, runs that hang, and interrupts.
#' * [rstream.guards]: the warnings that say that random numbers may repeat.
#' * [rstream.verification]: checking that a study reproduces, by computing runs again.
#' * [rstream.reporting]: what a paper should report.
#'
#' `vignette("rstreamrs")` is a tour with worked examples, and `vignette(package = "rstreamrs")` lists the other guides.
#' `vignette("methods")` compares statistical methods, and `vignette("variance")` has a sensitivity analysis and a
#' queue in simmer. An installation straight from git has no vignettes, but the pages above do not depend on them.
#'
#' @section Stability:
#' A value from a stream depends on the kind of generator, its parameters, the seed, the stream, the substream and the
#' position. It does not depend on the processor, on how draws are batched, on the number of workers or on [RNGkind()],
#' and it stays the same in every later release. Saved and packed streams, seed files, JSON and checkpoints keep
#' opening. Only the correction of a wrong result would change a number, and the news would say so. Values that R's own
#' functions compute, such as those of `rnorm()` in a run, are as stable as R.
#'
#' @section The session's generator:
#' Only [rstream.RNG()], [seedCreator()], [useStream()] and the functions of [initPortableStreams()] change R's own
#' generator. Everything else leaves `RNGkind()` and `.Random.seed` as it found them. There are two exceptions: a
#' simulation without a seed draws one from R's generator, and [rstream.current()] stands for that generator.
#'
#' @section Errors:
#' Errors are conditions of class `rstream_error`. A call that is refused moves no stream.
#'
#' @section Processor:
#' The package uses the widest vector instructions available. To force a path, set the environment
#' variable `RSTREAMRS_SIMD` to `avx512`, `avx2` or `portable` before it is loaded. All paths give
#' the same bits.
#'
#' @examples
#' # One simulation, repeated on two workers.
#' mean(rstream.replicate(1000, max(rnorm(10)), seed = 2026, backend = 2))
#'
#' # A study: the power of a t test. The two effects are tried on the same patients.
#' trial <- function(n, effect) {
#'   useStream("control")
#'   control <- rnorm(n)
#'   useStream("treated")
#'   treated <- rnorm(n, effect)
#'   c(power = t.test(treated, control)$p.value < 0.05)
#' }
#' design <- expand.grid(n = c(20, 40), effect = c(0.5, 0.8))
#' folder <- tempfile()
#' results <- rstream.study(
#'   design, trial,
#'   replications = 200, seed = 2026, common = "effect", checkpoint = folder
#' )
#' summary(results)
#'
#' # Any session can read the folder, also while the study is still going.
#' rstream.partial(folder)
#' unlink(folder, recursive = TRUE)
#' @useDynLib rstreamrs, .registration = TRUE
#' @import methods
#' @importFrom parallel makeCluster
"_PACKAGE"
