# The code of a vignette's chunk, from the sources or from the installed package.
vignette_chunk <- function(vignette, label) {
  file <- paste0(vignette, ".Rmd")
  paths <- c(testthat::test_path("..", "..", "vignettes", file), system.file("doc", file, package = "rstreamrs"))
  path <- Find(file.exists, paths)
  testthat::skip_if(is.null(path), "the vignettes are not installed")
  lines <- readLines(path)
  header <- grep(paste0("^```[{]r ", label, "[,}]"), lines)
  stopifnot(length(header) == 1L)
  end <- header + match("```", lines[-seq_len(header)])
  lines[seq(header + 1L, end - 1L)]
}

# Runs `code` in a new R process and an empty folder, and returns its last value. A warning is an error.
run_lines <- function(code) {
  in_new_session(code = code, folder = withr::local_tempdir(), f = function(code, folder) {
    setwd(folder)
    options(warn = 2)
    eval(parse(text = code), globalenv())
  })
}

skip_unless_installed <- function(package) {
  # Loading it here could change R's generator or the search path for later tests.
  testthat::skip_if(!nzchar(system.file(package = package)), paste(package, "is not installed"))
}
