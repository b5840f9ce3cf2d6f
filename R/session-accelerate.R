#' Speed up base R's random functions, with the same numbers
#'
#' Makes plain calls of [runif()], [rnorm()], [rlnorm()], [rexp()], [rweibull()], [rlogis()],
#' `rbinom(size = 1)`, [sample()] and [sample.int()] several times as fast. Their values, warnings and
#' effect on `.Random.seed` are identical to R's, so no code and no number changes. Only the
#' functions themselves are not `identical()` to R's.
#'
#' The fast code serves the generators `"Mersenne-Twister"` and `"L'Ecuyer-CMRG"` and this package's
#' own, with R's default normal and sample kinds. Anything else is left to R's own code: weights,
#' invalid or degenerate parameters, a population above \eqn{2^{31} - 1}, or a session with no seed
#' yet.
#'
#' The functions go on the search path, as `"rstreamrs:accelerated"`, just in front of stats. Your
#' own definitions and other packages' masks still win. Code that calls `stats::rnorm()`, or lies in a
#' package that imports it, is not affected.
#'
#' Before its first use each function is compared with the running R, on values that reach all its
#' branches, and is left out if one bit differs. That can happen where R was compiled to fuse its
#' arithmetic, as is usual on ARM.
#'
#' [rstream.lapply()], [rstream.replicate()] and [rstream.until()] turn this on for their runs, on
#' every backend, unless `options(rstreamrs.accelerate = FALSE)`. Loading the package does not.
#'
#' @param on Whether to turn it on or off.
#' @return `rstream.accelerate()` returns the previous setting invisibly. `rstream.accelerated()`
#'   returns a named logical vector: for each function, whether a call from the workspace now reaches
#'   the fast one.
#' @seealso [rstream.rnorm()] is faster still, and keeps scenarios in step, but has other values.
#' @examples
#' set.seed(1)
#' plain <- rnorm(1e5)
#'
#' before <- rstream.accelerate()
#' rstream.accelerated()
#' set.seed(1)
#' identical(rnorm(1e5), plain)
#' rstream.accelerate(before)
#' @export
rstream.accelerate <- function(on = TRUE) {
  invisible(set_accelerated(check_flag(on, "on")))
}

#' @rdname rstream.accelerate
#' @export
rstream.accelerated <- function() {
  reached <- function(name) identical(get0(name, globalenv(), mode = "function"), the$accelerated[[name]] %||% NA)
  vapply(c(rs_accelerated_names(), "sample"), reached, NA)
}

accelerator <- "rstreamrs:accelerated"

# Returns the previous setting.
set_accelerated <- function(on) {
  was <- accelerator %in% search()
  if (was && !on) detach(accelerator, character.only = TRUE)
  if (on && !was) {
    place <- match(TRUE, search() %in% c("package:stats", "package:base"))
    # What stands behind that place and is not R's own must not be hidden.
    is_r <- function(name) identical(get0(name, as.environment(place), mode = "function"), r_function(name))
    functions <- accelerated_functions()
    base::attach(functions[vapply(names(functions), is_r, NA)], place, accelerator, warn.conflicts = FALSE)
  }
  was
}

# Evaluates `expr` with the fast functions if `on`, and leaves the search path as it was.
with_accelerated <- function(on, expr) {
  if (on) {
    was <- set_accelerated(TRUE)
    on.exit(set_accelerated(was))
  }
  expr
}

is_accelerator <- function(env) {
  identical(attr(env, "name"), accelerator)
}

r_function <- function(name) {
  getExportedValue(if (name %in% c("sample", "sample.int")) "base" else "stats", name)
}

# R's function in the place of an accelerated one, and anything else as it is.
unaccelerated <- function(fun) {
  name <- attr(fun, "rstreamrs.accelerates")
  if (is.null(name)) fun else r_function(name)
}

# Those that have passed the comparison with R. They are made and compared once a session.
accelerated_functions <- function() {
  if (is.null(the$accelerated)) {
    functions <- lapply(stats::setNames(nm = rs_accelerated_names()), function(name) {
      fun <- with_shortcut(name)
      if (trust_if_equal(name, fun, r_function(name))) fun
    })
    if (!is.null(functions$sample.int)) {
      fun <- fast_sample(functions$sample.int)
      if (all(vapply(probed_methods(), agrees, NA, name = "sample", ours = fun, theirs = base::sample))) {
        functions$sample <- fun
      }
    }
    the$accelerated <- Filter(is.function, functions)
  }
  the$accelerated
}

# The running R's own function, with a call of Rust before its body. So the arguments, and the calls
# that errors and warnings name, are R's, and no argument is evaluated twice.
with_shortcut <- function(name) {
  # The entry is looked up in the namespace, since a function may be saved or sent to a worker, and
  # an address would not survive that. Where this package is missing, there is then no entry.
  entry <- call("$", topenv(), if (name == "sample.int") quote(sample_entry) else quote(variates_entry))
  unusable <- call("is.null", entry)
  if (name == "sample.int") {
    # In the order in which R evaluates them, once it has looked at the length of `n`.
    arguments <- lapply(c("n", "useHash", "size", "replace", "prob"), as.name)
    unusable <- call("||", quote(length(n) != 1L), unusable)
  } else {
    arguments <- c(match(name, rs_accelerated_names()), lapply(names(formals(r_function(name))), as.name), 0)[1:4]
  }
  is_result <- if (name %in% c("sample.int", "rbinom")) quote(is.integer) else quote(is.double)
  # `n` takes the result, as a new variable would cost a tenth of a short call. If Rust declines, it
  # gives `n` back in a list.
  rebuild(name, bquote({
    if (.(unusable)) {
      .(body(r_function(name)))
    } else if (.(is_result)(n <- .(native_call(entry, arguments)))) {
      n
    } else {
      n <- n[[1L]]
      .(body(r_function(name)))
    }
  }))
}

# R's own sample(), which finds the fast sample.int() first. Rust also does the indexing of a plain
# vector, which in a bootstrap costs more than the draw.
fast_sample <- function(sample_int) {
  entry <- call("$", topenv(), quote(elements_entry))
  arguments <- as.list(quote(c(x, if (missing(size)) length(x) else size, replace, prob)))[-1L]
  rebuild("sample", bquote({
    if (!is.object(x) && length(x) > 1L && length(x) <= 1e7 && !is.null(.(entry))) {
      if (is.numeric(x <- .(native_call(entry, arguments)))) {
        return(x)
      }
      x <- x[[1L]]
    }
    sample.int <- .(sample_int)
    .(body(r_function("sample")))
  }))
}

native_call <- function(entry, arguments) {
  as.call(c(quote(.Call), entry, arguments))
}

# Set as the package is loaded. R finds a bare address a little sooner than a registered routine.
elements_entry <- NULL
sample_entry <- NULL
variates_entry <- NULL

rebuild <- function(name, body) {
  original <- r_function(name)
  fun <- compiler::cmpfun(as.function(c(formals(original), list(body)), environment(original)))
  attr(fun, "rstreamrs.accelerates") <- name
  fun
}
