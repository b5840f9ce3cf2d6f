#' Run any R code on a stream
#'
#' Evaluates `expr` with R's generator drawing from `stream`, advances `stream` by what was drawn, and puts the
#' session's generator back, also after an error. Calls may be nested, and `expr` may draw from `stream` directly as
#' well.
#'
#' For an MRG32k3a stream that [rstream.seed()] accepts, the results are those that base R gives from that seed. Other
#' streams go through R's user-supplied generator. Either way, `rnorm()` and `sample()` use R's default methods,
#' whatever the session's [RNGkind()]. An `rstream.runif` keeps the methods that it was made with, and must not be
#' antithetic.
#'
#' With a stream of [rstream.current()], the run switches to that stream for `expr`, as by [useStream()], and then
#' switches back. The run keeps its own methods, and no state is restored.
#'
#' `set.seed()` inside `expr` moves the stream to that seed. Changing the kind of generator there is
#' an error, as the stream's position would be lost.
#'
#' Loops such as `mclapply()`, `future_lapply()` and `%dorng%` give their tasks the streams that follow R's generator,
#' which here are the next streams of the same seed. If you use those streams too, values repeat, so give a stream from
#' [rstream.child()] as `stream` instead. You get a warning, once in a session, if `expr` itself names such a loop or
#' forks. A loop inside a function that `expr` calls is not detected unless it forks.
#'
#' While `expr` runs, the position of `stream` is kept in R's generator. If you save the stream with [saveRDS()] or send
#' it to a worker during that time, the copy stands where `rstream.with()` began, and warns of this at its first use.
#' Save `rstream.clone(stream)` instead.
#'
#' R keeps every second Box-Muller normal outside `.Random.seed`, and drops it whenever a generator is seeded. A session
#' that uses Box-Muller may thus lose one value, unless `stream` is an MRG32k3a stream that [rstream.seed()] accepts.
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
  # Rust handles a plain stream alone, in a tenth of the time.
  frame <- .Call(raw_lend, stream)
  if (is.null(frame)) {
    number <- .Call(raw_number_in_run, stream)
    return(if (is.null(number)) with_any_stream(stream, expr) else with_run_stream(number, expr))
  }
  forked <- the$forking$LEcuyer.seed
  loop <- .Call(raw_named_loop, substitute(expr))
  # R does not compile this code, so it is kept short.
  on.exit(finish_loan(frame, forked, loop, returnValue(frame)))
  expr
}

finish_loan <- function(frame, forked, loop, value) {
  if (!.Call(raw_take_back, frame)) end_loan(frame, value)
  now <- the$forking$LEcuyer.seed
  if (!is.null(loop) || (!is.null(now) && !identical(forked, now))) warn_of_lent_loop(loop)
}

# For the streams that Rust can neither lend nor find in the run by itself.
with_any_stream <- function(stream, expr) {
  if (!is_current(stream)) {
    return(lend(lendable_cell(stream), expr))
  }
  number <- find_current(stream)$number
  if (is.null(number)) expr else with_run_stream(number, expr)
}

# Evaluates `expr` on a stream of the run, which stays loaded.
with_run_stream <- function(number, expr) {
  active <- the$run$stream
  on.exit(.Call(raw_switch, active, FALSE))
  switch_stream(number)
  expr
}

lendable_cell <- function(stream) {
  if (!is_native(stream) && !is_wrapped(stream)) unsupported(stream, "rstream.with")
  cell <- cell_of(stream)
  if (isTRUE(cell$antithetic)) {
    abort("`stream` must not be an antithetic \"rstream.runif\": R cannot reflect its own values.")
  }
  cell
}
