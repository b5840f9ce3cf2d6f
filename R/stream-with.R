#' Run any R code on a stream
#'
#' Evaluates `expr` with R's generator drawing from `stream`, advances `stream` by what was drawn,
#' and puts the session's generator back, also after an error. Calls nest, and `expr` may draw from
#' `stream` directly as well.
#'
#' For a plain MRG32k3a stream the results are those of base R from [rstream.seed()]. Other streams
#' go through R's user-supplied generator. Either way `rnorm()` and `sample()` use R's default
#' methods, whatever the session's [RNGkind()]. An `rstream.runif` keeps the methods that it was
#' made with, and must not be antithetic.
#'
#' `set.seed()` inside `expr` moves the stream to that seed. Changing the kind of generator there is
#' an error, as the stream's position would be lost.
#'
#' R keeps every second Box-Muller normal outside `.Random.seed`, and drops it whenever a generator
#' is seeded. A session on that normal kind may thus lose one value to a stream that is not plain.
#'
#' @inheritParams rstream.sample
#' @param expr Any expression.
#' @return The value of `expr`.
#' @examples
#' s <- rstream.create(123)
#' rstream.with(s, rnorm(2))
#' rstream.with(s, sample(10))
#' @export
rstream.with <- function(stream, expr) {
  if (!is_native(stream) && !is_wrapped(stream)) unsupported(stream, "rstream.with")
  cell <- cell_of(stream)
  if (isTRUE(cell$antithetic)) {
    abort("`stream` must not be an antithetic \"rstream.runif\": R cannot reflect its own values.")
  }
  lend(cell, expr)
}

lend <- function(cell, expr) {
  nested <- recall_loan(cell)
  seed <- cell_seed(cell)
  on.exit(if (nested) renew_loan(cell) else rm("lent", envir = cell))
  cell$lent <- TRUE
  isolated(cell = cell, run_loan(cell, seed, expr))
}

run_loan <- function(cell, seed, expr) {
  put_seed(seed)
  # After an error in `expr`, that error is the one to report.
  on.exit(follow(cell, get_seed()))
  result <- withVisible(expr)
  on.exit()
  if (!follow(cell, get_seed())) lost_position()
  if (result$visible) result$value else invisible(result$value)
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
