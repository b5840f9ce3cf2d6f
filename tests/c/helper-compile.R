# These tests need the C library in .build/prefix, where `make test` installs it.
for (helper in c("helper-session.R", "helper-backends.R")) {
  source(file.path("..", "testthat", helper), local = TRUE)
}

prefix <- normalizePath(file.path("..", "..", ".build", "prefix"), mustWork = FALSE)
examples <- file.path("..", "..", "inst", "examples")

# Returns the program's standard output, and stops unless it succeeds.
run_program <- function(program, ..., env = character()) {
  errors <- withr::local_tempfile()
  withr::local_envvar(c(env, PKG_CONFIG_PATH = file.path(prefix, "lib", "pkgconfig")))
  output <- suppressWarnings(system2(program, shQuote(c(...)), stdout = TRUE, stderr = errors, timeout = 120))
  if (!is.null(attr(output, "status"))) stop(program, " failed:\n", paste(readLines(errors), collapse = "\n"))
  output
}

compile <- function(compiler, source, ..., static = FALSE) {
  program <- tempfile()
  flags <- words(trimws(run_program("pkg-config", "--cflags", "--libs", if (static) "--static", "rstreamrs")))
  if (static) flags[flags == "-lrstreamrs"] <- file.path(prefix, "lib", "librstreamrs.a")
  run_program(compiler, "-O2", "-Wall", "-Wextra", "-Werror", ..., source, flags, "-o", program)
  program
}
