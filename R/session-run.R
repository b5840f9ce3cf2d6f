# The loaded run, `the$run`, is a list. Rust reads the first four elements by their places.
#   origin   the seed at which each stream began: the numbered ones, then those that were asked for by name,
#   current  the seed at which each stands, but for the one in R's generator,
#   stream   the number of that one,
#   process  the process that loaded it,
#   nest     under the runners, what nested calls need,
#   cells    for streams that rstream.current() has moved, cells that know their substreams.

start_run <- function(seeds, stream, verbose) {
  run <- list(origin = seeds, current = seeds, stream = as.integer(stream), process = Sys.getpid())
  activate_run(run, verbose, afresh = TRUE)
}

activate_run <- function(run, verbose, afresh = FALSE) {
  seed <- run$current[[run$stream]]
  if (as_flag(verbose, "verbose")) {
    cat("Stream ", run$stream, " of ", length(run$origin), ": ", sep = "")
    cat(utils::head(seed, 7L), "\n")
  }
  put_seed(seed, afresh)
  the$run <- run
  invisible()
}

# The loaded run, with the live position of its active stream.
loaded_run <- function() {
  run <- the$run
  if (is.null(run)) {
    abort(
      "No run is loaded", if (!is.null(the$frame$cell)) " (`rstream.with()` hides it)",
      ". Call `initPortableStreams()` first."
    )
  }
  run$current[[run$stream]] <- get_seed() %||%
    abort("`.Random.seed` was removed, so the position of stream ", run$stream, " is lost.")
  run
}

# How many of a run's streams go by number.
numbered_streams <- function(run) {
  length(run$origin) - sum(nzchar(names(run$origin)))
}

check_stream_name <- function(name, argument) {
  name <- check_name(name, argument)
  if (!nzchar(name)) refuse(name, argument, "a number, or a name that is not empty")
  name
}

# The number of the loaded run's stream of this name, which is added at its first use. Rust calls this too.
named_stream <- function(name) {
  run <- the$run %||% loaded_run()
  number <- match(name, names(run$origin))
  if (!number %in% run$stream && run$process != Sys.getpid()) refuse_in_fork(quoted(name))
  if (is.na(number)) {
    first <- run$origin[[1L]]
    if (is_other_seed(first)) abort("A run on R's generator ", quoted(builtin_kind(first)), " has no streams by name.")
    number <- length(run$origin) + 1L
    run$origin[[name]] <- run$current[[name]] <- rs_named_seed(first, name)
    the$run <- run
  }
  number
}

refuse_in_fork <- function(stream) {
  abort(
    "Stream ", stream, " would give the same values in every fork of a run. ",
    "Use `rstream.current()`, or fork with `rstream.lapply()`."
  )
}

switch_stream <- function(n) {
  run <- loaded_run()
  run$stream <- n
  activate_run(run, verbose = FALSE)
}
