# Other packages' parallel loops give their tasks the streams that follow R's generator. Inside a run
# or a loan, those streams belong to someone else. These functions tell when such a loop may be at work.

# The name of such a loop in `code`, or NULL.
named_loop <- function(code) {
  .Call(raw_named_loop, code)
}

# The package parallel keeps the seed for its next fork in an environment of its own. A change there
# shows that it has forked on R's generator, wherever the call was.
watch_forks <- function() {
  the$forking <- asNamespace("parallel")$RNGenv
}

fork_seed <- function() {
  the$forking$LEcuyer.seed
}

# `loop` is the name of the loop, or NULL for a fork.
nesting_hazard <- function(who, loop, whose) {
  paste0(
    who, " ", if (is.null(loop)) "forked, as `mclapply()` does" else paste0("names `", loop, "`"),
    ". Such a loop gives its tasks the streams that follow R's generator, which ", whose, "."
  )
}

# Once a session, since rstream.with() is called in loops.
warn_of_lent_loop <- function(loop) {
  if (is.null(the$warned_of_loop)) {
    the$warned_of_loop <- TRUE
    warn(
      nesting_hazard("The code in `rstream.with()`", loop, "are the next streams of its seed"),
      " If you use those too, values repeat: lend a stream from `rstream.child()` instead."
    )
  }
}
