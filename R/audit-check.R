#' Test streams for signs of misuse
#'
#' Looks for misuse of streams, such as streams that are duplicated, shifted or badly seeded. It draws `n` values from a
#' clone of each stream, and tests them within and between streams. It is no substitute for a battery such as TestU01: a
#' poor generator can pass it.
#'
#' | Test | Looks at |
#' |---|---|
#' | `uniformity` | Counts in equal bins, in each stream |
#' | `serial pairs` | The independence of successive values, in each stream |
#' | `serial triples` | Whether successive triples lie on a few planes, in each stream or in 50 groups of streams |
#' | `serial correlation` | Lags 1 to 5, in each stream |
#' | `correlation` | Each pair of streams |
#' | `neighbours` | The first 16 values across 50 or more streams, at lags 1 to 5. Consecutive seeds fail it |
#' | `shared values` | Values, and pairs of successive values, that occur twice |
#' | `spread of means` | The variance of the standardised stream means |
#' | `normality of means` | The distribution of those means, by the Shapiro-Wilk test, for 3 or more streams |
#'
#' Sound streams fail the check as a whole with probability `level`, however many streams there are. To achieve this,
#' the p-values are corrected by Sidak's method for the comparisons within a test and for the number of tests. Over
#' 2,000 seeds, 10 streams of 1,000 values failed 1.05% of the time at level 0.01 and 4.75% at 0.05. For 50 streams of
#' 200 values the rates were 0.75% and 5.3%.
#'
#' @param streams A stream of any class; a list of streams or seeds, such as `.Random.seed` vectors
#'   of any built-in kind; a matrix of seeds; or a [collection][seedCreator].
#' @param n The number of values from each stream, at least 200.
#' @param level The chance of a false alarm.
#' @param x A result of `rstream.check()`.
#' @param ... Not used.
#' @return A data frame of class `rstream_check` with a row for each `test`. The row gives the `worst` stream or pair,
#'   the corrected `p.value`, and whether the test `passed`. `plot()` shows the p-values, a Q-Q plot of the stream
#'   means, and a lag plot of the stream with the worst serial pairs.
#' @seealso [rstream.overlap()] proves that MRG32k3a streams are disjoint.
#' @examples
#' streams <- rstream.list(20, seed = 1)
#' result <- rstream.check(streams, 1000)
#' result
#' plot(result)
#'
#' streams[[7]] <- rstream.advance(rstream.clone(streams[[2]]), 3)
#' rstream.check(streams, 1000)
#' @export
rstream.check <- function(streams, n = 10000, level = 0.01) {
  streams <- lapply(flat_seeds(streams, "streams"), function(x) rstream.clone(as.rstream(x)))
  if (length(streams) == 0L) abort("`streams` must not be empty.")
  check_whole(n, "n", 200, max(200, 1e8 %/% length(streams)))
  check_level(level, "level")

  u <- vapply(streams, uniforms, numeric(n), n = n)
  # Normal scores make the laws of the means and the correlations exact.
  z <- stats::qnorm(pmin(pmax(u, 2^-53), 1 - 2^-53))
  means <- sqrt(n) * colMeans(z)
  tests <- list(
    uniformity = worst_of(apply(u, 2L, uniformity_p)),
    `serial pairs` = worst_of(apply(u, 2L, serial_pairs_p)),
    `serial triples` = serial_triples_test(u),
    `serial correlation` = worst_of(apply(u, 2L, serial_correlation_p)),
    correlation = if (ncol(u) > 1L) correlation_test(z),
    neighbours = if (ncol(u) >= 50L) list(p = neighbours_p(u)),
    `shared values` = shared_values_test(u, vapply(streams, grid_of, "")),
    `spread of means` = list(p = two_sided(stats::pchisq(sum(means^2), ncol(u)))),
    `normality of means` = if (ncol(u) > 2L) list(p = normality_p(means))
  )
  result <- tabulate_tests(Filter(Negate(is.null), tests), level)
  lagged <- tests$`serial pairs`$worst
  details <- list(level = level, n = n, means = means, lagged = lagged, values = utils::head(u[, lagged], 2000L))
  structure(result, class = c("rstream_check", "data.frame"), details = details)
}

tabulate_tests <- function(tests, level) {
  # Shared values are counted, so that test seldom uses its part of the level. It gets a small one.
  weights <- ifelse(names(tests) == "shared values", 0.02, 1)
  p <- sidak(vapply(tests, `[[`, 0, "p"), sum(weights) / weights)
  worst <- vapply(tests, function(test) paste(test$worst, collapse = " and "), "")
  data.frame(test = names(tests), worst = worst, p.value = p, passed = p >= level, row.names = NULL)
}

# Streams with the same label have their values on the same grid.
grid_of <- function(stream) {
  if (is_native(stream)) {
    about <- describe(stream)
    # A congruential generator's grid is set by its modulus alone.
    toString(c(about$kind, about$parameters[["modulus"]] %||% about$parameters, about$antithetic, about$incprecision))
  } else if (is_wrapped(stream)) {
    paste(stream@kind, rstream.antithetic(stream))
  } else {
    class(stream)[1L]
  }
}

#' @rdname rstream.check
#' @export
print.rstream_check <- function(x, ...) {
  details <- attr(x, "details")
  if (is.null(details) || is.null(x$passed)) {
    return(NextMethod())
  }
  table <- as.data.frame(x)
  table$p.value <- format.pval(x$p.value, digits = 2L, eps = 1e-15)
  print(table, row.names = FALSE, right = FALSE)
  cat(
    if (all(x$passed)) "Passed" else "FAILED", " at level ", details$level, ", on ",
    plain_number(details$n), " values from each of ", length(details$means), " streams.\n",
    sep = ""
  )
  invisible(x)
}

#' @rdname rstream.check
#' @export
plot.rstream_check <- function(x, ...) {
  details <- attr(x, "details")
  old <- graphics::par(mfrow = c(1L, 3L), mar = c(4.5, 10, 3, 1), las = 1L)
  on.exit(graphics::par(old))

  rows <- rev(seq_len(nrow(x)))
  p <- pmax(x$p.value, 1e-12)
  plot(
    p, rows,
    log = "x", xlim = c(min(p, details$level / 10), 1), yaxt = "n", pch = ifelse(x$passed, 19L, 17L), cex = 1.5,
    col = ifelse(x$passed, "steelblue4", "firebrick"), main = "Tests", xlab = "Corrected p-value", ylab = ""
  )
  graphics::axis(2L, rows, x$test)
  graphics::abline(v = details$level, lty = 2L)

  graphics::par(mar = c(4.5, 4.5, 3, 1))
  stats::qqnorm(details$means, main = "Stream means", xlab = "Normal quantile", ylab = "Standardised mean")
  graphics::abline(0, 1, col = "steelblue4")

  u <- details$values
  plot(
    u[-length(u)], u[-1L],
    pch = 20L, cex = 0.3, xlim = 0:1, ylim = 0:1, main = paste("Stream", details$lagged),
    xlab = "Value", ylab = "Next value"
  )
  invisible(x)
}
