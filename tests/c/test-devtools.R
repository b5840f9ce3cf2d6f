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
