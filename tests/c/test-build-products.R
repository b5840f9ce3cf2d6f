script <- normalizePath(file.path("..", "..", "tools", "quality", "build-products.sh"))

test_that("tracked build products are found by name and by content", {
  # A git hook sets these, and they would lead git to the project's own index.
  withr::local_envvar(GIT_DIR = NA, GIT_INDEX_FILE = NA, GIT_WORK_TREE = NA)
  withr::local_dir(withr::local_tempdir())
  writeLines("*.log", ".gitignore")
  writeLines("int main(void) { return 0; }", "main.c")
  writeLines("CARGO = @CARGO@", "Makevars.in")
  run_program("git", "init")
  run_program("git", "add", ".")

  run_program("cc", "-c", "main.c", "-o", "an object")
  run_program("ar", "rc", "archive", "an object")
  run_program("cc", "-shared", "-fPIC", "main.c", "-o", "library")
  run_program("cc", "main.c", "-o", "program")
  writeLines("CARGO = cargo", "Makevars")
  writeLines("done", "build.log")
  expect_length(run_program("sh", script), 0)

  causes <- c(
    "an object" = "is compiled code", archive = "is compiled code", library = "is compiled code",
    program = "is compiled code", Makevars = "is made from Makevars.in", build.log = "matches .gitignore"
  )
  for (name in names(causes)) {
    run_program("git", "add", "--force", name)
    expect_error(run_program("sh", script), paste0(name, ": ", causes[[name]]), fixed = TRUE)
    run_program("git", "rm", "--cached", name)
  }
})
