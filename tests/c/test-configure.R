# Moves into a copy of what configure reads.
local_sources <- function(envir = parent.frame()) {
  files <- c("configure", "src/Makevars.in", "src/rust/Cargo.toml", "tools/build/find-rust.sh")
  files <- c(files, "tools/build/cargo-build.sh")
  copies <- file.path(withr::local_tempdir(.local_envir = envir), files)
  for (folder in unique(dirname(copies))) dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  file.copy(file.path("..", "..", files), copies)
  withr::local_dir(dirname(copies[1]), .local_envir = envir)
}

# Puts a cargo and a rustc that only tell their `version` in a folder.
fake_rust <- function(folder, version) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  for (tool in file.path(folder, c("cargo", "rustc"))) {
    writeLines(c("#!/bin/sh", paste("echo rustc", version)), tool)
    Sys.chmod(tool)
  }
}

# A folder with the programs that configure needs, but for Rust.
local_tools <- function(envir = parent.frame()) {
  tools <- withr::local_tempdir(.local_envir = envir)
  file.symlink(Sys.which(c("sed", "rm", "uname")), tools)
  tools
}

homes <- c(CARGO_HOME = "", HOME = "/nowhere", USERPROFILE = "")

test_that("configure names a missing or old toolchain, and asks for what DESCRIPTION does", {
  minimum <- sub(".*rustc >= ([0-9.]+).*", "\\1", utils::packageDescription("rstreamrs")$SystemRequirements)
  tools <- local_tools()
  local_sources()
  configure <- function() run_program("/bin/sh", "configure", env = c(PATH = tools, homes))
  expect_error(configure(), paste("needs Rust", minimum, "or later, but cargo was not found"))
  fake_rust(tools, "1.63.0")
  expect_error(configure(), "but this is rustc 1.63.0")
})

test_that("an old Rust in the path does not hide that of rustup, wherever its home is", {
  tools <- local_tools()
  fake_rust(tools, "1.63.0")
  home <- file.path(withr::local_tempdir(), "A User")
  fake_rust(file.path(home, ".cargo", "bin"), "1.99.0")
  local_sources()
  for (name in names(homes)) {
    found <- replace(homes, name, if (name == "CARGO_HOME") file.path(home, ".cargo") else home)
    expect_match(run_program("/bin/sh", "configure", env = c(PATH = tools, found)), "and rustc 1.99.0")
    expect_identical(readLines("src/Makevars", 1), paste("CARGO =", file.path(home, ".cargo", "bin", "cargo")))
  }
})

test_that("cargo builds with the rustc that configure has checked", {
  tools <- local_tools()
  fake_rust(tools, "1.63.0")
  unlink(file.path(tools, "cargo"))
  home <- withr::local_tempdir()
  cargo <- file.path(home, "bin", "cargo")
  fake_rust(dirname(cargo), "1.99.0")
  writeLines(c("#!/bin/sh", "rustc"), cargo)
  local_sources()
  withr::local_dir("src")
  env <- c(PATH = paste0(tools, ":", dirname(cargo)), replace(homes, "CARGO_HOME", home))
  expect_identical(run_program("/bin/sh", "../tools/build/cargo-build.sh", cargo, "target", env = env), "rustc 1.99.0")
})

test_that("configure removes the objects of an earlier build", {
  local_sources()
  dir.create("src/hook")
  stale <- c("src/entrypoint.o", "src/hook/carrier.o", "src/rstreamrs_hook.so")
  expect_true(all(file.create(stale)))
  run_program("/bin/sh", "configure")
  expect_identical(stale[file.exists(stale)], character())
})
