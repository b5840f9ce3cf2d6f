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
#' \eqn{2^{31} - 1}, and a session with no seed yet.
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
  name <- attr(fun, "rstreamrs.accelerates")
  if (is.null(name)) fun else r_function(name)
}

# Those that have passed the comparison with R. They are made and compared once a session.
accelerated_functions <- function() {
  if (is.null(the$accelerated)) {
    rs_set_reuses_seed(reuses_seed())
    samplers <- if (identical(installed_samplers$source, sampler_source())) installed_samplers else build_samplers()
    functions <- lapply(stats::setNames(nm = rs_accelerated_names()), function(name) {
      fun <- if (name == "sample.int") samplers$sample.int else with_shortcut(name)
      if (!is.null(fun) && trust_if_equal(name, fun, r_function(name))) fun
    })
    is_sample_right <- function(method) agrees("sample", samplers$sample, base::sample, method)
    if (!is.null(functions$sample.int) && all(vapply(probed_methods(), is_sample_right, NA))) {
      functions$sample <- samplers$sample
    }
    the$accelerated <- Filter(is.function, functions)
  }
  the$accelerated
}

# The running R's own function, in an environment where the name of its native routine stands for ours. So the
# arguments, and the calls that errors and warnings name, are R's, and the call costs no more. Returns NULL if R's
# function is not the one call that is expected.
with_shortcut <- function(name) {
  fun <- r_function(name)
  routine <- paste0("C_", name)
  steps <- as.list(body(fun))
  if (identical(steps[1:2], list(quote(.Call), as.name(routine))) && length(steps) == 5L - (name == "rexp")) {
    # With the record of stats' namespace, R saves or sends this environment as that namespace. The function is then R's
    # own again, and works where this package is missing. future, too, takes it for that namespace and sends none of it.
    env <- list2env(mget(c(".__NAMESPACE__.", ".packageName"), environment(fun)), parent = environment(fun))
    env[[routine]] <- get(paste0("raw_", name))
    rebuild(name, body(fun), env)
  }
}

# The code for the address of a routine. It looks in the namespace, since a function may be saved or sent to a worker,
# and an address would not survive that. Where this package is missing, it gives NULL.
entry <- function(name) {
  call("$", topenv(), as.name(paste0(name, "_entry")))
}

# With a hash table R checks these two arguments of sample.int() first.
hash_checks <- quote(
  if (is.logical(useHash) && length(useHash) == 1L && !is.na(useHash) && useHash) stopifnot(is.null(prob), !replace)
)

fast_sample_int <- function() {
  # In the order in which R evaluates them, once it has looked at the length of `n`.
  arguments <- lapply(c("n", "useHash", "size", "replace", "prob"), as.name)
  body <- body(r_function("sample.int"))
  # The length of `n` need not be checked twice. That pays for a call which Rust declines.
  checked <- as.call(Filter(function(step) !identical(step, quote(stopifnot(length(n) == 1L))), as.list(body)))
  # `n` takes the result, as a new variable would cost a tenth of a short call. If Rust declines, it gives `n` back in a
  # list.
  rebuild("sample.int", bquote({
    if (length(n) == 1L && !is.null(.(entry("base_sample")))) {
      .(hash_checks)
      if (is.integer(n <- .(native_call(entry("base_sample"), arguments)))) {
        return(n)
      }
      n <- n[[1L]]
      .(checked)
    } else {
      .(body)
    }
  }))
}

x_is_count <- quote(length(x) == 1L && is.numeric(x) && is.finite(x) && x <= 1e7)

# R's own sample(), which finds the fast sample.int() first. Rust also does the indexing of a plain vector, which in a
# bootstrap costs more than the draw. Beyond 10^7 elements R evaluates the arguments in another order.
fast_sample <- function(sample_int) {
  rebuild("sample", bquote({
    if (is.object(x) || is.null(.(entry("base_elements")))) {
      NULL
    } else if (length(x) > 1L) {
      if (length(x) <= 1e7) .(sample_attempt(quote(length(x))))
    } else if (.(x_is_count)) {
      .(sample_attempt(quote(x)))
    }
    sample.int <- .(sample_int)
    .(body(r_function("sample")))
  }))
}

# Code for sample() that returns Rust's result. If Rust declines, it gives `x` back in a list.
sample_attempt <- function(default_size) {
  size <- bquote(if (missing(size)) .(default_size) else size)
  call <- native_call(entry("base_elements"), list(quote(x), size, quote(replace), quote(prob)))
  bquote(if (is.list(x <- .(call))) x <- x[[1L]] else return(x))
}

# Set as the package is loaded.
base_elements_entry <- NULL
base_sample_entry <- NULL

native_call <- function(entry, arguments) {
  as.call(c(quote(.Call), entry, arguments))
}

rebuild <- function(name, body, env = environment(r_function(name))) {
  fun <- compiler::cmpfun(as.function(c(formals(r_function(name)), list(body)), env))
  attr(fun, "rstreamrs.accelerates") <- name
  fun
}

# The fast sample() and sample.int(), and the `source` of R's own that they were made from.
build_samplers <- function() {
  sample_int <- fast_sample_int()
  list(source = sampler_source(), sample.int = sample_int, sample = fast_sample(sample_int))
}

sampler_source <- function() {
  lapply(list(base::sample, base::sample.int), as.list)
}

# To compile them takes 30 ms, so that is done as the package is installed. R may have been updated since.
installed_samplers <- build_samplers()
