# The lines of the Python in the description of the formats that defines the function `name`.
python_for <- function(name) {
  page <- readLines(file.path("..", "..", "docs", "formats.md"))
  definition <- grep(paste0("^def ", name, "[(]"), page)
  fences <- grep("^```", page)
  page[seq(max(fences[fences < definition]) + 1, min(fences[fences > definition]) - 1)]
}

test_that("the Python in the description of the formats reproduces child streams", {
  script <- withr::local_tempfile(lines = c(
    python_for("child"),
    "import functools",
    "paths = [['site', 3, 'arrivals'], [-0.0], [True], ['\\u00e9t\\u00e9', 0.1], [''], [154112]]",
    "for path in paths: print(*functools.reduce(child, path, [1, 2, 3, 4, 5, 6]))"
  ))
  expected <- matrix(scan(text = run_program("python3", script), quiet = TRUE), 6)
  # The first state of the last key is invalid, and so is dropped.
  paths <- list(list("site", 3, "arrivals"), list(0L), list(TRUE), list("\u00e9t\u00e9", 0.1), list(""), list(154112))
  state <- function(path) rstream.state(do.call(rstream.child, c(list(1:6), path)))
  expect_identical(sapply(paths, state), expected)
})

test_that("the Python in the description of the formats reproduces keyed draws", {
  script <- withr::local_tempfile(lines = c(
    python_for("at"),
    "for person in [-2**53, -1, 0, 7, 2**31 - 1, 2**53]: print(at([1, 2, 3, 4, 5, 6], person, '\\u00e9t\\u00e9', 3))"
  ))
  ours <- rstream.at(rstream.create(1:6), c(-2^53, -1, 0, 7, 2^31 - 1, 2^53), "\u00e9t\u00e9", 3)
  expect_identical(ours, exact_double(run_program("python3", script)))
})
