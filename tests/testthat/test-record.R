test_that("a record has equally long columns, or is refused", {
  record <- new_run_record(c(3, 1), list(NULL, "a"), seconds = 0.5)
  expect_identical(unname(lengths(record)), rep(2L, 5))
  expect_refusal(new_run_record(1:2, list(1)), "malformed")
  expect_refusal(new_run_record(1:3, as.list(1:3), seconds = c(1, 2)), "malformed")
  expect_refusal(new_run_record(1, list(1), outcome = "fine"), "malformed")
})

test_that("runs that warn and then fail are collected, also if they are the first 20", {
  model <- function(sd) t.test(rnorm(10, sd = sd))$p.value
  for (backend in list(NULL, 2)) {
    warnings <- capture_warnings(
      results <- rstream.study(data.frame(sd = c(-1, 1)), model, replications = 30, seed = 1, backend = backend)
    )
    expect_match(warnings[1], "The first 20 runs have all failed")
    expect_identical(!is.na(results$error), results$sd < 0)
    expect_identical(results$warnings, ifelse(results$sd < 0, "NAs produced", NA))
  }
})

test_that("each run's value, error and warnings reach the data frame and the checkpoint, on any backend", {
  skip_on_cran()
  withr::local_seed(2026)
  cluster <- local_cluster()
  model <- as_global(function(id, warns, fails) {
    for (k in seq_len(warns)) warning("warning ", k, " of ", id)
    if (fails) stop("error of ", id)
    c(twice = 2 * id)
  })
  for (trial in 1:24) {
    size <- sample(60, 1)
    design <- data.frame(id = seq_len(size), warns = rpois(size, runif(1, 0, 2)), fails = runif(size) < runif(1))
    design$fails[size] <- FALSE
    texts <- function(id, count) paste0("warning ", seq_len(count), " of ", id, collapse = "\n")
    expected <- list(
      twice = ifelse(design$fails, NA_real_, 2 * design$id),
      error = ifelse(design$fails, paste("error of", design$id), NA_character_),
      warnings = ifelse(design$warns > 0, mapply(texts, design$id, design$warns), NA_character_)
    )
    backend <- list(NULL, 2, cluster)[[trial %% 3 + 1]]
    folder <- withr::local_tempdir()
    study <- function() {
      suppressWarnings(rstream.study(design, model, replications = 1, seed = 1, backend = backend, checkpoint = folder))
    }
    first <- study()
    for (results in list(first, rstream.partial(folder)$results, suppressMessages(study()))) {
      expect_identical(as.list(results)[names(expected)], expected)
    }
  }
})
