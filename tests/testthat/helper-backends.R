# Each entry calls `f(backend)` with real workers, and cleans up.
backends <- list(
  serial = function(f) f(NULL),
  `one worker` = function(f) f(1),
  `two workers` = function(f) f(2),
  `three workers` = function(f) {
    skip_unless_three_workers()
    f(3)
  },
  `workers without fork` = function(f) withr::with_options(list(rstreamrs.fork = FALSE), f(2)),
  sockets = function(f) f(local_cluster()),
  multisession = function(f) {
    testthat::skip_if_not_installed("future")
    with_plan(future::tweak(future::multisession, workers = 2), f)
  },
  mirai = function(f) {
    testthat::skip_on_cran()
    testthat::skip_if_not_installed("mirai", "2.3.0")
    local_worker_libraries()
    mirai::daemons(2)
    on.exit(mirai::daemons(0))
    f("mirai")
  },
  batchtools = function(f) {
    testthat::skip_on_cran()
    testthat::skip_if_not_installed("future.batchtools")
    withr::local_options(future.cache.path = withr::local_tempdir())
    with_plan(future.batchtools::batchtools_local, f)
  }
)

two_workers <- backends[c("two workers", "workers without fork", "sockets", "multisession", "mirai")]

# Under `R CMD check --as-cran`, parallel refuses to start more than two processes, even if `NOT_CRAN` is set.
skip_unless_three_workers <- function() {
  testthat::skip_on_cran()
  is_limited <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  testthat::skip_if(is_limited, "the check allows two processes")
}

# The `mc.cores` for a test that holds with or without forks. Windows takes only 1.
fork_cores <- if (.Platform$OS.type == "unix") 2 else 1

local_worker_libraries <- function(env = parent.frame()) {
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), .local_envir = env)
}

with_plan <- function(strategy, f) {
  local_worker_libraries()
  old <- future::plan(strategy)
  on.exit(suppressWarnings(future::plan(old)))
  f("future")
}

# A function as a script would define it, without the test's variables around it.
as_global <- function(f) {
  environment(f) <- globalenv()
  f
}

local_globals <- function(..., env = parent.frame()) {
  list2env(list(...), globalenv())
  names <- ...names()
  withr::defer(rm(list = names, envir = globalenv()), envir = env)
}

# Open MPI as root in a container, with more ranks than cores, on the loopback interface only.
mpi_environment <- c(
  OMPI_ALLOW_RUN_AS_ROOT = "1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM = "1",
  OMPI_MCA_rmaps_base_oversubscribe = "1", OMPI_MCA_plm_rsh_agent = "false",
  OMPI_MCA_pml = "ob1", OMPI_MCA_btl = "self,tcp", OMPI_MCA_btl_tcp_if_include = "lo",
  OMPI_MCA_oob_tcp_if_include = "lo", OMPI_MCA_mpi_yield_when_idle = "1"
)

# Runs `f(cluster)` in a new process that has two MPI workers, and returns its value.
with_mpi <- function(f) {
  testthat::skip_on_cran()
  installed <- nzchar(c(system.file(package = "Rmpi"), system.file(package = "snow"), Sys.which("mpirun")))
  testthat::skip_if_not(all(installed), "needs Rmpi, snow and Open MPI")
  files <- withr::local_tempfile(fileext = c(".in", ".out"), pattern = c("f", "value"))
  saveRDS(as_global(f), files[1])
  code <- c(
    "library(rstreamrs)", "files <- commandArgs(TRUE)", "cluster <- snow::makeMPIcluster(2)",
    "saveRDS(readRDS(files[1])(cluster), files[2])",
    # snow::stopCluster() hangs in MPI_Comm_disconnect under Open MPI 4.
    "for (node in cluster) try(snow::stopNode(node))", "Rmpi::mpi.quit()"
  )
  withr::local_envvar(c(mpi_environment, R_LIBS = paste(.libPaths(), collapse = ":"), R_TESTS = ""))
  script <- withr::local_tempfile(lines = code)
  rscript <- file.path(R.home("bin"), "Rscript")
  output <- suppressWarnings(
    system2(rscript, shQuote(c(script, files)), TRUE, TRUE, timeout = 60)
  )
  list(value = if (file.exists(files[2])) readRDS(files[2]), output = output)
}
