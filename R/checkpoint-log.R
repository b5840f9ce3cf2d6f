# Saves a study's runs. Each call appends them to a log of its own, so that jobs which share a folder need no locks.

# The first record of a log. It describes the call well enough for its runs to be read without its code.
log_header <- function(store) {
  digests <- lapply(seq_len(checkpoint_version), function(version) {
    if (!is.null(store$fingerprints[[version]])) own_digests(store, version)
  })
  scenarios <- store$scenarios
  design <- if (!is.null(scenarios)) {
    c(
      scenarios[c("design", "common", "carried", "implied", "identities")],
      fingerprint(store, checkpoint_version)["parts"]
    )
  }
  c(store$header, list(
    version = checkpoint_version, study = store$record, digests = digests, design = design,
    numbers = store$numbers, keys = lapply(store$fingerprints, `[[`, "keys"), lengths = store$lengths
  ))
}

# Starts this call's log. Even a call that has nothing to compute does so if it must keep its edits, or say
# which `X` or which parts of scenarios now hold. But such a call also works on a folder that is read-only. Returns
# whether there is a log.
start_log <- function(store, has_work) {
  header <- log_header(store)
  parts <- header$design$parts
  is_news <- !is.null(store$edits) || isTRUE(header$is_new_x) || any(
    parts$digest != newest_digests(store, parts), na.rm = TRUE
  )
  start <- function() {
    store$log <- rs_new_log(store$folder)
    # Clocks differ between machines, so a log is first of all newer than those that its call has seen.
    generation <- max(0, vapply(store$headers, `[[`, 0, "generation")) + 1
    append_record(
      store$log, c(header, list(edits = store$edits, generation = generation, time = as.double(Sys.time())))
    )
    rs_flush_log(store$log)
    TRUE
  }
  if (has_work) start() else is_news && tryCatch(start(), rstream_error = function(e) FALSE)
}

# Appends a record of runs to the log. `arithmetic` is that of their worker.
save_runs <- function(store, record, arithmetic) {
  places <- record$place
  if (length(places) == 0L) {
    return()
  }
  cells <- (store$cells[places] %||% places) - 1
  columns <- cells %% length(store$numbers) + 1
  rows <- as.integer(cells %/% length(store$numbers) + 1)
  keys <- if (is.null(store$scenarios)) fingerprint(store, checkpoint_version)$keys[columns] else rows
  size <- append_record(store$log, list(
    runs = store$numbers[columns], keys = keys, values = record$value, seconds = record$seconds,
    outcome = one_for_all(record$outcome), warnings = one_for_all(record$warnings), arithmetic = arithmetic
  ))
  store$is_flushed <- FALSE
  if (clock() > store$flushed_at + flush_interval) flush_log(store)
  # object.size() leaves out environments.
  if (!store$warned && size > 1e6 * length(places) && size > 5 * utils::object.size(record$value)) {
    store$warned <- TRUE
    warn_gently(
      "The result of run ", plain_number(store$numbers[columns[1L]]), " takes ",
      plain_number(round(size / length(places) / 1e6)), " MB in the checkpoint, nearly all for environments that it ",
      "refers to, as a formula or a model fit does to the function that made it. Return only the numbers that you need."
    )
  }
}

# In a log, one value may stand for all runs. To write a string for each would cost more than to write their results.
one_for_all <- function(column) {
  distinct <- unique(column)
  if (length(distinct) == 1L) distinct else column
}

# What was appended outlasts a kill at once, and a power cut once it is flushed. A flush can take as long as thousands
# of short runs, so there are this many seconds between two.
flush_interval <- 1

flush_log <- function(store) {
  if (!store$is_flushed) rs_flush_log(store$log)
  store$is_flushed <- TRUE
  store$flushed_at <- clock()
  NULL
}
