#' Load one run of a collection of seeds
#'
#' `initPortableStreams()` loads one run of a [collection][seedCreator] and makes its first stream
#' R's generator. [useStream()] then switches between the run's streams, each of which continues
#' where it was left. `setSeedVector()` loads a run that has been taken out of the collection.
#' `setSeeds()` and `setSeedCollection()` are other names for the two loaders.
#'
#' A seed is used as it was stored. One from before R 3.6 thus also selects the old method of
#' [sample()], which is what replaying an old study needs. One from before R 4.7 likewise keeps the old
#' method of [rbinom()]. A seed with a method that the running R lacks is an error.
#'
#' Under `normal.kind = "Box-Muller"`, R keeps every second normal outside the seed. It is dropped when a
#' run is loaded or a stream restarted, and else goes to the next stream that is asked for a normal.
#'
#' @param projSeeds A [collection of seeds][seedCreator] in any of its forms, or the name of its file.
#' @param run The number of the run, or its name in the collection. A factor counts by its code, as in `[[`.
#' @param runSeeds One run, as `projSeeds[[i]]` or `projSeeds[i]`.
#' @param stream The number of a stream of the run, or any name: see [rstream.current()].
#' @param currentStream The number of the stream to start on.
#' @param origin Whether to take the stream's start in place of its current position.
#' @param verbose Whether to report the seed that is set.
#' @return `getState()` returns a `.Random.seed`, or without `stream` a list of them all. The others
#'   return `NULL` invisibly.
#' @examples
#' seeds <- seedCreator(1000, 3, seed = 123456)
#' initPortableStreams(seeds, run = 787)
#' runif(2)
#' useStream(2)
#' rpois(2, 14)
#' getCurrentStream()
#' useStream(1)
#' runif(2)
#' getState(1, origin = TRUE)
#' RNGkind("default")
#' @export
initPortableStreams <- function(projSeeds, run, verbose = FALSE) {
  if (missing(projSeeds) || missing(run)) abort("Both `projSeeds` and `run` must be given.")
  is_file <- is.character(projSeeds)
  collection <- if (is_file) read_collection(check_path(projSeeds, "projSeeds")) else examined_collection(projSeeds)
  start_run(run_seeds(collection, run_number(run, collection), "projSeeds"), 1L, verbose)
}

# A loop loads every run from the same seeds, so those are converted and compared with one another only once.
examined_collection <- function(seeds) {
  # data.table changes columns in place, so those are compared with copies.
  content <- if (is.data.frame(seeds)) structure(lapply(seeds, c), class = "columns") else seeds
  if (!is.null(the$examined) && identical(content, the$examined$content)) {
    collection <- the$examined$collection
  } else {
    collection <- as_collection(seeds, "projSeeds")
    warn_of_equal_seeds(collection, "`projSeeds`")
  }
  # Also for an equal copy, since identical() takes no time only for the very same object.
  the$examined <- list(content = content, collection = collection)
  collection
}

# What `collection[[run]]` would select, or the number in a string that is no name.
run_number <- function(run, collection) {
  if (is_string(run) && nzchar(run) && run %in% names(collection)) {
    return(match(run, names(collection)))
  }
  check_whole(if (is.factor(run)) as.integer(run) else truncated(run), "run", 1, length(collection))
}

#' @rdname initPortableStreams
#' @export
setSeeds <- initPortableStreams

#' @rdname initPortableStreams
#' @export
setSeedVector <- function(runSeeds, currentStream = 1L, verbose = FALSE) {
  if (is_collection(runSeeds) && length(runSeeds) == 1L) runSeeds <- runSeeds[[1L]]
  seeds <- check_run(runSeeds, "runSeeds")
  warn_of_equal_seeds(list(seeds), "`runSeeds`")
  start_run(seeds, check_whole(truncated(currentStream), "currentStream", 1, length(seeds)), verbose)
}

#' @rdname initPortableStreams
#' @export
setSeedCollection <- setSeedVector

#' Give each source of randomness its own stream
#'
#' Inside a run, `useStream("arrivals")` makes [rnorm()], [sample()] and the rest of R's functions draw from the run's
#' stream of that name, until the next call of `useStream()`. Each stream goes on from where it was left.
#'
#' This matters when scenarios share their random numbers. With a single stream, a scenario that draws one value more
#' for its arrivals shifts every later service time. With a stream for each, the service times stay the same.
#'
#' A run has a stream for any name that you choose, and that stream does not depend on which others you use. A run
#' starts on its stream number 1, so `useStream(1)` goes back to that. [rstream.current()] gives the same streams as
#' objects.
#'
#' `useStream()` needs a run. To try a model outside a study, call it through a runner, as in
#' `rstream.replicate(1, model(), seed = 1)`. A run can also be loaded by hand, with [initPortableStreams()].
#'
#' @section Without a runner:
#' In the loop of another package, begin each task by loading its run:
#'
#' ```
#' one_run <- function(run) {
#'   library(rstreamrs)
#'   start <- rstream.create(2026, stream = run)
#'   setSeedVector(list(rstream.seed(start)))
#'   model(run)
#' }
#' ```
#'
#' The results are those of `rstream.lapply(1:n, model, seed = 2026)`, streams by name included. The process that calls
#' `one_run()` stays on that run's generator. Do not give the tasks a stream that was made outside them: each worker
#' would have a copy, and repeat its values. `vignette("parallel", "rstreamrs")` shows the recipe with `parLapply()`,
#' furrr, mirai, foreach and targets.
#'
#' @section Inside compiled code:
#' Streams can be switched, lent and reset in a function that compiled code calls, such as an activity in simmer.
#'
#' Some compiled code, such as `optim(method = "SANN")`, draws values of its own and tells R of them only as it ends. If
#' your function draws from the same stream, it repeats those values, as it would in base R. So give it another stream,
#' and go back before it returns, as `rstream.with(rstream.current("noise"), ...)` does.
#'
#' @param n The name of a stream. It may also be a number, up to the `streams` of [rstream.lapply()] or of a collection.
#'   In [rstream.study()] the only number is 1. Names need a kind of generator that has [children][rstream.child], as
#'   the default does.
#' @param origin Whether to go back to the start of that stream.
#' @param verbose Whether to report the seed that is set.
#' @return `useStream()` returns `NULL` invisibly. `getCurrentStream()` returns the name or number of the stream in use.
#' @examples
#' model <- function(patients) {
#'   useStream("age")
#'   age <- rnorm(patients, 60, 10)
#'   useStream("response")
#'   head(runif(patients), 3)
#' }
#' # The first responses are the same, however many ages were drawn before them.
#' rstream.replicate(1, model(10), seed = 1)[, 1]
#' rstream.replicate(1, model(500), seed = 1)[, 1]
#' @export
useStream <- function(n, origin = FALSE, verbose = FALSE) {
  if (!.Call(raw_use_stream, n, origin, verbose)) use_any_stream(n, origin, verbose)
  invisible()
}

# For the arguments that Rust does not take as they are.
use_any_stream <- function(n, origin, verbose) {
  origin <- as_flag(origin, "origin")
  n <- stream_number(n, "n")
  update_run()
  seed <- if (origin) the$run$origin[[n]] else the$run$current[[n]]
  announce(n, seed, numbered_streams() + length(stream_labels()), verbose)
  switch_stream(n, origin)
}

stream_number <- function(stream, argument) {
  if (is.factor(stream) || inherits(stream, "integer64")) stream <- stream_key(stream, argument)
  if (is.character(stream)) {
    return(named_stream(check_stream_name(stream, argument)))
  }
  update_run()
  as.integer(check_whole(truncated(stream), argument, 1, numbered_streams()))
}

#' @rdname useStream
#' @export
getCurrentStream <- function() {
  update_run()
  if (the$run$stream > numbered_streams()) the$run$labels[[the$run$stream - numbered_streams()]] else the$run$stream
}

#' @rdname initPortableStreams
#' @export
getState <- function(stream, origin = FALSE) {
  part <- if (as_flag(origin, "origin")) "origin" else "current"
  number <- if (!missing(stream)) stream_number(stream, "stream")
  update_run()
  if (!is.null(number)) {
    return(the$run[[part]][[number]])
  }
  labels <- stream_labels()
  seeds <- the$run[[part]][seq_len(numbered_streams() + length(labels))]
  if (length(labels) > 0L) names(seeds) <- c(character(numbered_streams()), labels)
  seeds
}
