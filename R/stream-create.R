#' Make streams by number, or of another kind
#'
#' `rstream.create()` makes one stream of a seed, and `rstream.list()` makes `n` consecutive ones. Use them to choose a
#' kind of generator, or to get the same numbered streams as base R, rstream or RngStreams. Otherwise [rstream.child()],
#' which chooses a stream by name, is simpler.
#'
#' Any stream number is reached at once. Neither function uses or changes any hidden state, so a worker can make its own
#' stream from the seed and a number.
#'
#' To get several streams, keep the seed and vary `stream`. As in base R, the first values of consecutive seeds are
#' correlated: over seeds 1 to 2000, by -0.36 at lag 1 and 0.64 at lag 5. The streams of one seed are not correlated,
#' and nor are the [children][rstream.child] of consecutive seeds.
#'
#' @param seed One whole number. For MRG32k3a it stands for the state that
#'   `set.seed(seed, kind = "L'Ecuyer-CMRG")` gives, and may also be the six words of a state,
#'   signed or unsigned, or a L'Ecuyer-CMRG `.Random.seed`.
#' @param stream,first,substream The number of the stream, the first stream or the substream,
#'   counted from 1: any whole double, or a decimal string.
#' @param kind The generator: [`"mrg32k3a"`][rstream.mrg32k3a-class], which is recommended,
#'   [`"acorn"`][rstream.acorn-class], [`"ceicg"`][rstream.ceicg-class],
#'   [`"dcmt"`][rstream.dcmt-class], [`"eicg"`][rstream.eicg-class], [`"lcg"`][rstream.lcg-class],
#'   [`"mlfg"`][rstream.mlfg-class], [`"philox"`][rstream.philox-class],
#'   [`"mt19937"`][rstream.mt19937-class], [`"well512a"`][rstream.well512a-class],
#'   `"well19937a"`, or [`"sobol"`][rstream.sobol-class] for quasi-random points. A stream or substream past a kind's
#'   last is an error.
#' @param ... `name`, by default the kind and the stream's number; the flags `antithetic` and
#'   `incprecision`; the kind's parameters; and `state`, an exact state in place of `seed`.
#'   `rstream.list()` also takes `substream`, and one name or `n`.
#' @param n The number of streams.
#' @return A [stream][rstream-class], or a list of them.
#' @examples
#' s <- rstream.create(123, stream = 2)
#' rstream.sample(s, 3)
#'
#' sapply(rstream.list(4, seed = 123), rstream.sample)
#' @export
rstream.create <- function(seed, stream = 1, substream = 1, kind = "mrg32k3a", ...) {
  plain <- !missing(seed) && ...length() == 0L && (missing(kind) || identical(kind, "mrg32k3a"))
  made <- if (plain) .Call(raw_create, blanks$mrg32k3a, seed, stream, substream)
  made %||% make_streams(1, if (!missing(seed)) seed, stream, "stream", kind, ..., substream = substream)[[1]]
}

#' @rdname rstream.create
#' @export
rstream.list <- function(n, seed, first = 1, kind = "mrg32k3a", ...) {
  streams <- make_streams(n, if (!missing(seed)) seed, first, "first", kind, ...)
  if (n > 1 && kind == "dcmt" && !"warmup" %in% ...names()) warn_of_cold_twisters("Give")
  streams
}

warn_of_cold_twisters <- function(advice) {
  warn("The first values of \"dcmt\" streams are related. ", advice, " `warmup = 1024`.")
}

make_streams <- function(n, seed, first, label, kind, ..., substream = 1, name = NULL) {
  blank <- blanks[[check_choice(kind, "kind", setdiff(sort(names(blanks)), "runif"))]]
  check_whole(n, "n", 0, 1e7)
  if (!is.null(name)) {
    if (!length(name) %in% c(1L, n)) refuse(name, "name", "one string, or one for each stream")
    name <- rep_len(vapply(name, check_name, ""), n)
  }
  contents <- first_stream(blank@generator, seed, ...)
  lapply(later_streams(contents, first, n, substream, name, label), stream_from, blank = blank)
}

first_stream <- function(kind, seed, ..., antithetic = FALSE, incprecision = FALSE, state = NULL) {
  if (is.null(seed) == is.null(state)) abort("Give either `seed` or `state`, and not both.")
  flags <- c(as_flag(antithetic, "antithetic"), as_flag(incprecision, "incprecision"))
  rs_create(kind, seed, state, list(...), flags[1L], flags[2L])
}

later_streams <- function(contents, first, n = 1, substream = 1, names = NULL, label = "stream") {
  rs_streams(list2env(contents), first, label, n, substream, names)
}
