# The seed that a runner makes for a study that was given none. It has the class "rstream_seed".

# Returns the seed of a call that was given none, and needs so many `streams`. Outside any run, this is a `.Random.seed`
# that is drawn from R's generator.
default_seed <- function(streams) {
  is_inside_run <- !is.null(the$run$nest)
  if (is_inside_run) {
    return(nested_seed(streams))
  }
  # The words are above 0 and below 4294944443, the smaller modulus of MRG32k3a. Any six such words are a valid state.
  words <- floor(stats::runif(6L) * 4294944442) + 1
  structure(rs_random_seed(words, "seed"), class = "rstream_seed")
}

# Returns the seed of a call inside a run. It sets aside unused substreams of that run, to serve as `size` streams. The
# run counts those as used, so that its next such call gets others.
nested_seed <- function(size) {
  nest <- the$run$nest
  # Each fork of a run would have its own copy of that count, and so all would take the same substreams.
  if (the$run$process != Sys.getpid()) {
    abort(
      "Calls without a seed cannot be kept disjoint in a process that a run has forked. ",
      "Give this call a `seed`, or fork with its `backend`."
    )
  }
  outer_seed <- the$run$origin[[1L]]
  base <- rs_nested_base(outer_seed, nest$depth, nest$used, size)
  the$run$nest$used <- nest$used + size
  structure(
    list(base = base, code = outer_seed[1L], depth = nest$depth + 1, size = size),
    class = "rstream_seed"
  )
}

is_nested_seed <- function(seed) {
  !isS4(seed) && is.list(seed) && inherits(seed, "rstream_seed")
}

# Returns the text `seed = c(...)` with which a user can give a drawn seed again. Returns NULL if `seed` is NULL, or is
# that of a nested call, which cannot be typed.
seed_argument <- function(seed) {
  if (!is.integer(seed)) {
    return(NULL)
  }
  code <- seed[1L]
  numbers <- unsigned(seed[-1L])
  # Six numbers alone get the default code, so only another code must be given.
  if (code != the$default_code) numbers <- c(code, numbers)
  paste0("seed = c(", toString(plain_number(numbers)), ")")
}

#' @export
print.rstream_seed <- function(x, ...) {
  cat("<", seed_argument(x) %||% "seed of a nested call", ">\n", sep = "")
  invisible(x)
}
