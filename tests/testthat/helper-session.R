# Puts R's generator back when the calling test ends.
local_generator <- function(env = parent.frame()) {
  kinds <- RNGkind()
  seed <- globalenv()$.Random.seed
  withr::defer(envir = env, {
    set_random_seed(c(10407L, 1:6))
    suppressWarnings(do.call(RNGkind, as.list(kinds)))
    set_random_seed(seed)
  })
}

set_random_seed <- function(seed) {
  session <- globalenv()
  if (is.null(seed)) suppressWarnings(rm(".Random.seed", envir = session))
  if (!is.null(seed)) session$.Random.seed <- seed
}

random_seed <- function() globalenv()$.Random.seed

# Base R's own seed for a stream and substream: the reference for most tests.
base_seed <- function(seed, stream = 1, substream = 1) {
  local_generator()
  do.call(set.seed, c(list(seed, "L'Ecuyer-CMRG"), rep("default", length(RNGkind()) - 1)))
  state <- random_seed()
  for (i in seq_len(stream - 1)) state <- parallel::nextRNGStream(state)
  for (i in seq_len(substream - 1)) state <- parallel::nextRNGSubStream(state)
  state
}

from_seed <- function(seed, expr) {
  force(seed)
  local_generator()
  set_random_seed(seed)
  expr
}

base_runif <- function(n, ...) from_seed(base_seed(...), runif(n))

expect_refusal <- function(object, text) {
  testthat::expect_error(object, text, fixed = TRUE, class = "rstream_error")
}

# Calls `f(...)` in a new R process that has not loaded the package.
in_new_session <- function(f, ..., env = character(), libraries = character()) {
  testthat::skip_if_not_installed("callr")
  callr::r(f, list(...), libpath = c(libraries, .libPaths()), env = c(callr::rcmd_safe_env(), env))
}

local_cluster <- function(workers = 2, env = parent.frame()) {
  cluster <- parallel::makeCluster(workers)
  withr::defer(try(parallel::stopCluster(cluster), silent = TRUE), envir = env)
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  cluster
}

# Installs a package from the fixtures, once, and returns its library.
fixture_library <- function(package) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  library <- file.path(tempdir(), paste0("library-", package))
  if (!dir.exists(library)) {
    sources <- withr::local_tempdir()
    file.copy(testthat::test_path("fixtures", package), sources, recursive = TRUE)
    dir.create(library)
    arguments <- c("-l", library, file.path(sources, package))
    callr::rcmd("INSTALL", arguments, fail_on_status = TRUE)
  }
  library
}

# R's own parser is not correctly rounded, but the one for JSON is.
exact_double <- function(text) {
  testthat::skip_if_not_installed("jsonlite")
  as.numeric(jsonlite::fromJSON(paste0("[", toString(text), "]")))
}

read_vectors <- function(file) {
  utils::read.csv(testthat::test_path("fixtures", "vectors", file), colClasses = "character")
}

words <- function(text) strsplit(text, " ")[[1]]

# Runs R code where the system refuses to let a file grow, as on a full disk. Returns the output.
run_with_file_limit <- function(code, blocks) {
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  command <- paste("trap '' XFSZ; ulimit -f", blocks, ";", rscript, "-e", shQuote(code), "2>&1")
  libraries <- paste(.libPaths(), collapse = ":")
  withr::local_envvar(LC_ALL = "C", R_LIBS = libraries, R_TESTS = "")
  suppressWarnings(system(command, intern = TRUE))
}
