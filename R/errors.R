# The parts are pasted, never used as a format, so users' text is safe in them.
abort <- function(...) {
  stop(new_error(paste0(...)))
}

new_error <- function(message, class = NULL, data = list()) {
  condition <- c(list(message = message, call = NULL), data)
  structure(condition, class = c(class, "rstream_error", "error", "condition"))
}

warn <- function(..., class = NULL, data = list()) {
  condition <- warningCondition(paste0(...), class = c(class, "rstream_warning"))
  condition[names(data)] <- data
  warning(condition)
}

# For a warning that comes with finished work, which `options(warn = 2)` must not throw away.
warn_gently <- function(...) {
  old <- options(warn = min(1L, getOption("warn")))
  on.exit(options(old))
  warn(...)
}

quoted <- function(text) {
  paste0("\"", text, "\"", collapse = ", ")
}

ticked <- function(names) {
  toString(paste0("`", names, "`"))
}

# Lists the first 20 `items`, and says by "..." if there are more.
list_some <- function(items) {
  toString(c(utils::head(items, 20L), if (length(items) > 20L) "..."))
}

plain_number <- function(x) {
  format(x, scientific = FALSE, trim = TRUE, digits = 16)
}

# The message of any condition as one string. Its bytes are kept, whether or not they are valid text.
condition_text <- function(condition) {
  text <- as.character(conditionMessage(condition))
  # R refuses to show text that is marked as bytes, and paste() would mangle latin1 in a C locale.
  marks <- Encoding(text)
  text[marks == "latin1"] <- enc2utf8(text[marks == "latin1"])
  if (any(marks == "bytes")) Encoding(text)[marks == "bytes"] <- "unknown"
  paste(text, collapse = "\n")
}
