test_that("configure names a missing or old toolchain", {
  tools <- withr::local_tempdir()
  file.symlink(Sys.which("sed"), tools)
  withr::local_dir(file.path("..", ".."))
  configure <- function() run_program("/bin/sh", "configure", env = c(PATH = tools, CARGO_HOME = tools))
  expect_error(configure(), "needs Rust 1.89 or later, but cargo was not found")
  for (tool in file.path(tools, c("cargo", "rustc"))) {
    writeLines(c("#!/bin/sh", "echo rustc 1.63.0"), tool)
    Sys.chmod(tool)
  }
  expect_error(configure(), "but this is rustc 1.63.0")
})
