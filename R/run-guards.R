# Notices runs whose numbers may not be their own. There are four ways: a run shares a stream with others (see
# run-sharing.R); it starts another package's parallel loop, which takes the next runs' streams; it strays from its
# stream; or it uses another generator (see run-repeats.R). Workers note the signs, and the functions here judge each
# reply. Each warning is given once.
# They also notice a machine whose arithmetic is not ours, and a study whose runs all seem to fail.

new_guards <- function(study) {
  guards <- list2env(parent = emptyenv(), list(
    # Whether each of the first three is still being looked for.
    sharing = TRUE, nesting = study$plan$total > 1L && has_next_streams(study$layout), straying = TRUE,
    # For the fourth, the runs so far, or NULL once there is nothing more to look for; and as for wants_pair().
    idle = if (study$engine$where != "here") list(), paired = FALSE,
    # Whether other arithmetic is, and which of the first runs are still awaited, while all of those have failed.
    arithmetic = TRUE, unproven = NULL, first_error = NULL,
    # Whether the first runs may be those that failed in an earlier call, while others did not.
    is_retrying = FALSE,
    # By a stream's label, the parts of it that earlier jobs have inherited and changed.
    streams = utils::hashtab()
  ))
  if (guards$nesting && !is.null(study$loop)) warn_of_nesting(guards, "The study's code", study$loop, study)
  guards
}

# `record` has the runs that the `reply` has finished.
check_hazards <- function(guards, record, reply, study) {
  check_arithmetic(guards, reply$arithmetic, "A worker runs")
  check_first_runs(guards, record, study)
  note_idle_runs(guards, record, reply, study)
  if (guards$nesting && reply$forked) warn_of_nesting(guards, "A run", NULL, study)
  if (guards$straying && length(reply$stray) > 0L) {
    guards$straying <- FALSE
    warn(
      study$plan$label(reply$stray), " left its stream, as `set.seed()` or `RNGkind()` makes it do. With a ",
      "fixed seed, runs repeat each other's values: remove that call, or put what needs it in `withr::with_seed()`. ",
      "A seed that is drawn at random in the run, as simsurv and other packages do it, is harmless, but for the small ",
      "chance that two runs draw the same one. Then use `suppressWarnings(..., classes = \"rstream_left_stream\")`.",
      class = "rstream_left_stream"
    )
  }
}

# A digest of what this R computes from fixed numbers, with the functions behind its own random variates. It differs
# between processors that fuse a multiplication with an addition and those that do not, and between systems' libraries.
arithmetic <- function() {
  the$arithmetic <- the$arithmetic %||% {
    u <- seq_len(999L) / 1000
    value_digest(list(stats::qnorm(u), stats::qunif(u, 0.3, 7), exp(u), log(u)))
  }
}

check_arithmetic <- function(guards, theirs, who) {
  if (guards$arithmetic && any(theirs != arithmetic(), na.rm = TRUE)) {
    guards$arithmetic <- FALSE
    warn_gently(
      who, " on a machine whose arithmetic differs from this one's, as ARM's does from x86-64's. There, R's own ",
      "`rnorm()` and other functions give other last digits, so results may depend on where each run was computed. ",
      "`rstream.rnorm()` and its kin are the same everywhere."
    )
  }
}

# Warns at once if the first 20 runs have all failed, since the study would else go on for hours.
check_first_runs <- function(guards, record, study) {
  is_first <- if (!is.null(guards$unproven)) record$place %in% guards$unproven
  if (!any(is_first)) {
    return()
  }
  if (any(record$outcome[is_first] == "done")) {
    guards$unproven <- NULL
    return()
  }
  error <- record$value[[which(is_first)[1L]]]
  if (!isTRUE(guards$first_error$run < error$run)) guards$first_error <- error
  guards$unproven <- setdiff(guards$unproven, record$place)
  if (length(guards$unproven) == 0L) {
    # R would hold the warning back until the study has ended.
    old <- options(warn = if (getOption("warn") < 0L) -1L else 1L)
    on.exit(options(old))
    first <- guards$first_error
    error <- run_error(first$run, first$parent, label = study$plan$label(first$run))
    warn("The first 20 runs have all failed, and the study goes on. ", conditionMessage(error))
  }
}

warn_of_nesting <- function(guards, who, loop, study) {
  guards$nesting <- FALSE
  warn(
    nesting_hazard(who, loop, "belong to other runs"), " Values then repeat. Give `run.layout = \"scattered\"`",
    if (!is.null(study$layout$collection)) " and a single seed", ", or nest with `rstream.lapply()`."
  )
}

# Whether a run is on R's own L'Ecuyer-CMRG, from which other packages derive streams, and the streams that they would
# derive are those of the next runs.
has_next_streams <- function(layout) {
  !is.null(layout$collection) || (!layout$scattered && length(rs_session_seed(list2env(layout$base), FALSE)) == 7L)
}
