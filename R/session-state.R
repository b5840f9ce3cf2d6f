# Reads, sets and restores the session's generator.
#
# While the generator is put aside, `the$frame` is an environment that holds:
#   seed      the session's `.Random.seed`, or NULL,
#   internal  the state that R had in C. That holds the kinds while there is no seed, and runs ahead
#             of the seed while compiled code that draws, such as optim(), calls back into R,
#   hooked    TRUE if our hook was in force,
#   run       the run that was loaded,
#   cell      the stream that R's generator has borrowed meanwhile, if any,
#   outer     the frame before it.

get_seed <- function() {
  seed <- globalenv()$.Random.seed
  if (is_hook_seed(seed)) rs_hook_export(seed) else seed
}

# NULL removes the seed. A stream that starts `afresh` must not get the normal that Box-Muller has kept.
put_seed <- function(seed, afresh = FALSE) {
  check_known_code(seed[1L])
  if (is_hook_seed(seed)) {
    claim_hook()
    if (!is.null(attr(seed, "base"))) rs_hook_import(seed)
    attributes(seed) <- NULL
  }
  assign_seed(seed)
  if (afresh && seed[1L] %/% 100L %% 100L == 2L) RNGkind(normal.kind = "Box-Muller")
}

assign_seed <- function(seed) {
  session <- globalenv()
  session$.Random.seed <- seed
  if (is.null(seed)) rm(".Random.seed", envir = session)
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
