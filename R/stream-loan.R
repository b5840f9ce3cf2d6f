# While R's generator has borrowed a stream, the stream's position is in `.Random.seed`, and its
# cell is out of date. These functions carry the position back and forth.

# Evaluates `expr` with R's generator on the stream in `cell`.
lend <- function(cell, expr) {
  nested <- recall_loan(cell)
  seed <- cell_seed(cell)
  check_known_code(seed[1L])
  frame <- .Call(raw_put_aside, cell)
  on.exit(end_loan(frame, returnValue(frame)))
  frame$nested <- nested
  cell$lent <- TRUE
  put_seed(seed, afresh = identical(seed, cell$start))
  expr
}

# `value` is what the borrower returned, or `frame` itself if it failed.
end_loan <- function(frame, value) {
  failed <- identical(value, frame)
  cell <- frame$cell
  on.exit({
    restore_session(frame)
    if (isTRUE(frame$nested)) renew_loan(cell) else rm("lent", envir = cell)
  })
  # After an error in the borrower, that error is the one to report.
  if (!follow(cell, get_seed()) && !failed) lost_position()
}

cell_seed <- function(cell, force_hook = FALSE) {
  cell$seed %||% rs_session_seed(cell, force_hook)
}

# Moves a stream to where R's generator stands. FALSE if that is no longer the stream's generator.
follow <- function(cell, seed) {
  if (is.null(cell$seed)) {
    return(rs_follow(cell, seed))
  }
  same <- length(seed) == length(cell$seed) && identical(builtin_kind(seed), builtin_kind(cell$seed))
  if (same && !identical(seed, cell$seed)) {
    .Call(raw_note, cell, operation$draw)
    cell$seed <- seed
  }
  same
}

lost_position <- function() {
  abort(
    "`expr` changed the kind of R's generator or removed its seed, so the stream cannot be ",
    "advanced. It stands where it did before."
  )
}

# NULL unless the cell is lent. Else the `holder` of the loan's seed: the frame that has put it
# aside, or NULL while it is in the session.
find_loan <- function(cell) {
  holder <- NULL
  frame <- the$frame
  while (!is.null(frame) && !identical(frame$cell, cell)) {
    holder <- frame
    frame <- frame$outer
  }
  if (!is.null(frame)) list(holder = holder, seed = if (is.null(holder)) get_seed() else holder$seed)
}

# Brings a lent stream up to date. FALSE if it is not lent.
recall_loan <- function(cell) {
  if (is.null(cell$lent)) {
    return(FALSE)
  }
  loan <- find_loan(cell)
  if (is.null(loan)) {
    # A copy that was saved or sent while the original was lent.
    rm("lent", envir = cell)
    warn(
      "The stream was saved or sent from inside its own `rstream.with()`. It stands where that call began, ",
      "and repeats the values drawn there. Save `rstream.clone()` of a lent stream instead."
    )
  } else if (!follow(cell, loan$seed)) {
    lost_position()
  }
  !is.null(loan)
}

# Brings R's generator up to date with a lent stream. If the stream was only looked at, the generator is left alone:
# compiled code that is drawing from it may be further on than its seed shows.
renew_loan <- function(cell, afresh = FALSE) {
  loan <- find_loan(cell)
  if (is.null(loan) || (!afresh && stands_at(cell, loan$seed))) {
    return()
  }
  seed <- with_kinds_of(cell_seed(cell), loan$seed)
  if (is.null(loan$holder)) {
    put_seed(seed, afresh)
  } else {
    list2env(list(seed = seed, internal = NULL), loan$holder)
  }
}

stands_at <- function(cell, seed) {
  if (is.null(cell$seed)) rs_stands_at(cell, seed) else identical(cell$seed, seed)
}
