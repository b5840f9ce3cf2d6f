r_version <- paste0(R.version$major, ".", R.version$minor)

test_that("a checkpoint records the versions of R and of the packages that the code uses", {
  for (package in c("R6", "glue", "jsonlite")) skip_if_not_installed(package)
  folder <- withr::local_tempdir()
  local_globals(helper = script("function() if (FALSE) library(glue) else if (FALSE) absent::f()"))
  model <- as_global(function(n, f) c(x = is.function(R6::is.R6) + length(helper()) + stats::rnorm(1)))
  rstream.study(data.frame(n = 1), model, f = jsonlite::toJSON, replications = 2, seed = 1, checkpoint = folder)
  packages <- c("rstreamrs", "R6", "glue", "jsonlite")
  installed <- vapply(packages, function(package) utils::packageDescription(package)$Version, "")
  expect_identical(rstream.partial(folder)$versions, c(R = r_version, installed))
})

test_that("a resume names the versions that have changed, and the folder then has both", {
  folder <- withr::local_tempdir()
  study <- function(model, folder, n, ...) {
    testthat::capture_messages(rstreamrs::rstream.lapply(seq_len(n), model, seed = 1, checkpoint = folder, ...))
  }
  old <- local_model_library(0, "0.1")
  new <- local_model_library(0, "0.2-1")
  in_new_session(study, package_model(), folder, 1, libraries = old)
  expect_no_match(in_new_session(study, package_model(), folder, 2, libraries = old), "versions")
  note <- "other versions than this session: mysim 0.1 (here 0.2-1). Give `run.verify"
  expect_match(in_new_session(study, package_model(), folder, 3, libraries = new), note, fixed = TRUE)
  expect_identical(rstream.partial(folder)$versions[c("R", "mysim")], c(R = r_version, mysim = "0.1, 0.2-1"))
})

test_that("a worker with other versions is warned of once, and a checkpoint records its own", {
  old <- local_model_library(0, "0.1")
  withr::local_libpaths(local_model_library(0, "0.2"), "prefix")
  folder <- withr::local_tempdir()
  cluster <- local_cluster()
  model <- script("function(i) if (FALSE) mysim::model(i)")
  study <- function(...) capture_warnings(rstream.lapply(1:20, model, seed = 1, backend = cluster, ...))
  expect_length(study(), 0)
  parallel::clusterCall(cluster, eval, call(".libPaths", c(old, .libPaths())))
  warnings <- study(checkpoint = folder)
  expect_length(warnings, 1)
  expect_match(warnings, "A worker has other versions than this session: mysim 0.1 (here 0.2).", fixed = TRUE)
  expect_identical(rstream.partial(folder)$versions[["mysim"]], "0.1")
})

test_that("a package from load_all() counts as the user's own code", {
  skip_if_not_installed("pkgload")
  folder <- withr::local_tempdir()
  write_model_package(folder, 0)
  library <- local_model_library(0)
  seen <- in_new_session(as_global(write_model_package), package_model(), folder = folder, libraries = library,
    f = function(write_package, model, folder) {
      library(rstreamrs)
      options(rstreamrs.fork = FALSE)
      cluster <- parallel::makeCluster(1)
      parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
      load <- function(effect) pkgload::load_all(write_package(folder, effect), quiet = TRUE)
      study <- function(f = model, ...) tryCatch(rstream.lapply(1, f, seed = 1, ...)[[1]], error = conditionMessage)
      saved <- file.path(folder, "saved")

      pkgload::load_all(file.path(folder, "mysim"), quiet = TRUE)
      seen <- list(as_installed = study(backend = cluster, checkpoint = saved))
      load("0 # a comment")
      seen$unchanged <- study(checkpoint = saved)
      # The time at which a package was built has only whole seconds.
      Sys.sleep(1)
      load(100)
      seen$sockets <- c(study(backend = 1), study(getExportedValue("mysim", "model"), backend = 1))
      seen$verified <- testthat::capture_messages(study(run.verify = 1))
      seen$cluster <- study(backend = cluster)
      seen$unrelated <- study(sqrt, backend = cluster)
      seen$edited <- study(checkpoint = saved)
      seen$let_pass <- study(checkpoint = saved, unchecked = "mysim")
      write_package(folder, "200; more <- function() 1")
      seen$not_loaded <- study(backend = 1)
      seen
    }
  )
  numbers <- seen[c("as_installed", "unchanged", "sockets", "unrelated", "let_pass")]
  expect_identical(unlist(numbers, use.names = FALSE), c(0, 0, 100, 100, 1, 0))
  expect_match(seen$verified, "in a new R process")
  expect_match(c(seen$cluster, seen$not_loaded), "lacks the code of the package mysim")
  expect_match(seen$edited, "differs in the package `mysim`")
})
