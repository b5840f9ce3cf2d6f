# The loaded run, `the$run`: the streams that useStream() and rstream.current() work on.

# Rust reads and writes these fields by name, so a run has them all even where they are NULL. A list may end in spare
# elements that are NULL.
new_run <- function(seeds, stream = 1L, nest = NULL, takes_streams = FALSE) {
  list(
    # The seeds that the run was loaded with, which are those of its streams that go by number.
    numbered = seeds,
    # The seed at which each stream began: the numbered ones, then those that were asked for by name.
    origin = seeds,
    # The `labels` of the streams that go by name. Once there are any, a `serial` number tells this run from others.
    labels = list(), serial = NULL,
    # The seed at which each now stands. That of the active stream is out of date, since `.Random.seed` has it.
    current = seeds,
    # For a stream that was left while compiled code was drawing from it, the state that this code had reached.
    ahead = list(),
    # The number of the active stream, which is the one in R's generator.
    stream = as.integer(stream),
    # The process that loaded the run. A fork of it must not draw from the other streams.
    process = Sys.getpid(),
    # For each stream that rstream.current() has moved, a cell that knows its substream.
    cells = list(),
    # Under the runners: the `depth` to which the study is nested, and how many streams nested calls have `used`.
    nest = nest,
    # Whether the user could ask for more numbered streams with the argument `streams`.
    takes_streams = takes_streams
  )
}

# Does `the$run[[field]][number] <- list(value)` in place. A run may have a stream for each of many agents, and R would
# copy them all. For the same reason, no function keeps the run in a variable.
change_run <- function(field, number, value) {
  .Call(raw_change_run, field, number, value)
}

start_run <- function(seeds, stream, verbose) {
  run <- new_run(seeds, stream)
  announce(run$stream, seeds[[stream]], length(seeds), verbose)
  put_seed(seeds[[stream]], TRUE)
  the$run <- run
  invisible()
}

announce <- function(number, seed, count, verbose) {
  if (as_flag(verbose, "verbose")) {
    cat("Stream ", number, " of ", count, ": ", sep = "")
    cat(utils::head(seed, 7L), "\n")
  }
}

# Fails unless a run is loaded, and notes in that run where its active stream stands.
update_run <- function() {
  if (is.null(the$run)) {
    if (!is.null(the$frame$cell)) abort("No run is loaded (`rstream.with()` hides it). Use its streams outside.")
    abort(
      "No run is loaded. To try a model once, call it through a runner, as in ",
      "`rstream.replicate(1, model(), seed = 1)`. In another package's loop, begin each task with `setSeedVector()`: ",
      "see \"Without a runner\" in `?useStream`. With a collection of seeds, call `initPortableStreams()` first."
    )
  }
  seed <- get_seed() %||% abort("`.Random.seed` was removed, so the position of stream ", the$run$stream, " is lost.")
  change_run("current", the$run$stream, seed)
}

# How many of the loaded run's streams go by number.
numbered_streams <- function() {
  length(the$run$numbered)
}

# The names of the others.
stream_labels <- function() {
  as.character(unlist(the$run$labels))
}

check_stream_name <- function(name, argument) {
  name <- check_name(name, argument)
  if (!nzchar(name)) refuse(name, argument, "a number, or a name that is not empty")
  name
}

# The number of the loaded run's stream of this name, which is added at its first use.
named_stream <- function(name) {
  number <- .Call(raw_named_stream, name)
  if (!is.null(number)) {
    return(number)
  }
  if (is.null(the$run)) update_run()
  if (the$run$process != Sys.getpid()) refuse_in_fork(quoted(name))
  abort("A run on R's generator ", quoted(builtin_kind(the$run$origin[[1L]])), " has no streams by name.")
}

refuse_in_fork <- function(stream) {
  abort(
    "Stream ", stream, " would give the same values in every fork of a run. ",
    "Use `rstream.current()`, or fork with `rstream.lapply()`."
  )
}

# Puts R's generator on stream `n` of the run, where it stands or `at_origin`.
switch_stream <- function(n, at_origin = FALSE) {
  # Rust declines only if the run or its seed has gone, and update_run() says which.
  if (!.Call(raw_switch, n, at_origin)) update_run()
}
