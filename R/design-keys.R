# Writes the values of a design as the texts that stand for them in a scenario's key. The key chooses the scenario's
# streams, so these texts must never change. docs/formats.md defines them.
#
# The argument `label` is the name by which an error refers to the values, such as "design$n".

# Checks a column of the design that `FUN` takes, and returns it in three forms:
#   values  as `FUN` gets it, so a factor becomes strings,
#   texts   as it is written in the keys,
#   shown   as it appears in the results.
read_column <- function(column, name) {
  label <- paste0("design$", name)
  if (is_list_column(column)) {
    return(read_list_column(unclass(column), label))
  }
  values <- plain_keys(column, label)
  if (is.null(values) || !is.null(dim(column))) {
    abort(
      "`", label, "` cannot be a key: ",
      "it must hold strings, a factor, numbers, logicals or dates, or be a list."
    )
  }
  if (!inherits(values, "Date")) values <- without_rounding_errors(as.vector(values))
  list(values = values, texts = value_texts(values, label), shown = column)
}

# Returns whether a column is a list with an element for each row. Some classes, such as POSIXlt, are stored as lists
# but have an element for each of their fields.
is_list_column <- function(column) {
  is_list_of_fields <- inherits(column, c("data.frame", "POSIXlt", "vctrs_rcrd"))
  typeof(column) == "list" && !is_list_of_fields && is.null(dim(column))
}

# Does the work of read_column() for a list. If the elements have names, those stand for them in the keys and in the
# results, so the elements can be anything. If they have none, the keys spell out their contents.
read_list_column <- function(elements, label) {
  names <- names(elements)
  attributes(elements) <- NULL
  if (!any(nzchar(names))) {
    texts <- vapply(elements, content_text, "", label)
    return(list(values = elements, texts = texts, shown = I(elements)))
  }
  if (any(names %in% c("", NA))) {
    abort("`", label, "` must have a name for every element, or for none.")
  }
  first_with_name <- elements[match(names, names)]
  is_consistent <- mapply(identical, elements, first_with_name)
  if (!all(is_consistent)) {
    ambiguous <- names[!is_consistent][1L]
    abort("`", label, "` has different elements with the name ", quoted(ambiguous), ".")
  }
  list(values = elements, texts = value_texts(names, label), shown = names)
}

# Replaces each number that has the key of a decimal of up to 10 digits with that decimal. So 0.1 * 3, which is
# 0.30000000000000004, becomes 0.3. The two get the same streams, and in this way they also get the same results.
without_rounding_errors <- function(x) {
  if (!is.double(x)) {
    return(x)
  }
  # as.double() would warn of the text "NA".
  rounded <- suppressWarnings(as.double(sprintf("%.10g", x)))
  has_same_key <- value_texts(rounded) == value_texts(x)
  inexact <- which(has_same_key & rounded != x)
  x[inexact] <- rounded[inexact]
  x
}

# Returns the text of each value in a vector of strings, logicals, numbers or dates.
value_texts <- function(x, label = "design") {
  texts <- if (is.character(x)) {
    string_texts(x, label)
  } else if (is.logical(x)) {
    as.character(x)
  } else if (inherits(x, "Date")) {
    sprintf("day %s", number_texts(x))
  } else {
    number_texts(x)
  }
  texts[is.na(x)] <- "NA"
  texts
}

# Puts strings in double quotes, with a backslash before each double quote and backslash in them.
string_texts <- function(x, label) {
  escaped <- gsub("([\"\\\\])", "\\\\\\1", as_key_text(x, label))
  paste0("\"", escaped, "\"", recycle0 = TRUE)
}

# Writes whole numbers up to 2^53 in full, and other numbers with 14 significant digits.
number_texts <- function(x) {
  # Adding 0 turns -0 into 0.
  numbers <- as_number(x) + 0
  is_whole <- numbers == trunc(numbers) & abs(numbers) <= 2^53
  formats <- rep("%.14g", length(numbers))
  formats[which(is_whole)] <- "%.0f"
  sprintf(formats, numbers)
}

# Returns one text that spells out all of `x`, which is an element of a list column. For example, `list(k = 1:2)` gives
# `list("k"=c(1,2))`.
content_text <- function(x, label) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.name(x)) {
    return(paste0("`", as_key_text(as.character(x), label), "`"))
  }
  if (is.call(x) || typeof(x) == "list") {
    kind <- if (is.call(x)) "call" else "list"
    texts <- vapply(as.list(unclass(x)), content_text, "", label)
    return(enclosed_texts(texts, x, kind, label))
  }
  values <- plain_keys(x, label)
  if (is.null(values)) {
    abort(
      "`", label, "` holds something that is no plain data, such as a function. ",
      "Give the list's elements names."
    )
  }
  if (is.factor(values)) values <- as.character(values)
  enclosed_texts(value_texts(values, label), x, "c", label)
}

# Joins the `texts` of the elements of `x` into one, with the names and the dimensions of `x`. `kind` is the word before
# the parenthesis: "c", "list" or "call". So `diag(2)` gives `c(1,0,0,1)[2,2]`. One plain value is not enclosed.
enclosed_texts <- function(texts, x, kind, label) {
  names <- names(x)
  is_one_plain_value <- kind == "c" && length(x) == 1L && is.null(names) && !is.array(x)
  if (is_one_plain_value) {
    return(texts)
  }
  if (!is.null(names)) {
    prefixes <- ifelse(nzchar(names), paste0(value_texts(names, label), "="), "")
    texts <- paste0(prefixes, texts)
  }
  dimensions <- if (is.array(x)) paste0("[", paste(dim(x), collapse = ","), "]")
  paste0(kind, "(", paste(texts, collapse = ","), ")", dimensions)
}

# Takes the `code` of an argument's default. Returns its text if it is a constant, such as "ols", NULL or `-1 / 2`.
# Returns NULL if the argument has no default, or one that needs more than arithmetic, such as `n / 2` or `c(1, 2)`.
default_text <- function(code) {
  if (missing(code)) {
    return(NULL)
  }
  is_arithmetic <- all(all.names(code) %in% c("-", "+", "*", "/", "^", "("))
  if (!is_arithmetic) {
    return(NULL)
  }
  # Code that fails, such as `-"a"`, is given a value that has no text.
  value <- tryCatch(eval(code, baseenv()), error = function(e) list())
  if (is.null(value)) {
    return("NULL")
  }
  if (!is.atomic(value) || length(value) != 1L) {
    return(NULL)
  }
  value_texts(value)
}
