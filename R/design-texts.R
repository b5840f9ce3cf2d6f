# Writes the values of a design, and estimates, as text for tables, plots and messages.

# A list cell that has numbers is shortened to about this many characters.
cell_width <- 40L

# Returns the data frame `strata` with each list column turned into strings, which a table can show.
with_lists_as_text <- function(strata) {
  is_list <- vapply(strata, is.list, NA)
  strata[is_list] <- lapply(strata[is_list], function(column) cell_texts(unclass(column)))
  strata
}

# Returns each of the `cells` of a list column as R code. Cells that shortening has made alike get a number.
cell_texts <- function(cells) {
  whole_texts <- vapply(cells, code_text, "", USE.NAMES = FALSE)
  is_first <- !duplicated(whole_texts)
  texts <- as.character(Map(shorten_cell, cells[is_first], whole_texts[is_first]))
  is_ambiguous <- texts %in% texts[duplicated(texts)]
  texts[is_ambiguous] <- paste0(texts, " #", seq_along(texts))[is_ambiguous]
  texts[match(whole_texts, whole_texts[is_first])]
}

# Shortens the `text` of a cell, if it is long: first its numbers are rounded, and then its middle is left out. Formulas
# and strings stay whole, since their words are what tells them apart.
shorten_cell <- function(cell, text) {
  has_numbers <- is.numeric(cell) || is.list(cell)
  if (!has_numbers || nchar(text) <= cell_width) {
    return(text)
  }
  round_doubles <- function(x) if (is.double(x) && !is.object(x)) signif(x, 3L) else x
  text <- code_text(rapply(list(cell), round_doubles, how = "replace")[[1L]])
  items <- strsplit(text, ", ", fixed = TRUE)[[1L]]
  if (nchar(text) <= cell_width || length(items) < 3L) {
    return(text)
  }
  last <- items[length(items)]
  room <- cell_width - nchar(last) - nchar("..., ")
  leading <- max(1L, sum(cumsum(nchar(items) + nchar(", ")) <= room))
  toString(c(items[seq_len(leading)], "...", last))
}

# Returns a value as one line of R code, which is cut off if it is very long.
code_text <- function(value) {
  lines <- deparse(value, width.cutoff = 500L, control = "niceNames", nlines = 3L)
  paste(trimws(lines), collapse = " ")
}

# Returns the data frame `strata` with its doubles as strings, such as "100000" for 1e5. They have 6 digits, unless it
# takes more to tell them apart.
with_doubles_as_text <- function(strata) {
  as_texts <- function(column) {
    distinct <- unique(column)
    texts_with <- function(digits) vapply(distinct, number_text, "", digits = digits)
    texts <- texts_with(6L)
    if (anyDuplicated(texts)) texts <- texts_with(15L)
    texts[match(column, distinct)]
  }
  is_double <- vapply(strata, function(column) is.double(column) && !is.object(column), NA)
  strata[is_double] <- lapply(strata[is_double], as_texts)
  strata
}

# Writes one number as R would, except that an amount such as 2e+06 is written out.
number_text <- function(x, digits) {
  is_large <- isTRUE(abs(x) >= 1)
  format(x, digits = digits, scientific = if (is_large) 8L else 1L, decimal.mark = ".")
}

# Returns a text such as "n = 10, method = ols" for each row of `strata`.
describe_strata <- function(strata) {
  if (length(strata) == 0L) {
    return(character(nrow(strata)))
  }
  describe_column <- function(name, column) paste(name, "=", column, recycle0 = TRUE)
  parts <- Map(describe_column, names(strata), with_doubles_as_text(strata))
  do.call(paste, c(unname(parts), sep = ", "))
}

# Returns texts for estimates or their errors `x`, with the decimals that three digits of the standard errors `se` take.
# So 1950000.4 with an error of 7012.3 reads 1950000, and 0.54 with 0.05009 reads 0.5400. Spaces align the points.
figure_texts <- function(x, se) {
  decimals <- pmax(0, 2 - floor(log10(se)))
  # The others have no error to go by, or would take very many digits.
  is_plain <- is.finite(x) & is.finite(decimals) & decimals <= 8 & abs(x) < 1e15

  texts <- character(length(x))
  texts[is_plain] <- sprintf("%.*f", decimals[is_plain], x[is_plain])
  texts[!is_plain] <- vapply(x[!is_plain], number_text, "", digits = 4L)
  fraction_width <- nchar(sub("^[^.]*", "", texts))
  paste0(texts, strrep(" ", max(0L, fraction_width) - fraction_width))
}
