#' @include stream-generics.R
NULL

#' A stream of the current run, as an object
#'
#' `rstream.current("arrivals")` stands for the stream of that name in whichever run uses it. Give it to
#' [rstream.rnorm()] and the other variates, to [rstream.sampler()], or to any other function of this package that takes
#' a stream. The object holds no position of its own, so you can make it once, outside your model, and use it in every
#' run and on every worker.
#'
#' It is the same stream as that of [`useStream("arrivals")`][useStream]. However you mix draws from the object and from
#' R's generator, no value is repeated or skipped. [rstream.clone()] gives a separate copy at the present position, and
#' so do packing and [rstream.write()].
#'
#' @section Streams by name:
#' A run has a stream for any name that you choose. Each is the [child][rstream.child] of the run's first stream under
#' that name, so it is the same whichever others are used, and in whatever order. A string is always a name, even `"2"`.
#' A flag that you set on the first stream, such as [rstream.antithetic()], is set on all streams by name too.
#'
#' @section Outside a run:
#' A stream by name or number needs a run, from a runner or from [initPortableStreams()]. To try a model once, call
#' `rstream.replicate(1, model(), seed = 1)`. For the loops of other packages, [useStream()] has a recipe.
#'
#' Without a run, `rstream.current()` with no argument is the session's generator, which must be `"L'Ecuyer-CMRG"` or
#' one of this package's. That suits the tasks of `parallel::mclapply()`, `future.apply::future_lapply()` and doRNG. Its
#' start is not known, so you cannot reset it or change its substream or its flags.
#'
#' A process that a run has forked counts as outside the run. So does the code in [rstream.with()] on another stream,
#' where `rstream.current()` draws from that stream.
#'
#' @section Resets and substreams:
#' [rstream.reset()] returns to where the run's stream began. If you change a flag or the substream, R's generator
#' follows, and the next run starts afresh. A reset also leads back to the run's stream after [set.seed()] or another
#' framework has reseeded R's generator.
#'
#' Under the runners, the later substreams are kept for runners that are called inside the run, and going there is an
#' error. With MRG32k3a a run has \eqn{2^{50}} substreams for itself. When runners are nested, a run at the second level
#' has \eqn{2^{24}}, and a run at the third level has one. If you give the current stream as the `seed` of a runner, it
#' counts as no seed, since the streams that follow it belong to other runs.
#'
#' @param stream The name or the number of one of the run's streams, or `NULL` for the one that R's
#'   generator is on. A factor's level or a date counts as a name.
#' @return A [stream][rstream-class] of class `rstream.current`.
#' @examples
#' arrivals <- rstream.current("arrivals")
#' service <- rstream.current("service")
#' load <- function(run) sum(rstream.rexp(service, 100, 1.2)) / sum(rstream.rexp(arrivals, 100))
#' unlist(rstream.lapply(1:3, load, seed = 123))
#' @aliases rstream.current-class
#' @exportClass rstream.current
#' @export
rstream.current <- function(stream = NULL) {
  current <- .Call(raw_current, current_blank, stream)
  if (is.null(current)) .Call(raw_current, current_blank, check_stream_choice(stream)) else current
}

# Returns a name or a number in the plain form that Rust takes.
check_stream_choice <- function(stream) {
  stream <- stream_key(stream, "stream")
  if (is.character(stream)) {
    check_stream_name(stream, "stream")
  } else {
    check_whole(stream, "stream", 1, .Machine$integer.max)
  }
}

# Its cell has the stream's `number`, with 0 for the active one, or else its `key`; and a `name` if one was given.
setClass(
  "rstream.current",
  contains = "rstream.native",
  prototype = prototype(type = "current", info = "A stream of the current run", generator = "current")
)
current_blank <- new("rstream.current")

current_name <- function(stream) {
  cell <- stream@xstate
  cell$name %||% cell$key %||% paste0("current", if (cell$number > 0) plain_number(cell$number))
}

setMethod("rstream.name", "rstream.current", current_name)

setMethod("rstream.name<-", "rstream.current", function(stream, value) {
  assign("name", check_name(value, "value"), stream@xstate)
  invisible(stream)
})

# Printing must work where no run is loaded, which is where these objects are made.
setMethod("show", "rstream.current", function(object) {
  cell <- object@xstate
  which <- if (is.null(cell$key)) plain_number(cell$number) else quoted(cell$key)
  which <- if (which == "0") "the active stream" else paste("stream", which)
  show_fields(
    paste("Stream of class", quoted(class(object))),
    c(name = current_name(object), `stands for` = paste(which, "of the run that is loaded when it is used"))
  )
})

# Where the stream now is: its `seed` and, if a run is loaded, its `number` there.
find_current <- function(stream) {
  key <- stream@xstate$key
  number <- if (is.null(key)) check_run_has(stream@xstate$number) else named_stream(key)
  forked <- isTRUE(the$run$process != Sys.getpid())
  if (forked && !number %in% c(0, the$run$stream)) refuse_in_fork(number)
  if (forked || (is.null(the$run) && number == 0)) {
    return(list(seed = check_current_seed(get_seed() %||% peek_seed())))
  }
  update_run()
  number <- if (number == 0) the$run$stream else as.integer(number)
  list(seed = check_current_seed(the$run$current[[number]]), number = number)
}

check_run_has <- function(number) {
  if (!is.null(the$run) && number > numbered_streams()) {
    abort(
      "`rstream.current(", plain_number(number), ")` asks for more streams than the run's ", numbered_streams(),
      ". Give ", if (the$run$takes_streams) paste0("the study `streams = ", plain_number(number), "`, or give "),
      "the stream a name, as in `rstream.current(\"arrivals\")`."
    )
  }
  as.integer(number)
}

check_current_seed <- function(seed) {
  if (is_hook_seed(seed)) {
    return(seed)
  }
  kind <- if (is.integer(seed)) builtin_kind(seed)
  if (length(kind) == 1L && !kind %in% c("L'Ecuyer-CMRG", NA)) {
    abort(
      "`rstream.current()` cannot draw from R's generator ", quoted(kind), ". Use it in a run of ",
      "`rstream.lapply()` that keeps its generator, or after `RNGkind(\"L'Ecuyer-CMRG\")`."
    )
  }
  if (length(seed) != 7L) refuse(seed, ".Random.seed", "a seed of R's generator")
  rs_random_seed(seed, ".Random.seed")
}

# An ordinary cell that stands where the stream now does.
current_cell <- function(stream, what = operation$draw) {
  place <- find_current(stream)
  start <- if (is.null(place$number)) place$seed else the$run$origin[[place$number]]
  seed <- if (ignores_reseeding(place, what)) own_seed(place) else place$seed
  found <- rs_run_stream(seed, if (is_other_seed(start)) seed else start, earlier_cell(place))
  if (needs_start(what) && (is.null(place$number) || !found$rooted || is_other_seed(start))) {
    abort(
      "`rstream.current()` is not on a stream of a run, so it has no start, substreams or flags of its own. ",
      "Use `rstream.lapply()` or `initPortableStreams()`, or take `rstream.clone()` of it."
    )
  }
  # A reset must reach R's generator, also if the cell has been put at its start already.
  before <- if (!restarts(what) || identical(seed, place$seed)) found$contents
  stream_from(current_blank, c(found$contents, list(before = before, rooted = found$rooted)))@xstate
}

# Under `run.sampling`, set.seed() takes R's generator off the kind or the flags of the run's stream. Operations that
# need no position must still find those, so that children are mirrored, and a reset leads back to the stream.
ignores_reseeding <- function(place, what) {
  !is.null(the$unsampled) && !is.null(place$number) && (restarts(what) || what == operation$derive)
}

# A seed with the kind and the flags of a run's stream, at some position of it.
own_seed <- function(place) {
  earlier <- earlier_cell(place)
  if (is.null(earlier)) the$run$origin[[place$number]] else cell_seed(earlier)
}

earlier_cell <- function(place) {
  if (isTRUE(place$number <= length(the$run$cells))) the$run$cells[[place$number]]
}

# Moves the run's stream, or R's generator, to where a cell from current_cell() has gone.
store_current <- function(stream, cell, afresh = FALSE) {
  place <- find_current(stream)
  in_run <- !is.null(place$number)
  depth <- the$run$nest$depth
  if (in_run && !is.null(depth) && place$number <= numbered_streams()) rs_check_substream(cell, depth)
  moved <- !identical(cell$source, cell$before$source)
  seed <- if (moved) with_kinds_of(cell_seed(cell, force_hook = is_hook_seed(place$seed)), place$seed) else place$seed
  if (in_run) {
    change_run("current", place$number, seed)
    change_run("ahead", place$number, NULL)
    if (cell$rooted) change_run("cells", place$number, cell)
  }
  if (!in_run || place$number == the$run$stream) put_seed(seed, afresh)
}

use_current <- function(stream, action, ..., what) {
  # The arguments may draw from the same stream.
  list(...)
  # As R's own draws do, the first use makes a seed if there is none.
  if (is.null(the$run) && is.null(get_seed())) put_seed(find_current(stream)$seed)
  cell <- current_cell(stream, what)
  result <- action(cell, ...)
  afresh <- restarts(what)
  if (afresh || !identical(mget(c("source", "origin"), cell), cell$before)) store_current(stream, cell, afresh)
  if (what %in% c(operation$antithetic, operation$incprecision)) flag_named_streams(stream, action, ..., what = what)
  result
}

# Gives the streams that go by name a flag that was set on their parent. It must not matter which were used before.
flag_named_streams <- function(stream, action, ..., what) {
  if (identical(find_current(stream)$number, 1L)) {
    for (name in stream_labels()) {
      use_current(rstream.current(name), action, ..., what = what)
      change_run("origin", named_stream(name), .Call(raw_named_seed, name))
    }
  }
}

# An ordinary stream that stands where `stream` does, if that is the current one.
snapshot <- function(stream) {
  if (!is_current(stream)) {
    return(stream)
  }
  stream_from_contents(mget(c("source", "origin"), current_cell(stream)), current_name(stream))
}
