# The loaded run: its streams' seeds, of which one is in R's generator.

start_run <- function(seeds, stream, verbose) {
  activate_run(list(origin = seeds, current = seeds, stream = as.integer(stream)), verbose)
}

activate_run <- function(run, verbose) {
  seed <- run$current[[run$stream]]
  if (check_flag(verbose, "verbose")) {
    cat("Stream ", run$stream, " of ", length(run$origin), ": ", sep = "")
    cat(utils::head(seed, 7L), "\n")
  }
  put_seed(seed)
  the$run <- run
  invisible()
}

# The loaded run, with the live position of its active stream.
loaded_run <- function() {
  run <- the$run
  if (is.null(run)) {
    abort(
      "No run is loaded", if (length(the$frames) > 0L) " (`rstream.with()` hides it)",
      ". Call `initPortableStreams()` first."
    )
  }
  run$current[[run$stream]] <- get_seed() %||%
    abort("`.Random.seed` was removed, so the position of stream ", run$stream, " is lost.")
  run
}
