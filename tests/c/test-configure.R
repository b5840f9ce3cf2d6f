# Moves into a copy of what configure reads.
local_sources <- function(envir = parent.frame()) {
  files <- c("configure", "src/Makevars.in", "src/rust/Cargo.toml", "tools/build/find-rust.sh")
  files <- c(files, "tools/build/cargo-build.sh", "configure.win", "src/Makevars.win.in")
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

test_that("Ubuntu's newest complete Rust is taken where the usual one is too old", {
  usr <- withr::local_tempdir()
  tools <- file.path(usr, "bin")
  fake_rust(tools, "1.75.0")
  file.symlink(Sys.which(c("sed", "rm", "uname")), tools)
  folder_of <- function(version) file.path(usr, "lib", paste0("rust-", version), "bin")
  for (version in c("1.80", "1.85", "1.100", "1.89", "1.101")) fake_rust(folder_of(version), paste0(version, ".0"))
  unlink(file.path(folder_of("1.101"), "cargo"))
  local_sources()
  configure <- function() run_program("/bin/sh", "configure", env = c(PATH = tools, homes))
  expect_match(configure(), "and rustc 1.100.0")
  expect_identical(readLines("src/Makevars", 1), paste("CARGO =", file.path(folder_of("1.100"), "cargo")))
  fake_rust(tools, "1.86.0")
  expect_match(configure(), "and rustc 1.86.0")
})

test_that("on Windows, cargo links with R's compiler", {
  tools <- withr::local_tempdir()
  fake_rust(tools, "1.99.0")
  writeLines(c("#!/bin/sh", '[ "$1" = --print ] && echo / || echo rustc 1.99.0'), file.path(tools, "rustc"))
  writeLines(c("#!/bin/sh", "env | grep _LINKER= || true"), file.path(tools, "cargo"))
  local_sources()
  env <- c(PATH = paste0(tools, ":", Sys.getenv("PATH")), R_HOME = R.home())
  run_program("/bin/sh", "configure.win", env = env)
  built <- run_program("make", "-s", "-C", "src", "-f", "Makevars.win", "CC=gcc -std=gnu2x", "rust", env = env)
  target <- if (R.version$arch == "aarch64") "AARCH64_PC_WINDOWS_GNULLVM" else "X86_64_PC_WINDOWS_GNU"
  expect_identical(grep("LINKER", built, value = TRUE), paste0("CARGO_TARGET_", target, "_LINKER=gcc"))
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
