# Which streams the runs of a study get. run-seed.R makes the seed of a study that was given none.

# Returns what the user has said of the streams. `seed` and `streams` are NULL if they were not given.
new_seeding <- function(seed, streams, run.layout, sampling) {
  layout <- check_choice(run.layout, "run.layout", c("consecutive", "scattered"))
  list(seed = seed, streams = streams, scattered = layout == "scattered", sampling = sampling)
}

# Returns the layout for `n` runs. `seed` and `streams` are the user's, or NULL. If `exact` is FALSE the study may stop
# long before run `n`, so a seed of the user's needs to have streams for only one run.
run_layout <- function(seed, streams, n, scattered = FALSE, exact = TRUE, sampling = "independent") {
  if (!is.null(streams)) check_whole(streams, "streams", 1, 1e6)
  needed_runs <- if (exact) n else 1
  # `seed = rstream.current()` counts as no seed. The runs would otherwise get the streams that follow the current one,
  # and those belong to other runs, or to the tasks of another package's loop.
  if (is_current(seed)) seed <- NULL
  is_fresh <- is.null(seed) && is.null(the$run$nest)

  collection <- NULL
  if (is_many_seeds(seed)) {
    if (sampling != "independent") {
      abort("`run.sampling` must be \"independent\" for a collection, which has its own seeds.")
    }
    collection <- as_collection(seed, "seed")
    streams <- collection_streams(collection, streams, needed_runs, scattered)
    seed <- collection
  }
  streams <- streams %||% 1
  seed <- seed %||% default_seed(n * streams)

  # A collection lists all its seeds, and so has no start.
  start <- if (is_nested_seed(seed)) {
    nested_start(seed, n * streams, scattered)
  } else if (is.null(collection)) {
    consecutive_streams <- if (!scattered) max(1, needed_runs * streams)
    seed_start(seed, consecutive_streams)
  }
  list(
    # Either a `collection` lists the seeds of all runs, or they follow from the stream `base`. The other is NULL.
    collection = collection,
    base = start$base,
    # Whether the runs' streams are children of `base`. Otherwise they are the streams from `base` on, one after
    # another.
    scattered = scattered,
    # Unless this is "independent", a run's streams are made from those that the first run of its unit would get.
    sampling = sampling,
    # with_unsampled() explains this. A study that is nested in a sampled run takes it from there.
    unsampled = the$unsampled %||% if (sampling != "independent") start$base$source,
    # How many streams each run has.
    streams = streams,
    # The first element of the runs' `.Random.seed`, which selects R's methods for normals, samples and binomials.
    code = start$code,
    has_default_methods = takes_default_methods(seed),
    # How deep the study is nested. This is 0 if its runs have whole streams, 1 if they have substreams of such a run,
    # and 2 if they have substreams of a run of depth 1.
    depth = start$depth %||% 0,
    # The seed that was used, wherever it came from.
    given = seed,
    # The same seed if default_seed() made it, in this call or in an earlier one. Otherwise this is NULL.
    drawn = if (!isS4(seed) && inherits(seed, "rstream_seed")) seed,
    # Whether this very call drew the seed from R's generator.
    is_fresh = is_fresh
  )
}

# Returns whether the runs get R's default methods for normals, samples and binomials. They do if the seed is a stream
# or plain numbers. A seed of 7 numbers is a `.Random.seed`, whose first element selects the methods.
takes_default_methods <- function(seed) {
  if (is_native(seed)) {
    return(TRUE)
  }
  !isS4(seed) && is.numeric(seed) && length(seed) != 7L
}

# The *start* of a layout is a list of its `base`, its `code` and its `depth`. This returns the start for a seed from
# nested_seed(), of which so many `streams` are needed.
nested_start <- function(seed, streams, scattered) {
  if (streams > seed$size) abort("`seed` has room for only ", seed$size, " streams.")
  # Scattered runs get children. Those are whole streams, and not substreams of the outer run.
  if (scattered) seed$depth <- 0
  unclass(seed)
}

# Returns the start for a single seed of the user's. `streams` is the number of consecutive streams that are needed, or
# NULL if the runs get children.
seed_start <- function(seed, streams) {
  if (is_foreign(seed)) seed <- adopt(seed)
  if (is_wrapped(seed) && seed@kind == "L'Ecuyer-CMRG") seed <- rstream.seed(seed)
  if (is_stream(seed)) {
    return(stream_start(seed, streams, the$default_code))
  }
  seed <- rs_random_seed(seed, "seed")
  stream_start(rstream.create(seed), streams, seed[1L])
}

# Returns the start for a seed that is a `stream`. `streams` is as for seed_start().
stream_start <- function(stream, streams, code) {
  if (!is_native(stream)) unsupported(stream, "seed")
  runs_get_children <- is.null(streams)
  if (runs_get_children) {
    # This child is not used. Asking for it raises the error for a kind of stream that has no children.
    rstream.child(stream, 1)
    # Children depend only on where their parent began, so the base is a copy of the stream that is reset. A checkpoint
    # compares bases, and would otherwise refuse a seed that has moved on, although it gives the same runs.
    contents <- read_stream(stream, copy_contents, what = operation$derive)
    base <- rstream.reset(stream_from(as.rstream(stream), contents))
    position <- read_stream(stream, copy_contents)$source
    if (!identical(position, base@xstate$source)) warn_of_moved_seed()
    return(list(base = copy_contents(base@xstate), code = code, depth = 0))
  }
  if (stream@generator == "dcmt" && describe(stream)$parameters$warmup == "0") {
    warn_of_cold_twisters("Make `seed` with")
  }
  list(base = read_stream(stream, rs_study_base, streams), code = code, depth = 0)
}

warn_of_moved_seed <- function() {
  warn(
    "`seed` is not at the start of its stream, but the runs' streams depend only on that start. ",
    "Seeds that differ only in substream or position give one and the same study. ",
    "Give another stream, or an `rstream.child()`."
  )
}

# Checks that a collection of `seeds` suits a study of `n` runs, and returns how many streams it has for each run.
collection_streams <- function(seeds, streams, n, scattered) {
  if (scattered) {
    abort("`run.layout` must be \"consecutive\" for a collection, which has its own seeds.")
  }
  streams_per_run <- length(seeds[[1L]])
  if (!is.null(streams) && streams != streams_per_run) {
    refuse(streams, "streams", paste(streams_per_run, "to suit `seed`"))
  }
  if (n > length(seeds)) {
    abort("`seed` has ", length(seeds), " runs, but ", plain_number(n), " are needed.")
  }
  warn_of_equal_seeds(seeds, "`seed`")
  streams_per_run
}

# Returns the part of the layout that a worker needs for some `runs`. Of a collection that is only those runs' seeds.
layout_part <- function(layout, runs, plan) {
  collection <- layout$collection
  if (is.null(collection)) {
    part <- layout[c("base", "code", "depth", "streams", "scattered", "sampling", "unsampled")]
    return(c(part, plan$stream_keys(runs)))
  }
  if (max(runs) > length(collection)) {
    abort("`seed` has only ", length(collection), " runs.")
  }
  seeds <- lapply(runs, run_seeds, collection = collection, name = "seed")
  list(seeds = seeds, depth = 0)
}

# On the worker, makes the seeds of some `runs` from their layout_part(). Returns a list with, for each run, a list of
# its streams' seeds. For consecutive streams of R's own L'Ecuyer-CMRG it returns only the very first seed, since
# `run/job.rs` can jump from each to the next. Under a `sampling`, the list has the seeds of each run's unit, from which
# Rust makes the run's own by its `ranks`. Both are attributes.
part_seeds <- function(part, runs) {
  if (!is.null(part[["seeds"]])) {
    return(part[["seeds"]])
  }
  numbers <- part$replications %||% runs
  if (part$sampling == "independent") {
    return(independent_seeds(part, part$keys, numbers, listed = FALSE))
  }
  # The seeds of a unit are made only once. No replication is above 2^31, so each key and unit get an id of their own.
  unit <- unit_of(numbers, part$sampling)
  id <- if (is.null(part$keys)) unit else 2^31 * match(part$keys, part$keys) + unit
  is_first <- !duplicated(id)
  seeds <- independent_seeds(part, part$keys[is_first], unit[is_first], listed = TRUE)
  structure(seeds[match(id, id[is_first])], sampling = part$sampling, ranks = rank_in_unit(numbers, part$sampling))
}

# Returns the seeds that the runs or replications with these `keys` and `numbers` have in an independent study. They are
# as from part_seeds(), or always a list if they must be `listed`.
independent_seeds <- function(part, keys, numbers, listed) {
  base_cell <- list2env(part$base)
  if (!is.null(keys)) {
    return(rs_keyed_seeds(base_cell, keys, numbers, part$code))
  }
  if (part$scattered) {
    return(rs_scattered_seeds(base_cell, numbers, part$streams, part$code))
  }
  rs_run_seeds(base_cell, numbers, part$streams, part$depth, part$code, listed)
}
