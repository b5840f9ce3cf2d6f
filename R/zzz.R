# The hooks that R calls. They stand below all layers, and may call any.

.onLoad <- function(libname, pkgname) {
  # Stops if the environment asks for instructions that this processor lacks.
  rs_simd_paths()
  the$default_code <- running_default_code()
  rs_share_state(the)
  load_operations()
  rs_set_default_code(the$default_code)
  whenever_loaded("parallel", watch_forks)
  whenever_loaded("rstream", teach_rstream)
  base_elements_entry <<- raw_base_elements$address
  base_sample_entry <<- raw_base_sample$address
}

.onUnload <- function(libpath) {
  set_accelerated(FALSE)
}

.onAttach <- function(libname, pkgname) {
  put_classes_first()
  attach_parallel()
}

whenever_loaded <- function(package, action) {
  setHook(packageEvent(package, "onLoad"), action)
  if (isNamespaceLoaded(package)) action()
}

# Scripts for portableParallelSeeds rely on this. `Depends` would load parallel on the session's generator,
# from which it takes a value that another package's hook cannot give back.
attach_parallel <- function() {
  if (!"package:parallel" %in% search()) {
    isolated({
      put_seed(any_seed())
      attachNamespace("parallel", match("package:rstreamrs", search()) + 1L)
    })
  }
}
