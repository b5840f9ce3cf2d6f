# Reads, sets and restores the session's generator.

# The sessions that isolated() has put aside, outermost first.
the$frames <- list()

get_seed <- function() {
  seed <- globalenv()$.Random.seed
  if (is_hook_seed(seed)) rs_hook_export(seed) else seed
}

# NULL removes the seed.
put_seed <- function(seed) {
  if (is_hook_seed(seed)) {
    claim_hook()
    if (!is.null(attr(seed, "base"))) rs_hook_import(attr(seed, "base"))
    attributes(seed) <- NULL
  }
  assign_seed(seed)
}

assign_seed <- function(seed) {
  session <- globalenv()
  session$.Random.seed <- seed
  if (is.null(seed)) rm(".Random.seed", envir = session)
}

# Evaluates `expr`, and then puts R's generator back as it was. `expr` sees no loaded run.
# `cell` is the state of a stream that R's generator borrows meanwhile.
isolated <- function(expr, cell = NULL) {
  frame <- new.env(hash = FALSE, parent = emptyenv())
  frame$seed <- get_seed()
  frame$hooked <- !is.null(the$carrier) && rs_hook_status() == "in force"
  frame$run <- the$run
  frame$cell <- cell
  outer <- the$frames
  on.exit({
    the$frames <- outer
    restore_session(frame)
  })
  the$frames <- c(outer, frame)
  the$run <- NULL
  # R also has a state in C. It holds the kinds while there is no seed, and runs ahead of the seed
  # while compiled code that draws, such as optim(), calls back into R.
  visible <- globalenv()$.Random.seed
  rs_flush_generator()
  frame$internal <- globalenv()$.Random.seed
  assign_seed(visible)
  expr
}

restore_session <- function(frame) {
  the$run <- frame$run
  if (is_hook_seed(frame$seed)) claim_hook() else if (!frame$hooked) release_hook()
  assign_seed(frame$internal)
  # Makes R read the seed into its state in C.
  RNGkind()
  put_seed(frame$seed)
}

# The session's seed, or one from the clock if it has none yet. The session is not changed.
peek_seed <- function() {
  get_seed() %||% isolated({
    set.seed(NULL)
    get_seed()
  })
}

put_run_seed <- function(seed) {
  put_seed(seed)
  # Drops the normal that Box-Muller may have kept from the previous run.
  if (seed[1L] %/% 100L %% 100L == 2L) RNGkind(normal.kind = "Box-Muller")
}
