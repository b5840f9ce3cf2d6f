# Looks for mistakes in a design. What cannot work is an error, and what is probably not meant is a warning.

# Raises an error if a column of the design cannot be used. `arguments` are the names of all arguments of `FUN`. `given`
# are those of the further arguments in the user's call, and `open` are those that neither these nor a column fill.
check_columns <- function(design, arguments, given, open) {
  columns <- as.character(names(design))
  before_dots <- arguments[seq_len(match("...", arguments, nomatch = 0L))]
  open_before_dots <- intersect(open, before_dots)
  for (i in seq_along(columns)) {
    name <- columns[i]
    refuse_column <- function(fault) abort("The column ", quoted(name), " of `design` ", fault, ".")
    if (name %in% c("", NA, columns[-i])) refuse_column("needs a name of its own")
    if (name %in% own_columns) refuse_column("has a name that the result needs. Rename it")
    if (name %in% given) refuse_column("is also given as a further argument")

    # R matches the arguments before the dots by the start of their names. So `function(size, ...)` would get a column
    # `s` as its `size`, and not among its dots.
    abbreviations <- substr(open_before_dots, 1L, nchar(name, "bytes"))
    if (name %in% setdiff(abbreviations, arguments)) refuse_column("is no argument of `FUN`")
    if (!is.null(dim(design[[i]]))) refuse_column("must be a vector or a list, and no table")
  }
}

# Warns if the name of a `column` that `FUN` does not take looks like a misspelling of one of its open `arguments`.
warn_of_misspelling <- function(column, arguments) {
  similar <- arguments[looks_like(column, arguments)]
  if (length(similar) > 0L) {
    warn(
      "`FUN` does not get the column ", quoted(column), " of `design`. ",
      "Is it meant for the argument `", similar[1L], "`?"
    )
  }
}

# Returns for each of the `arguments` whether `name` could be a misspelling of it. Case, dots, underscores and spaces
# are ignored, so "Sample.Size" looks like "sample_size".
looks_like <- function(name, arguments) {
  name <- simplified_names(name)
  arguments <- simplified_names(arguments)
  shorter_length <- pmin(nchar(name), nchar(arguments))

  is_shortened <- startsWith(arguments, name)
  # Many names start with that of an argument such as `n`, so an argument must have three letters to count here.
  is_lengthened <- shorter_length > 2L & startsWith(name, arguments)
  is_shuffled <- sorted_letters(arguments) == sorted_letters(name)
  # One letter may be wrong in names of three to six letters, and two in longer ones.
  allowed_edits <- (shorter_length > 2L) + (shorter_length > 6L)
  is_mistyped <- drop(utils::adist(name, arguments)) <= allowed_edits
  is_shortened | is_lengthened | is_shuffled | is_mistyped
}

simplified_names <- function(names) {
  ascii <- iconv(names, from = "UTF-8", to = "ASCII", sub = "byte")
  gsub("[._ ]", "", tolower(ascii))
}

# Returns each word with its letters in alphabetical order.
sorted_letters <- function(words) {
  vapply(strsplit(words, ""), function(letters) paste(sort(letters), collapse = ""), "")
}

# Raises an error unless `common` names columns of the design. Warns if none of those is `taken` by `FUN`.
check_common <- function(common, design, taken) {
  unknown <- setdiff(common, names(design))
  if (length(unknown) > 0L) {
    abort("`common` names ", quoted(unknown[1L]), ", which is no column of `design`.")
  }
  if (length(common) > 0L && !any(common %in% taken)) {
    warn(
      "`common` names only columns that `FUN` does not take, ",
      "so no scenarios share their random numbers."
    )
  }
}

# Raises an error if two rows of the design have the same identity, since they would only repeat each other's runs.
check_distinct <- function(identities, design, taken) {
  repeated <- anyDuplicated(identities)
  if (repeated > 0L) {
    first <- match(identities[repeated], identities)
    hint <- repeated_row_hint(design, taken, first, repeated)
    abort("Rows ", first, " and ", repeated, " of `design` are the same scenario.", hint)
  }
}

# Returns a sentence on why the rows `first` and `repeated` may have surprised the user by being the same, or NULL.
repeated_row_hint <- function(design, taken, first, repeated) {
  carried <- as.list(design)[setdiff(names(design), taken)]
  differs <- function(column) !identical(column[[first]], column[[repeated]])
  differing <- names(Filter(differs, carried))
  if (length(differing) > 0L) {
    return(paste0(" They differ only in ", quoted(differing), ", which `FUN` does not take."))
  }
  is_blank <- function(column) {
    is.atomic(column) && !grepl("[^ ]", column[repeated], useBytes = TRUE)
  }
  if (length(design) > 0L && all(vapply(design, is_blank, NA))) {
    return(" They are blank, as the last rows of a spreadsheet often are. Remove all blank rows.")
  }
  if (any(vapply(design, is.double, NA))) {
    return(" Numbers count to 14 digits.")
  }
  NULL
}

# Warns if a rounding error has given a number another key than the user would expect. For example, the fourth value of
# seq(-0.3, 0.3, 0.1) is 5.6e-17, and so does not get the streams of 0. `column` is as from read_column().
warn_of_near_values <- function(column, name) {
  if (!is.double(column$values)) {
    return()
  }
  numbers <- as.vector(column$values)
  numbers <- sort(numbers[!duplicated(column$texts) & is.finite(numbers)])
  pair <- first_near_pair(with_intended_numbers(numbers))
  if (!is.null(pair)) {
    shown <- vapply(pair, format, "", digits = 15L)
    warn(
      "In `design$", name, "`, ", shown[1L], " and ", shown[2L], " count as different scenarios, ",
      "with different streams. Use `round()` if they are meant to be the same."
    )
  }
}

# Returns the sorted numbers `x` together with the round numbers that some of them were probably meant to be. In this
# way 0.300000000001 is compared with 0.3 even if the design does not have 0.3.
with_intended_numbers <- function(x) {
  if (length(x) > 1L && any(is_inexact_zero(x))) x <- sort(union(x, 0))
  rounded <- as.double(sprintf("%.6g", x))
  is_near <- abs(rounded - x) < 1e-11 * abs(rounded)
  has_other_key <- value_texts(rounded) != value_texts(x)
  sort(union(x, rounded[is_near & has_other_key]))
}

# Returns which numbers look like the result of a subtraction that should have given 0, such as 0.1 * 3 - 0.3. Such a
# number is tiny, and has at most five significant bits. A tiny number that the user has typed, such as 1e-20, has more.
is_inexact_zero <- function(x) {
  is_tiny <- x != 0 & abs(x) < 1e-15
  significand <- x / 2^floor(log2(abs(x)))
  has_few_bits <- (significand * 16) %% 1 == 0
  is_tiny & has_few_bits
}

# Returns the first two neighbours among the sorted numbers `x` that seem to differ only by a rounding error, or NULL.
first_near_pair <- function(x) {
  low <- x[-length(x)]
  high <- x[-1L]
  gap <- high - low
  # A gap of 1 or more is intended, however large the numbers are.
  is_near <- gap < 1e-11 * pmax(-low, high) & gap < 1
  # No number is near 0 in proportion to its own size, so a gap beside 0 is compared with the largest number.
  scale <- min(max(0, abs(x)), 1e6)
  is_near_zero <- (low == 0 | high == 0) & gap < 1e-15 * scale
  near <- which(is_near | is_near_zero)
  if (length(near) == 0L) {
    return(NULL)
  }
  c(low[near[1L]], high[near[1L]])
}

# Warns if a method can be paired with no other. A *method* is here a combination of values in the `common` columns.
#
# Rows share their random numbers only if they agree in all other columns, and so have the same key. Say that `lambda`
# is NA for the method "ols" and a number for "ridge". The two then share nothing, unless `lambda` is common too.
#
# `texts` has the texts of each column that `FUN` takes, and `keys` has the key of each row.
warn_of_no_partner <- function(texts, keys, common) {
  blanks <- character(length(keys))
  method <- do.call(paste, c(list(blanks), unname(texts[common])))
  has_partner <- keys %in% keys[duplicated(keys)]
  unpaired_methods <- setdiff(method, method[has_partner])
  if (length(unpaired_methods) == 0L || length(unique(method)) < 2L) {
    return()
  }

  # A column is to blame if the first such method has only values in it that no other method has.
  is_unpaired <- method == unpaired_methods[1L]
  has_own_values <- function(name) {
    !any(texts[[name]][is_unpaired] %in% texts[[name]][!is_unpaired])
  }
  blamed <- Filter(has_own_values, setdiff(names(texts), common))
  advice <- if (length(blamed) > 0L) paste0(" For that, ", ticked(blamed), " must be common too.")
  warn(
    "Row ", which(is_unpaired)[1L], " of `design` shares its random numbers with no other, ",
    "so it has no paired differences. ",
    "Scenarios share them only if they agree in all columns but `common`.", advice
  )
}
