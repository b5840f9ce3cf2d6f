# The hooks that R calls. They stand below all layers, and may call any.

.onLoad <- function(libname, pkgname) {
  # Stops if the environment asks for instructions that this processor lacks.
  rs_simd_paths()
  rs_share_state(the)
  if (isNamespaceLoaded("parallel")) watch_forks() else setHook(packageEvent("parallel", "onLoad"), watch_forks)
  elements_entry <<- raw_base_elements$address
  sample_entry <<- raw_base_sample$address
  variates_entry <<- raw_base_variates$address
}

.onUnload <- function(libpath) {
  set_accelerated(FALSE)
}

.onAttach <- function(libname, pkgname) {
  put_classes_first()
}
