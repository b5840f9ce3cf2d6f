# The hooks that R calls. They stand below all layers, and may call any.

.onLoad <- function(libname, pkgname) {
  # Stops if the environment asks for instructions that this processor lacks.
  rs_simd_paths()
}

.onAttach <- function(libname, pkgname) {
  put_classes_first()
}
