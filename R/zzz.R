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
}

# The main library stays loaded, since R keeps pointers into it once it has seen the hook.
.onUnload <- function(libpath) {
  set_accelerated(FALSE)
  for (package in union("parallel", other_suppliers)) forget_load_hooks(package)
  unteach_rstream()
  unload_carrier()
}

.onAttach <- function(libname, pkgname) {
  put_classes_first()
}

whenever_loaded <- function(package, action) {
  setHook(packageEvent(package, "onLoad"), action)
  if (isNamespaceLoaded(package)) action()
}

forget_load_hooks <- function(package) {
  event <- packageEvent(package, "onLoad")
  namespace <- topenv()
  is_foreign <- function(action) !identical(environment(action), namespace)
  setHook(event, Filter(is_foreign, getHook(event)), "replace")
}

# library() has attached parallel by now, but a call such as `rstreamrs::rstream.lapply()` in the middle of a script has
# not. It draws the port of its clusters as it loads. The session's generator will not do for that: another package's
# hook cannot give the value back, and scripts that start together with one seed would take one port.
load_parallel <- function() {
  microseconds <- as.integer(1e6 * (as.numeric(Sys.time()) %% 1))
  isolated({
    put_seed(c(the$default_code, rep(c(Sys.getpid(), microseconds), 3L)))
    loadNamespace("parallel")
  })
}
