# Takes and gives back R's one slot for a user-supplied generator.
#
# R looks the four functions up by name, in the newest library that has them. On Windows it also keeps each
# answer until the library that gave it is unloaded. So R's lookup tells what R will call, but not who else
# has those names.

hook_names <- paste0("user_unif_", c("rand", "init", "nseed", "seedloc"))
carrier_name <- "rstreamrs_hook"

# Packages known to supply a generator. Loading them would make R's next set.seed() choose theirs.
other_suppliers <- c("rstream", "dqrng", "rlecuyer", "randtoolbox")

# It lies beside the main library. But devtools::load_all() loads a copy of that, and leaves this one in src/.
carrier_path <- function() {
  folders <- c(dirname(getLoadedDLLs()[["rstreamrs"]][["path"]]), file.path(getNamespaceInfo(topenv(), "path"), "src"))
  file <- paste0(carrier_name, .Platform$dynlib.ext)
  Find(file.exists, file.path(folders, file)) %||% abort("The library ", file, " is missing. Install rstreamrs again.")
}

load_carrier <- function() {
  if (is.null(the$carrier)) {
    the$carrier <- carrier_path()
    # One from before devtools::load_all() leads to the old main library, and R would not load it again.
    loaded <- unclass(getLoadedDLLs())
    for (stale in loaded[names(loaded) == carrier_name]) dyn.unload(stale[["path"]])
    for (package in other_suppliers) setHook(packageEvent(package, "onLoad"), keep_hook)
  }
  dyn.load(the$carrier)
  if (!rs_hook_is_found()) for (library in names(rival_libraries())) forget_lookups(library)
  if (!rs_hook_is_found()) {
    abort("R keeps another package's user-supplied generator in the place of this one. Start a new session.")
  }
}

# Takes R off the hook for good. Without this package, nothing would keep other packages' functions from mixing with it.
unload_carrier <- function() {
  if (is.null(the$carrier)) {
    return()
  }
  if (RNGkind()[1L] == "user-supplied" && rs_hook_is_in_force()) {
    RNGkind("default")
    warn_gently("R's generator was a stream of rstreamrs, which is being unloaded. It is now R's default generator.")
  }
  isolated(release_hook())
  dyn.unload(the$carrier)
}

# R forgets the answers by the name of the library, so unloading a namesake will do.
forget_lookups <- function(library) {
  folder <- tempfile("hook")
  dir.create(folder, recursive = TRUE)
  on.exit(unlink(folder, recursive = TRUE))
  namesake <- file.path(folder, paste0(library, .Platform$dynlib.ext))
  file.copy(the$carrier, namesake)
  dyn.load(namesake)
  dyn.unload(namesake)
}

# Asks the library itself, which passes by what R has kept.
address_in <- function(library, name) {
  tryCatch(getNativeSymbolInfo(name, library)$address, error = function(e) NULL)
}

# The other libraries that have any of the four functions, newest first.
rival_libraries <- function() {
  loaded <- unclass(getLoadedDLLs())
  # Asking them all takes milliseconds.
  if (!identical(names(loaded), the$libraries$names)) {
    supplies <- function(library) {
      !isTRUE(library[["forceSymbols"]]) && any(lengths(lapply(hook_names, address_in, library = library)) > 0L)
    }
    rivals <- names(loaded) != carrier_name & vapply(loaded, supplies, NA)
    the$libraries <- list(names = names(loaded), rivals = rev(which(rivals)))
  }
  loaded[the$libraries$rivals]
}

# The address of the function that R would call without this package, or NULL. Rust calls this too.
rival_function <- function(name) {
  for (library in rival_libraries()) {
    address <- address_in(library, name)
    if (!is.null(address)) {
      return(address)
    }
  }
}

keep_hook <- function(...) {
  seed <- get_seed()
  if (is_hook_seed(seed)) put_seed(seed)
}

# Makes R look up the four functions again. That overwrites `.Random.seed`.
bind_hook <- function(claim) {
  # RNGkind() draws a value, which must not come from another package's generator.
  put_seed(any_seed())
  rs_hook_request(claim)
  RNGkind("user-supplied")
}

# Rust calls this too.
claim_hook <- function() {
  rs_hook_wake()
  if (!rs_hook_is_in_force()) {
    if (!rs_hook_is_found()) load_carrier()
    bind_hook(claim = TRUE)
  }
}

release_hook <- function() {
  if (rs_hook_is_in_force() && !is.null(rival_function(hook_names[1L]))) bind_hook(claim = FALSE)
}

# Evaluates `expr`, which computes runs. Under `run.sampling`, `source` is the packed source of the study's seed, and
# otherwise NULL. The hook needs it for set.seed(): see `without_sampling()` in `session/hook/supply.rs`.
with_unsampled <- function(source, expr) {
  outer <- the$unsampled
  on.exit(the$unsampled <- outer)
  the$unsampled <- source
  expr
}
