# Moves into a copy of what configure reads.
local_sources <- function(envir = parent.frame()) {
  files <- c("configure", "src/Makevars.in", "src/rust/Cargo.toml", "tools/build/find-rust.sh")
  copies <- file.path(withr::local_tempdir(.local_envir = envir), files)
  for (folder in unique(dirname(copies))) dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  file.copy(file.path("..", "..", files), copies)
  withr::local_dir(dirname(copies[1]), .local_envir = envir)
}

test_that("configure names a missing or old toolchain, and asks for what DESCRIPTION does", {
  minimum <- sub(".*rustc >= ([0-9.]+).*", "\\1", utils::packageDescription("rstreamrs")$SystemRequirements)
  tools <- withr::local_tempdir()
  file.symlink(Sys.which("sed"), tools)
  local_sources()
  configure <- function() run_program("/bin/sh", "configure", env = c(PATH = tools, CARGO_HOME = tools))
  expect_error(configure(), paste("needs Rust", minimum, "or later, but cargo was not found"))
  for (tool in file.path(tools, c("cargo", "rustc"))) {
    writeLines(c("#!/bin/sh", "echo rustc 1.63.0"), tool)
    Sys.chmod(tool)
  }
  expect_error(configure(), "but this is rustc 1.63.0")
})

test_that("configure removes the objects of an earlier build", {
  local_sources()
  dir.create("src/hook")
  stale <- c("src/entrypoint.o", "src/hook/carrier.o", "src/rstreamrs_hook.so")
  expect_true(all(file.create(stale)))
  run_program("/bin/sh", "configure")
  expect_identical(stale[file.exists(stale)], character())
})
