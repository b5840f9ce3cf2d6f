# The results of Karl et al. (2014), computed three ways, beside the paper's.

library(rstreamrs)
source(system.file("examples", "latent-trait.R", package = "rstreamrs"))

cluster <- parallel::makeCluster(2)
invisible(parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths())))
backends <- list(serial = NULL, two.workers = 2, cluster = cluster)

# Run i draws from stream i of the seed, so it does not matter which worker takes it.
stream <- rstream.current()
study <- function(backend, f) rstream.replicate(4, f(stream), seed = 123, backend = backend)
first_values <- sapply(backends, study, rstream.sample)
integral <- sapply(backends, function(backend) rowMeans(study(backend, latent_trait)))
parallel::stopCluster(cluster)

cat("The first values of four streams\n")
print(data.frame(paper = published_first_values, first_values), digits = 7)

cat("\nThe latent trait integral\n")
patterns <- do.call(paste0, rev(expand.grid(rep(list(0:1), 5))))
print(round(data.frame(paper = published_integral, integral, row.names = patterns), 9), digits = 9)

stopifnot(
  abs(first_values - published_first_values) < 1e-7,
  abs(integral - published_integral) < 1e-9,
  integral == integral[, "serial"]
)
cat("\nAll three agree with each other to the last bit, and with the paper to its last digit.\n")
