# What a study that ends early leaves for rstream.partial().

# Returns the value of `expr`, which completes a study. If `expr` does not get to its end, the finished runs are kept
# for rstream.partial(). The cause may be an error, an interrupt, or a tryCatch() of the user's that catches a warning.
keeping_partial <- function(study, tally, expr) {
  the$partial <- NULL
  # An interrupt also passes through any studies that this one is nested in. Only the outermost reports it.
  is_outermost <- is.null(the$run$nest)
  is_interrupted <- FALSE
  on.exit({
    keep_partial(study, tally)
    if (is_interrupted && is_outermost) {
      count <- plain_number(tally$count)
      message("Interrupted after ", count, " runs. `rstream.partial()` has their results.")
    }
  })
  # The user's own calling handlers, and `options(error =)`, run before on.exit() does. They may call rstream.partial(),
  # so the runs are kept as soon as the condition is signalled.
  value <- withCallingHandlers(
    expr,
    error = function(condition) keep_partial(study, tally),
    interrupt = function(condition) {
      is_interrupted <<- TRUE
      keep_partial(study, tally)
    }
  )
  on.exit()
  the$partial <- NULL
  value
}

# Sets what rstream.partial() gives, and returns that. This may be called several times as a study ends, so the list is
# made anew only if the tally has grown.
keep_partial <- function(study, tally) {
  if (!identical(tally$partial_count, tally$count)) {
    tally$partial_count <- tally$count
    seed <- study$layout$drawn %||% study$layout$given
    tally$partial <- c(tally$present(tally), list(seed = seed))
  }
  the$partial <- tally$partial
  tally$partial
}
