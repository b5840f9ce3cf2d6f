# Single draws from C++, and Karl et al.'s table of speed-ups on two processors.

library(rstreamrs)
source("bench/race.R")
source("inst/examples/latent-trait.R")
source("tests/testthat/helper-backends.R")

build <- function(compiler, source, flags = "") {
  output <- tempfile()
  stopifnot(system(paste(compiler, "-O2", flags, source, "$(pkg-config --cflags --libs rstreamrs) -o", output)) == 0)
  output
}

dyn.load(build("c++", "bench/single.cpp", "-shared -fPIC $(R CMD config --cppflags)"))
single <- race(ours = .C("sum_ours", 1000000L, 0), lecuyer = .C("sum_r", 1000000L, 0), before = generators)
ratios(ratio("RandU01()", single, "ours", "lecuyer"))
cat("Nanoseconds a value:", signif(1e3 * single["net", ], 3), "\n")

# The programs time their work themselves, without MPI's start-up.
reported <- function(command) as.numeric(sub(" seconds", "", system(paste(command, "2>&1 > /dev/null"), TRUE)))
openmp <- build("c++", "inst/examples/openmp.cpp", "-fopenmp")
mpi <- build("mpicxx", "inst/examples/mpi.cpp")
do.call(Sys.setenv, as.list(mpi_environment))

task <- function(stream) rowMeans(replicate(300, latent_trait(stream, 2000)))
clusters <- lapply(1:2, parallel::makeCluster)
for (cluster in clusters) parallel::clusterExport(cluster, "latent_trait")
seconds <- function(expr) system.time(expr)[["elapsed"]]
engines <- list(
  mclapply = function(k) seconds(parallel::mclapply(rstream.list(4, 123), task, mc.cores = k)),
  parLapply = function(k) seconds(parallel::parLapply(clusters[[k]], rstream.list(4, 123), task)),
  OpenMP = function(k) reported(paste0("OMP_NUM_THREADS=", k, " ", openmp, " 4000000")),
  MPI = function(k) reported(paste("mpirun -np", k, mpi, "index 4000000"))
)
times <- t(sapply(engines, function(engine) apply(replicate(7, sapply(c(one = 1, two = 2), engine)), 1, median)))
print(round(cbind(times, speed_up = times[, "one"] / times[, "two"], paper = c(2.07, 1.95, 1.43, 2.01)), 2))
for (cluster in clusters) parallel::stopCluster(cluster)
