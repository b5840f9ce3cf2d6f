# The errors of runs, and what a study that ends early hands back.

# `calls` are those that led to `parent`, as text: the calls themselves may hold any amount of data.
run_error <- function(run, parent, calls = NULL) {
  new_error(
    paste0("Run ", plain_number(run), " failed: ", conditionMessage(parent)),
    "rstream_run_error", list(run = run, parent = parent, calls = as.character(calls))
  )
}

is_run_error <- function(x) {
  !isS4(x) && inherits(x, "rstream_run_error")
}

#' @export
print.rstream_run_error <- function(x, ...) {
  cat("<rstream_run_error: ", conditionMessage(x), ">\n", sep = "")
  if (length(x$calls) > 0L) cat("Calls:\n", paste0(format(seq_along(x$calls)), ". ", x$calls, "\n"), sep = "")
  invisible(x)
}

# For a calling handler: the calls between `frame` and the error, or the first and last 20 of them.
calls_since <- function(frame) {
  first <- Position(function(env) identical(env, frame), sys.frames(), nomatch = sys.nframe())
  calls <- as.list(sys.calls())[-seq_len(first)]
  ours <- vapply(first + seq_along(calls), function(i) identical(topenv(environment(sys.function(i))), topenv()), NA)
  # The handlers at the end are this package's, or R's own between them.
  handling <- ours | vapply(calls, function(call) identical(call[[1L]], quote(.handleSimpleError)), NA)
  calls <- calls[seq_len(max(0L, which(!handling)))]
  if (length(calls) > 40L) calls <- c(calls[1:20], quote(...), utils::tail(calls, 20L))
  vapply(calls, function(call) substr(deparse(call, 200L, nlines = 1L), 1L, 200L), "")
}

# Adds to a failure of dispatch() what the user needs to carry on.
raise_failure <- function(failure, study, data, replay = NULL) {
  failure$place <- NULL
  if (is_run_error(failure)) {
    seed <- if (is.null(study$layout$drawn)) "the same `seed`" else seed_hint(study$layout$drawn)
    hint <- replay_hint(failure$run, study, replay)
    failure$message <- paste0(failure$message, "\nReplay it alone with ", hint, " and ", seed, ".")
  }
  failure$message <- in_design_terms(failure$message, study$design)
  if (!is.null(study$design) && !is.null(failure[["run"]])) {
    failure[c("row", "run")] <- list(study$design$row[failure$run], study$design$replication[failure$run])
  }
  failure[names(data)] <- data
  keep_partial(data)
  stop(failure)
}

replay_hint <- function(run, study, replay) {
  design <- study$design
  if (!is.null(design)) {
    return(paste0("`design[", design$row[run], ", ]`, `runs = ", design$replication[run], "`, the same `common`"))
  }
  layout <- if (isTRUE(study$layout$scattered)) ", the same `run.layout`"
  paste0(sprintf("`%s()`, ", replay), "`runs = ", plain_number(run), "`", layout)
}

# The user of a design knows a run by its row and replication, and not by its number.
in_design_terms <- function(message, design) {
  pattern <- "^(Run|A worker died while it held runs?) ([0-9]+)(, [0-9.]+)*(.*)"
  opening <- regmatches(message, regexec(pattern, message))[[1L]]
  if (is.null(design) || length(opening) == 0L) {
    return(message)
  }
  run <- as.integer(opening[3L])
  start <- if (opening[2L] == "Run") "Replication " else "A worker died in a batch that began with replication "
  paste0(start, design$replication[run], " of row ", design$row[run], opening[5L])
}

#' The finished runs of a study that was cut short
#'
#' After an interrupt or an error, gives what the last call of [rstream.lapply()],
#' [rstream.replicate()], [rstream.study()] or [rstream.until()] had finished. It is kept until the next such call.
#'
#' @return `NULL` if that call was complete. Else a list of the `seed` and, as in the error of a study,
#'   the `results` and the numbers of the `finished` runs; for `rstream.study()`, the data frame of
#'   the finished runs as `results`; for `rstream.until()`, the `values`.
#' @examples
#' try(rstream.lapply(1:5, function(run) if (run == 4) stop("no") else runif(1), seed = 1))
#' rstream.partial()$finished
#' @export
rstream.partial <- function() {
  the$partial
}

keep_partial <- function(data) {
  the$partial <- data
}
