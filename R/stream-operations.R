# Applies an operation to a stream, wherever that stream's position now is: in its own cell, in R's generator
# that has borrowed it, or in the loaded run.

# The number of each operation, such as `operation$reset`. Rust lists them, in `stream/operation.rs`.
operation <- new.env(parent = emptyenv())

load_operations <- function() {
  names <- rs_operations()
  list2env(as.list(stats::setNames(seq_along(names), names)), operation)
}

# Whether the operation takes the stream to the start of a substream.
restarts <- function(what) {
  what %in% c(operation$reset, operation$resetsubstream, operation$nextsubstream, operation$substream)
}

# Whether the operation needs a stream's start, substream or flags, which R's generator alone does not have.
needs_start <- function(what) {
  others <- c(operation$read_substream, operation$derive, operation$antithetic, operation$incprecision)
  restarts(what) || what %in% others
}

# Returns `action(cell, ...)` for a cell that has the stream's position, and afterwards takes the new position to
# wherever it belongs. `what` is the operation that `action` applies.
use_stream <- function(stream, action, ..., what = operation$draw) {
  if (is_current(stream)) {
    return(use_current(stream, action, ..., what = what))
  }
  cell <- cell_of(stream)
  # A damaged stream may lack its state. Describing it raises the error that says so.
  if (is_native(stream) && !is.raw(cell$source)) rs_describe(cell)
  # The arguments may draw from R's generator, or move the stream, themselves.
  list(...)
  if (!is.null(cell$lent)) {
    recall_loan(cell)
    on.exit(renew_loan(cell, restarts(what)))
  }
  .Call(raw_note, cell, what)
  action(cell, ...)
}

# The same for an action that only reads, which a packed stream also allows.
read_stream <- function(stream, action, ..., what = operation$draw) {
  use_stream(if (isTRUE(stream@is.packed)) unpack(stream) else stream, action, ..., what = what)
}
