# Takes and gives back R's one slot for a user-supplied generator.

# Packages known to supply one. Loading them would make R's next set.seed() choose theirs.
other_suppliers <- c("rstream", "dqrng", "rlecuyer", "randtoolbox")

load_carrier <- function() {
  if (is.null(the$carrier)) {
    main <- getLoadedDLLs()[["rstreamrs"]][["path"]]
    the$carrier <- file.path(dirname(main), paste0("rstreamrs_hook", .Platform$dynlib.ext))
    for (package in other_suppliers) setHook(packageEvent(package, "onLoad"), keep_hook)
  }
  dyn.load(the$carrier)
}

keep_hook <- function(...) {
  seed <- get_seed()
  if (is_hook_seed(seed)) put_seed(seed)
}

# Makes R look up the four functions again. That overwrites `.Random.seed`.
bind_hook <- function(claim) {
  if (rs_hook_request(claim)) {
    # RNGkind() draws a value, which must not come from another package's generator.
    put_seed(any_seed)
    RNGkind("user-supplied")
  }
}

claim_hook <- function() {
  status <- rs_hook_status()
  if (status == "behind") load_carrier()
  if (status != "in force") bind_hook(claim = TRUE)
}

release_hook <- function() {
  if (!is.null(the$carrier) && rs_hook_status() == "in force") bind_hook(claim = FALSE)
}
