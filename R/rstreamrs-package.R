#' Independent, reproducible streams of random numbers
#'
#' A value from a stream depends on the kind of generator, its parameters, the seed, the stream,
#' the substream and the position. It does not depend on the processor, on how draws are batched,
#' on the number of workers or on [RNGkind()].
#'
#' Start with `vignette("rstreamrs")`, or with [rstream.create()], [rstream.lapply()] and
#' [rstream.study()].
#'
#' @section Stability:
#' A given kind, seed and position gives the same value in every later release. Saved and packed
#' streams, seed files, JSON and checkpoints keep opening. Only the correction of a wrong result
#' would change a number, and the news would say so. Values that R's own functions compute, as in
#' [rstream.with()], are as stable as R.
#'
#' @section The session's generator:
#' Only [rstream.RNG()], [seedCreator()] and the functions of [initPortableStreams()] change R's
#' own generator. Everything else leaves `RNGkind()` and `.Random.seed` as it found them, but
#' that a simulation without a seed draws one, and that [rstream.current()] is that generator.
#'
#' @section Errors:
#' Errors are conditions of class `rstream_error`. A refused call moves no stream.
#'
#' @section Processor:
#' The package uses the widest vector instructions available. To force a path, set the environment
#' variable `RSTREAMRS_SIMD` to `avx512`, `avx2` or `portable` before it is loaded. All paths give
#' the same bits.
#'
#' @useDynLib rstreamrs, .registration = TRUE
#' @import methods
#' @keywords internal
"_PACKAGE"
