# The loaded run, `the$run`: the streams that useStream() and rstream.current() work on.

# Rust reads and writes these fields by name, so a run has them all even where they are NULL.
new_run <- function(seeds, stream = 1L, nest = NULL, takes_streams = FALSE) {
  list(
    # The seed at which each stream began: the numbered ones, then those that were asked for by name.
    origin = seeds,
    # The `labels` of the streams that go by name, and a hash table of their `numbers`.
    labels = character(), numbers = NULL,
    # The seed at which each now stands. That of the active stream is out of date, since `.Random.seed` has it.
    current = seeds,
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

# Does `the$run[[field]][at] <- value` in place. A run may have a stream for each of many agents, and R would copy them
# all. For the same reason, no function keeps the run in a variable.
change_run <- function(field, at, value) {
  list(at, value)
  suspendInterrupts({
    run <- the$run
    the$run <- NULL
    run[[field]][at] <- value
    the$run <- run
  })
  invisible()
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
      "`rstream.replicate(1, model(), seed = 1)`. With a collection of seeds, call `initPortableStreams()` first."
    )
  }
  seed <- get_seed() %||% abort("`.Random.seed` was removed, so the position of stream ", the$run$stream, " is lost.")
  change_run("current", the$run$stream, list(seed))
}

# How many of the loaded run's streams go by number.
numbered_streams <- function() {
  length(the$run$origin) - length(the$run$labels)
}

check_stream_name <- function(name, argument) {
  name <- check_name(name, argument)
  if (!nzchar(name)) refuse(name, argument, "a number, or a name that is not empty")
  name
}

# The number of the loaded run's stream of this name, which is added at its first use. Rust calls this too.
named_stream <- function(name) {
  if (is.null(the$run)) update_run()
  number <- if (!is.null(the$run$numbers)) utils::gethash(the$run$numbers, name)
  if (!identical(number, the$run$stream) && the$run$process != Sys.getpid()) refuse_in_fork(quoted(name))
  number %||% add_stream(name)
}

add_stream <- function(name) {
  first <- the$run$origin[[1L]]
  if (is_other_seed(first)) abort("A run on R's generator ", quoted(builtin_kind(first)), " has no streams by name.")
  seed <- list(named_seed(name))
  number <- length(the$run$origin) + 1L
  change_run("origin", number, seed)
  change_run("current", number, seed)
  change_run("labels", length(the$run$labels) + 1L, name)
  if (is.null(the$run$numbers)) the$run$numbers <- utils::hashtab()
  utils::sethash(the$run$numbers, name, number)
}

# A child takes the flags that its parent has now.
named_seed <- function(name) {
  rs_named_seed(the$run$origin[[1L]], name, if (length(the$run$cells) > 0L) the$run$cells[[1L]]$source)
}

refuse_in_fork <- function(stream) {
  abort(
    "Stream ", stream, " would give the same values in every fork of a run. ",
    "Use `rstream.current()`, or fork with `rstream.lapply()`."
  )
}

# Puts R's generator on stream `n` of the run, where it stands or `at_origin`.
switch_stream <- function(n, at_origin = FALSE, verbose = FALSE) {
  update_run()
  seed <- if (at_origin) the$run$origin[[n]] else the$run$current[[n]]
  announce(n, seed, length(the$run$origin), verbose)
  put_seed(seed, at_origin)
  if (at_origin) change_run("cells", n, list(NULL))
  change_run("stream", 1L, n)
}
