# Compares an accelerated function with the running R.

# Lets Rust do the work of the function `name` under those methods for which `ours` equals `theirs`.
# Returns whether there is one. Compilers for ARM fuse R's products with its sums, so Rust tries that too.
trust_if_equal <- function(name, ours, theirs) {
  trusted <- integer()
  on.exit(rs_trust(name, trusted, fused))
  for (fused in c(FALSE, TRUE)) {
    rs_trust(name, probed_methods(), fused)
    trusted <- Filter(function(method) agrees(name, ours, theirs, method), probed_methods())
    if (length(trusted) > 0L) break
  }
  length(trusted) > 0L
}

# Whether R writes a new seed over the old one. Only byte code can tell, as it holds an operand without counting that.
reuses_seed <- function() {
  compare <- compiler::compile(quote(all(.Random.seed == c(stats::runif(1), .Random.seed)[-1L])), topenv())
  isolated({
    put_seed(any_seed())
    stats::runif(1)
    eval(compare, topenv())
  })
}

# Seed codes without the generator: Inversion and Rejection, and those with the binomial kind of R 4.7.
probed_methods <- function() {
  default_codes[default_codes <= the$default_code] %/% 100L
}

# An R that is not as expected may have other arguments, or refuse a seed or a call, and then differs.
agrees <- function(name, ours, theirs, method) {
  if (!identical(formals(ours), formals(r_function(name)))) {
    return(FALSE)
  }
  tryCatch(isolated(gives_same(name, ours, theirs, method)), error = function(e) FALSE, warning = function(w) FALSE)
}

gives_same <- function(name, ours, theirs, method) {
  outcome <- function(fun, seed, arguments) {
    put_seed(seed)
    list(do.call(fun, arguments), get_seed())
  }
  seeds <- list(c(100L * method + 3L, rs_rigged_twister(probe_words())), c(100L * method + 7L, any_seed()[-1L]))
  for (seed in seeds) {
    for (arguments in probe_calls[[name]]) {
      if (!identical(outcome(ours, seed, arguments), outcome(theirs, seed, arguments), num.eq = FALSE)) {
        return(FALSE)
      }
    }
  }
  TRUE
}

# The first outputs of the twister. A normal takes two, so the pairs reach both far tails and
# infinity. Words just below a power of two reach the longest searches of the exponential.
probe_words <- function() {
  top <- 2^32 - 1
  extremes <- c(0, 0, 0, 1000, top, top, top, top - 1000, 2^31, 0, 33, 2^30)
  # A multiplicative sequence fills the gaps, and keeps the twister's later blocks well mixed.
  filler <- (seq_len(480L) * 2654435761) %% 2^32
  c(extremes, rbind(c(2^(0:31), 2^32 - 2^(0:27)), matrix(filler, 8L)), filler[1:70])
}

# Long calls take the vector code and short ones the scalar. The parameters have no exact products,
# so the wrong arithmetic would show.
probe_calls <- local({
  two <- function(a, b) list(list(2000, a[1L], b[1L]), list(700, a, b), list(7, a, b), list(1, a[1L], b[1L]), list(700))
  list(
    runif = two(c(-0.3, 0.1), c(1.7, 2.9, 1e3)),
    rnorm = two(c(-0.3, 0.1), c(1.7, 2.9, 1e3)),
    rlnorm = two(c(-0.3, 0.1), c(1.7, 0.3, 30)),
    rexp = list(list(2000, 0.3), list(700, c(1.7, 3)), list(7)),
    rweibull = list(list(2000, 1.7, 0.3), list(700, c(0.3, 0.5, 1, 2), c(1, 2.9, 7)), list(7, 3)),
    rlogis = two(c(-0.3, 0.1), c(1.7, 2.9, 1e3)),
    rbinom = list(
      list(2000, 1, 0.3), list(700, 1, c(0.5, 0.7, 1e-9, 1 - 1e-9, 0.25)), list(7, 1, 0.9), list(99, 0:98, 0.4)
    ),
    sample = list(list(50), list(50:1), list(50:1 / 7, 70, TRUE), list(50:1 / 7, 20), list(c(a = 1, b = 2))),
    sample.int = list(
      list(1, 20, TRUE), list(1000, 700, TRUE), list(32768, 50, TRUE), list(32769, 50, TRUE), list(2^31 - 1, 50, TRUE),
      list(1100), list(5, 1), list(32800, 100), list(2e7, 50), list(100, 50, useHash = TRUE),
      list(200, 700, TRUE, 1:200 %% 7 / 3), list(300, 250, FALSE, 1:300 %% 7 / 3), list(3, 1, prob = c(1, 1, 0.1))
    )
  )
})
