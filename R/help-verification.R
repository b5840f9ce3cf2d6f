#' Checking that a study reproduces
#'
#' A run should depend only on its streams, its arguments and your code. Give any runner `run.verify = 5`, and it tests
#' that: it computes the last five runs again in a new R process, and compares the results. In a design it takes five
#' of each scenario. Do this before you publish, and when you resume a study after anything has changed.
#'
#' This finds what no reading of the code can:
#'
#' * A file, a package or an environment variable that has changed since a [checkpoint][rstream.checkpoints] was saved.
#'   The same goes for compiled code, a Python module and a database.
#' * State that runs share, such as a total that they add to, or a table that they change in place.
#' * A generator other than R's, such as that of JAGS.
#'
#' Runs from a checkpoint are checked before any other is computed. If one differs, that is an error, and the folder
#' stays as it was. The runs of the call itself are checked at its end. If one differs, that is a warning, and you still
#' get the results. Both have the class `rstream_not_reproduced`, and the elements `run` and `part`, and for a design
#' `row`. If all runs agree, a message of class `rstream_reproduced` says so.
#'
#' If the check itself fails, as when a run crashes the new process, the error or warning has the class
#' `rstream_not_verified`.
#'
#' The check changes no result, no saved run and not the session's generator, and shows nothing that the runs print. But
#' a run that writes to a file does so again.
#'
#' @section How runs are computed again:
#' The runner keeps a copy of your variables as they were before the study, and [sends][rstream.backends] that to the
#' new process. This computes the runs one after another, with the last first, whatever the `backend` is. So it takes
#' about half a second and the time of those runs. `run.verify = Inf` takes all runs. Those that crashed or timed out
#' are left out.
#'
#' The copy lacks one thing: an environment or a table in the workspace that only a method, a function in an environment
#' or a string leads to. If runs change that in place, it is sent as they have left it.
#'
#' Some studies cannot be sent, such as one that calls a function from `Rcpp::sourceCpp()` or reads an open database.
#' Their runs are computed again in your session, and the message says why. That is a weaker check. The runs get the
#' workspace's variables as they were. But what runs change in place is as the study has left it, and they change it
#' once more: a table, an environment, a closure's variables or the state of compiled code.
#'
#' A fault that affects few runs may not affect those that are checked. And a study without a checkpoint is compared
#' only with itself, a moment later. So keep the folder, and make the same call again after an update.
#'
#' @section How results are compared:
#' Results must be equal in their content, to the last digit. A function is compared by its code and the variables that
#' it reads, an environment by its variables, and an error or a warning by its message. The warnings that a run raises
#' and the environments of formulas are not compared. Nor is what lies behind an external pointer, as in a simmer
#' environment, and the message says so.
#'
#' Measured times and ids cannot reproduce. So these may differ, and the message then names them:
#'
#' * The value of [system.time()], and a [difftime] that is in seconds or no longer than its run took.
#' * A number that is no larger than the seconds that its run took, under a name with a word such as `time`,
#'   `seconds` or `elapsed`.
#' * A time, a date or a text that shows when the run was computed.
#' * An address, a UUID or the name of a temporary file in a text.
#'
#' @section Problems:
#' ## "Run 20 does not reproduce"
#'
#' The message names the first part of the result that differs, and both values. Then try these in turn:
#'
#' * If the run was saved earlier, look for what has changed since. `rstream.partial(folder)$versions` has the versions
#'   that computed it. Undo the change, or use a new folder.
#' * Compute that run alone twice, with `runs = 20`, each time in a new session. If the two differ, it draws from
#'   another generator or reads the clock. Seed that generator in the run, with a number from `sample.int()`.
#' * If they agree with each other but not with the study, the run uses something that earlier runs have left. Let each
#'   run make or copy what it changes.
#'
#' If the part is a measured time, return it in seconds and call it `seconds`. Leave out what else cannot reproduce,
#' such as the id of the process.
#'
#' ## "The results differ only in their last digits"
#'
#' All numbers of that run agree to 8 digits. Sums come out like that on another processor, with another BLAS library,
#' or on another number of threads. Some fits of lme4 do in each new process, and an optimiser can enlarge such a
#' difference to the fifth digit. If you accept that, resume the study without `run.verify`.
#'
#' @examples
#' model <- function(run) mean(rnorm(100))
#' results <- rstream.lapply(1:100, model, seed = 1, run.verify = 5)
#'
#' # Here each run starts where the one before it has ended.
#' position <- 0
#' walk <- function(run) position <<- position + rnorm(1)
#' results <- rstream.lapply(1:100, walk, seed = 1, run.verify = 5)
#' @name rstream.verification
NULL
