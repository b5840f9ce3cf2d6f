# The hooks that R calls. They stand below all layers, and may call any.

.onLoad <- function(libname, pkgname) {
  # Stops if the environment asks for instructions that this processor lacks.
  rs_simd_paths()
  the$default_code <- running_default_code()
  rs_share_state(the)
  load_operations()
  rs_set_default_code(the$default_code)
  load_parallel()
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
  # Scripts for portableParallelSeeds rely on this. `Depends` would load parallel before load_parallel() can.
  if (!"package:parallel" %in% search()) attachNamespace("parallel", match("package:rstreamrs", search()) + 1L)
}

whenever_loaded <- function(package, action) {
  setHook(packageEvent(package, "onLoad"), action)
  if (isNamespaceLoaded(package)) action()
}

# parallel draws the port of its clusters as it loads. The session's generator will not do for that: another package's
# hook cannot give the value back, and scripts that start together with one seed would take one port.
load_parallel <- function() {
  microseconds <- as.integer(1e6 * (as.numeric(Sys.time()) %% 1))
  isolated({
    put_seed(c(the$default_code, rep(c(Sys.getpid(), microseconds), 3L)))
    loadNamespace("parallel")
  })
}
