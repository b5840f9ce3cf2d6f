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

# Returns whether `x` has at least one element, and each has a name that no other has. "" and NA are not names.
has_distinct_names <- function(x) {
  length(names(x)) > 0L && !anyDuplicated(c("", NA, names(x)))
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) refuse(x, name, "TRUE or FALSE")
  isTRUE(x)
}

# rstream and portableParallelSeeds take whatever R can turn into whole numbers: fractions, times, flags and
# strings. So do the functions that come from them. Anything else is left for the caller's check to name.
truncated <- function(x) {
  if (isS4(x) || !(mode(x) %in% c("character", "logical") || is.double(x) || inherits(x, "POSIXlt"))) {
    return(x)
  }
  numbers <- trunc(suppressWarnings(as.double(x)))
  if (anyNA(numbers) || inherits(x, "integer64")) x else numbers
}

# Scripts written for them may give a flag as 0 or 1.
as_flag <- function(x, name) {
  number <- if (is_string(x)) c(`0` = 0, `1` = 1, `FALSE` = 0, `TRUE` = 1)[x][[1L]] else x
  if (is_number(number) && number %in% 0:1) number == 1 else check_flag(x, name)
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

# Text that is already UTF-8 is left alone, since a C locale would mangle it. Text that is in no known
# encoding is refused: enc2utf8() would rewrite it.
as_utf8 <- function(text, name) {
  converted <- text
  latin <- Encoding(text) == "latin1"
  converted[latin] <- enc2utf8(text[latin])
  native <- !validUTF8(converted) & Encoding(text) == "unknown"
  converted[native] <- iconv(text[native], "", "UTF-8")
  bad <- !is.na(text) & (is.na(converted) | !validUTF8(converted))
  if (any(bad)) {
    shown <- iconv(text[bad][1L], "UTF-8", "UTF-8", sub = "byte")
    abort("`", name, "` must be valid text, but ", quoted(substr(shown, 1L, 60L)), " is not UTF-8. See `iconv()`.")
  }
  converted
}

# Strings are converted to UTF-8, so that a key is the same in every locale.
as_key_text <- function(x, label) {
  `Encoding<-`(as_utf8(x, label), "UTF-8")
}

check_name <- function(name, argument = "name") {
  text <- if (is_number(name) || is.factor(name)) as.character(name) else name
  if (!is_string(text)) refuse(name, argument, "one string of valid text")
  as.vector(as_key_text(text, argument))
}

# R gives the argument `p = 5` to a first parameter called `parent`. Returns that parameter's value and the
# dots, in one list, as the caller meant them.
as_written <- function(first, dots) {
  call <- match.call(function(...) NULL, sys.call(-1L), envir = parent.frame(2L))
  labels <- names(call)[-1L] %||% ""
  name <- names(formals(sys.function(-1L)))[1L]
  taken <- which(nzchar(labels) & startsWith(name, labels))
  if (length(taken) != 1L || labels[taken] == name || all(nzchar(labels))) {
    return(unname(c(list(first), dots)))
  }
  values <- unname(append(dots, list(first), taken - 1L))
  values[order(seq_along(values) != match("", labels))]
}

# R gives the argument `d = 0.5` to a parameter `design`, although it was meant for `FUN`. If the caller's first
# parameters have taken such a name, and its unnamed arguments suit them, this returns the `values` and the `code` of
# its arguments as they were meant: first those parameters, then the dots. Else it returns NULL. `suits` has a test for
# each of the parameters.
as_meant <- function(suits, dots) {
  code <- as.list(match.call(function(...) NULL, sys.call(-1L), envir = parent.frame(2L)))[-1L]
  first <- names(suits)
  labels <- names(code) %||% character(length(code))
  is_later <- labels %in% setdiff(names(formals(sys.function(-1L))), first)
  labels <- labels[!is_later]
  exact <- match(first, labels)
  taken <- vapply(first, function(name) match(TRUE, nzchar(labels) & startsWith(name, labels)), 0L)
  fill <- function(at) replace(at, is.na(at), which(labels == "")[seq_len(sum(is.na(at)))])
  meant <- fill(exact)
  matched <- fill(ifelse(is.na(exact), taken, exact))
  if (anyNA(meant) || all(meant == matched)) {
    return(NULL)
  }
  values <- c(mget(first, parent.frame()), dots)[order(c(matched, seq_along(labels)[-matched]))]
  order <- c(meant, seq_along(labels)[-meant])
  arrange <- function(x) stats::setNames(x[order], c(first, labels[-meant]))
  if (all(mapply(function(test, value) test(value), suits, values[meant]))) {
    list(values = arrange(values), code = arrange(code[!is_later]))
  }
}
