# The hooks that R calls. They stand below all layers, and may call any.

.onLoad <- function(libname, pkgname) {
  # Stops if the environment asks for instructions that this processor lacks.
  rs_simd_paths()
  the$default_code <- running_default_code()
  rs_share_state(the)
  load_operations()
  rs_set_default_code(the$default_code)
  watch_forks()
  setHook(packageEvent("rstream", "onLoad"), teach_rstream)
  if (isNamespaceLoaded("rstream")) teach_rstream()
}

# The main library stays loaded, since R keeps pointers into it once it has seen the hook.
.onUnload <- function(libpath) {
  set_accelerated(FALSE)
  for (package in other_suppliers) forget_load_hooks(package)
  unteach_rstream()
  unload_carrier()
}

.onAttach <- function(libname, pkgname) {
  put_classes_first()
}

forget_load_hooks <- function(package) {
  event <- packageEvent(package, "onLoad")
  namespace <- topenv()
  is_foreign <- function(action) !identical(environment(action), namespace)
  setHook(event, Filter(is_foreign, getHook(event)), "replace")
}
