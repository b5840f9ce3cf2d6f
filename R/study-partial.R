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
#' design. Where calls disagree, as after an edit, the runs of the newest call are returned, and a message counts those
#' that are left out.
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
  class(contents) <- if (is.null(contents$scenarios)) "list" else "design"
  partial <- present_saved(contents)
  structure(partial, progress = progress_table(contents), class = "rstream_partial")
}

present_saved <- function(contents) {
  UseMethod("present_saved")
}

#' @export
present_saved.list <- function(contents) {
  saved <- contents$saved
  is_finished <- saved$outcome %in% c("done", "failed")
  finished <- as.integer(saved$places[is_finished])
  results <- stats::setNames(
    replace(vector("list", contents$size), finished, saved$values[is_finished]), contents$names
  )
  is_timed <- saved$outcome != "set aside"
  c(
    list(results = results, finished = finished),
    if (contents$open_ended) list(values = if (1L %in% finished) valid_rows(results, results[[1L]])),
    list(
      seed = contents$seed, seconds = replace(
        rep(NA_real_, contents$size), saved$places[is_timed], saved$seconds[is_timed]
      ),
      failed = as.integer(saved$places[saved$outcome %in% c("failed", "stopped")])
    )
  )
}

# A data frame with a row for each scenario, or one for a study without a design.
progress_table <- function(contents) {
  saved <- contents$saved
  sizes <- contents$scenarios$sizes %||% if (contents$open_ended) NA else contents$size
  row <- factor((saved$places - 1) %/% max(1, contents$size) + 1, seq_along(sizes))
  is_done <- saved$outcome == "done"
  done <- as.vector(table(row[is_done]))
  failed <- as.vector(table(row[saved$outcome %in% c("failed", "stopped")]))
  seconds <- as.vector(tapply(saved$seconds[is_done], row[is_done], mean, na.rm = TRUE))
  figures <- list(
    done = done, failed = failed, left = pmax(0, sizes - done - failed), `seconds a run` = signif(seconds, 3L)
  )
  list2DF(c(as.list(contents$scenarios$design), figures), length(sizes))
}

#' @rdname rstream.partial
#' @export
print.rstream_partial <- function(x, ...) {
  progress <- attr(x, "progress")
  totals <- plain_number(colSums(progress[length(progress) - 3:1]))
  cat("Runs in the checkpoint: ", totals[1L], " done, ", totals[2L], " failed", sep = "")
  cat(if (totals[3L] != "NA") c(", ", totals[3L], " left"), ".\n", sep = "")
  if (nrow(progress) > 0L) print(progress, row.names = FALSE)
  invisible(x)
}
