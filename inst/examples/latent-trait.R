# The latent trait integral of Karl, Eubank, Milovanovic, Reiser and Young (2014), "Using
# RngStreams for parallel random number generation in C++ and R".

# The mean over `n` draws from `stream`, for each of the 32 patterns of five binary items. The paper
# prints no coefficients: these were recovered by fitting its table.
latent_trait <- function(stream, n = 25000) {
  alpha <- c(-1.868265, -0.7910062, -1.460980, -0.521506, -1.992975)
  beta <- -1.011268
  z <- rstreamrs::rstream.rnorm(stream, n, 0, 2)
  terms <- matrix(stats::dnorm(z) / stats::dnorm(z, 0, 2))
  for (a in rev(alpha)) {
    p <- 1 / (1 + exp(a + beta * z))
    terms <- cbind(terms * (1 - p), terms * p)
  }
  colMeans(terms)
}

published_first_values <- c(0.1663742, 0.3411064, 0.3123993, 0.1494334)

published_integral <- c(
  0.010591032, 0.014465339, 0.003321068, 0.007459930, 0.008497401, 0.019087239, 0.004382200,
  0.016301170, 0.004348307, 0.009767360, 0.002242468, 0.008341667, 0.005737658, 0.021343283,
  0.004900161, 0.031011491, 0.012769320, 0.028683011, 0.006585274, 0.024496295, 0.016849315,
  0.062677083, 0.014389904, 0.091068923, 0.008622165, 0.032073241, 0.007363630, 0.046601970,
  0.018840844, 0.119237442, 0.027375482, 0.310245431
)
