# What may be a key: of a child, of a keyed draw, of a run's stream, or of a scenario.

# Classes that only decorate a string or a number. They come from base R, glue, haven, Hmisc, bit64 and data.table.
decorations <- c(
  "AsIs", "noquote", "glue", "haven_labelled", "haven_labelled_spss", "vctrs_vctr", "labelled", "integer64", "IDate",
  "character", "numeric", "double", "integer", "logical"
)

# Returns `keys` as a plain vector, a factor or dates, or NULL if they are of another kind. The caller checks their
# length, and for NA.
plain_keys <- function(keys, name) {
  if (isS4(keys) || !typeof(keys) %in% c("character", "integer", "double", "logical")) {
    return(NULL)
  }
  if (!is.object(keys) || is.factor(keys)) {
    return(keys)
  }
  numbers <- if (inherits(keys, "integer64")) as_number(keys)
  if (any(abs(numbers %||% 0) >= 2^53, na.rm = TRUE)) {
    abort("`", name, "` cannot be a key: its integers reach 2^53. Give them as text, with `as.character()`.")
  }
  plain <- numbers %||% as.vector(unclass(keys))
  if (inherits(keys, "Date")) .Date(plain) else if (all(oldClass(keys) %in% decorations)) plain
}

# Returns one key as a plain value, with a factor as its label.
check_key <- function(key, name) {
  plain <- plain_keys(key, name)
  if (is.null(plain) && is.object(key)) abort("`", name, "` cannot be a key: it has class ", quoted(class(key)), ".")
  if (length(plain) != 1L || is.na(as.vector(plain))) {
    refuse(key, name, "one string, number, logical, factor level or date that is not NA")
  }
  if (is.character(plain) || is.factor(plain)) check_name(plain, name) else plain
}

# The name or the number by which a key selects one of a run's streams. A date counts as its text.
stream_key <- function(key, name) {
  if (is.object(key)) key <- check_key(key, name)
  if (inherits(key, "Date")) as.character(key) else key
}
