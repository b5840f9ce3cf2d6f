#' The finished runs of a study that is not complete
#'
#' `rstream.partial(checkpoint)` reads the finished runs from a [checkpoint][rstream.checkpoints] folder. Printing its
#' result shows how far the study is, and its element `results` has the runs. It computes nothing, needs none of the
#' study's code and changes no file, so you can call it from any session while jobs are writing.
#'
#' `rstream.partial()` with no folder gives what the last call of [rstream.lapply()], [rstream.replicate()],
#' [rstream.study()] or [rstream.until()] had finished before something ended it, such as an interrupt or an error. That
#' is kept until the next such call.
#'
#' A folder has every scenario that any call has saved in it, including those that you have since taken out of the
#' design. Each scenario is as the newest call that had it left it, with that call's columns and its `run.until`. Where
#' calls disagree, as after an edit, the runs of the newest call are returned, and a message counts those that are left
#' out. A file that was copied in from another study is left out with a warning.
#'
#' Runs that were saved before version 0.3.0 have no times. They also lack their names and their design, unless a later
#' call has added those. A column `scenario` then tells the rows of the design apart.
#'
#' @param checkpoint A checkpoint folder, or `NULL` for the last call in this session.
#' @param x A result for a folder.
#' @param ... Not used.
#' @return `NULL` if there is no folder and the last call was complete. Else a list of
#'   \describe{
#'   \item{`results`}{A list with `NULL` for each run that is not done. For `rstream.study()`, the data frame of the
#'     finished runs.}
#'   \item{`finished`}{The numbers of the finished runs, also of those whose result is a collected error. It is absent
#'   for `rstream.study()`.}
#'   \item{`values`}{For `rstream.until()`, the matrix of the leading runs. Without a folder it replaces the two above.}
#'   \item{`seed`}{The study's seed.}
#'   \item{`seconds`}{For a folder, the time that the run of each element or row of `results` took, or `NA`.}
#'   \item{`failed`}{For a folder, the numbers of the runs that failed or timed out and have no result since. For a
#'     design, a data frame of their scenarios, replications and errors.}
#'   \item{`versions`}{For a folder, the versions of R and of the packages that the code used, as a named character
#'     vector. If the saved runs had several, an element lists them, as in `"4.4.1, 4.5.0"`. R's own packages are left
#'     out, and so are runs that were saved before version 0.4.0.}
#'   }
#' @examples
#' folder <- tempfile()
#' model <- function(run) if (run == 4) stop("no") else runif(1)
#' try(rstream.lapply(1:5, model, seed = 1, checkpoint = folder))
#' rstream.partial()$finished
#' rstream.partial(folder)
#' @export
rstream.partial <- function(checkpoint = NULL) {
  if (is.null(checkpoint)) {
    return(the$partial)
  }
  contents <- read_checkpoint(checkpoint)
  # The method for a design is in design-partial.R.
  class(contents) <- contents$kind
  partial <- present_saved(contents)
  partial$versions <- joined_versions(contents$runs$versions)
  structure(partial, class = "rstream_partial")
}

# The result of rstream.partial() for the `contents` of a folder, with a progress_table() as its attribute `progress`.
present_saved <- function(contents) {
  UseMethod("present_saved")
}

#' @export
present_saved.list <- function(contents) {
  runs <- contents$runs
  numbers <- as.integer(runs$number)
  size <- if (contents$is_open) max(0L, numbers) else contents$size
  is_finished <- runs$outcome != "stopped"

  results <- vector("list", size)
  results[numbers[is_finished]] <- runs$value[is_finished]
  names(results) <- contents$names[seq_len(size)]
  seconds <- rep(NA_real_, size)
  seconds[numbers] <- runs$seconds

  partial <- list(results = results, finished = numbers[is_finished])
  if (contents$is_open) {
    partial["values"] <- list(if (1L %in% partial$finished) valid_rows(results, results[[1L]]))
  }
  partial <- c(partial, list(seed = contents$seed, seconds = seconds, failed = numbers[runs$outcome != "done"]))
  structure(partial, progress = progress_table(runs, if (contents$is_open) NA else size))
}

# A data frame with a row for each scenario, which has these `columns` and is to have so many runs as `sizes` says.
progress_table <- function(runs, sizes, columns = list()) {
  is_done <- runs$outcome == "done"
  done <- tabulate(runs$row[is_done], length(sizes))
  failed <- tabulate(runs$row[!is_done], length(sizes))
  seconds <- tapply(runs$seconds[is_done], factor(runs$row[is_done], seq_along(sizes)), mean, na.rm = TRUE)
  figures <- list(
    done = done,
    failed = failed,
    left = pmax(0, sizes - done - failed),
    `seconds a run` = signif(as.vector(seconds), 3L)
  )
  list2DF(c(as.list(columns), figures), length(sizes))
}

#' @rdname rstream.partial
#' @export
print.rstream_partial <- function(x, ...) {
  progress <- attr(x, "progress")
  # The design may have columns with the names of the figures, so those are taken by their position.
  counts <- progress[length(progress) - 3:1]
  totals <- plain_number(colSums(counts))
  cat("Runs in the checkpoint: ", totals[1L], " done, ", totals[2L], " failed", sep = "")
  cat(if (totals[3L] != "NA") c(", ", totals[3L], " left"), ".\n", sep = "")
  if (nrow(progress) > 0L) print(progress, row.names = FALSE)
  invisible(x)
}
