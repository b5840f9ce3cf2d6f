# Runs the testthat suite on the installed package. An argument filters the files by name.

Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(TRUE)[1]
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (!is.na(filter)) filter,
  package = "rstreamrs",
  load_package = "installed",
  reporter = "summary",
  stop_on_failure = FALSE
))

slowest <- utils::head(results[order(-results$real), ], 3)
cat(sprintf("%5.1f s  %s\n", slowest$real, slowest$test), sep = "")
failed <- sum(results$failed, results$error, results$warning)
cat(sum(results$passed), " passed, ", failed, " failed, ", sum(results$skipped), " skipped\n", sep = "")
quit(status = failed > 0)
