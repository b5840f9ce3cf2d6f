# The loaded run, `the$run`, is a list. Rust reads the first four elements by their places.
#   origin   the seed at which each stream began,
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

switch_stream <- function(n) {
  run <- loaded_run()
  run$stream <- n
  activate_run(run, verbose = FALSE)
}
