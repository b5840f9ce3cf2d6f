# Which streams the runs of a study get.

# The layout for `n` runs, or for at most `n` if `exact` is FALSE. `seed` and `streams` are the user's, or NULL.
run_layout <- function(seed, streams, n, scattered = FALSE, exact = TRUE) {
  if (!is.null(streams)) check_whole(streams, "streams", 1, 1e6)
  needed <- if (exact) n else 1
  # The streams that follow the current one belong to other runs or tasks, so it counts as no seed.
  if (is_current(seed)) seed <- NULL
  collection <- if (is_many_seeds(seed)) as_collection(seed, "seed")
  streams <- if (is.null(collection)) streams %||% 1 else collection_streams(collection, streams, needed, scattered)
  is_fresh <- is.null(seed) && is.null(the$run$nest)
  seed <- collection %||% seed %||% default_seed(n * streams)
  start <- if (is_nested_seed(seed)) {
    nested_start(seed, n * streams, scattered)
  } else if (is.null(collection)) {
    seed_start(seed, if (!scattered) max(1, needed * streams))
  }
  list(
    # The runs' seeds are listed in a `collection`, or follow from the stream `base`: by jumps or, if `scattered`, as
    # its children. Each run has so many `streams`.
    collection = collection, base = start$base, scattered = scattered, streams = streams,
    # The first element of the runs' `.Random.seed`, which selects R's methods for normals, samples and binomials. A
    # seed that is itself a `.Random.seed` brings its own, and any other gets R's defaults.
    code = start$code, has_default_methods = takes_default_methods(seed),
    # How many calls without a seed lie between this study and the one that has a seed.
    depth = start$depth %||% 0,
    # The seed that was used. It is also `drawn` if a runner made it, and fresh if this very call drew it.
    given = seed, drawn = if (!isS4(seed) && inherits(seed, "rstream_seed")) seed, is_fresh = is_fresh
  )
}

takes_default_methods <- function(seed) {
  is_native(seed) || (!isS4(seed) && is.numeric(seed) && length(seed) != 7L)
}

# This and the next two return the `base`, the `code` and the `depth` of a layout.
nested_start <- function(seed, streams, scattered) {
  if (streams > seed$size) abort("`seed` has room for only ", seed$size, " streams.")
  # A child is a whole stream, even that of a nested call.
  if (scattered) seed$depth <- 0
  unclass(seed)
}

# `streams` is the number of consecutive streams that are needed, or NULL if the runs get children.
seed_start <- function(seed, streams) {
  if (is_foreign(seed)) seed <- adopt(seed)
  if (is_wrapped(seed) && seed@kind == "L'Ecuyer-CMRG") seed <- rstream.seed(seed)
  if (is_stream(seed)) {
    return(stream_start(seed, streams, the$default_code))
  }
  seed <- rs_random_seed(seed, "seed")
  stream_start(rstream.create(seed), streams, seed[1L])
}

stream_start <- function(stream, streams, code) {
  if (!is_native(stream)) unsupported(stream, "seed")
  if (is.null(streams)) {
    # This raises the error for a kind that has no children.
    rstream.child(stream, 1)
    # Children depend only on where the stream began, so a checkpoint must not see its position either.
    start <- rstream.reset(stream_from(as.rstream(stream), read_stream(stream, copy_contents, what = operation$derive)))
    if (!identical(read_stream(stream, copy_contents)$source, start@xstate$source)) {
      warn(
        "`seed` is not at the start of its stream, but the runs' streams depend only on that start. Seeds that differ ",
        "only in substream or position give one and the same study. Give another stream, or an `rstream.child()`."
      )
    }
    return(list(base = copy_contents(start@xstate), code = code, depth = 0))
  }
  if (stream@generator == "dcmt" && describe(stream)$parameters$warmup == "0") {
    warn_of_cold_twisters("Make `seed` with")
  }
  list(base = read_stream(stream, rs_study_base, streams), code = code, depth = 0)
}

# What the user has said of the streams. `seed` and `streams` are NULL if they were not given.
new_seeding <- function(seed, streams, run.layout) {
  layout <- check_choice(run.layout, "run.layout", c("consecutive", "scattered"))
  list(seed = seed, streams = streams, scattered = layout == "scattered")
}

# Returns how many streams each run of a collection has, if it suits the study.
collection_streams <- function(seeds, streams, n, scattered) {
  if (scattered) abort("`run.layout` must be \"consecutive\" for a collection, which has its own seeds.")
  own <- length(seeds[[1L]])
  if (!is.null(streams) && streams != own) refuse(streams, "streams", paste(own, "to suit `seed`"))
  if (n > length(seeds)) {
    abort("`seed` has ", length(seeds), " runs, but ", plain_number(n), " are needed.")
  }
  warn_of_equal_seeds(seeds, "`seed`")
  own
}

# The seed of a call that was given none, and needs so many `streams`.
default_seed <- function(streams) {
  if (!is.null(the$run$nest)) {
    return(nested_seed(streams))
  }
  words <- floor(stats::runif(6L) * 4294944442) + 1
  structure(rs_random_seed(words, "seed"), class = "rstream_seed")
}

# The seed of a call inside a run, which takes `size` unused substreams of that run as its streams.
nested_seed <- function(size) {
  nest <- the$run$nest
  if (the$run$process != Sys.getpid()) {
    abort(
      "Calls without a seed cannot be kept disjoint in a process that a run has forked. ",
      "Give this call a `seed`, or fork with its `backend`."
    )
  }
  seed <- the$run$origin[[1L]]
  base <- rs_nested_base(seed, nest$depth, nest$used, size)
  the$run$nest$used <- nest$used + size
  structure(
    list(base = base, code = seed[1L], depth = nest$depth + 1, size = size),
    class = "rstream_seed"
  )
}

is_nested_seed <- function(seed) {
  !isS4(seed) && is.list(seed) && inherits(seed, "rstream_seed")
}

# The text `seed = c(...)` for a seed that was drawn, or NULL if that cannot be typed.
seed_argument <- function(seed) {
  if (is.integer(seed)) {
    paste0("seed = c(", toString(plain_number(c(if (seed[1L] != the$default_code) seed[1L], unsigned(seed[-1L])))), ")")
  }
}

#' @export
print.rstream_seed <- function(x, ...) {
  cat("<", seed_argument(x) %||% "seed of a nested call", ">\n", sep = "")
  invisible(x)
}

# What a worker needs of the layout for some runs.
layout_part <- function(layout, runs, plan) {
  if (is.null(layout$collection)) {
    return(c(layout[c("base", "code", "depth", "streams", "scattered")], plan$stream_keys(runs)))
  }
  if (max(runs) > length(layout$collection)) {
    abort("`seed` has only ", length(layout$collection), " runs.")
  }
  list(seeds = lapply(runs, run_seeds, collection = layout$collection, name = "seed"), depth = 0)
}

# On the worker: for each run, a list of its streams' seeds. Where those are consecutive, only the very first seed.
part_seeds <- function(part, runs) {
  if (!is.null(part$keys)) {
    return(rs_design_seeds(list2env(part$base), part$keys, part$replications, part$code))
  }
  if (isTRUE(part$scattered)) {
    return(rs_scattered_seeds(list2env(part$base), runs, part$streams, part$code))
  }
  part[["seeds"]] %||% rs_run_seeds(list2env(part$base), runs, part$streams, part$depth, part$code)
}
