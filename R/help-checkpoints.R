#' Checkpoints: saving, resuming and editing a long study
#'
#' Give a runner the name of a folder as `checkpoint`, and it saves the runs as they finish. If the study is killed,
#' make the same call again. It says what it found, computes only the missing runs, and returns the same result as if
#' nothing had happened. The second call may use another backend or another machine.
#'
#' In [rstream.until()] the arguments are called `run.checkpoint` and `run.unchecked`. It would pass one called
#' `checkpoint` on to your function.
#'
#' Each call writes to a file of its own, so several jobs can share a folder at the same time. [rstream.partial()] reads
#' a folder from any session. Runs that failed are tried again by the next call. A call without a `seed` takes the one
#' that the folder's study drew.
#'
#' Runs are saved as their [jobs][rstream.backends] end, so saving costs little however short the runs are. A kill loses
#' the runs in progress, and at most about a second of each worker's finished runs. It may lose more on a backend that
#' takes over a tenth of a second to answer, such as a scheduler. If the file cannot be written, as when a virus scanner
#' or a sync client holds it, the call tries again for three seconds and then begins a new one.
#'
#' @section Extending a study:
#' You can ask for more replications, add elements to the end of `X`, or add rows to a design. Only the new runs are
#' computed. To add a method or a column, see [rstream.designs].
#'
#' @section Problems:
#' ## "The checkpoint ... is from a different study"
#'
#' Saved runs must not be mixed with those of other code. So a folder is refused if its study differs in any of these,
#' and the message names the parts that differ:
#'
#' * `seed`, `streams` or `run.layout`.
#' * The code of `FUN`, or its further arguments.
#' * A variable, function, method or class of yours that `FUN` reaches.
#' * Any code or data set of a package that it uses, if `pkgload::load_all()` has loaded that. Installing such a package
#'   counts as a change too.
#'
#' If the change affects the results, use a new folder. If it does not, as when you have mended a crash that only some
#' runs met, name the parts in `unchecked`, for example `unchecked = "FUN"`. The saved runs are then *kept as they are*.
#' The folder remembers what you have let pass, so remove `unchecked` after one call, or it will hide your next edit
#' too. Add `run.verify` to that call, to check that the change leaves the saved results as they are.
#'
#' A variable counts unless your code is sure to have assigned that name first. In `switch(m, a = n <- 5, b = n)`, a
#' global `n` therefore counts, whatever `m` is.
#'
#' ## "Runs saved with other `common` columns"
#'
#' `common` decides which random numbers a scenario gets. So with other such columns, the rows of a design are new
#' scenarios, and are computed anew. The saved runs stay in the folder, but [rstream.partial()] shows only those with
#' the `common` of the newest call. If you had only forgotten it, repeat the call as it was.
#'
#' ## "It differs in `X`"
#'
#' A saved run had another element of `X` than it has now. `unchecked = "X"` computes those runs again, and keeps the
#' rest.
#'
#' ## The folder is refused, although I changed nothing
#'
#' Some objects change as they are used, as a ggplot does when it is printed. If `FUN` reaches one, the folder may be
#' refused later in the same session. Name the object in `unchecked`.
#'
#' The same goes for a global variable with the name of one that `FUN` assigns inside `tryCatch()`, a loop or a branch,
#' and reads afterwards. If your script keeps the results under that name, give one of the two another.
#'
#' A counter in a list of functions or in an object counts until runs in this session have changed it. So it must have
#' the same value at the start of each session.
#'
#' ## I changed something, and the old runs were kept
#'
#' A checkpoint compares only the code and the variables that it finds by reading `FUN`. It cannot see files, installed
#' packages, options, compiled code, what runs assign, or a variable that is reached in a roundabout way, as in
#' `get(paste0("fit_", method))`. Resume with [`run.verify`][rstream.verification], which computes saved runs again and
#' so notices whatever has changed their results.
#'
#' ## "Saved runs had other versions than this session"
#'
#' A checkpoint records the versions of R and of the packages that your code names. An update seldom changes a result,
#' so the study goes on. `run.verify` tells whether this one does.
#'
#' ## "Another version of rstreamrs saved them, so ... cannot be compared"
#'
#' A folder stays valid when you update this package. But an older version may have overlooked a variable that the runs
#' read, so nothing tells whether that has changed since. If it has not, go on: it is compared from now on.
#'
#' ## "The checkpoint file ... is damaged"
#'
#' The runs that cannot be read are computed again, and the result is not affected.
#'
#' ## "Some of the saved runs were computed on a machine whose arithmetic differs"
#'
#' See [rstream.guards].
#'
#' ## "Continuing with the methods of the R that began the study"
#'
#' R 4.7 changes the method of [rbinom()]. A study that was begun in an earlier R keeps the old method, so that all its
#' runs agree. A study that was begun in R 4.7 or later needs such an R to go on.
#'
#' @examples
#' folder <- tempfile()
#' model <- function(run) mean(rnorm(100))
#' first <- rstream.lapply(1:50, model, seed = 1, checkpoint = folder)
#'
#' # Only 30 more runs are computed.
#' more <- rstream.lapply(1:80, model, seed = 1, checkpoint = folder)
#'
#' # Another model is refused.
#' model <- function(run) median(rnorm(100))
#' try(rstream.lapply(1:80, model, seed = 1, checkpoint = folder))
#' unlink(folder, recursive = TRUE)
#' @name rstream.checkpoints
NULL
