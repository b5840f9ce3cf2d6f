test_that("the sources work under load_all(), also after loading them again", {
  seen <- callr::r(args = list(normalizePath("../..")), function(root) {
    lapply(1:2, function(round) {
      namespace <- pkgload::load_all(root, compile = FALSE, helpers = FALSE, quiet = TRUE)$env
      stream <- namespace$rstream.create(1, kind = "philox")
      list(
        hooked = namespace$rstream.with(stream, runif(1)),
        failure = class(tryCatch(namespace$rs_digest("text", 0), error = identity))[1]
      )
    })
  })
  expected <- list(hooked = rstream.sample(rstream.create(1, kind = "philox")), failure = "rstream_error")
  expect_identical(seen, list(expected, expected))
})

test_that("the build's script rewrites stale wrappers", {
  root <- normalizePath("../..")
  withr::local_dir(withr::local_tempdir())
  for (folder in c("R", "src")) dir.create(folder)
  writeLines("stale", "R/extendr-wrappers.R")
  file.copy(getLoadedDLLs()[["rstreamrs"]][["path"]], "src")
  callr::rscript(file.path(root, "tools", "build", "wrappers.R"), wd = "src", show = FALSE)
  expect_identical(readLines("R/extendr-wrappers.R"), readLines(file.path(root, "R", "extendr-wrappers.R")))
})
