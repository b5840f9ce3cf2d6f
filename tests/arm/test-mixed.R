# This R is for x86-64, and its worker is the R for ARM that `make test-arm` has set up.
local_edition(3)
library(rstreamrs)

arm <- normalizePath("../../.build/arm", mustWork = TRUE)
worker <- withr::with_envvar(
  c(R_LIBS = file.path(arm, "library")),
  parallel::makeCluster(1, rscript = file.path(arm, "bin", "Rscript"), master = "localhost")
)
withr::defer(parallel::stopCluster(worker), teardown_env())

on_arm <- function(f, ...) {
  environment(f) <- globalenv()
  parallel::clusterCall(worker, f, ...)[[1]]
}

test_that("on ARM all functions are accelerated, and equal that R's in long vectors", {
  seen <- on_arm(function() {
    draw <- function() {
      set.seed(1)
      n <- 1e6
      list(runif(n, -0.3, 1.7), rnorm(n, 0.1, 2.9), rlnorm(n, 0.1, 0.3), rexp(n, 0.3), rlogis(n, 0.1, 1.7))
    }
    plain <- draw()
    rstreamrs::rstream.accelerate()
    on.exit(rstreamrs::rstream.accelerate(FALSE))
    list(arch = R.version$arch, all = all(rstreamrs::rstream.accelerated()), same = identical(draw(), plain))
  })
  expect_identical(seen, list(arch = "aarch64", all = TRUE, same = TRUE))
})

test_that("a worker on ARM is warned of, and so are its saved runs. Our own variates are the same there", {
  model <- function(i) {
    s <- rstreamrs::rstream.current("ours")
    ours <- c(rstreamrs::rstream.rnorm(s, 500), rstreamrs::rstream.rgamma(s, 500, 2.5), rstreamrs::rstream.at(s, 1:500))
    list(ours = ours, base = rnorm(500))
  }
  environment(model) <- globalenv()
  folder <- withr::local_tempdir()
  study <- function(...) rstream.lapply(1:3, model, seed = 1, ...)
  here <- study()
  expect_warning(there <- study(backend = worker, checkpoint = folder), "A worker runs on a machine whose arithmetic")
  expect_identical(lapply(there, `[[`, "ours"), lapply(here, `[[`, "ours"))
  expect_equal(there, here)
  expect_false(identical(there, here))
  expect_warning(saved <- suppressMessages(study(checkpoint = folder)), "saved runs were computed on a machine")
  expect_identical(saved, there)
})
