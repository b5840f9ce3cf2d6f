# The parts are pasted, never used as a format, so users' text is safe in them.
abort <- function(...) {
  stop(new_error(paste0(...)))
}

new_error <- function(message, class = NULL, data = list()) {
  condition <- c(list(message = message, call = NULL), data)
  structure(condition, class = c(class, "rstream_error", "error", "condition"))
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "rstream_warning"))
}

# For a warning that comes with finished work, which `options(warn = 2)` must not throw away.
warn_gently <- function(...) {
  old <- options(warn = min(1L, getOption("warn")))
  on.exit(options(old))
  warn(...)
}

# Raises the failure that Rust returned. One without a message is a jump, such as an interrupt,
# that Rust held back while it cleaned up.
checked <- function(result) {
  if (is.list(result) && inherits(result, "rstream_failure")) {
    if (is.null(result$message)) .Call(raw_resume) else abort(result$message)
  }
  result
}

quoted <- function(text) {
  paste0("\"", text, "\"", collapse = ", ")
}

plain_number <- function(x) {
  format(x, scientific = FALSE, trim = TRUE, digits = 16)
}
