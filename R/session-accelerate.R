#' Speed up base R's random functions, with the same numbers
#'
#' Puts faster versions in the place of [runif()], [rnorm()], [rlnorm()], [rexp()], [rweibull()], [rlogis()],
#' [rbinom()], [sample()] and [sample.int()]. Their values, warnings, errors and effect on `.Random.seed` are identical
#' to R's, so no code and no number changes. There are only two differences. The functions themselves are not
#' `identical()` to R's, and an error that is raised while an argument of `sample()` is evaluated may name a different
#' call.
#'
#' @section What you gain:
#' Long vectors of uniforms, normals, exponentials and Bernoulli trials come several times as fast, and so do samples,
#' even a weighted sample of a single value. The other families gain less. Other single values come about as fast as in
#' R, since the call costs more than the draw. A whole study gains only in the time that it spends drawing, which is a
#' small share of most studies.
#'
#' The fast code serves the generators `"Mersenne-Twister"` and `"L'Ecuyer-CMRG"` and this package's own generators,
#' with R's default normal and sample kinds. R's own code still does the rest, at its usual speed: `rbinom()` with a
#' `size` other than 1, the alias method for more than 200 weights, invalid or degenerate parameters, a population above
#' \eqn{2^{31} - 1}, and a session with no seed yet. To pass such a call on can take a microsecond or two.
#'
#' @section What is not reached:
#' The functions go on the search path, as `"rstreamrs:accelerated"`, just in front of stats. No
#' namespace is patched, and no function of yours is rewritten. So these stay as they are, with the
#' same numbers:
#'
#' * Calls with a package's name, such as `stats::rnorm()`, and calls inside other packages.
#' * A function that was passed as a value before acceleration was on, as in
#'   `rstream.lapply(X, model, draw = rnorm)`. Pass `function(n) rnorm(n)` instead.
#' * Your own definitions of these names, and other packages' functions that mask them.
#' * Draws in compiled code, such as `unif_rand()` under Rcpp.
#'
#' @section Draws in compiled code:
#' A run with a number as its seed draws from R's own L'Ecuyer-CMRG, which takes two to four times as long for a value
#' as R's default generator. If compiled code does most of your drawing, give the runner
#' `seed = rstream.create(123, kind = "mlfg")`. That kind is nearly as fast as R's default generator, but gives
#' different numbers from `seed = 123`.
#'
#' @details
#' Before its first use, each fast function is compared with R's own, on values that reach all its branches. If a single
#' bit differs, that fast function is not used. R for ARM rounds in different places from R for x86-64, and the fast
#' functions follow whichever is running.
#'
#' [rstream.lapply()], [rstream.study()] and the other runners turn acceleration on for their runs, on every backend,
#' unless `options(rstreamrs.accelerate = FALSE)`. Loading the package does not turn it on.
#'
#' The fast functions belong to this package, so a process that is sent one must have the package installed. future
#' sends them with any code that calls `rnorm()`. If its workers lack the package, leave acceleration off.
#'
#' @param on Whether to turn acceleration on or off.
#' @return `rstream.accelerate()` returns the previous setting invisibly. `rstream.accelerated()`
#'   returns a named logical vector: for each function, whether a call from the workspace now reaches
#'   the fast one.
#' @seealso [rstream.rnorm()] is faster still, and keeps scenarios in step, but gives different values.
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
  vapply(names(fast_functions), reached, NA)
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
    # Attaching the list itself would have it searched for S4 methods, which takes ten times as long.
    attached <- base::attach(NULL, place, accelerator, warn.conflicts = FALSE)
    list2env(functions[vapply(names(functions), is_r, NA)], attached)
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
  is_ours <- is.function(fun) && identical(environment(fun), environment(fast_rnorm))
  is_named <- function(name) identical(fun, fast_functions[[name]])
  # One that an earlier release has saved carries its name.
  name <- if (is_ours) Find(is_named, names(fast_functions)) else attr(fun, "rstreamrs.accelerates")
  if (is.null(name)) fun else r_function(name)
}

# Those that have passed the comparison with R, which is made once a session.
accelerated_functions <- function() {
  if (is.null(the$accelerated)) {
    rs_set_reuses_seed(reuses_seed())
    passes <- function(name) trust_if_equal(name, fast_functions[[name]], r_function(name))
    passed <- Filter(passes, rs_accelerated_names())
    # Rust draws for sample() wherever it may for sample.int().
    is_sample_right <- function(method) agrees("sample", fast_sample, base::sample, method)
    if ("sample.int" %in% passed && all(vapply(probed_methods(), is_sample_right, NA))) passed <- c(passed, "sample")
    the$accelerated <- fast_functions[passed]
  }
  the$accelerated
}
