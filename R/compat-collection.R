#' Make a collection of seeds for a study
#'
#' `seedCreator()` makes the starting seeds of `streamsPerRep` streams for each of `nReps` runs, as the package
#' portableParallelSeeds does. Any run can then be started alone, on any machine, with [initPortableStreams()].
#' `update()` appends runs, with the same result as making all the runs at once.
#'
#' `seedCreator()` switches R to `"L'Ecuyer-CMRG"` and seeds it with `seed`. Stream `j` of run `i` is stream
#' `(i - 1) * streamsPerRep + j` of that seed. The session's generator is left at the start of stream 1.
#'
#' @section Seeds that you have stored:
#' These also count as a collection, with one stream in each run. Give them to [initPortableStreams()], or as the `seed`
#' of [rstream.lapply()], and run `i` starts from seed `i`.
#'
#' * A list of `.Random.seed` vectors, such as [rstream.seeds()] returns.
#' * A matrix or data frame with a `.Random.seed` of L'Ecuyer-CMRG or Mersenne-Twister in each row, or with the six
#'   words of the former. If the rows cannot be seeds, the columns are used.
#' * What [rstream.read()] gives for a file of either.
#'
#' A data frame with the columns `run` and `stream`, as in the file of [rstream.write()], keeps its streams. You get a
#' warning if two seeds are equal. A run on another generator than L'Ecuyer-CMRG has no streams by name.
#'
#' @param nReps,more The number of runs to make, or to append.
#' @param streamsPerRep The number of streams in a run.
#' @param seed A seed as for [rstream.create()]. If it is missing, the seed is drawn from R's generator. A fraction, a
#'   time or a string is truncated to a whole number, here and in the numbers of runs and streams.
#' @param file A file in which to save the collection, or `NULL`. The format is RDS, or [CSV][rstream.write] if the name
#'   ends in `.csv`. An existing file is replaced only once the new contents are complete.
#' @param object A collection.
#' @param ... Not used.
#' @return Invisibly, a list of class `portableSeeds` whose element `[[i]][[j]]` is a
#'   `.Random.seed`.
#' @references Johnson, P. E. (2014). *Portable Parallel Seeds*. Vignette of the R package
#'   portableParallelSeeds.
#' @examples
#' seeds <- seedCreator(100, 3, seed = 123)
#' seeds <- update(seeds, more = 50)
#' seeds
#' seeds[[150]][[3]]
#' RNGkind("default")
#' @export
seedCreator <- function(nReps = 2000, streamsPerRep = 3, seed, file = NULL) {
  nReps <- check_whole(truncated(nReps), "nReps")
  streamsPerRep <- check_whole(truncated(streamsPerRep), "streamsPerRep")
  if (!is.null(file)) file <- check_path(file)
  first <- first_seed(if (!missing(seed)) truncated(seed))
  check_known_code(first[1L])
  seeds <- save_collection(rs_seed_collection(first, nReps, streamsPerRep, FALSE), file)
  # Only now, so that a failure leaves the session alone. RNGkind() clears a kept normal.
  put_seed(first)
  RNGkind("L'Ecuyer-CMRG")
  put_seed(first)
  invisible(seeds)
}

first_seed <- function(seed) {
  if (is.null(seed)) {
    return(isolated({
      RNGkind("L'Ecuyer-CMRG")
      get_seed()
    }))
  }
  first <- rs_random_seed(seed, "seed")
  # Like set.seed(), a plain number keeps the session's methods.
  if (length(seed) == 7L) first else with_kinds_of(first, peek_seed())
}

#' @rdname seedCreator
#' @importFrom stats update
#' @export
update.portableSeeds <- function(object, more, file = NULL, ...) {
  more <- check_whole(truncated(more), "more", 0)
  if (!is.null(file)) file <- check_path(file)
  last <- run_seeds(check_collection(object, "object"), length(object), "object")
  added <- rs_seed_collection(last[[length(last)]], more, length(last), TRUE)
  invisible(save_collection(c(unclass(object), added), file))
}

save_collection <- function(seeds, file) {
  class(seeds) <- "portableSeeds"
  if (!is.null(file)) write_collection(seeds, file)
  seeds
}

#' @export
print.portableSeeds <- function(x, ...) {
  streams <- if (length(x) > 0L) length(x[[1L]]) else 0L
  cat("Seeds for ", length(x), " runs of ", streams, " streams each\n", sep = "")
  if (streams > 0L) cat("Run 1, stream 1:", x[[1L]][[1L]], "\n")
  invisible(x)
}

is_collection <- function(x) {
  is.list(x) && length(x) > 0L && is.list(x[[1L]]) && length(x[[1L]]) > 0L &&
    is.numeric(x[[1L]][[1L]])
}

check_collection <- function(x, name) {
  if (!is_collection(x)) refuse(x, name, "a collection of seeds from `seedCreator()`")
  x
}

check_run <- function(seeds, name) {
  if (!is.list(seeds) || length(seeds) == 0L) refuse(seeds, name, "a list of seeds")
  lapply(seq_along(seeds), function(j) check_seed(seeds[[j]], paste0(name, "[[", j, "]]")))
}

# Returns the `.Random.seed` for one element of a run.
check_seed <- function(seed, name) {
  if (!is.numeric(seed) || length(seed) == 1L) refuse(seed, name, "a `.Random.seed`")
  if (is_other_seed(seed)) check_builtin_seed(seed, name) else rs_random_seed(seed, name)
}

run_seeds <- function(collection, run, name) {
  check_run(collection[[run]], paste0(name, "[[", plain_number(run), "]]"))
}
