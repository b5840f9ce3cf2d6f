#' Do two generators stand at the same place?
#'
#' Tells whether two streams or seeds will give the same next value. Printing the result says how they differ: by a
#' number of steps, substreams or streams, by a setting such as `antithetic`, by their generator, or by R's method for
#' `rnorm()`, `sample()` or `rbinom()`.
#'
#' A stream counts as having R's default methods, as in [rstream.with()]. A seed of one or six numbers does not record
#' the methods, and so matches any methods.
#'
#' @param x,y Streams, seeds as for [rstream.create()], or `.Random.seed` vectors.
#' @return `TRUE` or `FALSE`, of class `rstream_aligned`, with the explanation in the attribute
#'   `reason`.
#' @seealso [rstream.distance()]
#' @examples
#' s <- rstream.create(123)
#' rstream.aligned(s, 123)
#' rstream.sample(s, 3)
#' rstream.aligned(s, 123)
#' rstream.aligned(123, rstream.create(123, stream = 3))
#' @export
rstream.aligned <- function(x, y = .Random.seed) {
  if (missing(y)) y <- get_seed()
  reason <- if (is.null(y)) "R's generator has no seed yet." else misalignment(x, y)
  structure(
    is.null(reason),
    reason = reason %||% "Both give the same next value.",
    class = "rstream_aligned"
  )
}

#' @export
print.rstream_aligned <- function(x, ...) {
  print(as.vector(x))
  writeLines(strwrap(attr(x, "reason")))
  invisible(x)
}

misalignment <- function(x, y) {
  seeds <- list(x = seed_of(x, "rstream.aligned"), y = seed_of(y, "rstream.aligned"))
  reflected <- vapply(list(x, y), function(s) is_wrapped(s) && rstream.antithetic(s), NA)
  other <- vapply(seeds, is_other_seed, NA)
  reason <- if (any(other)) builtin_difference(seeds, other) else native_difference(seeds)
  if (is.null(reason) && reflected[1L] != reflected[2L]) {
    reason <- "The state is the same, but `antithetic` differs."
  }
  reason %||% method_difference(seeds$x, seeds$y)
}

builtin_difference <- function(seeds, other) {
  kind <- function(i) if (other[i]) builtin_kind(seeds[[i]]) else as.rstream(seeds[[i]])@generator
  if (kind(1L) != kind(2L)) {
    kind_difference(c(kind(1L), kind(2L)))
  } else if (!identical(seeds$x[-1L], seeds$y[-1L])) {
    paste0("They are different states of ", kind(1L), ".")
  }
}

kind_difference <- function(kinds) {
  paste0("They are different generators: ", kinds[1L], " and ", kinds[2L], ".")
}

native_difference <- function(seeds) {
  found <- rs_compare(seeds$x, seeds$y)
  flags <- names(Filter(isFALSE, found$same_flags))
  if (found$kinds[1L] != found$kinds[2L]) {
    kind_difference(found$kinds)
  } else if (!is.null(found$offset)) {
    describe_offset(found$offset)
  } else if (!found$same_state) {
    paste0("They are different states of ", found$kinds[1L], ", with no known distance.")
  } else if (length(flags) > 0L) {
    paste0("The state is the same, but `", flags[1L], "` differs.")
  }
}

describe_offset <- function(offset) {
  size <- abs(offset)
  units <- paste0(c("stream", "substream", "step"), ifelse(size == 1, "", "s"))
  parts <- paste(plain_number(size), units, ifelse(offset > 0, "ahead of", "behind"))
  paste0("`y` is ", paste(parts[size > 0], collapse = " and "), " `x`.")
}

method_difference <- function(x, y) {
  if (length(x) %in% c(1L, 6L) || length(y) %in% c(1L, 6L)) {
    return(NULL)
  }
  fields <- function(code) c(code %/% 100 %% 100, code %/% 1e4 %% 10, code %/% 1e5)
  differing <- c("normal kind", "sample kind", "binomial kind")[fields(x[1L]) != fields(y[1L])]
  if (length(differing) > 0L) {
    paste0("The state is the same, but with another ", paste(differing, collapse = " and "), ".")
  }
}
