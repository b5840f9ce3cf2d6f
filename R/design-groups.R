# Finds the rows of a table that have the same values.

# Takes `columns` that have `count` rows, and returns a number for each row. Equal rows get the same number, in the
# order of their first appearance. So the one column `c("b", "a", "b")` gives 1, 2, 1. With no columns, all rows get 1.
row_groups <- function(columns, count) {
  groups <- rep(1L, count)
  for (column in columns) {
    if (is.double(column) || is.list(column)) column <- comparable_texts(column)
    # No group's number is above `count`, so each pair of a group and a value gets a number of its own.
    pairs <- groups + (number_values(column) - 1) * count
    groups <- number_values(pairs)
  }
  groups
}

# Numbers the distinct values of `x` in the order of their first appearance, and returns the number of each element.
number_values <- function(x) {
  match(x, unique(x))
}

# Returns a text for each element of a column, by which to compare the elements. Numbers and the elements of a list get
# the texts that they would have in a scenario's key, so 0.1 * 3 and 0.3 are equal, as are 1L and 1. A factor is equal
# to its strings.
comparable_texts <- function(x) {
  if (is.list(x)) {
    # A column repeats few elements many times, so each text is made only once.
    known <- utils::hashtab()
    text_of <- function(element) remembered(known, element, content_text(element, "design"))
    return(vapply(unclass(x), text_of, "", USE.NAMES = FALSE))
  }
  if (inherits(x, "integer64")) x <- as_number(x)
  distinct <- unique(x)
  holds_numbers <- is.numeric(unclass(x)) && !is.factor(x)
  texts <- if (holds_numbers) value_texts(distinct) else as.character(distinct)
  texts[is.na(distinct)] <- "NA"
  texts[match(x, distinct)]
}
