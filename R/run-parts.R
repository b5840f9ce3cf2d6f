# How a message names a part of a result, and shows its value. run-comparison.R describes a pair.

# The code for a field of `holder`, which is code too. An element that has no `name` goes by its `index`.
field_code <- function(holder, name, index = NULL) {
  if (!is_string(name) || name == "") {
    return(paste0(holder, "[[", index, "]]"))
  }
  is_plain_name <- grepl("^[A-Za-z.][A-Za-z0-9._]*$", name, useBytes = TRUE)
  if (is_plain_name) paste0(holder, "$", name) else paste0(holder, "[[", shown_text(name), "]]")
}

# The code for an attribute of the values in a pair, which for an S4 object is a slot.
attribute_code <- function(pair, name) {
  if (isS4(pair$was)) paste0(pair$part, "@", name) else paste0("attr(", pair$part, ", ", shown_text(name), ")")
}

# The code for the element at a `position` in the vectors of a pair, such as `result["mean"]` or `result[2, "se"]`.
element_code <- function(pair, position) {
  x <- unclass(pair$was)
  if (length(x) == 1L && is.null(names(x))) {
    return(pair$part)
  }
  indices <- arrayInd(position, dim(x) %||% length(x))
  labels <- dimnames(x) %||% if (is.null(dim(x))) list(names(x))
  index_text <- function(dimension) {
    label <- labels[[dimension]][indices[dimension]]
    if (is_string(label) && label != "") shown_text(label) else plain_number(indices[dimension])
  }
  paste0(pair$part, "[", toString(vapply(seq_along(indices), index_text, "")), "]")
}

# The names of the elements at some `positions` in a vector, or those of their rows and columns. NULL if there are none.
element_names <- function(x, positions) {
  x <- unclass(x)
  if (is.null(dimnames(x))) {
    return(names(x)[positions])
  }
  indices <- arrayInd(positions, dim(x))
  labels <- lapply(seq_along(dim(x)), function(dimension) dimnames(x)[[dimension]][indices[, dimension]])
  do.call(paste, labels)
}

# Both elements at a `position` in the vectors of a pair, as texts. Numbers get all their digits if 7 look alike.
shown_elements <- function(pair, position) {
  shown_element <- function(x, digits) {
    if (is.factor(x) || inherits(x, c("Date", "POSIXct"))) x <- as.character(x)
    element <- unclass(x)[[position]]
    if (is.character(element)) shown_text(element) else format(element, digits = digits)
  }
  shown <- vapply(pair[c("was", "now")], shown_element, "", digits = 7L)
  if (shown[1L] == shown[2L]) shown <- vapply(pair[c("was", "now")], shown_element, "", digits = 17L)
  unname(shown)
}

# Any value in a few words.
shown_value <- function(x) {
  if (is_signal(x)) {
    kind <- if (inherits(x, "error")) "the error" else "the condition"
    return(paste(kind, shown_text(condition_text(x), 200L)))
  }
  if (is_shown_as_code(x)) {
    code <- paste(trimws(deparse(x, nlines = 20L)), collapse = " ")
    return(paste0("`", shortened(code, 100L), "`"))
  }
  size <- if (is.atomic(x) || is.list(x)) paste(" and length", plain_number(length(unclass(x))))
  paste0("an object of class ", quoted(class(x)[1L]), size)
}

# Whether `x` is an error, a warning or a message. Only its text counts, since it may hold calls and whole frames.
is_signal <- function(x) {
  is.list(x) && inherits(x, c("error", "warning", "message"))
}

is_shown_as_code <- function(x) {
  is_short_vector <- is.atomic(x) && !is.object(x) && length(x) <= 3L
  is_short_vector || is.null(x) || is.language(x) || is.function(x)
}

# A string in quotes, and cut to about `width` characters.
shown_text <- function(text, width = 60L) {
  if (is.na(text)) "NA" else quoted(shortened(encodeString(text), width))
}

shortened <- function(text, width) {
  if (nchar(text) <= width) text else paste0(substr(text, 1L, width), "...")
}
