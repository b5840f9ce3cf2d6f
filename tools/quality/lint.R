# Lints every R file that git tracks or would track. The package must be installed.

files <- system2("git", c("ls-files", "-co", "--exclude-standard", "'*.R'", "'*.Rmd'"), stdout = TRUE)
stopifnot(length(files) > 0)

# Tests and benchmarks run with these in scope.
library(testthat)
library(rstreamrs)
helpers <- attach(NULL, name = "helpers")
for (folder in c("tests/testthat", "tests/c")) source_test_helpers(folder, helpers)
for (file in c(
  "bench/race.R", "bench/scripts.R", "bench/programs.R", "inst/examples/latent-trait.R", "tools/quality/entries.R"
)) sys.source(file, helpers)

lints <- unlist(lapply(files[file.exists(files)], lintr::lint), recursive = FALSE)
for (lint in lints) print(lint)
cat("lintr:", length(lints), "lints in", length(files), "files\n")
quit(status = length(lints) > 0)
