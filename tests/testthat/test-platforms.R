# Calls `f()` in a new session in which fixtures/darwin.c stands in for the system.
as_on_macos <- function(f) {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  skip_if_not_installed("callr")
  folder <- withr::local_tempdir()
  file.copy(test_path("fixtures", "darwin.c"), folder)
  callr::rcmd("SHLIB", "darwin.c", wd = folder, fail_on_status = TRUE)
  in_new_session(f, env = c(LD_PRELOAD = file.path(folder, "darwin.so")))
}

test_that("files are written where a flush is refused, and not where it fails", {
  outcomes <- as_on_macos(function() {
    library(rstreamrs)
    lapply(c("refuses, then fails", "fails", "refuses"), function(habit) {
      Sys.setenv(FLUSH = habit)
      file <- tempfile(fileext = ".csv")
      folder <- tempfile()
      attempt <- function(expr) tryCatch(expr, rstream_error = conditionMessage)
      list(
        attempt({
          rstream.write(seedCreator(2, 1, seed = 1), file)
          length(rstream.read(file))
        }),
        attempt({
          rstream.replicate(3, runif(1), seed = 1, checkpoint = folder)
          unlist(rstream.partial(folder)$results)
        })
      )
    })
  })
  expect_match(unlist(outcomes[1:2]), "cannot be written")
  expect_identical(outcomes[[3]], list(2L, sapply(1:3, base_runif, n = 1, seed = 1)))
})

test_that("a worker that is stopped for a while has not died", {
  results <- as_on_macos(function() {
    rstreamrs::rstream.lapply(1:2, seed = 1, backend = 2, FUN = function(i) {
      system(sprintf("(sleep 1; kill -CONT %d) &", Sys.getpid()))
      tools::pskill(Sys.getpid(), tools::SIGSTOP)
      i
    })
  })
  expect_identical(results, list(1L, 2L))
})

test_that("socket workers start although another session holds the port", {
  skip_on_cran()
  results <- in_new_session(function() {
    options(rstreamrs.fork = FALSE)
    held <- serverSocket(asNamespace("parallel")$getClusterOption("port"))
    on.exit(close(held))
    rstreamrs::rstream.lapply(1:2, function(i) runif(1), seed = 1, backend = 2)
  })
  expect_identical(results, lapply(1:2, base_runif, n = 1, seed = 1))
})

test_that("on Windows the library exports nothing but its entry point", {
  skip_if_not(.Platform$OS.type == "windows" && nzchar(Sys.which("objdump")), "needs Windows and Rtools")
  file <- withr::local_tempfile()
  system2("objdump", c("-p", shQuote(getLoadedDLLs()[["rstreamrs"]][["path"]])), stdout = file)
  listing <- readLines(file)
  table <- listing[-seq_len(grep("[Ordinal/Name Pointer] Table", listing, fixed = TRUE))]
  table <- table[seq_len(match("", table) - 1)]
  exported <- sub(".* ", "", grep("^\\s*\\[", table, value = TRUE))
  expect_identical(exported, "R_init_rstreamrs")
})
