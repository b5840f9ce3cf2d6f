# Checks of arguments. Each names the argument, the rule and the value when it fails.

refuse <- function(value, name, rule) {
  if (isS4(value)) {
    abort("`", name, "` must be ", rule, ", not an object of class ", quoted(class(value)), ".")
  }
  rs_refuse(value, name, rule)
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

# Scripts written for rstream may give a flag as 0 or 1.
as_flag <- function(x, name) {
  if (is_number(x) && x %in% 0:1) x == 1 else check_flag(x, name)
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
