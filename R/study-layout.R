# Which streams the runs of a study get. A layout is a plain value that any worker can read:
# a base stream, from which the seeds are derived by jumping or, if `scattered`, as its children; or a
# collection.

# `n` is the number of runs, or the most there may be if `exact` is FALSE.
run_layout <- function(seed, streams, n, scattered = FALSE, exact = TRUE) {
  if (!is.null(streams)) check_whole(streams, "streams", 1, 1e6)
  needed <- if (exact) n else 1
  # The streams that follow the current one belong to other runs or tasks.
  if (is_current(seed)) seed <- NULL
  if (!isS4(seed) && is_collection(seed)) {
    return(collection_layout(seed, streams, needed, scattered))
  }
  streams <- streams %||% 1
  fresh <- is.null(seed) && is.null(the$run$nest)
  seed <- seed %||% if (fresh) draw_seed() else nested_seed(n * streams)
  layout <- if (is_nested_seed(seed)) {
    nested_layout(seed, n * streams, scattered)
  } else {
    seed_layout(seed, if (!scattered) max(1, needed * streams))
  }
  drawn <- !isS4(seed) && inherits(seed, "rstream_seed")
  layout$default_methods <- names_no_methods(seed)
  c(layout, list(streams = streams, scattered = scattered, drawn = if (drawn) seed, given = seed, fresh = fresh))
}

# Only a `.Random.seed` does.
names_no_methods <- function(seed) {
  is_native(seed) || (!isS4(seed) && is.numeric(seed) && length(seed) != 7L)
}

nested_layout <- function(seed, streams, scattered) {
  if (streams > seed$size) abort("`seed` has room for only ", seed$size, " streams.")
  # A child is a whole stream, even that of a nested call.
  if (scattered) seed$depth <- 0
  unclass(seed)
}

is_scattered <- function(run.layout) {
  check_choice(run.layout, "run.layout", c("consecutive", "scattered")) == "scattered"
}

# `streams` is the number of consecutive streams that are needed, or NULL if the runs get children.
seed_layout <- function(seed, streams) {
  if (is_foreign(seed)) seed <- adopt(seed)
  if (is_wrapped(seed) && seed@kind == "L'Ecuyer-CMRG") seed <- rstream.seed(seed)
  if (is_stream(seed)) {
    return(stream_layout(seed, streams, the$default_code))
  }
  seed <- rs_random_seed(seed, "seed")
  stream_layout(rstream.create(seed), streams, seed[1L])
}

# `code` gives the runs' methods.
stream_layout <- function(stream, streams, code) {
  if (!is_native(stream)) unsupported(stream, "seed")
  if (is.null(streams)) {
    # Refuses a kind that has no children.
    rstream.child(stream, 1)
    # Children depend on the start alone, and so must a checkpoint.
    start <- rstream.reset(stream_from(as.rstream(stream), read_stream(stream, copy_contents, what = "child")))
    return(list(base = copy_contents(start@xstate), code = code, depth = 0))
  }
  if (stream@generator == "dcmt" && describe(stream)$parameters$warmup == "0") {
    warn_of_cold_twisters("Make `seed` with")
  }
  list(base = read_stream(stream, rs_study_base, streams), code = code, depth = 0)
}

collection_layout <- function(seeds, streams, n, scattered) {
  if (scattered) abort("`run.layout` must be \"consecutive\" for a collection, which has its own seeds.")
  own <- length(seeds[[1L]])
  if (!is.null(streams) && streams != own) refuse(streams, "streams", paste(own, "to suit `seed`"))
  if (n > length(seeds)) {
    abort("`seed` has ", length(seeds), " runs, but ", plain_number(n), " are needed.")
  }
  list(collection = seeds, given = seeds, streams = own, depth = 0)
}

draw_seed <- function() {
  words <- floor(stats::runif(6L) * 4294944442) + 1
  structure(rs_random_seed(words, "seed"), class = "rstream_seed")
}

# Takes `size` places from the run in progress.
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

seed_hint <- function(seed) {
  if (isS4(seed) || !is.integer(seed) || length(seed) != 7L) {
    return("the `seed` of this condition")
  }
  words <- c(if (seed[1L] != the$default_code) seed[1L], unsigned(unclass(seed)[-1L]))
  paste0("`seed = c(", toString(plain_number(words)), ")`")
}

#' @export
print.rstream_seed <- function(x, ...) {
  cat("<", if (is.list(x)) "seed of a nested call" else gsub("`", "", seed_hint(x)), ">\n", sep = "")
  invisible(x)
}

# What a worker needs of the layout for some runs.
layout_part <- function(layout, runs) {
  if (is.null(layout$collection)) {
    return(layout[c("base", "code", "depth", "streams", "scattered")])
  }
  if (max(runs) > length(layout$collection)) {
    abort("`seed` has only ", length(layout$collection), " runs.")
  }
  list(seeds = lapply(runs, run_seeds, collection = layout$collection, name = "seed"), depth = 0)
}

part_seeds <- function(part, runs) {
  if (!is.null(part$keys)) {
    return(rs_design_seeds(list2env(part$base), part$keys, part$replications, part$code))
  }
  if (isTRUE(part$scattered)) {
    return(rs_scattered_seeds(list2env(part$base), runs, part$streams, part$code))
  }
  part[["seeds"]] %||% rs_run_seeds(list2env(part$base), runs, part$streams, part$depth, part$code)
}
