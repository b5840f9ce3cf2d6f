# Reads, sets and restores the session's generator.
#
# While the generator is put aside, `the$frame` is an environment that holds:
#   seed      the session's `.Random.seed`, or NULL,
#   internal  the state that R had in C. That holds the kinds while there is no seed, and runs ahead
#             of the seed while compiled code that draws, such as optim(), calls back into R.
#             It is NULL once `seed` has been replaced,
#   hooked    TRUE if our hook was in force,
#   run       the run that was loaded,
#   cell      the stream that R's generator has borrowed meanwhile, if any,
#   outer     the frame before it.

get_seed <- function() {
  seed <- globalenv()$.Random.seed
  if (is_hook_seed(seed)) rs_hook_export(seed) else seed
}

# The one way to set R's generator. Assigning `.Random.seed` is not enough: see `session/generator.rs`.
# A stream that starts `afresh` must not get the normal that Box-Muller has kept.
put_seed <- function(seed, afresh = FALSE) {
  .Call(raw_put_seed, seed, afresh)
}

# Rust calls this.
drop_kept_normal <- function() {
  RNGkind(normal.kind = "Box-Muller")
}

# Evaluates `expr`, and then puts R's generator back as it was. `expr` sees no loaded run.
isolated <- function(expr) {
  frame <- .Call(raw_put_aside, NULL)
  on.exit(restore_session(frame))
  expr
}

restore_session <- function(frame) {
  on.exit(.Call(raw_restore, frame))
  if (is_hook_seed(frame$seed)) claim_hook() else if (is.null(frame$hooked)) release_hook()
}

# The session's seed, or one from the clock if it has none yet. The session is not changed.
peek_seed <- function() {
  get_seed() %||% isolated({
    set.seed(NULL)
    get_seed()
  })
}
