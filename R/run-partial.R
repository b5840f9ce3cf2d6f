# What a study that ends early leaves for rstream.partial().

# Evaluates `expr`, which completes a study. If anything else ends that, such as an error, an interrupt or a handler of
# the user's that catches a warning, the finished runs are kept.
keeping_partial <- function(study, tally, expr) {
  the$partial <- NULL
  # Nested studies have their own handlers, and only the outermost reports an interrupt.
  is_outermost <- is.null(the$run$nest)
  is_interrupted <- FALSE
  on.exit({
    keep_partial(study, tally)
    if (is_interrupted && is_outermost) {
      message("Interrupted after ", plain_number(tally$count), " runs. `rstream.partial()` has their results.")
    }
  })
  # The user's own calling handlers, and `options(error =)`, have their turn before `on.exit()`.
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

# Sets what rstream.partial() gives, and returns that. It is made anew only if the tally has grown.
keep_partial <- function(study, tally) {
  if (!identical(tally$presented, tally$count)) {
    tally$presented <- tally$count
    seed <- study$layout$drawn %||% study$layout$given
    tally$partial <- c(tally$present(tally), list(seed = seed))
  }
  the$partial <- tally$partial
  tally$partial
}
