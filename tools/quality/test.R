# Runs the testthat suites on the installed package and C library. An argument filters the files by name.

Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(TRUE)[1]
run <- function(folder) {
  if (is.na(filter) || any(grepl(filter, sub("^test-(.*)[.]R$", "\\1", dir(folder, "^test-"))))) {
    as.data.frame(testthat::test_dir(
      folder,
      filter = if (!is.na(filter)) filter,
      package = "rstreamrs",
      load_package = "installed",
      reporter = "summary",
      stop_on_failure = FALSE
    ))
  }
}
results <- rbind(run("tests/testthat"), run("tests/c"))

slowest <- utils::head(results[order(-results$real), ], 3)
cat(sprintf("%5.1f s  %s\n", slowest$real, slowest$test), sep = "")
failed <- sum(results$failed, results$error, results$warning)
cat(sum(results$passed), " passed, ", failed, " failed, ", sum(results$skipped), " skipped\n", sep = "")
quit(status = failed > 0)
