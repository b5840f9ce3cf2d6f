#' Glossary
#'
#' The words that this manual uses, in the order in which they build on each other.
#'
#' \describe{
#' \item{Seed}{The number from which all the random numbers of a study follow. A study has one seed.}
#' \item{Stream}{A long sequence of random numbers that keeps its own position. Drawing from one stream does not move
#'   any other. One seed has more streams than you can use, and you choose among them by name.}
#' \item{Substream}{One of the consecutive parts of a stream. A stream can jump to the start of any of its substreams.
#'   You need them only if you write the loop over replications yourself: see [rstream.reset()].}
#' \item{Runner}{One of the functions that repeat a simulation: [rstream.lapply()], [rstream.replicate()],
#'   [rstream.study()] and [rstream.until()]. A *study* is the work that such a call describes.}
#' \item{Run}{One call of your function by a runner. Each run has streams of its own, whichever process computes it.}
#' \item{Scenario}{One combination of the settings that a study varies, such as a sample size and a method. A *design*
#'   is a data frame with a row for each scenario.}
#' \item{Replication}{The number of a run within its scenario. A design of 6 scenarios with 1,000 replications has 6,000
#'   runs.}
#' \item{Common random numbers}{Giving the same random numbers to the scenarios that you compare. Luck then affects them
#'   alike, and their difference is estimated more precisely from the same number of runs.}
#' \item{Antithetic random numbers}{Pairing a run that uses the uniforms `u` with one that uses `1 - u`, so that their
#'   luck partly cancels.}
#' \item{Sobol' points}{Uniforms that are spread over the runs of a study more evenly than random ones.}
#' \item{Unit}{A set of runs that is independent of all others: one run, an antithetic pair, or one of 16 sets of Sobol'
#'   points. See [rstream.sampling].}
#' \item{Monte Carlo standard error}{The uncertainty of an estimate that comes from having only so many runs. Four times
#'   as many independent runs halve it.}
#' \item{Worker}{An R process that computes runs. The *backend* is the way in which workers are reached.}
#' \item{Checkpoint}{A folder in which finished runs are saved, so that they need not be computed again.}
#' \item{Replay}{Computing one run again alone, with the random numbers that it had: give a runner `runs`. To *verify* a
#'   study is to replay some runs in a new process, and compare: see [rstream.verification].}
#' \item{Variate}{A random value from some distribution. [rstream.rnorm()] lists the functions that draw them from a
#'   stream.}
#' \item{Flag}{One of a stream's two settings, [antithetic or increased precision][rstream.antithetic].}
#' \item{Kind}{The algorithm that makes the random numbers. The default is MRG32k3a, which base R calls
#'   `"L'Ecuyer-CMRG"`.}
#' }
#'
#' @seealso [rstreamrs] lists the functions that most people need.
#' @name rstream.glossary
NULL
