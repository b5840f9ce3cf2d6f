#' @include stream-kinds.R stream-runif.R
NULL

# new(), as rstream has it. Between calls it keeps a counter for default names, and a package seed
# for each class.

the$streams_made <- 0
the$package_seeds <- list()

next_name <- function(type, name) {
  if (is.null(name)) paste0(type, plain_number(the$streams_made + 1)) else check_name(name)
}

count_stream <- function() {
  the$streams_made <- the$streams_made + 1
}

# rstream keeps the first six numbers of a longer seed.
trim_seed <- function(seed) {
  random_seed <- length(seed) == 7L && isTRUE(seed[1L] > 100 && seed[1L] %% 100 == 7)
  if (!is.numeric(seed) || length(seed) <= 6L || random_seed) {
    return(seed)
  }
  warn("`seed` has ", length(seed), " numbers, and only the first six are used.")
  seed[1:6]
}

package_seed <- function(blank, seed, state, force) {
  current <- the$package_seeds[[blank@type]]
  if (!is.null(seed) || !is.null(state)) {
    if (!is.null(current) && !force) {
      abort(
        "`seed` would replace the package seed from which streams of this class have been made. ",
        "Give `force.seed = TRUE`, or use `rstream.create()`."
      )
    }
    if (blank@generator == "mrg32k3a") seed <- trim_seed(seed)
    return(list(seed = seed, state = state, used = 0))
  }
  # Forked workers would otherwise share the streams of a seed that nobody chose.
  if (is.null(current) || !(current$process %||% Sys.getpid()) == Sys.getpid()) {
    return(list(seed = rs_entropy(blank@generator), used = 0, process = Sys.getpid()))
  }
  current
}

initialize_native <- function(.Object, name = NULL, seed = NULL, force.seed = FALSE,
                              antithetic = FALSE, incprecision = FALSE, ..., state = NULL) {
  foreign <- foreign_new(.Object)
  if (!is.null(foreign)) {
    return(foreign)
  }
  name <- next_name(.Object@type, name)
  from <- package_seed(.Object, truncated(seed), state, as_flag(force.seed, "force.seed"))
  options <- list(antithetic = antithetic, incprecision = incprecision, ...)
  # One jump from the previous stream is much cheaper for a twister than many from the first.
  from$last <- if (identical(options, from$options)) {
    later_streams(from$last, 2, names = name)[[1L]]
  } else {
    first <- first_stream(
      .Object@generator, from$seed,
      antithetic = antithetic, incprecision = incprecision, state = from$state, ...
    )
    later_streams(first, from$used + 1, names = name)[[1L]]
  }
  from$options <- options
  from$used <- from$used + 1
  the$package_seeds[[.Object@type]] <- from
  count_stream()
  stream_from(.Object, from$last)
}

starting_seed <- function(kind, seed) {
  choices <- c("current", "default", names(builtin_lengths))
  chosen <- if (is_string(kind)) choices[pmatch(kind, choices)] else NA
  if (is.na(chosen) || chosen == "user-supplied") {
    refuse(kind, "kind", paste("one of", quoted(setdiff(choices, "user-supplied"))))
  }
  if (!is.null(seed)) check_whole(seed, "seed", -.Machine$integer.max, .Machine$integer.max)
  session <- peek_seed()
  if (chosen == "current" && is_user_seed(session)) {
    warn("A user-supplied generator is in force, so the stream takes R's default kind.")
    chosen <- "default"
  }
  if (chosen == "current" && is.null(seed)) {
    return(check_builtin_seed(session, ".Random.seed"))
  }
  isolated({
    # Changing kind draws a value, which must not come from another package's generator.
    put_seed(if (is_user_seed(session)) with_kinds_of(any_seed(), session) else session)
    set.seed(seed %||% rs_entropy("runif"), kind = if (chosen != "current") chosen)
    check_builtin_seed(get_seed(), ".Random.seed")
  })
}

initialize_wrapped <- function(.Object, name = NULL, kind = "current", seed = NULL, antithetic = FALSE) {
  foreign <- foreign_new(.Object)
  if (!is.null(foreign)) {
    return(foreign)
  }
  name <- next_name("runif", name)
  antithetic <- as_flag(antithetic, "antithetic")
  start <- starting_seed(kind, truncated(seed))
  count_stream()
  wrap_seed(start, name = name, antithetic = antithetic, blank = .Object)
}

# Each class gets its own method. An inherited one would lose to that of rstream's class of the same name.
invisible(eapply(blanks, function(blank) {
  method <- if (blank@type == "runif") initialize_wrapped else initialize_native
  setMethod("initialize", class(blank), method, where = topenv())
}))
