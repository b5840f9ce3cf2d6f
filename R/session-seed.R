# The layout of `.Random.seed`. Its first element is
# kind + 100 * normal kind + 10000 * sample kind, and from R 4.7 on, + 100000 * binomial kind.

# The words of each generator, in the order of R's numbers for them.
builtin_lengths <- c(
  "Wichmann-Hill" = 3, "Marsaglia-Multicarry" = 2, "Super-Duper" = 2, "Mersenne-Twister" = 625,
  "Knuth-TAOCP" = 101, "user-supplied" = NA, "Knuth-TAOCP-2002" = 101, "L'Ecuyer-CMRG" = 6
)

# For when R must be on some built-in generator, and it does not matter where.
any_seed <- function() {
  c(the$default_code, rep(12345L, 6L))
}

# The codes of L'Ecuyer-CMRG with R's default methods, before and since R 4.7.
default_codes <- c(10407L, 110407L)

running_default_code <- function() {
  default_codes[1L + "binom.kind" %in% names(formals(RNGkind))]
}

# R would take such a seed for invalid, and go on with one from the clock.
check_known_code <- function(code) {
  if (isTRUE(code %/% 100000L > the$default_code %/% 100000L)) {
    abort(
      "The seed starts with ", plain_number(code), ", which selects a method that R ", getRversion(), " does not ",
      "have. Use the R that made it, or a later one. Or give a seed that starts with ",
      plain_number(code %% 100000L + the$default_code %/% 100000L * 100000L), ": `rbinom()` may then give other values."
    )
  }
}

builtin_kind <- function(seed) {
  names(builtin_lengths)[seed[1L] %% 100L + 1L]
}

is_user_seed <- function(seed) {
  is.integer(seed) && isTRUE(seed[1L] %% 100L == 5L)
}

# A seed of our hook, which starts with "RSH" and a version.
is_hook_seed <- function(seed) {
  length(seed) == 129L && is_user_seed(seed) && isTRUE(seed[2L] == 21517138L)
}

# A seed of a built-in generator other than L'Ecuyer-CMRG. Only an integer vector of the right
# length is taken for one, and not with a code from before R 1.7, which `1:3` would be.
is_other_seed <- function(seed) {
  is.integer(seed) && length(seed) != 7L && isTRUE(seed[1L] >= 100L) &&
    isTRUE(builtin_lengths[seed[1L] %% 100L + 1L] == length(seed) - 1L)
}

# `seed` with the methods of `model`.
with_kinds_of <- function(seed, model) {
  seed[1L] <- seed[1L] %% 100L + model[1L] %/% 100L * 100L
  seed
}

has_known_methods <- function(code) {
  code %/% 100L %% 100L <= 5L && code %/% 10000L %% 10L <= 1L
}

# R replaces an invalid seed by one from the clock, mostly without a word.
check_builtin_seed <- function(seed, name) {
  if (!isS4(seed) && is.numeric(seed) && length(seed) == 7L) {
    return(rs_random_seed(seed, name))
  }
  if (!is_other_seed(seed) || !has_known_methods(seed[1L])) {
    refuse(seed, name, "the `.Random.seed` of a built-in generator")
  }
  words <- unsigned(seed[-1L])
  valid <- switch(builtin_kind(seed),
    "Mersenne-Twister" = words[1L] <= 624 && any(words[-1L] != 0),
    "Knuth-TAOCP" = ,
    "Knuth-TAOCP-2002" = words[101L] <= 100 && any(words[-101L] != 0),
    TRUE
  )
  if (!valid) abort("`", name, "` is not a valid state of ", builtin_kind(seed), ".")
  as.vector(seed)
}

# R shows the word 2^31 as NA.
unsigned <- function(words) {
  ifelse(is.na(words), 2^31, words %% 2^32)
}
