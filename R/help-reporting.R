#' What a paper should report
#'
#' A reader can reproduce a study if they have its code and the facts below.
#'
#' @section Report:
#' * The seed, and the kind of generator if it is not the default, MRG32k3a.
#' * The versions of rstreamrs, of R and of the packages that the model uses. [sessionInfo()] prints them all, with the
#'   type of processor and the BLAS library. For a study with a checkpoint, `rstream.partial(folder)$versions` has those
#'   that computed its runs.
#' * The design, and the number of replications or the rule that decided it.
#' * Any [`run.sampling`][rstream.sampling], such as "16 independent scramblings of 256 Sobol' points".
#' * Which scenarios shared their random numbers. Their results are not independent of each other.
#' * The Monte Carlo standard error of each estimate.
#' * How many runs failed or warned, and what you did with them. `summary(results)$problems` counts them by cause.
#'
#' For example: "We ran 2,000 replications of each of 12 scenarios with rstreamrs 0.4.0 in R 4.5.1, using the generator
#' MRG32k3a with seed 2026. Each run had its own stream, except that the three methods were applied to the same data
#' sets. Four fits did not converge and were left out. All Monte Carlo standard errors of coverage are below 0.005."
#'
#' `citation("rstreamrs")` gives a reference for the package.
#'
#' @section Publish the script:
#' First check with [`run.verify`][rstream.verification] that the study reproduces.
#'
#' The names in the script matter. A run of [rstream.study()] gets its stream from the names and values of the design's
#' columns, from `common`, and from the defaults of the model's arguments. The names that you give to [useStream()]
#' count too. Someone who rewrites the study with other names gets other random numbers, and results that agree only
#' within their standard errors. For [rstream.lapply()], the order of `X`, `streams` and `run.layout` count.
#'
#' You need not report the number of workers, the backend, or whether the study was interrupted. None of them changes a
#' result.
#'
#' @section What may differ on another machine:
#' The streams are the same everywhere, and so are this package's continuous variates, such as those of
#' [rstream.rnorm()]. R's own `rnorm()` and similar functions differ in their last digits between ARM and x86-64
#' processors, and model fits do between BLAS libraries. A new version of R may change a method, as R 3.6 did for
#' `sample()` and R 4.7 does for `rbinom()`.
#'
#' @references L'Ecuyer, P., Simard, R., Chen, E. J. and Kelton, W. D. (2002). An object-oriented random-number package
#'   with many long streams and substreams. *Operations Research* 50(6), 1073--1075.
#'
#'   Morris, T. P., White, I. R. and Crowther, M. J. (2019). Using simulation studies to evaluate statistical methods.
#'   *Statistics in Medicine* 38, 2074--2102.
#' @examples
#' citation("rstreamrs")
#' @name rstream.reporting
NULL
