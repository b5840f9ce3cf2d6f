# The text that stands for a value of a design in a scenario's key. docs/formats.md defines it, and it must not change.

# Returns a column's `values` as `FUN` gets them, their `texts`, and the column as it is `shown` in the results.
read_column <- function(column, name) {
  label <- paste0("design$", name)
  if (is_list_column(column)) {
    return(read_list_column(unclass(column), label))
  }
  values <- plain_keys(column, label)
  if (is.null(values) || !is.null(dim(column))) {
    abort("`", label, "` cannot be a key: it must hold strings, a factor, numbers, logicals or dates, or be a list.")
  }
  values <- if (inherits(values, "Date")) values else without_rounding_errors(as.vector(values))
  list(values = values, texts = value_texts(values, label), shown = column)
}

is_list_column <- function(column) {
  typeof(column) == "list" && !inherits(column, c("data.frame", "POSIXlt", "vctrs_rcrd")) && is.null(dim(column))
}

read_list_column <- function(cells, label) {
  names <- names(cells)
  attributes(cells) <- NULL
  if (!any(nzchar(names))) {
    return(list(values = cells, texts = vapply(cells, content_text, "", label), shown = I(cells)))
  }
  if (any(names %in% c("", NA))) abort("`", label, "` must have a name for every element, or for none.")
  for (i in which(!mapply(identical, cells, cells[match(names, names)]))) {
    abort("`", label, "` has different elements with the name ", quoted(names[i]), ".")
  }
  list(values = cells, texts = value_texts(names, label), shown = names)
}

# A number that is a short decimal but for rounding errors, such as 0.1 * 3, becomes that decimal.
without_rounding_errors <- function(x) {
  if (is.double(x)) {
    short <- suppressWarnings(as.double(sprintf("%.10g", x)))
    near <- which(short != x & value_texts(short) == value_texts(x))
    x[near] <- short[near]
  }
  x
}

value_texts <- function(x, label = "design") {
  texts <- if (is.character(x)) {
    paste0("\"", gsub("([\"\\\\])", "\\\\\\1", as_key_text(x, label)), "\"", recycle0 = TRUE)
  } else if (is.logical(x)) {
    as.character(x)
  } else {
    number <- as_number(x) + 0
    whole <- number == trunc(number) & abs(number) <= 2^53
    digits <- sprintf(c("%.14g", "%.0f")[1L + whole %in% TRUE], number)
    if (inherits(x, "Date")) sprintf("day %s", digits) else digits
  }
  replace(texts, is.na(x), "NA")
}

# The text of an element of a list that has no names.
content_text <- function(x, label) {
  if (is.null(x) || is.name(x)) {
    return(if (is.null(x)) "NULL" else paste0("`", as_key_text(as.character(x), label), "`"))
  }
  if (is.call(x) || typeof(x) == "list") {
    texts <- vapply(as.list(unclass(x)), content_text, "", label)
    return(enclosed_texts(texts, x, if (is.call(x)) "call" else "list", label))
  }
  values <- plain_keys(x, label) %||%
    abort("`", label, "` holds something that is no plain data, such as a function. Give the list's elements names.")
  enclosed_texts(value_texts(if (is.factor(values)) as.character(values) else values, label), x, "c", label)
}

enclosed_texts <- function(texts, x, kind, label) {
  names <- names(x)
  if (!is.null(names)) texts <- paste0(ifelse(nzchar(names), paste0(value_texts(names, label), "="), ""), texts)
  shape <- if (is.array(x)) paste0("[", paste(dim(x), collapse = ","), "]")
  is_single <- kind == "c" && length(x) == 1L && is.null(names) && is.null(shape)
  if (is_single) texts else paste0(kind, "(", paste(texts, collapse = ","), ")", shape)
}

# The text of an argument's default, if that is a constant.
default_text <- function(code) {
  if (!missing(code) && all(all.names(code) %in% c("-", "+", "*", "/", "^", "("))) {
    value <- tryCatch(eval(code, baseenv()), error = function(e) list())
    if (is.null(value)) "NULL" else if (is.atomic(value) && length(value) == 1L) value_texts(value)
  }
}

# Warns of a value whose key is not that of the number which it looks like, such as seq(-0.3, 0.3, 0.1)[4] and 0.
warn_of_near_values <- function(column, name) {
  values <- column$values
  x <- if (is.double(values)) sort(as.vector(values)[!duplicated(column$texts) & is.finite(values)])
  # A tiny number with only a few bits is what a subtraction has left in the place of 0, so it is compared with 0.
  if (length(x) > 1L && any(
    x != 0 & (x / 2^floor(log2(abs(x))) * 16) %% 1 == 0 & abs(x) < 1e-15
  )) x <- sort(union(x, 0))
  short <- as.double(sprintf("%.6g", x))
  x <- sort(union(x, short[abs(short - x) < 1e-11 * abs(short) & value_texts(short) != value_texts(as.double(x))]))
  low <- x[-length(x)]
  high <- x[-1L]
  beside_zero <- (low == 0 | high == 0) & high - low < 1e-15 * min(max(0, abs(x)), 1e6)
  near <- which((high - low < 1e-11 * pmax(-low, high) & high - low < 1) | beside_zero)
  if (length(near) > 0L) {
    pair <- paste(vapply(c(low[near[1L]], high[near[1L]]), format, "", digits = 15L), collapse = " and ")
    warn(
      "In `design$", name, "`, ", pair, " count as different scenarios, with different streams. ",
      "Use `round()` if they are meant to be the same."
    )
  }
}
