# Tables as plain lists of equally long columns. A data frame would cost more than a short run.

# The `rows` of a table, which are picked as an index would pick them from a vector.
pick_rows <- function(table, rows) {
  lapply(table, `[`, rows)
}

# One table with the rows of all `tables`, and the columns of the first.
join_columns <- function(tables) {
  join <- function(name) unlist(lapply(tables, `[[`, name), recursive = FALSE, use.names = FALSE)
  lapply(stats::setNames(nm = names(tables[[1L]])), join)
}
