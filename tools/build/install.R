# Installs the package and its vignettes into the first library, or a personal one if that cannot be written.

library <- .libPaths()[1]
if (file.access(library, 2) != 0) {
  library <- Sys.getenv("R_LIBS_USER")
  dir.create(library, showWarnings = FALSE, recursive = TRUE)
}
# Where there is no apt, rmarkdown may be in the project's own library.
.libPaths(c(library, .libPaths(), ".build/library"))
Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))

install <- function() {
  if (tools::Rcmd(c("INSTALL", "-l", shQuote(library), ".")) != 0) stop("The installation failed.", call. = FALSE)
}

# The vignettes run the installed package, so a second installation must add them. A tarball would do that in one
# step, but it compiles the Rust code twice.
add_vignettes <- function() {
  folder <- file.path(getwd(), "inst", "doc")
  on.exit(unlink(folder, recursive = TRUE))
  dir.create(folder, showWarnings = FALSE)
  file.copy(dir("vignettes", "[.]Rmd$", full.names = TRUE), folder, overwrite = TRUE)
  for (file in dir(folder, "[.]Rmd$", full.names = TRUE)) {
    message("Building the vignette ", basename(file))
    # Each needs a session of its own.
    code <- "invisible(tools::buildVignette(commandArgs(TRUE), dirname(commandArgs(TRUE))))"
    if (system2(file.path(R.home("bin"), "Rscript"), shQuote(c("-e", code, file))) != 0) {
      stop("The package is installed, but without its vignettes: ", basename(file), " failed.", call. = FALSE)
    }
  }
  install()
}

install()
if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
  add_vignettes()
} else {
  message("The package is installed without its vignettes, which need pandoc and the R package rmarkdown.")
}
