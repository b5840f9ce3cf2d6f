# Installs the package into the first library, or a personal one if that cannot be written.

library <- .libPaths()[1]
if (file.access(library, 2) != 0) {
  library <- Sys.getenv("R_LIBS_USER")
  dir.create(library, showWarnings = FALSE, recursive = TRUE)
}
quit(status = tools::Rcmd(c("INSTALL", "-l", shQuote(library), ".")))
