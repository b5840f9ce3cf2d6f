# The real apt-cache reads the lists of a made-up system, and a stand-in for apt-get says what it was asked to install.

skip_if_not(nzchar(Sys.which("apt-cache")), "needs apt")

# The packages of one Rust, as Ubuntu names them. The usual one has no `suffix`.
rust_packages <- function(version, suffix = paste0("-", version)) {
  packages <- c(paste0(c("rustc", "cargo", "rustfmt"), suffix), paste0("rust", suffix, c("-clippy", "-src")))
  stats::setNames(rep(paste0(version, ".1+dfsg0ubuntu2"), length(packages)), packages)
}

# What the `task` asks apt to install. `offered` and `installed` are versions, named by their packages.
asked_of_apt <- function(task, offered, installed = character()) {
  root <- withr::local_tempdir()
  for (folder in c("bin", "archive", "lists/partial", "none")) dir.create(file.path(root, folder), recursive = TRUE)
  records <- function(versions, more) {
    sprintf("Package: %s\nVersion: %s\nArchitecture: all\n%s\n", names(versions), versions, more)
  }
  writeLines(records(offered, "Filename: none.deb\nSize: 1"), file.path(root, "archive", "Packages"))
  writeLines(records(installed, "Status: install ok installed"), file.path(root, "status"))
  writeLines(paste0("deb [trusted=yes] file:", root, "/archive ./"), file.path(root, "sources.list"))
  places <- c(
    "Etc::SourceList" = "sources.list", "Etc::SourceParts" = "none", "Etc::Parts" = "none", "State::Lists" = "lists",
    "State::status" = "status", Cache = "none"
  )
  writeLines(sprintf('Dir::%s "%s/%s";', names(places), root, places), file.path(root, "apt.conf"))
  config <- c(APT_CONFIG = file.path(root, "apt.conf"))
  run_program("apt-get", "update", "-qq", env = config)

  bin <- file.path(root, "bin")
  file.symlink(Sys.which(c("apt-cache", "dpkg", "env", "grep", "sed", "sort")), bin)
  stand_ins <- c(id = "echo 0", `apt-get` = paste0('[ "$1" = update ] || echo "$@" >> ', root, "/asked"))
  for (name in names(stand_ins)) writeLines(c("#!/bin/sh", stand_ins[[name]]), file.path(bin, name))
  Sys.chmod(file.path(bin, names(stand_ins)))
  file.create(file.path(root, "asked"))
  withr::local_dir(file.path("..", ".."))
  env <- c(config, PATH = bin, CARGO_HOME = "", HOME = root, USERPROFILE = "")
  # Nothing has really been installed, so the script ends by saying that.
  expect_error(run_program("/bin/sh", "tools/build/setup-rust.sh", task, env = env), "cargo was not found")
  sub(".*--no-install-recommends ", "", readLines(file.path(root, "asked")))
}

ubuntu <- c(rust_packages("1.75", ""), unlist(lapply(c("1.80", "1.85", "1.100", "1.89"), rust_packages)))

test_that("Ubuntu 24.04 gets the newest Rust that has all the parts", {
  expect_identical(asked_of_apt("build", ubuntu), "rustc-1.100 cargo-1.100")
  expect_identical(
    asked_of_apt("lint", ubuntu[names(ubuntu) != "rust-1.100-clippy"], rust_packages("1.75", "")),
    "rustc-1.89 cargo-1.89 rustfmt-1.89 rust-1.89-clippy"
  )
})

test_that("a Rust that is installed is kept, unless a newer one without the parts would hide it", {
  expect_identical(asked_of_apt("lint", ubuntu, rust_packages("1.85")), character())
  expect_match(asked_of_apt("lint", ubuntu, c(rust_packages("1.85"), rust_packages("1.89")[1:2])), "rust-1.100-clippy")
})

test_that("Debian gets its usual Rust if that will do, and else the one for its browsers", {
  expect_identical(asked_of_apt("arm", rust_packages("1.85", "")), "rustc cargo rust-src")
  bookworm <- c(rust_packages("1.63", ""), rust_packages("1.85", "-web"))
  expect_identical(asked_of_apt("arm", bookworm), "rustc-web cargo-web rust-web-src")
  expect_identical(asked_of_apt("build", rust_packages("1.63", "")), character())
})
