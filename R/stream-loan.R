# While R's generator has borrowed a stream, the stream's position is in `.Random.seed`, and its
# cell is out of date. These functions carry the position back and forth.

cell_seed <- function(cell, force_hook = FALSE) {
  cell$seed %||% rs_session_seed(cell, force_hook)
}

# Moves a stream to where R's generator stands. FALSE if that is no longer the stream's generator.
follow <- function(cell, seed) {
  if (is.null(cell$seed)) {
    return(rs_follow(cell, seed))
  }
  same <- length(seed) == length(cell$seed) && identical(builtin_kind(seed), builtin_kind(cell$seed))
  if (same) cell$seed <- seed
  same
}

lost_position <- function() {
  abort(
    "`expr` changed the kind of R's generator or removed its seed, so the stream cannot be ",
    "advanced. It stands where it did before."
  )
}

# The depth of the innermost frame that has borrowed the cell, or 0.
loan_depth <- function(cell) {
  borrowed <- vapply(the$frames, function(frame) identical(frame$cell, cell), NA)
  max(0L, which(borrowed))
}

# A loan's seed is in the session, unless a later frame has put it aside.
loan_seed <- function(depth) {
  if (depth == length(the$frames)) get_seed() else the$frames[[depth + 1L]]$seed
}

# Brings a lent stream up to date. FALSE if it is not lent.
recall_loan <- function(cell) {
  if (is.null(cell$lent)) {
    return(FALSE)
  }
  depth <- loan_depth(cell)
  if (depth == 0L) {
    # A copy that was saved or sent while the original was lent.
    rm("lent", envir = cell)
  } else if (!follow(cell, loan_seed(depth))) {
    lost_position()
  }
  depth > 0L
}

# Brings R's generator up to date with a lent stream.
renew_loan <- function(cell) {
  depth <- loan_depth(cell)
  if (depth > 0L) {
    seed <- with_kinds_of(cell_seed(cell), loan_seed(depth))
    if (depth == length(the$frames)) put_seed(seed) else the$frames[[depth + 1L]]$seed <- seed
  }
}
