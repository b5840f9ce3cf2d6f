# The guards notice runs whose random numbers may not be their own. That can happen in four ways.
#
#   sharing   A run draws from a stream that other runs use too. See run-sharing.R.
#   nesting   A run starts another package's parallel loop, which takes the streams of the next runs.
#   straying  A run leaves its stream, as by calling set.seed().
#   repeats   A run uses a generator that is not R's. See run-repeats.R.
#
# The guards also notice a worker whose arithmetic or versions differ from this session's, a study whose runs all seem
# to fail, and results that are all one object.
#
# Workers only note the signs in their replies. The functions here judge those, and give each warning once.

# Returns the state of the guards for one study. It warns at once if the study's code names another package's loop.
new_guards <- function(study) {
  guards <- list2env(parent = emptyenv(), list(
    # Each of these five turns FALSE once its warning has been given.
    watches_sharing = TRUE,
    watches_nesting = study$plan$total > 1L && has_next_streams(study$layout),
    watches_straying = TRUE,
    watches_arithmetic = TRUE,
    watches_versions = TRUE,
    # For run-objects.R: what is known of the objects in the first results, or NULL once that guard is off.
    objects = list(),
    # For run-sharing.R: under the label of each stream, the parts of it that earlier jobs have inherited and changed.
    streams = utils::hashtab(),
    # For run-repeats.R: a note on each run so far, or NULL if that guard is off. It needs workers to compare.
    idle_runs = if (study$engine$where != "here") list(),
    # Whether wants_pair() has had its job of two runs.
    has_paired = FALSE,
    # For check_first_runs(): the places of those of the first runs that have not yet come, or NULL if that guard is
    # off, and the error of the earliest run that has come.
    awaited_places = NULL,
    first_error = NULL,
    # Whether the checkpoint has both runs that succeeded and runs that failed. resume() sets this.
    is_retrying = FALSE
  ))
  if (guards$watches_nesting && !is.null(study$foreign_loop)) {
    warn_of_nesting(guards, "The study's code", study$foreign_loop, study)
  }
  guards
}

# Gives any warnings that a `reply` calls for. `record` has the runs that it has finished. Shared streams are not looked
# for here, since take_results() must know of those before it keeps the runs.
check_hazards <- function(guards, record, reply, study) {
  check_arithmetic(guards, reply$platform$arithmetic, "A worker runs")
  check_versions(guards, reply$platform$versions, study)
  check_objects(guards, record, study)
  check_first_runs(guards, record, study)
  note_idle_runs(guards, record, reply, study)
  if (guards$watches_nesting && reply$forked) {
    warn_of_nesting(guards, "A run", NULL, study)
  }
  if (guards$watches_straying && length(reply$stray) > 0L) {
    warn_of_straying(guards, reply$stray, study)
  }
}

warn_of_straying <- function(guards, run, study) {
  guards$watches_straying <- FALSE
  warn(
    study$plan$label(run), " left its stream, as `set.seed()` or `RNGkind()` makes it do. ",
    "With a fixed seed, runs repeat each other's values: ",
    "remove that call, or put what needs it in `withr::with_seed()`. ",
    "A seed that is drawn at random in the run, as simsurv and other packages do it, is harmless, ",
    "but for the small chance that two runs draw the same one. ",
    "Then use `suppressWarnings(..., classes = \"rstream_left_stream\")`.",
    class = "rstream_left_stream"
  )
}

# Returns a digest that tells this machine's arithmetic from that of others. It is made from what R computes for fixed
# numbers, with the functions behind its own random variates. The last digits of those depend on the system's libraries,
# and on whether the processor fuses a multiplication with an addition.
arithmetic <- function() {
  if (is.null(the$arithmetic)) {
    u <- seq_len(999L) / 1000
    values <- list(stats::qnorm(u), stats::qunif(u, 0.3, 7), exp(u), log(u))
    the$arithmetic <- value_digest(values)
  }
  the$arithmetic
}

# Warns if any of `theirs`, which are digests from arithmetic() or NA, differs from this machine's. `who` begins the
# message, as in "A worker runs".
check_arithmetic <- function(guards, theirs, who) {
  if (guards$watches_arithmetic && any(theirs != arithmetic(), na.rm = TRUE)) {
    guards$watches_arithmetic <- FALSE
    warn_gently(
      who, " on a machine whose arithmetic differs from this one's, as ARM's does from x86-64's. ",
      "There, R's own `rnorm()` and other functions give other last digits, ",
      "so results may depend on where each run was computed. ",
      "`rstream.rnorm()` and its kin are the same everywhere."
    )
  }
}

# Warns if a worker has other `versions` than this session. They are as from versions_text().
check_versions <- function(guards, versions, study) {
  if (!guards$watches_versions || identical(versions, study$task$versions)) {
    return()
  }
  changes <- version_changes(versions, study$task$versions)
  if (length(changes) > 0L) {
    guards$watches_versions <- FALSE
    warn_gently(
      "A worker has other versions than this session: ", toString(changes), ". ",
      "So results may depend on where each run was computed. `run.verify` can check that.",
      class = "rstream_other_versions"
    )
  }
}

# Tells check_first_runs() which runs are the first 20 in the queue. That guard is only for a study that collects its
# errors, since any other stops at the first. It is also off if a checkpoint shows that some runs fail and others do
# not. The failed runs are then tried again first, and it is no surprise if they all fail again.
watch_first_runs <- function(guards, queue, study) {
  is_watched <- study$task$collect && queue$size > 20 && !guards$is_retrying
  guards$awaited_places <- if (is_watched) queued_places(queue, 1:20)
}

# Warns as soon as the first 20 runs have all failed. Otherwise a study with a mistake in `FUN` could go on for hours.
check_first_runs <- function(guards, record, study) {
  if (is.null(guards$awaited_places)) {
    return()
  }
  rows <- which(record$place %in% guards$awaited_places)
  if (length(rows) == 0L) {
    return()
  }
  if (any(record$outcome[rows] == "done")) {
    guards$awaited_places <- NULL
    return()
  }
  error <- record$value[[rows[1L]]]
  has_earlier_error <- !is.null(guards$first_error) && guards$first_error$run < error$run
  if (!has_earlier_error) guards$first_error <- error
  guards$awaited_places <- setdiff(guards$awaited_places, record$place)
  if (length(guards$awaited_places) == 0L) warn_of_first_runs(guards$first_error, study)
}

warn_of_first_runs <- function(first_error, study) {
  # By default R holds a warning back until the whole call has ended. With `warn = 1` it is shown at once.
  ignores_warnings <- getOption("warn") < 0L
  old_options <- options(warn = if (ignores_warnings) -1L else 1L)
  on.exit(options(old_options))
  run <- first_error$run
  error <- run_error(run, first_error$parent, label = study$plan$label(run))
  text <- paste("The first 20 runs have all failed, and the study goes on.", conditionMessage(error))
  warn(paste(c(text, pointer_note(study)), collapse = "\n"))
}

# `foreign_loop` is the name of the other package's loop, or NULL if a run was seen to fork.
warn_of_nesting <- function(guards, who, foreign_loop, study) {
  guards$watches_nesting <- FALSE
  remedy <- "`run.layout = \"scattered\"`"
  if (!is.null(study$layout$collection)) remedy <- paste(remedy, "and a single seed")
  warn(
    nesting_hazard(who, foreign_loop, "belong to other runs"),
    " Values then repeat. Give ", remedy, ", or nest with `rstream.lapply()`."
  )
}

# Returns whether another package's loop inside a run may take the streams of the next runs. Such a loop takes the
# streams that follow the state of R's own L'Ecuyer-CMRG. So it does harm if the runs have consecutive streams of that
# generator, as those of a collection of seeds are taken to be.
has_next_streams <- function(layout) {
  if (!is.null(layout$collection)) {
    return(TRUE)
  }
  if (layout$scattered || layout$sampling == "sobol") {
    return(FALSE)
  }
  # The `.Random.seed` of R's own L'Ecuyer-CMRG has 7 elements.
  random_seed <- rs_session_seed(list2env(layout$base), FALSE)
  length(random_seed) == 7L
}

warn_of_connections <- function(names) {
  warn_gently(
    "The study's code reaches a connection that was opened outside the runs, in ", ticked(names), ". ",
    "What runs write to it on workers can be lost. Return the lines, and write them when the study has ended.",
    class = "rstream_outside_connection"
  )
}
