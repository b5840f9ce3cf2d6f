#' Draw categories and random vectors
#'
#' These functions draw categories, and multinomial, Dirichlet and multivariate normal vectors. Like
#' [the other variates][rstream.rnorm], they take a fixed number of uniforms, so scenarios that share a stream stay in
#' step, and a shorter sample is the start of a longer one.
#'
#' `rstream.rcat()` takes one uniform for each value, and gives the first category whose cumulative probability exceeds
#' that uniform. `rstream.rmultinom()` corresponds to [rmultinom()]. It takes one uniform for each category but the
#' last, and draws that category's count as a binomial from the trials that the earlier categories have left.
#'
#' `rstream.rdirichlet()` takes one uniform for each weight, and gives probabilities that sum to 1, such as the
#' uncertain row of a transition matrix. They are gamma variates divided by their sum, computed so that no weight is too
#' small or too large. A weight of 0 gives 0.
#'
#' `rstream.rmvnorm()` takes one uniform for each variable. It multiplies the normals of [rstream.rnorm()] by a factor
#' of `sigma` that has the same bits on every machine. If `sigma` is positive definite, this is the Cholesky factor, so
#' a small change in `sigma` makes a small change in the values. If `sigma` is singular, the values lie in its subspace.
#'
#' `sigma` must be symmetric and positive semi-definite, apart from rounding errors. Correlations may be off by 1e-8,
#' and a variance may lie below 0 by 1e-14 times the largest variance. Any other matrix is refused. If `mean` and
#' `sigma` have the same names, they are matched by name, and the result follows the order of `mean`.
#'
#' @inheritParams rstream.sample
#' @param n The number of values or vectors.
#' @param prob Weights, which need not sum to 1. For `rstream.rcat()`, also a matrix with a row for each value.
#'   A weight that rounding has left just below 0, as `1 - sum(others)` may be, counts as 0.
#' @param alpha The Dirichlet's weights, such as observed counts: a vector, or a matrix with a row for each vector.
#' @param size The sum of the counts in a vector.
#' @param mean,sigma The vector of means and the covariance matrix. By default, 0 and the identity. A single mean is
#'   used for all variables.
#' @return `rstream.rcat()` returns the numbers of the categories. `rstream.rmultinom()` returns an integer matrix with
#'   a column for each vector, and the other two functions return a matrix with a row for each vector. The variables
#'   have the names of `prob` or `alpha`, or of `mean` or `sigma`.
#' @examples
#' s <- rstream.create(123)
#' transitions <- rbind(well = c(0.9, 0.1, 0), ill = c(0.5, 0.4, 0.1), dead = c(0, 0, 1))
#' states <- c(1, 1, 2, 2, 3)
#' rstream.rcat(s, 5, transitions[states, ])
#'
#' rstream.rmultinom(s, 3, size = 10, prob = c(a = 1, b = 2, c = 7))
#' rstream.rdirichlet(s, 3, 100 * transitions)
#' rstream.rmvnorm(s, 3, c(x = 0, y = 10), matrix(c(1, 0.8, 0.8, 1), 2))
#' @export
rstream.rcat <- function(stream, n, prob) {
  .Call(raw_categories, stream, n, if (is.data.frame(prob)) as.matrix(prob) else prob)
}

#' @rdname rstream.rcat
#' @export
rstream.rmultinom <- function(stream, n, size, prob) {
  if (sum(dim(prob) > 1L) > 1L) abort("`prob` must be one vector of weights, not a matrix.")
  counts <- .Call(raw_multinomials, stream, n, size, prob)
  dim(counts) <- c(length(prob), n)
  if (!is.null(names(prob))) dimnames(counts) <- list(names(prob), NULL)
  counts
}

#' @rdname rstream.rcat
#' @export
rstream.rdirichlet <- function(stream, n, alpha) {
  if (is.data.frame(alpha)) alpha <- as.matrix(alpha)
  values <- .Call(raw_dirichlets, stream, n, alpha)
  if (is.matrix(alpha)) {
    dim(values) <- c(n, ncol(alpha))
    rownames(values) <- if (nrow(alpha) == n) rownames(alpha)
    colnames(values) <- colnames(alpha)
  } else {
    dim(values) <- c(n, length(alpha))
    colnames(values) <- names(alpha)
  }
  values
}

#' @rdname rstream.rcat
#' @export
rstream.rmvnorm <- function(stream, n, mean = 0, sigma = diag(length(mean))) {
  sigma <- square_matrix(sigma)
  size <- nrow(sigma)
  if (!is.numeric(mean) || !length(mean) %in% c(1L, size) || !all(is.finite(mean))) {
    refuse(mean, "mean", paste("one finite number or", size, "of them, to suit `sigma`"))
  }
  if (length(mean) == size) sigma <- in_order_of(names(drop(mean)), sigma)
  values <- .Call(raw_multinormals, stream, n, rep_len(mean, size), sigma)
  dim(values) <- c(n, size)
  labels <- (if (length(mean) == size) names(mean)) %||% colnames(sigma) %||% rownames(sigma)
  if (!is.null(labels)) dimnames(values) <- list(NULL, labels)
  values
}

square_matrix <- function(sigma) {
  if (isS4(sigma) || is.data.frame(sigma) || length(sigma) == 1L) sigma <- as.matrix(sigma)
  if (!is.matrix(sigma) || nrow(sigma) != ncol(sigma)) refuse(sigma, "sigma", "a square matrix")
  sigma
}

# `sigma` with its variables in the order of `labels`. Names that only one of the two has say nothing about the order.
in_order_of <- function(labels, sigma) {
  own <- if (any(labels %in% colnames(sigma))) colnames(sigma) else rownames(sigma)
  order <- match(labels, own, incomparables = c("", NA))
  moved <- match(TRUE, !is.na(order) & labels != own)
  if (is.na(moved)) {
    return(sigma)
  }
  if (anyNA(order) || anyDuplicated(order)) {
    abort("`mean` and `sigma` have ", quoted(labels[moved]), " in different places, and do not have the same names.")
  }
  sigma[order, order]
}
