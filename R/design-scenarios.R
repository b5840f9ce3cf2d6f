# Reads a design. Finds out which columns `FUN` takes, and makes each row's key.

# Every study's data frame has these columns, so neither the design nor a result can have their names.
own_columns <- c("replication", "error", "warnings")

# Checks a design, and describes its rows. `given` are the names of the further arguments in the user's call, which go
# to `FUN` in every run. One that has no name counts as "".
#
# Returns a list. These fields describe the design:
#   design             the design as the results show it,
#   taken              the names of the columns that `FUN` takes, in the order of the design,
#   common             the names of the common columns that `FUN` takes,
#   carried            the names of the columns that `FUN` does not take, which are only copied to the results,
#   sampling           how the replications of each row are sampled.
# These have an entry for each column that `FUN` takes:
#   values             the column as `FUN` gets it,
#   texts              its values as they are written in a key,
#   defaults           whether each of its values equals the default of that argument of `FUN`.
# These have an element for each row:
#   keys               the text that chooses the row's streams, which leaves out the common columns,
#   identities         the key followed by the common columns, which no other row has.
# These describe `FUN`:
#   constants          the texts of its defaults that are constants, under the names of their arguments,
#   implied            its defaults that are one plain value and are in force, since nothing fills their arguments,
#   takes_replication  whether it is to be given the number of the replication.
# And these say where the design may lead to code that the runs depend on:
#   strings            the strings that `FUN` gets, since any of them may be the name of a function,
#   list_elements      the elements of the list columns.
new_scenarios <- function(design, FUN, given, common, sampling) {
  if (!is.data.frame(design)) refuse(design, "design", "a data frame")
  if (!is.character(common)) refuse(common, "common", "names of columns")
  taken <- taken_columns(design, FUN, given)
  check_common(common, design, taken)
  common <- intersect(common, taken)

  columns <- Map(read_column, as.list(design)[taken], taken)
  texts <- lapply(columns, `[[`, "texts")
  constants <- unlist(lapply(formals(args(FUN)), default_text))
  defaults <- Map(function(column, name) column$texts %in% constants[name], columns, taken)

  # The columns are sorted by the bytes of their names, so that neither their order nor the locale affects a key.
  sorted <- taken[order(as_key_text(taken, "names(design)"), method = "radix")]
  keys <- key_fields(setdiff(sorted, common), "=", texts, defaults, nrow(design))
  common_fields <- key_fields(intersect(sorted, common), "~", texts, defaults, nrow(design))
  identities <- paste0(keys, common_fields)

  check_distinct(identities, design, taken)
  for (name in taken) warn_of_near_values(columns[[name]], name)
  warn_of_no_partner(texts, keys, common)

  values <- lapply(columns[sorted], `[[`, "values")
  strings <- unlist(Filter(is.character, values), use.names = FALSE)
  unfilled <- unfilled_arguments(FUN, c(taken, given))
  without_default <- alist(replication = ) # nolint: spaces_inside_linter.
  list(
    design = shown_design(design, columns, taken),
    taken = taken,
    common = common,
    carried = setdiff(names(design), taken),
    sampling = sampling,
    values = values,
    defaults = defaults,
    constants = constants,
    texts = texts,
    implied = Filter(function(x) is.atomic(x) && length(x) == 1L, unfilled),
    keys = keys,
    identities = identities,
    strings = unique(as.character(strings)),
    list_elements = unlist(Filter(is.list, values), recursive = FALSE, use.names = FALSE),
    takes_replication = identical(unfilled["replication"], without_default)
  )
}

# Checks the design's columns, and returns the names of those that `FUN` takes. If `FUN` has dots, it takes them all.
taken_columns <- function(design, FUN, given) {
  columns <- as.character(names(design))
  arguments <- as.character(names(formals(args(FUN))))
  open <- setdiff(arguments, c(columns, given, "..."))
  check_columns(design, arguments, given, open)
  if ("..." %in% arguments) {
    return(columns)
  }
  for (column in setdiff(columns, arguments)) warn_of_misspelling(column, open)
  intersect(columns, arguments)
}

# Returns a text for each row of the design, with a field for each of the columns `names`. With "=" as the `sign`, it
# reads like `"method"="ols";"n"=100;`.
#
# A value that equals the default of its argument gets no field. So a user can add a column for an argument, and the
# rows in which it has the default keep their keys, and with those their results.
key_fields <- function(names, sign, texts, defaults, row_count) {
  joined <- character(row_count)
  for (name in names) {
    fields <- paste0(value_texts(name), sign, texts[[name]], ";")
    joined <- paste0(joined, ifelse(defaults[[name]], "", fields))
  }
  joined
}

# Returns the design as the results show it. `columns` are what read_column() has made of those that are `taken`.
shown_design <- function(design, columns, taken) {
  # Indexing drops any attributes that the user's data frame has besides its names.
  shown <- as.list(design)[names(design)]
  shown[taken] <- lapply(columns, `[[`, "shown")
  list2DF(lapply(shown, safe_to_combine), nrow(design))
}

# Returns the arguments of `FUN`, with their defaults, that a call would not fill if its arguments had the names
# `given`. R's own matching decides, so an argument may be filled by its position or by the start of its name. If R
# cannot match such a call, this returns an empty list, and the error is left for the runs to raise.
unfilled_arguments <- function(FUN, given) {
  placeholders <- stats::setNames(as.list(seq_along(given)), given)
  call <- as.call(c(quote(FUN), placeholders))
  arguments <- as.list(formals(args(FUN)))
  matched <- tryCatch(match.call(FUN, call), error = function(e) NULL)
  if (is.null(matched)) {
    return(list())
  }
  arguments[!names(arguments) %in% names(matched)]
}
