#' Independent, reproducible streams of random numbers
#'
#' A value from a stream depends on the kind of generator, its parameters, the seed, the stream,
#' the substream and the position. It does not depend on the processor, on how draws are batched,
#' on the number of workers or on [RNGkind()].
#'
#' Start with [rstream.create()] and [rstream.sample()].
#'
#' @section The session's generator:
#' Only [rstream.RNG()], [seedCreator()] and the functions of [initPortableStreams()] change R's
#' own generator. Everything else leaves `RNGkind()` and `.Random.seed` as it found them.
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

.onLoad <- function(libname, pkgname) {
  # Stops if the environment asks for instructions that this processor lacks.
  rs_simd_paths()
}

.onAttach <- function(libname, pkgname) {
  put_classes_first()
}
