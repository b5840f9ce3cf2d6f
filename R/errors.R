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

# Raises the failure that Rust returned. One without a message is a jump, such as an interrupt,
# that Rust held back while it cleaned up.
checked <- function(result) {
  if (is.list(result) && inherits(result, "rstream_failure")) {
    if (is.null(result$message)) .Call(raw_resume) else abort(result$message)
  }
  result
}

refuse <- function(value, name, rule) {
  if (isS4(value)) {
    abort("`", name, "` must be ", rule, ", not an object of class ", quoted(class(value)), ".")
  }
  rs_refuse(value, name, rule)
}

quoted <- function(text) {
  paste0("\"", text, "\"", collapse = ", ")
}

plain_number <- function(x) {
  format(x, scientific = FALSE, trim = TRUE, digits = 16)
}

is_number <- function(x) {
  !isS4(x) && is.numeric(x) && length(x) == 1L && !is.na(x)
}

is_string <- function(x) {
  is.character(x) && length(x) == 1L && !is.na(x)
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) refuse(x, name, "TRUE or FALSE")
  isTRUE(x)
}

check_whole <- function(x, name, min = 1, max = 2^53) {
  if (!is_number(x) || x != trunc(x) || x < min || x > max) {
    limit <- if (max == 2^53) "2^53" else plain_number(max)
    refuse(x, name, paste("a whole number between", plain_number(min), "and", limit))
  }
  as.vector(x)
}

check_length <- function(n) {
  if (!is_number(n) || n < 0 || n > 2^52) refuse(n, "n", "one number between 0 and 2^52")
  trunc(n)
}

check_level <- function(x, name) {
  if (!is_number(x) || x <= 0 || x >= 1) refuse(x, name, "a number between 0 and 1")
}

check_choice <- function(x, name, choices) {
  if (!is_string(x) || !x %in% choices) refuse(x, name, paste("one of", quoted(choices)))
  x
}

# Text that is already UTF-8 is left alone, since a C locale would mangle it.
as_utf8 <- function(text) {
  convert <- Encoding(text) == "latin1" | !validUTF8(text)
  text[convert] <- enc2utf8(text[convert])
  text
}

check_name <- function(name, argument = "name") {
  text <- if (is_number(name) || is.factor(name)) as.character(name) else name
  if (!is_string(text) || !validUTF8(text <- as_utf8(text))) {
    refuse(name, argument, "one string of valid text")
  }
  Encoding(text) <- "UTF-8"
  as.vector(text)
}

`%||%` <- function(x, y) if (is.null(x)) y else x
