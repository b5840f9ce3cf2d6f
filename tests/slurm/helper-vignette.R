# The tests run the vignette's own code.
vignette_lines <- readLines(file.path("..", "..", "vignettes", "parallel.Rmd"))

# The code of the one chunk that has `text`, in its header or its body.
chunk <- function(text) {
  fences <- grep("^```", vignette_lines)
  line <- grep(text, vignette_lines, fixed = TRUE)
  stopifnot(length(line) == 1L)
  vignette_lines[seq(max(fences[fences <= line]) + 1L, min(fences[fences > line]) - 1L)]
}

definitions <- grep("^slopes <- ", chunk("model <- function"), value = TRUE, invert = TRUE)

# Runs code in a new R process, after the definitions, and returns its last value.
run_script <- function(code) {
  files <- withr::local_tempfile(fileext = c(".R", ".rds"))
  writeLines(c(definitions, "value <- {", code, "}", sprintf("saveRDS(value, %s)", deparse(files[2]))), files[1])
  stopifnot(system2("Rscript", shQuote(files[1]), timeout = 900) == 0L)
  readRDS(files[2])
}
