# What a study can depend on without its code showing it: compiled code, and packages.

# The functions of fixtures/hidden.cpp, which are compiled once.
hidden_functions <- local({
  functions <- new.env(parent = baseenv())
  function() {
    testthat::skip_on_cran()
    testthat::skip_if_not_installed("Rcpp")
    withr::local_envvar(R_TESTS = "")
    if (length(functions) == 0L) Rcpp::sourceCpp(testthat::test_path("fixtures", "hidden.cpp"), env = functions)
    functions
  }
})

# Writes the sources of a package "mysim" below `folder`, and returns their path. Its `model()` gives `effect`.
write_model_package <- function(folder, effect, version = "0.1") {
  path <- file.path(folder, "mysim")
  dir.create(file.path(path, "R"), recursive = TRUE, showWarnings = FALSE)
  description <- c(
    "Package: mysim", paste("Version:", version), "Title: A Model", "Description: A model.", "License: MIT"
  )
  writeLines(description, file.path(path, "DESCRIPTION"))
  writeLines("export(model)", file.path(path, "NAMESPACE"))
  code <- c("make <- function(size) function(i) size", paste("effect <-", effect), "model <- make(effect)")
  writeLines(code, file.path(path, "R", "model.R"))
  path
}

# Installs that package in a new library, and returns the library.
local_model_library <- function(effect, version = "0.1", env = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  library <- withr::local_tempdir(.local_envir = env)
  path <- write_model_package(withr::local_tempdir(), effect, version)
  callr::rcmd("INSTALL", c("--no-docs", "--no-test-load", "-l", library, path), fail_on_status = TRUE)
  library
}

# Returns a function of the workspace that calls that package. It is given as text, since `R CMD check` would take a
# made-up package for a dependency that is not declared.
package_model <- function() {
  script("function(i) mysim::model(i)")
}

# The names and digests of the files in a folder.
folder_state <- function(folder) {
  tools::md5sum(list.files(folder, all.files = TRUE, full.names = TRUE, no.. = TRUE))
}

expect_verified <- function(object, text = "in a new R process.") {
  testthat::expect_no_warning(message <- testthat::expect_message(object, class = "rstream_reproduced"))
  testthat::expect_match(conditionMessage(message), text, fixed = TRUE)
}

expect_not_reproduced <- function(object, text) {
  testthat::expect_warning(object, text, fixed = TRUE, class = "rstream_not_reproduced")
}
